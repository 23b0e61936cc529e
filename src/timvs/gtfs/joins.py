"""Joins of sorted arrays, which take the place of nested loops over halts."""

from collections.abc import Iterator

import numpy as np

from timvs.support.arrays import Ints

_BLOCK_PAIRS = 2**19


def spread(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """For each i and each of the `counts[i]` numbers from `starts[i]` on: i, and that number."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + np.repeat(starts - np.cumsum(counts) + counts, counts)


def within(ascending: Ints, low: Ints, high: Ints) -> Iterator[tuple[Ints, Ints]]:
    """All i and j with `low[i] <= ascending[j] <= high[i]`, some at a time and at least once."""
    starts = np.searchsorted(ascending, low)
    counts = np.maximum(np.searchsorted(ascending, high, side="right") - starts, 0)
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _BLOCK_PAIRS)) + 1
    for rows in np.split(np.arange(len(counts)), cuts):
        owner, found = spread(starts[rows], counts[rows])
        yield rows[owner], found


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All i and j with `left[i] == right[j]`."""
    order = np.argsort(right, kind="stable")
    starts, ends = (np.searchsorted(right[order], left, side=side) for side in ("left", "right"))
    owner, found = spread(starts, ends - starts)
    return owner, order[found]
