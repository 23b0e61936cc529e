"""The rows of a feed that refer to trips, once some trips are gone and patterns have become runs.

A row of a trip that is gone is dropped. A row of a pattern of frequencies.txt is copied for each of
its runs. The same then happens to the translations of those rows.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from timvs.gtfs.joins import matches
from timvs.gtfs.standard import TRIP_COLUMNS
from timvs.gtfs.table import FeedColumn, FeedTable, words
from timvs.gtfs.transfers import SAME_VEHICLE
from timvs.support.arrays import Floats, Ints, Mask, Rows, Words
from timvs.support.notation import is_number, parse_number


@dataclass(frozen=True, eq=False)
class Renaming(Rows):
    """Pairs of an id of the input and an id that takes its place. An id may have none or many."""

    old: Words
    new: Words

    @classmethod
    def keeping(cls, ids: Words) -> Self:
        return cls(ids, ids)

    def applied(self, table: FeedTable, column: str, among: Mask | None = None) -> FeedTable:
        """The table with a row for each new id of a cell that is not blank, `among` some rows."""
        if column not in table:
            return table
        codes, ids = pd.factorize(self.old)
        refers = table.stated(column) if among is None else table.stated(column) & among
        rows, pairs = matches(np.where(refers, table.positions(column, ids), -1), codes)
        rows = np.append(rows, others := np.flatnonzero(~refers))
        cells, order = np.append(self.new[pairs], table[column][others]), rows.argsort(stable=True)
        return table.take(rows[order]).changed(**{column: FeedColumn.of(cells[order])})


@dataclass(frozen=True, eq=False)
class References:
    """What has become of the input's `trips`, and the `links` between the new ones on a vehicle.

    `sequences` has the new stop_sequence by trip and old one, for the trips that are renumbered.
    """

    trips: Renaming
    links: set[tuple[str, str]]
    sequences: dict[tuple[str, float], int]

    def of_trips(self, table: FeedTable) -> FeedTable:
        for column in TRIP_COLUMNS:
            table = self.trips.applied(table, column)
        return table

    def transfers(self, given: FeedTable) -> FeedTable:
        """A transfer on one vehicle passes only to the runs that do follow each other."""
        table, runs = self.of_trips(given), self.trips.new[self.trips.new != self.trips.old]
        ends = "from_trip_id", "to_trip_id"
        is_doubtful = np.any([table.positions(end, runs) >= 0 for end in ends], axis=0)
        is_doubtful &= np.isin(_numbers(table, "transfer_type"), SAME_VEHICLE)
        pairs = zip(*(table[end][is_doubtful] for end in ends), strict=True)
        is_kept = np.ones(len(table), dtype=bool)
        is_kept[is_doubtful] = [pair in self.links for pair in pairs]
        return table.take(is_kept)

    def attributions(self, given: FeedTable) -> tuple[FeedTable, Renaming]:
        """The table, and what has become of its ids: that of a run's copy ends with the run's."""
        table = self.of_trips(given)
        old, new = table["attribution_id"], table["attribution_id"]
        is_copy = table["trip_id"] != given["trip_id"][_rows_in(given, table)]
        is_copy &= table.stated("attribution_id")
        new[is_copy] += "_" + table["trip_id"][is_copy]
        if is_copy.any():
            table = table.changed(attribution_id=FeedColumn.of(new))
        return table, Renaming(old, new)

    def translations(self, table: FeedTable, attributions: Renaming) -> FeedTable:
        def is_of(*names: str) -> Mask:
            return np.greater_equal(table.positions("table_name", words([*names])), 0)

        table = self.trips.applied(table, "record_id", is_of("trips", "stop_times"))
        table = attributions.applied(table, "record_id", is_of("attributions"))
        if "record_sub_id" not in table:
            return table
        cells, numbers = table["record_sub_id"], _numbers(table, "record_sub_id")
        halts = np.flatnonzero(is_of("stop_times") & np.isfinite(numbers))
        for row, trip in zip(halts.tolist(), table["record_id"][halts], strict=True):
            cells[row] = f"{self.sequences.get((trip, numbers[row]), numbers[row]):.0f}"
        return table.changed(record_sub_id=FeedColumn.of(cells))


def _rows_in(given: FeedTable, taken: FeedTable) -> Ints:
    return np.searchsorted(given.records, taken.records)


def _numbers(table: FeedTable, column: str) -> Floats:
    """NaN for a cell that is none: this is not the place to refuse a feed."""
    return table.parsed(
        column, lambda text: parse_number(text) if is_number(text) else np.nan, np.nan
    )
