"""An attempt at a better plan: a negotiation over the whole instance, and plain alternation."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from timvs.algorithms.search.negotiation import Arena, Negotiator, Stakes
from timvs.algorithms.search.pool import Pool
from timvs.algorithms.steps import Steps
from timvs.problem.plan import Plan
from timvs.problem.prices import shift_arcs
from timvs.problem.timetable_step import Guide
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Attempt:
    """From `start`, seek the least travel time + `worth` × cost with so many `vehicles`, or any.

    `prices` are in passenger-seconds a second, one for each link of the pool; `unit` is a
    typical one. The attempt is given up after `patience` steps that leave no fewer seconds
    lacking, or when the travel time passes `ceiling`. A guide stands in for the travel time in
    the timetable steps.
    """

    start: Plan
    vehicles: int | None
    worth: float
    prices: Floats
    unit: float
    patience: int
    ceiling: float = np.inf
    guide: Guide | None = None


class Repairer:
    """Its generators pause after each timetable step, and return their result."""

    def __init__(self, steps: Steps, pool: Pool, start: Ints, rng: np.random.Generator) -> None:
        instance, problem = steps.instance, steps.problem(None, start)
        prices = instance.shift_cost, instance.links.waiting_cost
        self._instance, self._pool = instance, pool
        self._negotiator = Negotiator(
            steps.engine, Arena(pool, problem, shift_arcs(instance), *prices), rng
        )
        self._weights = problem.terms.by_node(len(start) + 1)[:-1]
        self._reference = start, instance.network.travel_time(start)

    def travel_time(self, times: Ints) -> float:
        """Quicker than the network's, and as good but for rounding."""
        return self._reference[1] + float(self._weights @ (times - self._reference[0]))

    def repair(self, attempt: Attempt) -> Generator[None, None, Plan | None]:
        """A plan, with more vehicles if the attempt was given up; None if it passed the ceiling."""
        stakes, rows = self._stakes(attempt), self._pool.rows_of(attempt.start.schedule)
        start = self._negotiator.timetable(stakes, rows, attempt.prices)
        least_lack, nearest, waited = np.inf, start.times, 0
        yield
        for offer in self._negotiator.offers(stakes, start, attempt.prices):
            if self.travel_time(offer.times) > attempt.ceiling:
                return None
            waited += 1
            if offer.lack < least_lack:
                least_lack, nearest, waited = offer.lack, offer.times, 0
            if not least_lack or waited >= attempt.patience:
                break
            yield
        return (yield from self._alternate(stakes, nearest))

    def perfected(self, plan: Plan, attempt: Attempt) -> Plan:
        """The plan with the very best timetable for its schedule, whose links are in the pool."""
        rows = self._pool.rows_of(plan.schedule)
        offer = self._negotiator.timetable(self._stakes(attempt), rows, exactly=True)
        return Plan(offer.times, plan.schedule)

    def _stakes(self, attempt: Attempt) -> Stakes:
        fleet = self._instance.fleet.valued(attempt.worth, attempt.vehicles)
        return Stakes(attempt.worth, fleet, attempt.unit, attempt.guide)

    def _alternate(self, stakes: Stakes, times: Ints) -> Generator[None, None, Plan]:
        """Plain alternation within the pool, while it gains."""
        gained = True
        while gained:
            yield
            chosen = self._negotiator.schedule(stakes, self._pool.slack(times))
            better = self._negotiator.timetable(stakes, chosen)
            old, new = (self._value(stakes, each, chosen) for each in (times, better.times))
            gained = not better.lack and new - old < -1e-9 * max(abs(self._reference[1]), 1)
            times = better.times if not better.lack and new <= old else times
        return Plan(times, self._pool.schedule(chosen))

    def _value(self, stakes: Stakes, times: Ints, chosen: Ints) -> float:
        """What the timetable step minimises, but for a constant."""
        instance, guide = self._instance, stakes.guide
        if guide is None:
            value = self.travel_time(times)
        else:
            with_origin, terms = np.append(times, 0), guide.terms
            value = terms.weight @ (with_origin[terms.head] - with_origin[terms.tail])
            value += guide.prices @ np.maximum(guide.arcs.excess(times), 0)
        if instance.prices_times:
            waiting = instance.links.costs(self._pool.links[chosen], times).sum()
            moving = instance.shift_cost * np.abs(instance.shifts(times)).sum()
            value += stakes.worth * (waiting + moving)
        return float(value)
