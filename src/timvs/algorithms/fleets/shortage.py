"""Why fleets do not suffice, in words."""

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.fleets.housing import Housing
from timvs.algorithms.fleets.views import families
from timvs.problem.evaluation import fleet_faults
from timvs.problem.instance import Instance
from timvs.problem.plan import Schedule
from timvs.support.arrays import Ints, Mask
from timvs.support.errors import NoPlanError

_MOST_NAMED = 6


def check_lines(housing: Housing) -> None:
    if not (is_served := housing.may_serve.any(axis=0)).all():
        lines = _named("line", np.unique(housing.instance.trips.line[~is_served]))
        raise NoPlanError(
            f"no plan exists: no fleet with vehicles may serve {lines}, together with the trips "
            "into which passengers stay seated. Let one serve them all."
        )


def check_sizes(housing: Housing, bounds: Bounds) -> None:
    """Raise if some fleets have fewer vehicles than the trips need that only they may serve.

    `bounds` are those of the pooled fleets.
    """
    allowed, family = housing.may_serve, families(housing.instance)
    sets = [*np.unique(allowed, axis=1).T, *(family == each for each in np.unique(family))]
    for members in sorted(sets, key=np.count_nonzero):
        theirs = ~allowed[~members].any(axis=0)
        if allowed[members][:, ~theirs].any():
            needed = _at_once(bounds, theirs)
        else:
            needed = int(theirs[bounds.fewest.last_trips].sum())
        if needed > (size := sum(housing.fleets.limit[members].tolist())):
            lines = _named("line", np.unique(housing.instance.trips.line[theirs]))
            trips = "the trips" if theirs.all() else f"the trips of {lines}"
            raise NoPlanError(
                f"no plan exists: {_named('fleet', housing.fleets.ids[members])} "
                f"{'falls' if members.sum() == 1 else 'fall'} short by at least "
                f"{_vehicles(needed - size)}, since {trips} need {needed} and have {size}. "
                "Add vehicles, or loosen the guards."
            )


def shortfall(instance: Instance, schedule: Schedule) -> str:
    """What a schedule lacks."""
    housing = Housing(instance)
    fleets, used = housing.fleets, housing.used(schedule)
    if housing.breaches(schedule)[0]:
        faults = fleet_faults(instance, schedule.routes(), schedule.fleet_of)
        return next(faults, "a fleet without vehicles would have to serve some trips")
    lacks = [
        f"fleet {fleets.ids[fleet]} falls short by {_vehicles(used[fleet] - fleets.limit[fleet])}"
        for fleet in np.flatnonzero(used > fleets.limit)
    ]
    limit = f"{instance.fleet.limit_name} = {instance.fleet.limit}"
    excess = schedule.vehicles - instance.fleet.limit
    return " and ".join(lacks) or f"{limit} falls short by {_vehicles(excess)}"


def _at_once(bounds: Bounds, chosen: Mask) -> int:
    """The most of some trips that are under way at one moment, however they move."""
    trips = bounds.steps.instance.trips[chosen]
    starts = (bounds.times + bounds.reach.later)[trips.first_event]
    ends = (bounds.times - bounds.reach.earlier)[trips.last_event]
    starts, ends = np.sort(starts[starts < ends]), np.sort(ends[starts < ends])
    under_way = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, side="right")
    return int(under_way.max(initial=0))


def _named(noun: str, ids: Ints) -> str:
    names = [str(each) for each in ids[:_MOST_NAMED].tolist()]
    if len(ids) > _MOST_NAMED:
        names.append(f"{len(ids) - _MOST_NAMED} more")
    return (
        f"{noun} {names[0]}"
        if len(ids) == 1
        else f"{noun}s {', '.join(names[:-1])} and {names[-1]}"
    )


def _vehicles(count: int) -> str:
    return "1 vehicle" if count == 1 else f"{count} vehicles"
