"""Tail exchange among all blocks at once: cut them at one moment, and rejoin them at least cost.

That is an assignment problem with a row for each vehicle, whatever the number of trips.
"""

from itertools import cycle
from typing import NamedTuple, Self

import numpy as np
import scipy  # it loads `optimize`, which is slow, only on first use

from timvs.algorithms.blocking.multi_depot.assignment import DepotAssignment
from timvs.algorithms.blocking.multi_depot.tuning import TUNING
from timvs.problem.links import LinkRule
from timvs.problem.plan import Plan
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats, Ints, Mask


def exchange_tails(assignment: DepotAssignment, plan: Plan, rng: np.random.Generator) -> Plan:
    """Sweep through the day, and return a plan that is no worse.

    A rejoined block takes the best fleet. While some fleet is full, it also keeps that of its
    earlier part or of its later part in turn, since a free choice would overfill that fleet.
    """
    departures = plan.times[assignment.instance.trips.first_event]
    shares = (np.arange(TUNING.cuts_per_sweep) + rng.random()) / TUNING.cuts_per_sweep
    rank, rules = assignment.rank(plan), cycle(rng.permutation(["best", "earlier", "later"]))
    for moment in np.unique(np.quantile(departures, shares, method="lower")):
        rule = next(rules) if (assignment.spare(plan.schedule) <= 0).any() else "best"
        blocks = _rejoined(assignment, plan, departures <= moment, rule, rng)
        if (other_rank := assignment.rank(other := assignment.assign(plan.times, blocks))) <= rank:
            plan, rank = other, other_rank
    return plan


class _BlockParts(NamedTuple):
    """Parts of blocks, which may be empty. `allowed` says which fleet may serve which."""

    trips: list[Ints]
    first: Ints
    last: Ints
    allowed: Mask

    @classmethod
    def of(cls, parts: list[Ints], may_serve: Mask) -> Self:
        lengths = np.array([len(part) for part in parts])
        trips, stops = np.concatenate([*parts, [0]]), np.cumsum(lengths)
        barred = np.pad(np.cumsum(~may_serve[:, trips], axis=1), ((0, 0), (1, 0)))
        first, last = (np.where(lengths, trips[at], NONE) for at in (stops - lengths, stops - 1))
        return cls(parts, first, last, barred[:, stops] == barred[:, stops - lengths])


def _rejoined(
    assignment: DepotAssignment, plan: Plan, is_early: Mask, rule: str, rng: np.random.Generator
) -> list[Ints]:
    """The blocks after one cut. Each fleet with a spare vehicle adds an empty block."""
    schedule, every = plan.schedule, plan.schedule.routes()
    assert schedule.fleet_of is not None
    shuffled = [every[block] for block in rng.permutation(len(every))]
    blocks, others = shuffled[: TUNING.most_blocks], shuffled[TUNING.most_blocks :]
    idle = np.flatnonzero(assignment.spare(schedule) > 0)
    fleets = np.append(schedule.fleet_of[[block[0] for block in blocks]], idle)
    blocks += [np.empty(0, dtype=np.int64)] * len(idle)
    early = _BlockParts.of([block[is_early[block]] for block in blocks], assignment.may_serve)
    late = _BlockParts.of([block[~is_early[block]] for block in blocks], assignment.may_serve)

    # The costs by fleet, earlier part and later part.
    first = np.where(early.first[:, None] == NONE, late.first, early.first[:, None])
    last = np.where(late.last == NONE, early.last[:, None], late.last)
    starts, ends = assignment.end_costs
    costs = starts[:, first] + ends[:, last] + assignment.excess_penalties(schedule)[:, None, None]
    costs[~(early.allowed[:, :, None] & late.allowed[:, None, :])] = np.inf
    if rule == "best":
        costs = costs.min(axis=0)
    else:
        kept = fleets[None, :, None] if rule == "earlier" else fleets[None, None, :]
        costs = np.take_along_axis(costs, kept, axis=0)[0]
    costs += _link_costs(assignment.instance.links, plan.times, early.last, late.first)
    costs[np.ix_(early.first == NONE, late.first == NONE)] = 0
    np.fill_diagonal(costs, np.nan_to_num(costs.diagonal(), posinf=assignment.penalty**2))
    pairs = zip(*scipy.optimize.linear_sum_assignment(costs), strict=True)
    joined = (np.append(early.trips[i], late.trips[j]) for i, j in pairs)
    return [block for block in joined if len(block)] + others


def _link_costs(rule: LinkRule, times: Ints, tails: Ints, heads: Ints) -> Floats:
    """A matrix of the links' costs. No link is needed to or from an empty part."""
    costs = np.zeros((len(tails), len(heads)))
    links = rule.between(*np.broadcast_arrays(tails[tails != NONE, None], heads[heads != NONE]))
    fitting = np.where(links.fit(rule.trips, times), rule.costs(links, times), np.inf)
    costs[np.ix_(tails != NONE, heads != NONE)] = fitting
    return costs
