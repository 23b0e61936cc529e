"""The pairs of trips that nearly just fit, found without looking at all pairs."""

from collections.abc import Iterator

import numpy as np

from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints

_BLOCK_PAIRS = 2**18
_OWN_TERMINAL_FACTOR = 3  # most links stay at a terminal, so more of those are looked at


def nearby_pairs(
    rule: DistanceLinks, times: Ints, terminal_count: int, trip_count: int
) -> Iterator[tuple[Ints, Ints]]:
    """Tails and heads, in blocks with a row for each tail and then with one for each head.

    At each of a trip's nearest terminals, a row has the trips on either side of just fitting.
    Pairs may repeat, and need not be links.
    """
    source, target, seconds, _ = rule.terminals
    ready, leaves = times[rule.trips.last_event] + rule.layovers, times[rule.trips.first_event]
    counts = terminal_count, trip_count
    yield from _around(source, ready, target, leaves, seconds, *counts)
    for heads, tails in _around(target, -leaves, source, -ready, seconds.T, *counts):
        yield tails, heads
    if len(own := rule.own_runs):
        yield own.tail[:, None], own.head[:, None]


def _around(
    places: Ints,
    moments: Ints,
    other_places: Ints,
    other_moments: Ints,
    seconds: Floats,
    terminal_count: int,
    trip_count: int,
) -> Iterator[tuple[Ints, Ints]]:
    nearest = np.argsort(seconds, axis=1, kind="stable")[:, :terminal_count]
    drives = np.nan_to_num(np.take_along_axis(seconds, nearest, axis=1), posinf=0).astype(np.int64)
    order, dawn = np.lexsort((other_moments, other_places)), other_moments.min()
    span = other_moments.max() - dawn + 2
    keys = (other_places * span + other_moments - dawn)[order]
    widths = [trip_count * (_OWN_TERMINAL_FACTOR if n < 2 else 1) for n in range(nearest.shape[1])]
    column = np.repeat(np.arange(len(widths)), 2 * np.array(widths))
    offsets = np.concatenate([np.arange(-width, width) for width in widths])
    for own in np.array_split(
        np.arange(len(places)), 1 + len(places) * len(column) // _BLOCK_PAIRS
    ):
        there = np.clip(moments[own, None] + drives[places[own]] - dawn, 0, span - 1)
        first = np.searchsorted(keys, nearest[places[own]] * span + there)
        others = order[np.clip(first[:, column] + offsets, 0, len(order) - 1)]
        yield np.broadcast_to(own[:, None], others.shape), others
