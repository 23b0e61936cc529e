"""The last touches: exact steps over all links, and the least movement at equal travel time."""

from collections.abc import Iterator

import numpy as np

from timvs.algorithms.alternate import better_schedule
from timvs.algorithms.steps import Steps
from timvs.arrays import Floats
from timvs.problem.constraints import Arcs
from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan

_PULL_SHARES = (1e-4, 1e-7)
_MOST_ROUNDS = 5


def finish(steps: Steps, plan: Plan) -> Iterator[Plan]:
    """Ever better plans, or equally good ones that move trips less."""
    instance = steps.instance
    for _ in range(_MOST_ROUNDS):
        yield (plan := calmest(steps, plan))
        before, plan = instance.figures(plan), better_schedule(steps, plan)
        after = instance.figures(plan)
        if (after.vehicles, significant(after.cost)) == (before.vehicles, significant(before.cost)):
            return
        yield plan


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
