"""The schedule step over a full matrix of links, by column generation.

A best schedule needs few of the up to 10^8 links. The flow starts without any, and takes in
some for each trip until its duals show that no other would help.
"""

import numpy as np

from timvs.kernels.blocking.flow_matcher import FlowMatcher
from timvs.kernels.tuning import TUNING
from timvs.problem.fleets import Fleet
from timvs.support.arrays import Floats, Ints


def best_links(costs: Floats, order: Ints, fleet: Fleet) -> tuple[Ints, Ints]:
    """The tails and heads that a `Matcher` would choose among the finite entries of `costs`.

    `order` lists the trips by departure. Of equally helpful links, the earliest are taken in:
    they leave the later trips to others, which saves most of the rounds.
    """
    count = len(costs)
    delay = np.empty(count)
    delay[order] = np.arange(count) / count
    columns = np.empty(0, dtype=np.int64)
    dearest = float(np.abs(costs).max(initial=1, where=np.isfinite(costs)))
    while True:
        tails, heads = np.divmod(columns, count)
        matcher = FlowMatcher(count, tails, heads)
        chosen = matcher.solve(costs[tails, heads], fleet, dearest)
        new = np.setdiff1d(_helpful(costs, matcher, delay), columns)
        if not len(new):
            return tails[chosen], heads[chosen]
        columns = np.append(columns, new)


def _helpful(costs: Floats, matcher: FlowMatcher, delay: Floats) -> Ints:
    """For each tail, some links of negative reduced cost, as positions in the flat matrix."""
    count, found = len(costs), []
    tail_duals, head_duals = matcher.duals()
    take = min(TUNING.columns_from_pairs, count)
    for rows in np.array_split(np.arange(count), 1 + count**2 // TUNING.entries_per_block):
        reduced = costs[rows] - head_duals - tail_duals[rows, None]
        best = reduced.min(axis=1, keepdims=True)
        useful = best[:, 0] < -matcher.resolution
        rows, reduced, best = rows[useful], reduced[useful], best[useful]
        score = np.where(reduced < -matcher.resolution, delay - reduced / best, np.inf)
        heads = np.argpartition(score, take - 1, axis=1)[:, :take]
        helps = np.isfinite(np.take_along_axis(score, heads, axis=1))
        found.append((rows[:, None] * count + heads)[helps])
    return np.concatenate(found)
