"""The check of a plan, in integers. It trusts nothing that a solver has said."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from timvs.problem.explanation import describe_breach
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.plan import Figures, Schedule
from timvs.support.arrays import Ints

_MOST_BREACHES = 1000


@dataclass(frozen=True)
class Evaluation:
    """A plan's figures and faults. With day types, `days` has those of each one's schedule."""

    figures: Figures
    faults: tuple[str, ...]
    days: tuple["Evaluation", ...] = ()


def evaluate(
    instance: Instance, times: Ints, routes: Sequence[Ints], fleet_of: Ints | None = None
) -> Evaluation:
    """The figures of a plan and all that it breaks. A trip of length zero may go unserved.

    With several fleets, `fleet_of` has the position of each trip's. With day types, the
    routes and `fleet_of` are those of the dated trips, and a day type's fault names it.
    """
    faults = list(_timetable_faults(instance, times))
    if not (types := instance.day_types):
        day = _evaluate_day(instance, times, routes, fleet_of)
        return Evaluation(day.figures, (*faults, *day.faults))
    parts = instance.days, types.split_routes(routes), types.split_values(fleet_of)
    days = [_evaluate_day(day, times, own, fleets) for day, own, fleets in zip(*parts, strict=True)]
    for day_type, day in zip(types, days, strict=True):
        faults += [f"on {day_type.name}, {fault}" for fault in day.faults]
    figures = instance.over_all_dates([day.figures for day in days])
    return Evaluation(figures, tuple(faults), tuple(days))


def _evaluate_day(
    instance: Instance, times: Ints, routes: Sequence[Ints], fleet_of: Ints | None
) -> Evaluation:
    """The figures of one day's plan, and what its routes break under its timetable."""
    links = _links_of(instance, routes)
    links = links[links.exists]
    first_trips = _chained([route[:1] for route in routes])
    last_trips = _chained([route[-1:] for route in routes])
    cost = instance.cost(times, links, first_trips, last_trips, fleet_of)
    faults = [
        *_link_faults(instance, times, links),
        *schedule_faults(instance, routes),
        *fleet_faults(instance, routes, fleet_of),
    ]
    if len(routes) > (limit := instance.fleet.limit):
        faults.append(f"{len(routes)} vehicles are more than {instance.fleet.limit_name} = {limit}")
    travel_time, journey_time = instance.network.travel_time(times), instance.journey_time(times)
    return Evaluation(Figures(travel_time, len(routes), cost, journey_time), tuple(faults))


def schedule_faults(instance: Instance, routes: Sequence[Ints]) -> Iterator[str]:
    """What is wrong with routes under any timetable."""
    trips, links = instance.trips, _links_of(instance, routes)
    missing = links[~links.exists]
    for tail, head in zip(trips.ids[missing.tail], trips.ids[missing.head], strict=True):
        yield f"no link leads from trip {tail} to trip {head}"
    served = np.bincount(_chained(routes), minlength=len(trips))
    for trip in np.flatnonzero((served > 1) | ((served == 0) & trips.has_length)):
        how = f"served {served[trip]} times" if served[trip] else "not served"
        yield f"trip {trips.ids[trip]} is {how}"

    through, count = instance.links.through, len(trips)
    lost = through[~np.isin(through.tail * count + through.head, links.tail * count + links.head)]
    for tail, head in zip(trips.ids[lost.tail], trips.ids[lost.head], strict=True):
        yield f"trip {head} must follow trip {tail} on one vehicle, since passengers stay seated"


def keeps_to_fleets(instance: Instance, schedule: Schedule) -> bool:
    """Whether there are the vehicles for a schedule."""
    if instance.day_types:
        return all(map(keeps_to_fleets, instance.days, instance.day_types.split(schedule)))
    faults = fleet_faults(instance, schedule.routes(), schedule.fleet_of)
    return schedule.vehicles <= instance.fleet.limit and not any(faults)


def fleet_faults(
    instance: Instance, routes: Sequence[Ints], fleet_of: Ints | None
) -> Iterator[str]:
    """What is wrong with giving routes to several fleets."""
    fleets, trips = instance.fleets, instance.trips
    if fleets is None:
        return
    if fleet_of is None:
        yield "the vehicles are not given to fleets"
        return
    for route in routes:
        fleet, first, last = fleet_of[route[0]], route[0], route[-1]
        name = f"fleet {fleets.ids[fleet]}"
        if (fleet_of[route] != fleet).any():
            yield f"the vehicle of trip {trips.ids[first]} changes its fleet"
        if len(barred := route[~fleets.may_serve[fleet, route]]):
            yield f"{name} may not serve line {trips.line[barred[0]]}"
        if np.isinf(fleets.pull_out[fleet, first]):
            yield f"no vehicle of {name} can start its day with trip {trips.ids[first]}"
        if np.isinf(fleets.pull_in[fleet, last]):
            yield f"no vehicle of {name} can end its day with trip {trips.ids[last]}"
    used = np.bincount(fleet_of[_chained([route[:1] for route in routes])], minlength=len(fleets))
    for fleet in np.flatnonzero(used > fleets.limit):
        yield f"fleet {fleets.ids[fleet]} has {fleets.limit[fleet]} vehicles, not {used[fleet]}"


def _links_of(instance: Instance, routes: Sequence[Ints]) -> Links:
    tails = _chained([route[:-1] for route in routes])
    return instance.links.between(tails, _chained([route[1:] for route in routes]))


def _chained(parts: Sequence[Ints]) -> Ints:
    return np.concatenate([np.empty(0, dtype=np.int64), *parts])


def _timetable_faults(instance: Instance, times: Ints) -> Iterator[str]:
    shifts, step = times - instance.input_times, instance.guards.shift_step
    for event in np.flatnonzero(shifts % step)[:_MOST_BREACHES]:
        yield (
            f"event {instance.network.events.ids[event]} moves by {shifts[event]} s, which is no "
            f"multiple of tim_vs_shift_step = {step}"
        )
    constraints = instance.stated_constraints
    broken = np.flatnonzero(constraints.broken_by(times))
    for row in broken[:_MOST_BREACHES]:
        yield describe_breach(instance.network, constraints, row, times)
    if len(broken) > _MOST_BREACHES:
        yield f"{len(broken) - _MOST_BREACHES} more bounds and guards are broken"


def _link_faults(instance: Instance, times: Ints, links: Links) -> Iterator[str]:
    broken = links[~links.fit(instance.trips, times)]
    for row, gap in enumerate(broken.gaps(instance.trips, times)):
        tail, head = instance.trips.ids[[broken.tail[row], broken.head[row]]]
        bounds = f"[{broken.lower[row]}, {broken.upper[row]}]"
        yield f"the link from trip {tail} to trip {head} is {gap} s, outside {bounds}"
