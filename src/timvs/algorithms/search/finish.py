"""The finish of a plan: exact steps over all links, and the least deviation from the input."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from timvs.algorithms.blocking.single_depot import SingleDepotSolver
from timvs.algorithms.steps import Steps
from timvs.problem.constraints import Arcs, Constraints, Reason
from timvs.problem.goal import Goal, significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.prices import time_prices


@dataclass(frozen=True)
class FinishTuning:
    deviation_share: float = 1e-3
    """Of the lowest price that times have, so that deviation only decides among equal plans."""
    violation_share: float = 1e-4
    """Of the cheapest link. It is the most that a link pays for being violated by the input."""
    most_rounds: int = 5
    """Later rounds of the alternation hardly ever gain."""


TUNING = FinishTuning()


def finish(steps: Steps, plan: Plan, journey_limit: float = math.inf) -> Iterator[Plan]:
    """Yield ever better plans, or equally good ones that move trips less.

    The best timetable for a schedule may pass the limit on journey time. The plan's then stays.
    """
    instance = steps.instance
    goal = Goal(instance.counts_vehicles, journey_limit=journey_limit)

    def retimed(plan: Plan) -> Plan:
        nearest = least_deviation(steps, plan)
        return nearest if goal.admits_journeys(instance.figures(nearest)) else plan

    def rank(plan: Plan) -> tuple[float, ...]:
        return *goal.rank(instance.figures(plan)), instance.network.movement(plan.times)

    yield (plan := retimed(plan))
    for _ in range(TUNING.most_rounds if instance.fleets is None else 0):  # no exact step for those
        schedule = _nearest_schedule(steps, plan)
        if np.array_equal(schedule.successor, plan.schedule.successor):
            return
        if rank(better := retimed(Plan(plan.times, schedule))) >= rank(plan):
            return
        yield (plan := better)


def _nearest_schedule(steps: Steps, plan: Plan) -> Schedule:
    """Return, of the best schedules for the timetable, one that the input most nearly allows."""
    instance = steps.instance
    if steps.engine.by_terminals(instance.links):
        return steps.best_schedule(plan.times)
    costs = instance.links.costs_at(plan.times)
    cheapest = np.abs(costs).min(initial=1, where=costs != 0)
    per_second = (
        TUNING.violation_share * cheapest / (instance.network.largest_shift(plan.times) + 1)
    )
    for grid in instance.links.grids():
        costs[grid.tail[:, 0]] += per_second * grid.violation(instance.trips, instance.input_times)
    return SingleDepotSolver(instance, steps.engine).best_schedule(plan.times, costs)


def least_deviation(steps: Steps, plan: Plan) -> Plan:
    """Return, of the best timetables for the plan's schedule, one that is nearest to the input.

    Where times have a price and the quickest would cost more, trips keep their ends instead.
    """
    instance, schedule = steps.instance, plan.schedule
    problem, deviations = steps.problem(schedule, plan.times), _deviation_arcs(instance)
    priced, prices = time_prices(instance, schedule)
    weights = np.append(
        prices, np.full(len(deviations), TUNING.deviation_share * prices.min(initial=1e9))
    )
    nearest = Plan(steps.quickest(problem, Arcs.join(priced, deviations), weights), schedule)
    if significant(instance.cost_of(nearest)) <= significant(instance.cost_of(plan)):
        return nearest
    ends = np.append(instance.trips.first_event, instance.trips.last_event)
    held = Constraints.of(Reason.SHIFT, len(plan.times), ends, plan.times[ends], plan.times[ends])
    problem = replace(problem, constraints=Constraints.join(problem.constraints, held))
    return Plan(steps.quickest(problem, deviations, np.ones(len(deviations))), schedule)


def _deviation_arcs(instance: Instance) -> Arcs:
    """Soft arcs that hold the events at their input times. Inside a stretch of legs at their lower
    bounds, holding both ends holds all.
    """
    given, legs = instance.input_times, instance.legs
    tight = legs[given[legs.head] - given[legs.tail] == legs.lower]
    inner = np.intersect1d(tight.tail, tight.head)
    return Arcs.holding(np.setdiff1d(np.arange(len(given)), inner), given)
