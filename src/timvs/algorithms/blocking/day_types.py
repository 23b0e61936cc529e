"""The schedule step for day types: a schedule for each, under one timetable."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from timvs.algorithms.engine import Engine
from timvs.kernels.tuning import TUNING
from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.links import LinkRule
from timvs.problem.plan import Plan, Schedule
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Ints

if TYPE_CHECKING:
    from timvs.kernels.blocking.by_terminals import TerminalMatcher


@dataclass(frozen=True)
class _WarmEngine(Engine):
    """It solves even a small day by terminals, and each with a warm start from the last one."""

    def by_terminals(self, rule: LinkRule) -> TypeGuard[DistanceLinks]:
        return isinstance(rule, DistanceLinks)

    def terminal_matcher(self) -> "TerminalMatcher":
        return self._matcher

    @cached_property
    def _matcher(self) -> "TerminalMatcher":
        return super().terminal_matcher()


def engine_for_days(instance: Instance, engine: Engine) -> Engine:
    """Return the engine for one day type after another. Their pairs of trips count together."""
    pairs = sum(len(day.trips) ** 2 for day in instance.days)
    is_large = engine.by_terminals(instance.links) or pairs > TUNING.most_trips_in_pairs**2
    return (
        _WarmEngine(engine.name, engine.seed, engine.threads)
        if engine.uses_kernels and is_large
        else engine
    )


def similar_first(instance: Instance) -> list[int]:
    """Order the day types by the nearest-neighbour heuristic, so that warm starts help most."""
    trips, starts = instance.trips, instance.input_times[instance.trips.first_event]
    _, alike = np.unique([trips.line, trips.first_stop, starts], axis=1, return_inverse=True)
    distances, order = instance.day_types.distances(alike.ravel()).astype(float), [0]
    while len(order) < len(distances):
        distances[:, order[-1]] = np.inf
        order.append(int(distances[order[-1]].argmin()))
    return order


def schedule_each_day(
    instance: Instance, times: Ints, solve: Callable[[Instance], Schedule]
) -> Schedule:
    """The schedule of the dated trips, from a function that solves the step for one day.

    Only the fleet's standing cost joins the day types: it can pay to run the busiest with fewer
    vehicles than would be cheapest for them alone. The cost is convex in the size of the fleet,
    so that is lowered by one as long as it pays. Optimal days thus give an optimal whole.
    """
    solved = {day: solve(instance.days[day]) for day in similar_first(instance)}
    schedules = [solved[day] for day in range(len(solved))]
    best = instance.joined(schedules)
    if instance.counts_vehicles or not instance.standing_cost or instance.fleets is not None:
        return best
    while (size := instance.vehicles(best) - 1) > 0:
        for position, day in enumerate(instance.days):
            if schedules[position].vehicles > size:
                schedules[position] = solve(replace(day, fleet=day.fleet.of_at_most(size)))
                if schedules[position].vehicles > size:
                    return best
        smaller = instance.joined(schedules)
        old, new = (significant(instance.cost_of(Plan(times, each))) for each in (best, smaller))
        if new > old:
            break
        best = smaller
    return best
