"""Alternation with the links relaxed, which §3.2 proposes and leaves open.

The schedule step may choose links that lack some seconds, and the timetable step may leave them
short, both at a price per second. The price of each link that stays short rises, until either the
timetable gives way or the schedule does without it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from timvs.algorithms.engine import Engine
from timvs.algorithms.search.pool import Pool
from timvs.algorithms.search.steering import Course
from timvs.algorithms.search.tolls import Tolls, slack_costs
from timvs.problem.constraints import Arcs
from timvs.problem.fleets import Fleet
from timvs.problem.prices import waiting_arcs
from timvs.problem.timetable_step import Guide, TimetableProblem
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Arena:
    """What is negotiated over: a whole instance, or a part of one.

    `shifts` are the soft arcs that have `shift_cost` as their price.
    """

    pool: Pool
    problem: TimetableProblem
    shifts: Arcs
    shift_cost: float
    waiting_cost: float


@dataclass(frozen=True, eq=False)
class Stakes:
    """The least travel time + `worth` × cost is sought, with a fleet that is valued so.

    `unit` is a typical price of a lacking second, in passenger-seconds. A guide stands in for
    the travel time.
    """

    worth: float
    fleet: Fleet
    unit: float
    guide: Guide | None = None


class Offer(NamedTuple):
    """A timetable, the pool's rows that are chosen, and each link's slack."""

    times: Ints
    chosen: Ints
    slack: Ints

    @property
    def short(self) -> Ints:
        return self.chosen[self.slack[self.chosen] < 0]

    @property
    def lack(self) -> int:
        return int(-self.slack[self.short].sum())


class Negotiator:
    def __init__(self, engine: Engine, arena: Arena, rng: np.random.Generator) -> None:
        links = arena.pool.links
        self._arena, self._rng, self._terms = arena, rng, arena.problem.terms
        self._timetabler = engine.timetabler(arena.problem)
        self._matcher = engine.matcher(len(arena.pool.trips), links.tail, links.head)

    def offers(
        self, stakes: Stakes, start: Offer, prices: Floats, course: Course | None = None
    ) -> Iterator[Offer]:
        """One after each timetable step, up to the first in which no link is short.

        A course renews the guide as the timetable moves away from where that was made.
        """
        pool, offer = self._arena.pool, start
        tolls = Tolls(len(pool.trips), pool.links.tail, pool.links.head, prices, stakes.unit)
        for step in count(1):
            if course and not step % course.steering.steps_per_guide:
                stakes = replace(stakes, guide=course.guide(offer.times))
            chosen = self.schedule(stakes, offer.slack, tolls.prices)
            offer = self.timetable(stakes, chosen, tolls.prices)
            yield offer
            if not len(short := offer.short):
                return
            tolls.raise_on(short, self._rng)

    def schedule(self, stakes: Stakes, slack: Ints, prices: Floats | None = None) -> Ints:
        """The rows of a best schedule. Without prices, no link may be short."""
        costs = self._arena.pool.links.cost
        if self._arena.waiting_cost:
            costs = costs + self._arena.waiting_cost * np.maximum(slack, 0)
        costs = sum(slack_costs(slack, prices, stakes.unit), stakes.worth * costs)
        return self._matcher.solve(costs, stakes.fleet)

    def timetable(
        self, stakes: Stakes, chosen: Ints, prices: Floats | None = None, *, exactly: bool = False
    ) -> Offer:
        """Without prices, no link stays short that need not."""
        arena, guide, pool = self._arena, stakes.guide, self._arena.pool
        terms = arena.problem.terms if guide is None else guide.terms
        if terms is not self._terms:
            self._terms = terms
            self._timetabler.weigh(terms)
        soft = [] if guide is None else [(guide.arcs, guide.prices)]
        if stakes.worth and arena.shift_cost:
            soft.append((arena.shifts, np.full(len(arena.shifts), stakes.worth * arena.shift_cost)))
        if stakes.worth and arena.waiting_cost:
            waits = waiting_arcs(pool.trips, pool.links[chosen])
            soft.append((waits, np.full(len(waits), stakes.worth * arena.waiting_cost)))
        arcs = pool.arcs(chosen)
        if prices is None:
            firm = 2 * (np.abs(terms.weight).sum() + sum(own.sum() for _, own in soft)) + 1
            soft.append((arcs, np.full(len(arcs), firm)))
        else:
            soft.append((arcs, prices[arcs.row]))
        parts, amounts = zip(*soft, strict=True)
        times = self._timetabler.solve(Arcs.join(*parts), np.concatenate(amounts), exactly=exactly)
        times = pool.snapped(times)
        return Offer(times, chosen, pool.slack(times))
