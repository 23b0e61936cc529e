"""A large neighbourhood: cut all routes at one moment, and join their parts anew at least cost.

That is an assignment problem with a row for each vehicle, whatever the number of trips.
"""

from dataclasses import dataclass
from enum import Enum
from itertools import cycle

import numpy as np
from scipy.optimize import linear_sum_assignment

from timvs.algorithms.fleets.housing import Housing
from timvs.problem.plan import Plan
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats, Ints, Mask

_MOMENTS = 24
_MOST_ROUTES = 400  # the assignment takes cubic time
_NO_ROUTE = np.empty(0, dtype=np.int64)


class _Keep(Enum):
    """Whose fleet a joined route has. A free choice is best unless the fleets' sizes bind."""

    NEITHER = "neither"
    MORNING = "morning"
    EVENING = "evening"


@dataclass(frozen=True)
class _Parts:
    """Parts of routes, which may be empty; `allowed` has a row for each fleet."""

    routes: list[Ints]
    first: Ints
    last: Ints
    allowed: Mask

    @classmethod
    def of(cls, routes: list[Ints], may_serve: Mask) -> "_Parts":
        lengths = np.array([len(route) for route in routes])
        trips, stops = np.concatenate([*routes, [0]]), np.cumsum(lengths)
        barred = np.pad(np.cumsum(~may_serve[:, trips], axis=1), ((0, 0), (1, 0)))
        first, last = (np.where(lengths, trips[at], NONE) for at in (stops - lengths, stops - 1))
        return cls(routes, first, last, barred[:, stops] == barred[:, stops - lengths])


def exchanged(housing: Housing, plan: Plan, rng: np.random.Generator) -> Plan:
    """The plan after a sweep of cuts through the day. It is no worse."""
    departures = plan.times[housing.instance.trips.first_event]
    shares = (np.arange(_MOMENTS) + rng.random()) / _MOMENTS
    rank, kept = housing.rank(plan), cycle(rng.permutation(np.array(_Keep)))
    for moment in np.unique(np.quantile(departures, shares, method="lower")):
        is_full = (housing.used(plan.schedule) >= housing.fleets.limit).any()
        keep = next(kept) if is_full else _Keep.NEITHER
        routes = _rejoined(housing, plan, departures <= moment, keep, rng)
        other = Plan(plan.times, housing.housed(routes))
        if (other_rank := housing.rank(other)) <= rank:
            plan, rank = other, other_rank
    return plan


def _rejoined(
    housing: Housing, plan: Plan, is_early: Mask, keep: _Keep, rng: np.random.Generator
) -> list[Ints]:
    schedule, all_routes = plan.schedule, plan.schedule.routes()
    assert schedule.fleet_of is not None
    shuffled = [all_routes[route] for route in rng.permutation(len(all_routes))]
    routes, others = shuffled[:_MOST_ROUTES], shuffled[_MOST_ROUTES:]
    idle = np.flatnonzero(housing.used(schedule) < housing.fleets.limit)
    owners = np.append(schedule.fleet_of[[route[0] for route in routes]], idle)
    routes += [_NO_ROUTE] * len(idle)
    cuts = [np.count_nonzero(is_early[route]) for route in routes]
    mornings = _Parts.of([r[:cut] for r, cut in zip(routes, cuts, strict=True)], housing.may_serve)
    evenings = _Parts.of([r[cut:] for r, cut in zip(routes, cuts, strict=True)], housing.may_serve)

    costs = _depot_costs(housing, mornings, evenings) + housing.tolls(schedule)[:, None, None]
    if keep is _Keep.NEITHER:
        costs = costs.min(axis=0)
    else:
        owner = owners[None, :, None] if keep is _Keep.MORNING else owners[None, None, :]
        costs = np.take_along_axis(costs, owner, axis=0)[0]
    costs += _link_costs(housing, plan.times, mornings.last, evenings.first)
    costs[np.ix_(mornings.first == NONE, evenings.first == NONE)] = 0
    np.fill_diagonal(costs, np.nan_to_num(costs.diagonal(), posinf=housing.penalty**2))
    pairs = zip(*linear_sum_assignment(costs), strict=True)
    joined = (np.append(mornings.routes[i], evenings.routes[j]) for i, j in pairs)
    return [route for route in joined if len(route)] + others


def _depot_costs(housing: Housing, mornings: _Parts, evenings: _Parts) -> Floats:
    """For each fleet, morning and evening."""
    first = np.where(mornings.first[:, None] == NONE, evenings.first, mornings.first[:, None])
    last = np.where(evenings.last == NONE, mornings.last[:, None], evenings.last)
    allowed = mornings.allowed[:, :, None] & evenings.allowed[:, None, :]
    return np.where(allowed, housing.starts[:, first] + housing.ends[:, last], np.inf)


def _link_costs(housing: Housing, times: Ints, tails: Ints, heads: Ints) -> Floats:
    """No link is needed to or from an empty part."""
    rule, costs = housing.instance.links, np.zeros((len(tails), len(heads)))
    links = rule.between(*np.broadcast_arrays(tails[tails != NONE, None], heads[heads != NONE]))
    fitting = np.where(links.fit(rule.trips, times), rule.costs(links, times), np.inf)
    costs[np.ix_(tails != NONE, heads != NONE)] = fitting
    return costs
