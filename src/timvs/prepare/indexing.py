"""Index arrays that stand in for nested loops. Each checks its size before it takes memory."""

import numpy as np
from numpy.typing import NDArray

from timvs.support import limits
from timvs.support.arrays import Ints
from timvs.support.errors import InputError


def ranges(counts: Ints, what: str, limit: int = limits.ACTIVITIES) -> tuple[Ints, Ints]:
    """All (k, i) with i < counts[k], in order. `what` names them if they are too many."""
    check_size(counts.sum(dtype=np.float64), what, limit)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - starts(counts)[owner]


def products(rows: Ints, columns: Ints, what: str) -> tuple[Ints, Ints, Ints]:
    """All (k, i, j) with i < rows[k] and j < columns[k], in order."""
    owner, cell = ranges(rows * columns, what)
    return owner, cell // columns[owner], cell % columns[owner]


def matches(left: Ints, right: Ints, what: str) -> tuple[Ints, Ints]:
    """All (i, j) with left[i] = right[j], in order."""
    order = np.argsort(right, kind="stable")
    first, beyond = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    owner, step = ranges(beyond - first, what)
    return owner, order[first[owner] + step]


def starts(counts: Ints) -> Ints:
    """Where each of some consecutive groups begins."""
    return np.cumsum(counts) - counts


def sparse_index(rows: Ints, columns: Ints) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """In 32 bits: SciPy up to 1.17.0 has graph algorithms that reject 64."""
    return rows.astype(np.int32), columns.astype(np.int32)


def check_size(size: float, what: str, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{size:,.0f} {what} would be over the limit of {limit:,}. Check the frequencies and "
            "period_length, or plan fewer lines or a shorter window."
        )
