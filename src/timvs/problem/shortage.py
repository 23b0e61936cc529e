"""Why fleets do not suffice, in words."""

from dataclasses import replace

import numpy as np

from timvs.problem.evaluation import fleet_faults
from timvs.problem.instance import Instance
from timvs.problem.multi_depot import fleet_components, fleets_of, may_serve, vehicles_by_fleet
from timvs.problem.plan import Schedule
from timvs.problem.reach import Reach
from timvs.problem.trips import Trips
from timvs.support.arrays import Ints
from timvs.support.errors import NoPlanError

_MOST_NAMED = 6


def check_lines(instance: Instance) -> None:
    """Raise if there is a trip that no fleet may serve."""
    if not (is_served := may_serve(instance).any(axis=0)).all():
        lines = _named("line", np.unique(instance.trips.line[~is_served]))
        raise NoPlanError(
            f"no plan exists: no fleet with vehicles may serve {lines}, together with the trips "
            "into which passengers stay seated. Let one serve them all."
        )


def check_sizes(instance: Instance, reach: Reach, fewest: Schedule) -> None:
    """Raise if some fleets have fewer vehicles than the trips need that only they may serve.

    No plan has fewer vehicles than `fewest`, in any component of the fleets.
    """
    allowed, component = may_serve(instance), fleet_components(instance)
    sets = [*np.unique(allowed, axis=1).T, *(component == each for each in np.unique(component))]
    for members in sorted(sets, key=np.count_nonzero):
        theirs = ~allowed[~members].any(axis=0)
        if allowed[members][:, ~theirs].any():
            needed = _at_once(instance.trips[theirs], reach)
        else:
            needed = int(theirs[fewest.last_trips].sum())
        if needed > (size := sum(fleets_of(instance).limit[members].tolist())):
            lines = _named("line", np.unique(instance.trips.line[theirs]))
            trips = "the trips" if theirs.all() else f"the trips of {lines}"
            raise NoPlanError(
                f"no plan exists: {_named('fleet', fleets_of(instance).ids[members])} "
                f"{'falls' if members.sum() == 1 else 'fall'} short by at least "
                f"{_vehicles(needed - size)}, since {trips} need {needed} and have {size}. "
                "Add vehicles, or loosen the guards."
            )


def shortfall(instance: Instance, schedule: Schedule) -> str:
    """Say which rule of the fleets a schedule breaks."""
    fleets, used = fleets_of(instance), vehicles_by_fleet(instance, schedule)
    unlimited = replace(instance, fleets=replace(fleets, limit=used))
    if fault := next(fleet_faults(unlimited, schedule.routes(), schedule.fleet_of), None):
        return fault
    lacks = [
        f"fleet {fleets.ids[fleet]} falls short by {_vehicles(used[fleet] - fleets.limit[fleet])}"
        for fleet in np.flatnonzero(used > fleets.limit)
    ]
    limit = f"{instance.fleet.limit_name} = {instance.fleet.limit}"
    excess = schedule.vehicles - instance.fleet.limit
    return " and ".join(lacks) or f"{limit} falls short by {_vehicles(excess)}"


def _at_once(trips: Trips, reach: Reach) -> int:
    """The most of some trips that are under way at one moment, however they move."""
    starts = (reach.times + reach.later)[trips.first_event]
    ends = (reach.times - reach.earlier)[trips.last_event]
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
