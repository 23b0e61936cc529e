"""Lower bounds from the time-indexed linear program."""

import math

from timvs.algorithms.bounds import Bounds
from timvs.problem.goal import Goal, rounded_up
from timvs.problem.slots import Slots
from timvs.support.clock import Clock

FEWEST_VEHICLES = Goal(counts_vehicles=True)

_SIZE_OF_A_SECOND = 2100  # HiGHS takes about (size / this)² seconds
_SET_UP_SECONDS = 1.5
_INTERIOR_POINT_ERROR = 1e-7


def relaxed_bound(bounds: Bounds, goal: Goal, clock: Clock, usual_seconds: float) -> float:
    """A bound on the goal's first objective, or −∞ if the program does not apply or would take
    too long: longer than the clock has left or, without a limit, than `usual_seconds`.

    A bound on vehicles also raises `bounds`, which then hold for the plans that the goal admits.
    """
    instance = bounds.steps.instance
    seconds = usual_seconds if clock.limit is None else clock.left - _SET_UP_SECONDS
    if seconds <= 0:
        return -math.inf
    slots = Slots.of(instance, bounds.reach, with_changes=goal.minds_travel_time)
    if slots is None or (slots.size / _SIZE_OF_A_SECOND) ** 2 > seconds:
        return -math.inf
    from timvs.models.indexed import indexed_model

    model = indexed_model(instance, slots, bounds.times, goal)
    model.cost.expr += bounds.running_cost
    counts = goal.vehicles_first and goal.counts_vehicles
    model.fleet.setlb(0 if counts else bounds.vehicles)
    # Only the value is wanted, and the simplex method is slow to find it in these models.
    answer = bounds.steps.engine.solver(clock).solve(model, solver="ipm", run_crossover="off")
    if not answer.is_optimal:
        return -math.inf
    if counts:
        bounds.raise_vehicles(rounded_up(answer.bound))
        return bounds.vehicles
    return answer.bound - _INTERIOR_POINT_ERROR * max(abs(answer.bound), 1)
