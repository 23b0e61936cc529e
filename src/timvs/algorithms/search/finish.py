"""The last touches: exact steps over all links, and the least movement at equal travel time."""

from collections.abc import Iterator

import numpy as np

from timvs.algorithms.steps import Steps
from timvs.problem.constraints import Arcs
from timvs.problem.goal import Goal, significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.support.arrays import Floats

_PULL_SHARES = (1e-4, 1e-7)
_LACK_SHARE = 1e-4
_MOST_ROUNDS = 5


def finish(steps: Steps, plan: Plan) -> Iterator[Plan]:
    """Ever better plans, or equally good ones that move trips less."""
    instance, goal = steps.instance, Goal(steps.instance.counts_vehicles)

    def rank(plan: Plan) -> tuple[float, ...]:
        return *goal.rank(instance.figures(plan)), instance.network.movement(plan.times)

    yield (plan := calmest(steps, plan))
    for _ in range(_MOST_ROUNDS):
        schedule = _nearest_schedule(steps, plan)
        if np.array_equal(schedule.successor, plan.schedule.successor):
            return
        if rank(better := calmest(steps, Plan(plan.times, schedule))) >= rank(plan):
            return
        yield (plan := better)


def _nearest_schedule(steps: Steps, plan: Plan) -> Schedule:
    """Of the best schedules for the plan's timetable, one that the input most nearly allows."""
    instance = steps.instance
    costs = instance.links.costs_at(plan.times)
    cheapest = np.abs(costs).min(initial=1, where=costs != 0)
    per_second = _LACK_SHARE * cheapest / (instance.network.largest_shift(plan.times) + 1)
    for grid in instance.links.grids():
        costs[grid.tail[:, 0]] += per_second * grid.lack(instance.trips, instance.input_times)
    return steps.best_schedule(plan.times, costs)


def calmest(steps: Steps, plan: Plan) -> Plan:
    """Of the best timetables for the plan's schedule, one that is nearest to the input.

    A pull towards the input that is far weaker than any passenger decides only among equals.
    """
    travel_time = steps.instance.network.travel_time
    timetabler = steps.engine.timetabler(steps.problem(plan.schedule, plan.times))
    best = timetabler.solve(Arcs.none(), np.empty(0))
    best = min(plan.times, best, key=travel_time)
    for share in _PULL_SHARES:
        times = timetabler.solve(*_pulls(steps.instance, share))
        if significant(travel_time(times)) <= significant(travel_time(best)):
            return Plan(times, plan.schedule)
    return Plan(best, plan.schedule)


def _pulls(instance: Instance, share: float) -> tuple[Arcs, Floats]:
    """Soft arcs that hold events at their input times, with a share of a passenger's weight.

    Inside a stretch of legs at their lower bounds, holding both ends holds all.
    """
    given, legs = instance.input_times, instance.legs
    tight = legs[given[legs.head] - given[legs.tail] == legs.lower]
    events = np.setdiff1d(np.arange(len(given)), np.intersect1d(tight.tail, tight.head))
    origin = np.full(len(events), len(given))
    arcs = Arcs(
        np.append(origin, events),
        np.append(events, origin),
        np.append(given[events], -given[events]),
        np.tile(events, 2),
    )
    passengers = instance.network.activities.passengers
    lightest = passengers.min(initial=1, where=passengers > 0)
    return arcs, np.full(len(arcs), share * max(lightest, 1e-6 * passengers.mean()))
