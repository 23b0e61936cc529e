"""A file of a feed. Every cell is text, and each distinct text is converted only once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from timvs.support.arrays import Ints, Mask, Words
from timvs.support.errors import InputError


class FeedColumn(NamedTuple):
    """The cells are `texts[codes]`."""

    codes: NDArray[np.integer[Any]]
    texts: Words

    @classmethod
    def of(cls, cells: NDArray[Any], format: Callable[[Any], str] = str) -> "FeedColumn":
        codes, distinct = pd.factorize(cells)
        return cls(codes, words([format(value) for value in distinct.tolist()]))


@dataclass(frozen=True, eq=False)
class FeedTable:
    """`records` counts each row's place in the file, and `locate` names its line from that.

    A column that the file lacks reads as blank.
    """

    columns: dict[str, FeedColumn]
    records: Ints
    locate: Callable[[int], str]

    @classmethod
    def of(cls, cells: Mapping[Any, Any]) -> Self:
        """One that is made here, from columns of any values."""
        columns = {
            name: FeedColumn.of(np.array(column, dtype=object)) for name, column in cells.items()
        }
        return cls(columns, np.arange(len(next(iter(cells.values())))), str)

    def __len__(self) -> int:
        return len(self.records)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Words:
        codes, texts = self.column(name)
        return texts[codes]

    def column(self, name: str) -> FeedColumn:
        return self.columns.get(name) or FeedColumn(np.zeros(len(self), np.int8), words([""]))

    def cell(self, name: str, row: int) -> str:
        codes, texts = self.column(name)
        return texts[codes[row]]

    def take(self, rows: Ints | Mask) -> Self:
        columns = {
            name: FeedColumn(codes[rows], texts) for name, (codes, texts) in self.columns.items()
        }
        return replace(self, columns=columns, records=self.records[rows])

    def changed(self, **columns: FeedColumn) -> Self:
        return replace(self, columns=self.columns | columns)

    def stated(self, name: str) -> Mask:
        codes, texts = self.column(name)
        return np.not_equal(texts, "")[codes]

    def positions(self, name: str, ids: Words) -> Ints:
        """Where each cell stands among some distinct ids, or -1."""
        codes, texts = self.column(name)
        return pd.Index(ids, dtype=object).get_indexer(pd.Index(texts, dtype=object))[codes]

    def look_up(self, name: str, ids: Words, home: str) -> Ints:
        found = self.positions(name, ids)
        self.reject(
            found < 0,
            lambda row: f"{name} {self.cell(name, row)!r} is not in {home}. Add it, or correct it.",
        )
        return found

    def parsed(self, name: str, parse: Callable[[str], float], blank: float | None = None) -> Any:
        """A column as numbers. Without a value for `blank` cells, they are at fault."""
        codes, texts = self.column(name)
        values: list[float] = [0] * len(texts)
        causes = {}
        for code in np.flatnonzero(np.bincount(codes, minlength=len(texts))).tolist():
            try:
                values[code] = parse(texts[code]) if texts[code] or blank is None else blank
            except ValueError as cause:
                causes[code] = f"{texts[code][:60]!r} {cause}" if texts[code] else "is blank"
        if causes:
            self.reject(
                np.isin(codes, list(causes)),
                lambda row: f"{name} {causes[codes[row]]}. Correct the cell.",
            )
        return np.array([*values, 0])[codes]

    def place(self, row: int) -> str:
        return self.locate(int(self.records[row]))

    def reject(self, faulty: Mask, cause: Callable[[int], str]) -> None:
        """Raise for the faulty row that comes first in the file, if there is one."""
        if faulty.any():
            row = self.first(faulty)
            raise InputError(f"{self.place(row)}: {cause(row)}")

    def first(self, marked: Mask) -> int:
        rows = np.flatnonzero(marked)
        return int(rows[self.records[rows].argmin()])


def words(texts: list[str]) -> Words:
    return np.array(texts, dtype=object)
