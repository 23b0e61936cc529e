"""The timetable step for rigid trips, which follows a schedule as its links come and go."""

from typing import Self

import numpy as np

from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem, slack
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.kernels.timetabling.tension import MinCostTension
from timvs.problem.constraints import Arcs
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints

_SHIFT_FORCE = 2**12  # the price of a shift in the kernel's integers, which weights divide
_FIRM = 2**44  # a force that nothing overcomes


class TensionTimetabler:
    """A minimum-cost tension problem on the shifts, which is mended where its soft arcs change.

    Each variable has two places for the soft arcs that anchor it at a shift. Each dated trip has
    one for the link that leaves it, and one for the waiting that follows it.
    """

    def __init__(self, problem: ShiftProblem, start: Ints) -> None:
        variables, count = problem.variables, len(problem)
        self._problem, self._trips = problem, np.arange(count)
        nodes, origin = np.arange(len(variables)), np.full(len(variables), len(variables))
        self._ends = np.append(origin, nodes), np.append(nodes, origin)
        bounds = Arcs(*self._ends, np.append(variables.latest, -variables.earliest), self._ends[0])
        self._first_link, self._first_wait = len(bounds), len(bounds) + count
        places = self._first_wait + count * bool(problem.rule.waiting_cost)
        self._tension = MinCostTension(Arcs.join(bounds, variables.arcs), start, places)
        self._scale, self._shifts = _SHIFT_FORCE / problem.shift_price, start
        self._heads, self._prices = np.full(count, count), np.zeros(count, dtype=np.int64)
        self._node = np.append(problem.variable, len(variables))
        self._anchor_forces = np.tile(np.ceil(_SHIFT_FORCE * variables.weight).astype(np.int64), 2)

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
        arcs = Arcs(*self._ends, np.append(shifts, -shifts), np.arange(self._first_link))
        self._tension.put(arcs, self._anchor_forces)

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
        ends = self._node[tails], self._node[heads]
        self._tension.put(Arcs(ends[1], ends[0], -lower, self._first_link + tails), forces)
        if price := self._problem.rule.waiting_cost:
            shares = (heads < count) * self._problem.shares[self._problem.day[tails]]
            forces = np.rint(np.minimum(shares * price * self._scale, _FIRM)).astype(np.int64)
            self._tension.put(Arcs(*ends, lower, self._first_wait + tails), forces)

    def shifts(self) -> Ints:
        self._shifts = self._tension.minimise()
        return self._shifts

    def retimed(self, links: Links) -> RigidSolution:
        """Return a whole schedule that some timetable allows, with the best such timetable.

        A violated link's price rises by stages. At once, it would drag much of the day along at
        one of its ends, before the other gives way.
        """
        price, tied = self._problem.shift_price, self._problem.on_variables(links)
        while price * self._scale < _FIRM and (is_violated := slack(tied, self._shifts) < 0).any():
            price *= TUNING.price_factor
            self.link(self._trips, links, np.where(is_violated, price, np.inf))
            self.shifts()
        self.link(self._trips, links, np.full(len(links), np.inf))
        return self._problem.with_links(self.shifts(), links)
