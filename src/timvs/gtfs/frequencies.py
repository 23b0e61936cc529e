"""frequencies.txt, which makes a trip the pattern of many runs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.cells import BLANK, parse_count, parse_time
from timvs.gtfs.joins import matches, spread
from timvs.gtfs.reader import read_table, without_strays
from timvs.support.arrays import Ints, Mask, Words
from timvs.support.notation import is_number, parse_number


@dataclass(frozen=True, eq=False)
class Frequencies:
    """`runs` says how often each trip of the feed runs; the other arrays have the file's rows.

    A vehicle is needed for each run, whether or not its time `is_exact`.
    """

    runs: Ints
    trip: Ints
    start: Ints
    headway: Ints
    count: Ints
    is_exact: Mask

    @classmethod
    def read(cls, archive: FeedArchive, trip_ids: Words, is_timed: Mask) -> Self:
        table = read_table(archive, "frequencies.txt")
        table = without_strays(archive, table, "trip_id", trip_ids, "trips.txt")
        table = table.take(is_timed[table.positions("trip_id", trip_ids)])
        trip = table.positions("trip_id", trip_ids)
        start, end = (table.parsed(name, parse_time) for name in ("start_time", "end_time"))
        headway = table.parsed("headway_secs", parse_count)
        table.reject(headway == 0, lambda _: "headway_secs is 0. Give the seconds between runs.")
        if (is_void := end <= start).any():
            archive.warn(
                f"{table.place(table.first(is_void))}: end_time is not after start_time, so the "
                "row gives no run. After midnight, hours go on from 24."
            )
        count = np.maximum(-((start - end) // headway), 0)
        runs = is_timed.astype(np.int64)
        runs[trip] = 0
        np.add.at(runs, trip, count)
        is_exact = table.parsed("exact_times", _is_one) == 1
        return cls(runs, trip, start, headway, count, is_exact)

    def least_headways(self, trips: Ints) -> Ints:
        """For some trips, of which those that are no pattern have the greatest integer."""
        least = np.full(len(self.runs), np.iinfo(np.int64).max)
        np.minimum.at(least, self.trip, self.headway)
        return least[trips]

    def inexact_runs(self, trips: Ints) -> int:
        """How many runs of some trips are published without a time of their own."""
        return int(self.count[~self.is_exact & np.isin(self.trip, trips)].sum())

    def starts(self, trips: Ints) -> tuple[Ints, Ints]:
        """Pairs of a position in `trips` and a start, blank for a trip that is no pattern."""
        owner, rows = matches(trips, self.trip)
        period, turn = spread(np.zeros_like(rows), self.count[rows])
        starts = self.start[rows[period]] + turn * self.headway[rows[period]]
        pattern, starts = np.unique([owner[period], starts], axis=1)
        plain = np.setdiff1d(np.arange(len(trips)), owner)
        return np.append(plain, pattern), np.append(np.full(len(plain), BLANK), starts)


def _is_one(text: str) -> bool:
    """No plan depends on `exact_times`, so a cell that is no number is not refused."""
    return is_number(text) and parse_number(text) == 1
