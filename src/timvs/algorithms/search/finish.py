"""The last touches: exact steps over all links, and the least movement at equal travel time."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from timvs.algorithms.steps import Steps
from timvs.problem.constraints import Arcs, Constraints, Reason
from timvs.problem.goal import Goal, significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.prices import time_prices

_CALM_SHARE = 1e-3  # of the lowest price that times have
_LACK_SHARE = 1e-4
_MOST_ROUNDS = 5


def finish(steps: Steps, plan: Plan, journey_limit: float = math.inf) -> Iterator[Plan]:
    """Ever better plans, or equally good ones that move trips less.

    The best timetable for a schedule may pass the limit on journey time. The plan's then stays.
    """
    instance = steps.instance
    goal = Goal(instance.counts_vehicles, journey_limit=journey_limit)

    def retimed(plan: Plan) -> Plan:
        calm = calmest(steps, plan)
        return calm if goal.admits_journeys(instance.figures(calm)) else plan

    def rank(plan: Plan) -> tuple[float, ...]:
        return *goal.rank(instance.figures(plan)), instance.network.movement(plan.times)

    yield (plan := retimed(plan))
    for _ in range(_MOST_ROUNDS if instance.fleets is None else 0):  # no exact step for those
        schedule = _nearest_schedule(steps, plan)
        if np.array_equal(schedule.successor, plan.schedule.successor):
            return
        if rank(better := retimed(Plan(plan.times, schedule))) >= rank(plan):
            return
        yield (plan := better)


def _nearest_schedule(steps: Steps, plan: Plan) -> Schedule:
    """Of the best schedules for the plan's timetable, one that the input most nearly allows."""
    instance = steps.instance
    if steps.engine.by_terminals(instance.links):
        return steps.best_schedule(plan.times)
    costs = instance.links.costs_at(plan.times)
    cheapest = np.abs(costs).min(initial=1, where=costs != 0)
    per_second = _LACK_SHARE * cheapest / (instance.network.largest_shift(plan.times) + 1)
    for grid in instance.links.grids():
        costs[grid.tail[:, 0]] += per_second * grid.lack(instance.trips, instance.input_times)
    return steps.best_schedule(plan.times, costs)


def calmest(steps: Steps, plan: Plan) -> Plan:
    """Of the best timetables for the plan's schedule, one that is nearest to the input.

    Where times have a price and the quickest would cost more, trips keep their ends instead.
    """
    instance, schedule = steps.instance, plan.schedule
    problem, pulls = steps.problem(schedule, plan.times), _pulls(instance)
    priced, prices = time_prices(instance, schedule)
    weights = np.append(prices, np.full(len(pulls), _CALM_SHARE * prices.min(initial=1e9)))
    calm = Plan(steps.quickest(problem, Arcs.join(priced, pulls), weights), schedule)
    if significant(instance.cost_of(calm)) <= significant(instance.cost_of(plan)):
        return calm
    ends = np.append(instance.trips.first_event, instance.trips.last_event)
    held = Constraints.of(Reason.SHIFT, len(plan.times), ends, plan.times[ends], plan.times[ends])
    problem = replace(problem, constraints=Constraints.join(problem.constraints, held))
    return Plan(steps.quickest(problem, pulls, np.ones(len(pulls))), schedule)


def _pulls(instance: Instance) -> Arcs:
    """Inside a stretch of legs at their lower bounds, holding both ends holds all."""
    given, legs = instance.input_times, instance.legs
    tight = legs[given[legs.head] - given[legs.tail] == legs.lower]
    inner = np.intersect1d(tight.tail, tight.head)
    return Arcs.holding(np.setdiff1d(np.arange(len(given)), inner), given)
