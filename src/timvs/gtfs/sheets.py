"""changes.csv and schedule.csv: the plan for a scheduler to read in a spreadsheet."""

import numpy as np
import pandas as pd

from timvs.gtfs.cells import format_time
from timvs.gtfs.operations import TRIP, DaySchedule, Operations
from timvs.gtfs.table import FeedTable, words
from timvs.gtfs.writer import render_csv, table_of
from timvs.support.arrays import Ints, Words
from timvs.support.notation import is_number


def render_changes(operations: Operations, *, with_dates: bool) -> bytes:
    """A row for each trip that moves, which `with_dates` also says when it runs."""
    record, moves = operations.record, operations.shifts != 0
    trips, shifts, stops = record.trips[moves], operations.shifts[moves], record.stops
    columns = {
        "trip_id": _inert(trips.id),
        "route_id": _inert(record.routes.id[trips.route]),
        "route_name": _inert(record.routes.name[trips.route]),
        "from_stop": _inert(stops.name[trips.first_stop]),
        "to_stop": _inert(stops.name[trips.last_stop]),
        "published_departure": _clocks(trips.start),
        "planned_departure": _clocks(trips.start + shifts),
        "shift_seconds": shifts,
        "published_block_id": _inert(trips.block),
        "planned_block_id": operations.blocks[moves],
    }
    if with_dates:
        first, count = np.empty(len(moves), dtype=object), np.zeros(len(moves), dtype=np.int64)
        for day in reversed(operations.days):
            first[day.served] = day.name
            count[day.served] += len(day.dates)
        columns |= {"first_date": first[moves], "dates": count[moves]}
    return b"".join(render_csv(FeedTable.of(columns)))


def render_schedule(operations: Operations) -> bytes:
    """A row for each day type and trip, vehicle by vehicle and in the order of service.

    Programs join it with the planned feed, so `trip_id` is exactly as it is there.
    """
    record, shifts = operations.record, operations.shifts
    trips, names = record.trips, _inert(record.stops.name)
    of_trips = pd.DataFrame(
        {
            "block_id": operations.blocks,
            "route_name": _inert(record.routes.name)[trips.route],
            "from_stop": names[trips.first_stop],
            "departure": _clocks(trips.start + shifts),
            "to_stop": names[trips.last_stop],
            "arrival": _clocks(trips.end + shifts),
            "shift_seconds": shifts,
        }
    )
    rows = pd.concat(_of_day(day, trips.id).join(of_trips) for day in operations.days)
    return b"".join(render_csv(table_of(rows)))


def _of_day(day: DaySchedule, ids: Words) -> pd.DataFrame:
    """The columns that differ by date, with the trips' positions as the index."""
    rows = pd.DataFrame(
        {"date": day.name, "trip_id": ids[day.served], "vehicle": day.vehicle}, index=day.served
    )
    if day.fleets is not None:
        rows["fleet"] = day.fleets[day.vehicle - 1]
    if day.duties is not None:
        duty = np.zeros(len(ids), dtype=np.int64)
        for number, events in enumerate(day.duties, start=1):
            duty[[event.trip for event in events if event.kind == TRIP]] = number
        rows["duty"] = duty[day.served]
    return rows


def _clocks(times: Ints) -> Words:
    return words(list(map(format_time, times.tolist())))


def _inert(texts: Words) -> Words:
    """A spreadsheet would run a cell that starts like a formula, unless an apostrophe leads."""
    starts = tuple("=+-@\t\r")
    return words([f"'{t}" if t.startswith(starts) and not is_number(t) else t for t in texts])
