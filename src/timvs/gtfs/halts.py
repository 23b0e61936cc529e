"""stop_times.txt: where and when trips halt."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.cells import BLANK, format_time, parse_count, parse_time
from timvs.gtfs.joins import spread
from timvs.gtfs.reader import read_table, without_strays
from timvs.gtfs.table import FeedTable
from timvs.support.arrays import Ints, Mask, Rows, Words
from timvs.support.notation import parse_number

TIMES = ("arrival_time", "departure_time")
WINDOW = ("start_pickup_drop_off_window", "end_pickup_drop_off_window")
_ACCESS = ("pickup_type", "drop_off_type")
_ON_DEMAND = ("location_id", "location_group_id", WINDOW[0])
_NOBODY, _BY_BOOKING = 1, 2


@dataclass(frozen=True, eq=False)
class Halts(Rows):
    """`row` is the place in the table of `StopTimes`. A halt with one time has it as both, and
    one in an area of service on demand has the stop -1.
    """

    trip: Ints
    row: Ints
    stop: Ints
    arrival: Ints
    departure: Ints
    boards: Mask
    alights: Mask

    def moved(self, shifts: Ints) -> Self:
        """By some seconds for each trip. No time can be stated before the day begins."""
        arrival, departure = (
            np.where(times == BLANK, BLANK, np.maximum(times + shifts[self.trip], 0))
            for times in (self.arrival, self.departure)
        )
        return replace(self, arrival=arrival, departure=departure)


@dataclass(frozen=True, eq=False)
class StopTimes:
    """The whole file, by trip and sequence; rows of equal sequence keep their order.

    The arrays have an entry for each trip of the feed. `lengths` counts its rows. It `is_timed`
    if it has two stops and a first and a last time, `takes_passengers` if one can board and later
    alight, and `is_on_call` if nobody boards without a booking.
    """

    archive: FeedArchive
    table: FeedTable
    lengths: Ints
    is_timed: Mask
    takes_passengers: Mask
    is_on_call: Mask

    @classmethod
    def read(cls, archive: FeedArchive, trip_ids: Words, *, all_columns: bool) -> Self:
        wanted = None if all_columns else (*TIMES, *_ACCESS, *_ON_DEMAND)
        table = read_table(archive, "stop_times.txt", wanted)
        table = without_strays(archive, table, "trip_id", trip_ids, "trips.txt")
        trip = table.positions("trip_id", trip_ids)
        table = table.take(np.lexsort((table.parsed("stop_sequence", parse_number), trip)))
        lengths = np.bincount(trip, minlength=len(trip_ids))
        trip = np.repeat(np.arange(len(trip_ids), dtype=np.int32), lengths)

        def ends_of(rows: Mask) -> tuple[Ints, Ints]:
            """Each trip's first and last such row. Without any, the first is after the last."""
            found, ends = np.flatnonzero(rows), np.full((2, len(trip_ids)), [[len(rows)], [-1]])
            is_first = np.diff(trip[found], prepend=-1) != 0
            ends[:, trip[found[is_first]]] = found[is_first], found[np.roll(is_first, -1)]
            return ends[0], ends[1]

        has_time = table.stated(TIMES[0]) | table.stated(TIMES[1])
        is_call = has_time | table.stated("stop_id")
        first, last = ends_of(is_call)
        is_timed = (first < last) & np.append(has_time, False)[[first, last]].all(axis=0)
        pickup, drop_off = (table.parsed(name, _parse_access).astype(np.int8) for name in _ACCESS)
        boards = is_call & (pickup != _NOBODY)
        last_exit = ends_of(is_call & (drop_off != _NOBODY))[1]
        takes_passengers = ends_of(boards)[0] < last_exit
        is_on_call = ends_of(boards & (pickup != _BY_BOOKING))[0] >= last_exit
        return cls(archive, table, lengths, is_timed, takes_passengers, is_on_call)

    @property
    def has_timed_ends(self) -> Mask:
        """The trips with two rows, of which the first and last have a time."""
        has_time = np.append(self.table.stated(TIMES[0]) | self.table.stated(TIMES[1]), False)
        ends = np.cumsum(self.lengths)
        return (self.lengths > 1) & has_time[ends - self.lengths] & has_time[ends - 1]

    def halts(self, trips: Ints, stop_ids: Words) -> Halts:
        """Of some trips, which are numbered anew in that order."""
        firsts = np.cumsum(self.lengths) - self.lengths
        trip, rows = spread(firsts[trips], self.lengths[trips])
        table = self.table.take(rows)
        arrival, departure = (table.parsed(name, parse_time, BLANK) for name in TIMES)
        stop = table.positions("stop_id", stop_ids)
        is_area = np.any([table.stated(name) for name in _ON_DEMAND], axis=0)
        is_area &= (arrival == BLANK) & (departure == BLANK)
        table.take((stop < 0) & ~is_area).look_up("stop_id", stop_ids, "stops.txt")
        halts = Halts(
            *(trip, rows, stop),
            np.where(arrival == BLANK, departure, arrival),
            np.where(departure == BLANK, arrival, departure),
            *(table.parsed(name, parse_count, blank=0) != _NOBODY for name in _ACCESS),
        )
        is_timed = halts.arrival != BLANK
        self._check_order(table.take(is_timed), halts[is_timed])
        return halts

    def _check_order(self, table: FeedTable, halts: Halts) -> None:
        is_first = np.diff(halts.trip, prepend=-1) != 0
        start = halts.departure[is_first][halts.trip]
        table.reject(
            np.roll(is_first, -1) & (halts.arrival < start),
            lambda row: (
                f"trip {table.cell('trip_id', row)!r} ends at {format_time(halts.arrival[row])}, "
                f"before it starts at {format_time(start[row])}. After midnight, hours go on "
                "from 24."
            ),
        )
        is_back = ~is_first & (halts.arrival < np.roll(halts.departure, 1))
        if (is_back := is_back | (halts.departure < halts.arrival)).any():
            row, count = table.first(is_back), len(np.unique(halts.trip[is_back]))
            self.archive.warn(
                f"{table.place(row)}: the times of trip {table.cell('trip_id', row)!r} run "
                f"backwards, and are kept as they are (trips like that: {count:,})."
            )


def _parse_access(text: str) -> int:
    """A cell that cannot be read is refused only where its trip is planned."""
    try:
        return min(parse_count(text), _BY_BOOKING + 1)
    except ValueError:
        return 0
