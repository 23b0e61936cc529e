"""The timetable step for rigid trips, which follows a schedule as its links come and go."""

from typing import Self

import numpy as np

from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem, slack
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.kernels.tension import MinCostTension
from timvs.problem.constraints import Arcs
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints

_SHIFT_FORCE = 2**8  # what the price of a shift is in the kernel's integers
_FIRM = 2**44  # a force that nothing overcomes
_STAGE = 4  # the factor from one stage of a rising price to the next
_LINK, _EARLY, _LATE, _WAIT = range(4)


class TensionTimetabler:
    """A minimum-cost tension problem on the shifts, which is mended where its soft arcs change.

    Each trip has a place for the soft arc of the link that leaves it, two for being anchored at a
    shift, and one for the waiting that follows it.
    """

    def __init__(self, problem: ShiftProblem, start: Ints) -> None:
        count = len(problem)
        self._problem, self._trips, self._origin = problem, np.arange(count), np.full(count, count)
        ends = np.append(self._origin, self._trips), np.append(self._trips, self._origin)
        bounds = Arcs(*ends, np.append(problem.latest, -problem.earliest), ends[0])
        places = count * (_WAIT + bool(problem.rule.waiting_cost))
        self._tension = MinCostTension(Arcs.join(bounds, problem.arcs), start, places)
        self._scale, self._shifts = _SHIFT_FORCE / problem.shift_price, start
        self._heads, self._prices = np.full(count, count), np.zeros(count, dtype=np.int64)

    @classmethod
    def as_published(cls, problem: ShiftProblem, start: Ints) -> Self:
        """Return one with the true price on each second by which a trip moves."""
        timetabler = cls(problem, start)
        timetabler.anchor(np.zeros_like(start))
        return timetabler

    @property
    def work(self) -> int:
        return TUNING.work_per_node * self._tension.work

    def anchor(self, shifts: Ints) -> None:
        """From now on, each second by which a trip leaves its shift costs the price of moving."""
        trips, origin, count = self._trips, self._origin, len(shifts)
        prices = np.full(count, _SHIFT_FORCE)
        self._tension.put(Arcs(trips, origin, -shifts, _EARLY * count + trips), prices)
        self._tension.put(Arcs(origin, trips, shifts, _LATE * count + trips), prices)

    def link(self, tails: Ints, links: Links, prices: Floats) -> None:
        """From now on, these links leave some tails. Each has a price for a violated second."""
        count = len(self._trips)
        heads, lower, forces = np.full(count, count), *np.zeros((2, count), dtype=np.int64)
        heads[links.tail], lower[links.tail] = links.head, links.lower
        forces[links.tail] = np.minimum(prices * self._scale, _FIRM)
        is_new = (heads[tails] != self._heads[tails]) | (forces[tails] != self._prices[tails])
        tails = tails[is_new]
        heads, lower, forces = heads[tails], lower[tails], forces[tails]
        self._heads[tails], self._prices[tails] = heads, forces
        self._tension.put(Arcs(heads, tails, -lower, _LINK * count + tails), forces)
        if price := self._problem.rule.waiting_cost:
            waits = Arcs(tails, heads, lower, _WAIT * count + tails)
            self._tension.put(waits, (heads < count) * round(min(price * self._scale, _FIRM)))

    def shifts(self) -> Ints:
        self._shifts = self._tension.minimise()
        return self._shifts

    def retimed(self, links: Links) -> RigidSolution:
        """Return a whole schedule that some timetable allows, with the best such timetable.

        A violated link's price rises by stages. At once, it would drag much of the day along at
        one of its ends, before the other gives way.
        """
        price = self._problem.shift_price
        while price * self._scale < _FIRM and (is_violated := slack(links, self._shifts) < 0).any():
            price *= _STAGE
            self.link(self._trips, links, np.where(is_violated, price, np.inf))
            self.shifts()
        self.link(self._trips, links, np.full(len(links), np.inf))
        return RigidSolution(self.shifts(), links)
