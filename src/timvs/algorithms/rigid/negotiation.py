"""Links may be short, at prices that rise until none is: `search.negotiation` in a window."""

import math

import numpy as np

from timvs.algorithms.rigid.attempt import Attempt, Manner
from timvs.algorithms.rigid.day import Day, slack
from timvs.algorithms.rigid.timing import Timing
from timvs.algorithms.rigid.tuning import TUNING
from timvs.algorithms.rigid.window import Window
from timvs.algorithms.search.tolls import Tolls, slack_costs
from timvs.support.arrays import Ints

_STEPS_PER_FADING = 5


class Negotiation:
    """`published` is the timetable step with the true prices, which is at the window's draft.

    `aim` is the size of the whole fleet that it seeks, and `nearest` are the shifts at which
    cutting the short links would have taken fewest vehicles.
    """

    def __init__(
        self,
        day: Day,
        window: Window,
        attempt: Attempt,
        published: Timing,
        rng: np.random.Generator,
    ) -> None:
        self._day, self.window, self._attempt, self._rng = day, window, attempt, rng
        links, start = window.links, window.draft
        prices = attempt.unit * rng.lognormal(0, TUNING.price_noise, len(links))
        self._tolls = Tolls(window.size, *window.ends, prices, attempt.unit)
        if attempt.manner is Manner.EXACT:
            self._timing = published
            published.link(window.tails, links[window.present], prices[window.present])
        else:
            self._timing = Timing(day, start.shifts)
            self._timing.retimed(start.links)
        self.nearest = self._shifts = self._timing.shifts()
        self._slack = slack(links, self._shifts)
        self._worth = float(attempt.manner is not Manner.ROUGH)
        self._nearness, self.steps, self.is_futile = (math.inf, math.inf), 0, False
        self._least_lack = math.inf
        self._aim_at(start.vehicles - attempt.fewer)

    @property
    def is_over(self) -> bool:
        moved = np.abs(self._shifts).sum() - np.abs(self.window.draft.shifts).sum()
        return bool(
            self.is_futile
            or not self._least_lack
            or self.steps >= self._last_gain + self._attempt.patience
            or self._day.shift_price * moved > self._attempt.budget
        )

    def step(self) -> int:
        """A schedule step and a timetable step. The result is their work."""
        window, tolls, timing, links = self.window, self._tolls, self._timing, self.window.links
        before, manner = window.work + timing.work, self._attempt.manner
        costs = self._worth * self._day.link_costs(links, self._shifts)
        rows = window.match(sum(slack_costs(self._slack, tolls.prices, self._attempt.unit), costs))
        timing.link(window.tails, links[rows], tolls.prices[rows])
        if manner is Manner.GENTLE:
            timing.hold(self._shifts)
            tolls.prices *= TUNING.inflation
        elif manner is Manner.ROUGH and not self.steps % _STEPS_PER_FADING:
            tolls.fade(TUNING.memory**_STEPS_PER_FADING)
        self._shifts = timing.shifts()
        self._slack = slack(links, self._shifts)
        tolls.raise_on(short := rows[self._slack[rows] < 0], self._rng)
        self._take_stock(window.vehicles(rows), -self._slack[short])
        return window.work + timing.work - before

    def _take_stock(self, vehicles: int, lacks: Ints) -> None:
        self.steps, lack = self.steps + 1, lacks.sum()
        self.is_futile = vehicles >= self.window.draft.vehicles > self.aim
        if (vehicles + len(lacks), lack) < self._nearness:
            self._nearness, self.nearest = (vehicles + len(lacks), lack), self._shifts
        if lack < self._least_lack:
            self._least_lack, self._last_gain = lack, self.steps
        goes_on = self._attempt.manner is Manner.ROUGH and self.steps < TUNING.descent_steps
        if goes_on and not lack and vehicles <= self.aim:
            self._aim_at(vehicles - 1)

    def _aim_at(self, vehicles: int) -> None:
        self.aim, self._least_lack, self._last_gain = vehicles, math.inf, self.steps
        self.window.set_size(vehicles, self._worth, 0)
