"""changes.csv: the trips that move, for a scheduler to read in a spreadsheet."""

from collections.abc import Sequence

import numpy as np

from timvs.gtfs.cells import format_time
from timvs.gtfs.record import Record
from timvs.gtfs.table import Table
from timvs.gtfs.writer import render_csv
from timvs.support.arrays import Ints, Words
from timvs.support.notation import is_number


def render_changes(record: Record, shifts: Ints, blocks: Sequence[Ints]) -> bytes:
    """`blocks` has each vehicle's trips, as in the planned feed."""
    block = np.zeros(len(shifts), dtype=np.int64)
    block[np.concatenate(blocks)] = np.repeat(np.arange(len(blocks)) + 1, list(map(len, blocks)))
    moves = shifts != 0
    trips, shifts, stops = record.trips[moves], shifts[moves], record.stops
    table = Table.of(
        {
            "trip_id": _inert(trips.id),
            "route_id": _inert(record.routes.id[trips.route]),
            "route_name": _inert(record.routes.name[trips.route]),
            "from_stop": _inert(stops.name[trips.first_stop]),
            "to_stop": _inert(stops.name[trips.last_stop]),
            "published_departure": list(map(format_time, trips.start.tolist())),
            "planned_departure": list(map(format_time, (trips.start + shifts).tolist())),
            "shift_seconds": shifts,
            "published_block_id": _inert(trips.block),
            "planned_block_id": block[moves],
        }
    )
    return b"".join(render_csv(table))


def _inert(texts: Words) -> list[str]:
    """A spreadsheet would run a cell that starts like a formula, unless an apostrophe leads."""
    return [f"'{t}" if t.startswith(tuple("=+-@\t\r")) and not is_number(t) else t for t in texts]
