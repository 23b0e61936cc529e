"""Array types, and the few operations on them that NumPy lacks."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Words = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Rows:
    """A table whose fields are arrays of one length."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __getitem__(self, rows: Ints | Mask | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def join(cls, *parts: Self) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def positions(ascending: Ints, wanted: Ints) -> Ints:
    """Where each wanted value stands in an ascending array, or -1."""
    if not len(ascending):
        return np.full(np.shape(wanted), -1)
    found = np.minimum(np.searchsorted(ascending, wanted), len(ascending) - 1)
    return np.where(ascending[found] == wanted, found, -1)


def ranges(starts: Ints, ends: Ints) -> Ints:
    """The whole numbers from each start up to its end, one range after another."""
    sizes = ends - starts
    return np.arange(sizes.sum()) + np.repeat(ends - np.cumsum(sizes), sizes)


def repeats(*keys: NDArray[Any]) -> Mask:
    """Mark the rows whose keys an earlier row has too."""
    order = np.lexsort(keys)
    repeated = np.zeros(len(order), dtype=bool)
    repeated[order[1:]] = np.all([key[order[1:]] == key[order[:-1]] for key in keys], axis=0)
    return repeated
