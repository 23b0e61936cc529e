"""tods.zip: what passengers do not see, in the Transit Operational Data Standard 2.1.

Its supplements add rows to the files of planned.zip, or change them. Each day type gets a service
of its own, on which its deadheads and depot runs are trips and its duties are runs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from timvs.gtfs import calendars
from timvs.gtfs.cells import format_time
from timvs.gtfs.normal_form import normalised
from timvs.gtfs.operations import DEADHEAD, PULL_OUT, TRIP, DaySchedule, Deadheads
from timvs.gtfs.planned import PlannedFeed
from timvs.gtfs.reader import read_table
from timvs.gtfs.table import words
from timvs.gtfs.writer import frame_of, render_zip, table_of, unused_prefix
from timvs.problem.trips import NONE
from timvs.support.arrays import Ints, Words

_CLOCKS = ("arrival_time", "departure_time", "start_time", "end_time")
_IDS = {
    "trips.txt": ("trip_id", "service_id"),
    "routes.txt": ("route_id",),
    calendars.WEEKS: ("service_id",),
    calendars.EXCEPTIONS: ("service_id",),
}


@dataclass(frozen=True, eq=False)
class OperationalData:
    """The supplement to a planned feed."""

    planned: PlannedFeed

    def zipped(self) -> bytes:
        days = self.planned.operations.days
        dates = [
            calendars.rows_for(words([self._service(day)]), self.planned.days_of(day))
            for day in days
        ]
        files = {
            "calendar_supplement.txt": [rows[calendars.WEEKS] for rows in dates],
            "calendar_dates_supplement.txt": [rows[calendars.EXCEPTIONS] for rows in dates],
            "routes_supplement.txt": [self._routes()],
            "stops_supplement.txt": [self._depots()],
            "trips_supplement.txt": [*map(self._trips, days)],
            "stop_times_supplement.txt": [*map(self._stop_times, days), *self._cut_stays()],
        }
        if any(day.duties for day in days):
            files["run_events.txt"] = [*map(self._run_events, days)]
        return render_zip(
            (name, normalised(table_of(_with_clocks(pd.concat(parts)))))
            for name, parts in files.items()
        )

    @cached_property
    def _prefix(self) -> str:
        """No id of the feed begins with it, for a row with such an id would replace the feed's."""
        tables = {name: read_table(self.planned.given.archive, name, _IDS[name]) for name in _IDS}
        ids = [tables[name].column(column).texts for name in _IDS for column in _IDS[name]]
        return unused_prefix("timvs", np.concatenate(ids))

    @cached_property
    def _deadheads(self) -> Deadheads:
        return Deadheads.join(*(day.deadheads for day in self.planned.operations.days))

    def _service(self, day: DaySchedule) -> str:
        return self._prefix + day.name

    def _trip_ids(self, day: DaySchedule) -> Words:
        return words([f"{self._service(day)}_{n + 1}" for n in range(len(day.deadheads))])

    def _route_ids(self, trips: Ints) -> Words:
        """Each kind of vehicle has one route for all its runs without passengers."""
        given = self.planned.given
        kinds = given.routes.kind[given.trips.route[trips]]
        return words([f"{self._prefix}deadheads_{kind + 1}" for kind in kinds.tolist()])

    def _routes(self) -> pd.DataFrame:
        """With the agency and the route type of a route that their vehicles serve."""
        given = self.planned.given
        ids, firsts = np.unique(self._route_ids(self._deadheads.trip), return_index=True)
        served = given.routes.id[given.trips.route[self._deadheads.trip[firsts]]]
        table = frame_of(read_table(given.archive, "routes.txt", ("agency_id",)))
        like = table.drop_duplicates("route_id", keep="last").set_index("route_id").reindex(served)
        return like.reset_index().assign(route_id=ids, route_long_name="Not in service")

    def _depots(self) -> pd.DataFrame:
        runs = self._deadheads
        depots = np.unique(runs.source[np.equal(runs.kind, PULL_OUT)])
        ids = self.planned.given.stops.id[depots]
        return pd.DataFrame({"stop_id": ids, "TODS_location_type": "depot"})

    def _trips(self, day: DaySchedule) -> pd.DataFrame:
        runs = day.deadheads
        return pd.DataFrame(
            {
                "route_id": self._route_ids(runs.trip),
                "service_id": self._service(day),
                "trip_id": self._trip_ids(day),
                "block_id": self.planned.operations.blocks[runs.trip],
                "TODS_trip_type": runs.kind,
            }
        )

    def _stop_times(self, day: DaySchedule) -> pd.DataFrame:
        runs = day.deadheads
        stops, times = (
            np.ravel([runs.source, runs.target], "F"),
            np.ravel([runs.start, runs.end], "F"),
        )
        return self._halts(self._trip_ids(day).repeat(2), np.tile([1, 2], len(runs)), stops, times)

    def _cut_stays(self) -> Iterator[pd.DataFrame]:
        """A vehicle cannot stay at a terminal while it runs empty, so those stays end."""
        planned, runs, stays = self.planned, self._deadheads, self.planned.stays
        given, is_before = planned.given, np.equal(runs.kind, PULL_OUT)
        reached = [runs.trip[is_before]]
        for day in planned.operations.days:
            driven = day.deadheads.trip[np.equal(day.deadheads.kind, DEADHEAD)]
            reached.append(day.served[1:][np.isin(day.served[:-1], driven)])
        for trips, stops, sequences, times, stays_there in zip(
            (np.unique(np.concatenate(reached)), np.unique(runs.trip[~is_before])),
            (given.first_stop, given.last_stop),
            planned.terminal_sequences.astype(np.int64),
            (stays.start, stays.end),
            (stays.arrival < stays.start, stays.end < stays.departure),
            strict=True,
        ):
            cut = trips[stays_there[trips]]
            yield self._halts(given.trips.id[cut], sequences[cut], stops[cut], times[cut])

    def _halts(self, trip_ids: Words, sequences: Ints, stops: Ints, times: Ints) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "trip_id": trip_ids,
                "stop_sequence": sequences,
                "stop_id": self.planned.given.stops.id[stops],
                "arrival_time": times,
                "departure_time": times,
            }
        )

    def _run_events(self, day: DaySchedule) -> pd.DataFrame:
        given, blocks, runs = self.planned.given, self.planned.operations.blocks, day.deadheads
        trip_ids = {(TRIP, trip): given.trips.id[trip] for trip in day.served.tolist()}
        trip_ids |= zip(
            zip(runs.kind, runs.trip.tolist(), strict=True), self._trip_ids(day), strict=True
        )
        return pd.DataFrame(
            {
                "service_id": self._service(day),
                "run_id": number,
                "event_sequence": sequence,
                "block_id": "" if event.trip == NONE else blocks[event.trip],
                "event_type": event.kind,
                "trip_id": trip_ids.get((event.kind, event.trip), ""),
                "start_location": given.stops.id[event.source],
                "start_time": event.start,
                "end_location": given.stops.id[event.target],
                "end_time": event.end,
            }
            for number, events in enumerate(day.duties or (), start=1)
            for sequence, event in enumerate(events, start=1)
        )


def _with_clocks(table: pd.DataFrame) -> pd.DataFrame:
    """No time can be stated before the day begins, so an earlier pull-out starts with it."""
    names = table.columns.intersection(list(_CLOCKS))
    return table.assign(**{name: table[name].clip(lower=0).map(format_time) for name in names})
