"""An attempt at a better plan: a negotiation over the whole instance, and plain alternation."""

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from timvs.algorithms.search.negotiation import Arena, Negotiator, Stakes
from timvs.algorithms.search.pool import Pool
from timvs.algorithms.search.steering import Course
from timvs.algorithms.search.tuning import TUNING
from timvs.algorithms.steps import Steps
from timvs.problem.plan import Plan
from timvs.problem.prices import shift_arcs
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Attempt:
    """From `start`, seek the least travel time + `worth` × cost with so many `vehicles`, or any.

    `prices` are in passenger-seconds a second, one for each link of the pool; `unit` is a
    typical one. The attempt is given up after `patience` steps that leave no fewer seconds
    lacking, or when the travel time passes `ceiling`. A course blends journey time into all that.
    """

    start: Plan
    vehicles: int | None
    worth: float
    prices: Floats
    unit: float
    patience: int
    ceiling: float = np.inf
    course: Course | None = None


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
        if course := attempt.course:
            stakes = replace(stakes, guide=course.guide(attempt.start.times))
        start = self._negotiator.timetable(stakes, rows, attempt.prices)
        least_lack, nearest, waited = np.inf, start.times, 0
        yield
        for offer in self._negotiator.offers(stakes, start, attempt.prices, course):
            if self.travel_time(offer.times) > attempt.ceiling:
                return None
            waited += 1
            if offer.lack < least_lack:
                least_lack, nearest, waited = offer.lack, offer.times, 0
            if not least_lack or waited >= attempt.patience:
                break
            yield
        if course:
            return (yield from self._descend(stakes, course, nearest, attempt.vehicles))
        return (yield from self._alternate(stakes, nearest))

    def perfected(self, plan: Plan, attempt: Attempt) -> Plan:
        """The plan with the very best timetable for its schedule, whose links are in the pool."""
        rows = self._pool.rows_of(plan.schedule)
        offer = self._negotiator.timetable(self._stakes(attempt), rows, exactly=True)
        return Plan(offer.times, plan.schedule)

    def _stakes(self, attempt: Attempt) -> Stakes:
        worth = attempt.course.blend(attempt.worth, 0) if attempt.course else attempt.worth
        return Stakes(worth, self._instance.fleet.valued(worth, attempt.vehicles), attempt.unit)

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

    def _descend(
        self, stakes: Stakes, course: Course, times: Ints, vehicles: int | None
    ) -> Generator[None, None, Plan]:
        """Alternation with a new guide for each step, which only the true journey time accepts."""

        def blend(times: Ints) -> float:
            return course.blend(self.travel_time(times), course.steering.gauge.time(times))

        chosen, value = self._negotiator.schedule(stakes, self._pool.slack(times)), blend(times)
        has_failed = vehicles is not None and len(self._pool.trips) - len(chosen) > vehicles
        cautions = [] if has_failed else list(TUNING.cautions)
        while cautions:
            yield
            guided = replace(stakes, guide=course.guide(times, cautions[0]))
            offer, gain = self._negotiator.timetable(guided, chosen), 0.0
            if not offer.lack:
                old, new = (self._time_costs(stakes, each, chosen) for each in (times, offer.times))
                gain = value - (offered := blend(offer.times)) + old - new
            if gain > 0:
                times, value = offer.times, offered
                chosen = self._negotiator.schedule(stakes, offer.slack)
            if gain <= TUNING.notable_share * abs(value):
                cautions.pop(0)
        return Plan(times, self._pool.schedule(chosen))

    def _value(self, stakes: Stakes, times: Ints, chosen: Ints) -> float:
        """What the timetable step minimises, but for a constant."""
        return self.travel_time(times) + self._time_costs(stakes, times, chosen)

    def _time_costs(self, stakes: Stakes, times: Ints, chosen: Ints) -> float:
        instance = self._instance
        if not instance.prices_times:
            return 0.0
        waiting = instance.links.costs(self._pool.links[chosen], times).sum()
        moving = instance.shift_cost * np.abs(instance.shifts(times)).sum()
        return float(stakes.worth * (waiting + moving))
