"""The timetable step for a day, which follows a schedule as its links come and go."""

from typing import Self

import numpy as np

from timvs.algorithms.rigid.day import Day, Draft, slack
from timvs.kernels.equilibrium import Equilibrium
from timvs.problem.constraints import Arcs
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints

_SHIFT_FORCE = 2**8  # what the price of a shift is in the kernel's integers
_FIRM = 2**44
_STAGE = 4
_WORK_PER_NODE = 3
_LINK, _EARLY, _LATE, _WAIT = range(4)


class Timing:
    """Each trip has a place for the link that leaves it, two for being held at a shift, and
    one for the waiting that follows it.
    """

    def __init__(self, day: Day, start: Ints) -> None:
        count = len(day)
        self._day, self._trips, self._origin = day, np.arange(count), np.full(count, count)
        ends = np.append(self._origin, self._trips), np.append(self._trips, self._origin)
        bounds = Arcs(*ends, np.append(day.latest, -day.earliest), ends[0])
        places = count * (_WAIT + bool(day.rule.waiting_cost))
        self._equilibrium = Equilibrium(Arcs.join(bounds, day.arcs), start, places)
        self._scale, self._shifts = _SHIFT_FORCE / day.shift_price, start
        self._heads, self._prices = np.full(count, count), np.zeros(count, dtype=np.int64)

    @classmethod
    def as_published(cls, day: Day, start: Ints) -> Self:
        """With the true price on each second by which a trip moves."""
        timing = cls(day, start)
        timing.hold(np.zeros_like(start))
        return timing

    @property
    def work(self) -> int:
        return _WORK_PER_NODE * self._equilibrium.work

    def hold(self, shifts: Ints) -> None:
        """Each second by which a trip leaves its shift costs the price of moving."""
        trips, origin, count = self._trips, self._origin, len(shifts)
        prices = np.full(count, _SHIFT_FORCE)
        self._equilibrium.put(Arcs(trips, origin, -shifts, _EARLY * count + trips), prices)
        self._equilibrium.put(Arcs(origin, trips, shifts, _LATE * count + trips), prices)

    def link(self, tails: Ints, links: Links, prices: Floats) -> None:
        """From now on, these links leave some tails. Each has a price for a lacking second."""
        count = len(self._trips)
        heads, lower, forces = np.full(count, count), *np.zeros((2, count), dtype=np.int64)
        heads[links.tail], lower[links.tail] = links.head, links.lower
        forces[links.tail] = np.minimum(prices * self._scale, _FIRM)
        is_new = (heads[tails] != self._heads[tails]) | (forces[tails] != self._prices[tails])
        tails = tails[is_new]
        heads, lower, forces = heads[tails], lower[tails], forces[tails]
        self._heads[tails], self._prices[tails] = heads, forces
        self._equilibrium.put(Arcs(heads, tails, -lower, _LINK * count + tails), forces)
        if price := self._day.rule.waiting_cost:
            waits = Arcs(tails, heads, lower, _WAIT * count + tails)
            self._equilibrium.put(waits, (heads < count) * round(min(price * self._scale, _FIRM)))

    def shifts(self) -> Ints:
        self._shifts = self._equilibrium.minimise()
        return self._shifts

    def retimed(self, links: Links) -> Draft:
        """A whole schedule that some timetable allows, with the best one.

        A short link's price rises by stages. At once, it would drag much of the day along at one
        of its ends, before the other gives way.
        """
        price = self._day.shift_price
        while (is_short := slack(links, self._shifts) < 0).any() and price * self._scale < _FIRM:
            price *= _STAGE
            self.link(self._trips, links, np.where(is_short, price, np.inf))
            self.shifts()
        self.link(self._trips, links, np.full(len(links), np.inf))
        return Draft(self.shifts(), links)
