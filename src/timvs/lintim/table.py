"""A table that has been read, and knows the line of each row for its messages."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timvs.support.arrays import Ints, Mask, positions, repeats
from timvs.support.errors import InputError, place


@dataclass(frozen=True)
class Table:
    path: Path
    lines: Ints
    columns: dict[str, NDArray[Any]]
    separator: str = ";"

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def take(self, rows: Ints | Mask) -> "Table":
        columns = {name: values[rows] for name, values in self.columns.items()}
        return Table(self.path, self.lines[rows], columns, self.separator)

    def place(self, row: int) -> str:
        return place(self.path, int(self.lines[row]))

    def reject(self, faulty: Mask, cause: Callable[[int], str]) -> None:
        """Raise for the faulty row that comes first in the file, if there is one."""
        if faulty.any():
            rows = np.flatnonzero(faulty)
            row = int(rows[self.lines[rows].argmin()])
            raise InputError(f"{self.place(row)}: {cause(row)}")

    def sorted_by(self, *names: str) -> "Table":
        """The table in the order of some columns, which must tell all rows apart."""
        keys = [self[name] for name in names]

        def cause(row: int) -> str:
            first = np.all([key == key[row] for key in keys], axis=0).argmax()
            what = ", ".join(f"{name} {self[name][row]}" for name in names)
            return f"{what} is a duplicate of line {self.lines[first]}. Remove or renumber one."

        self.reject(repeats(*keys), cause)
        return self.take(np.lexsort(keys[::-1]))

    def look_up(self, name: str, ids: Ints, home: str, remedy: str) -> Ints:
        """The positions of a column's values in the ascending ids of the file `home`."""
        found = positions(ids, self[name])
        self.reject(found < 0, lambda row: f"{name} {self[name][row]} is not in {home}. {remedy}")
        return found

    def check_bounds(self, lower: str = "lower-bound", upper: str = "upper-bound") -> None:
        self.reject(
            self[lower] > self[upper],
            lambda row: (
                f"the lower bound {self[lower][row]} is above the upper bound "
                f"{self[upper][row]}. Correct one of them."
            ),
        )
