"""One line of search on a day: attempt after attempt, each on the best draft."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from timvs.algorithms.rigid.agenda import Agenda, Attempt
from timvs.algorithms.rigid.candidates import Candidates
from timvs.algorithms.rigid.day import Day, Draft, slack
from timvs.algorithms.rigid.fusion import merged
from timvs.algorithms.rigid.timing import Timing
from timvs.algorithms.rigid.tuning import TUNING
from timvs.algorithms.rigid.window import Window
from timvs.algorithms.search.tolls import Tolls, slack_costs
from timvs.support.arrays import Ints
from timvs.support.clock import Clock


@dataclass(frozen=True)
class Orders:
    """For one round, which ends when so much work is done or its clock runs out.

    It seeks no fleet below the `fewest`.
    """

    best: Draft
    fewest: int
    work: float
    clock: Clock


class Explorer:
    """An attempt may last for several rounds. Its result is fused with the best draft by then."""

    def __init__(self, day: Day, start: Draft, seed: tuple[int, int]) -> None:
        self._day, self._rng = day, np.random.default_rng(seed)
        self._best, self._fewest, self._work = start, 0, 0
        self._candidates = Candidates(day, self._rng)
        self._agenda = Agenda(day, start, self._rng)
        self._timing = Timing.as_published(day, start.shifts)
        self._steps = self._attempts()

    def explore(self, orders: Orders) -> Draft:
        """At least one step."""
        self._best, self._fewest, began = orders.best, orders.fewest, self._work
        for work in self._steps:
            self._work += work
            if self._work - began >= orders.work or orders.clock.expired:
                break
        return self._best

    def _attempts(self) -> Iterator[int]:
        day = self._day
        while True:
            start, began = self._timing.retimed(self._best.links), self._work
            attempt = self._agenda.next(start, self._fewest)
            window = Window(day, self._candidates, start, attempt.is_open)
            shifts = yield from self._negotiate(attempt, window, start)
            for share in TUNING.calming_shares[0 if attempt.fewer else -1 :]:
                found = self._timing.retimed(window.best_links(shifts, share))
                shifts = found.shifts
                yield len(window.links) + TUNING.work_per_step
            old = self._best
            self._best = merged(day, self._timing, old, found)
            self._agenda.learn(self._work - began, old, self._best)

    def _negotiate(
        self, attempt: Attempt, window: Window, start: Draft
    ) -> Generator[int, None, Ints]:
        """As in `search.negotiation`. The result is the shifts at which least was lacking."""
        day, links, friction, timing = self._day, window.links, attempt.friction, self._timing
        prices = attempt.unit * self._rng.lognormal(0, TUNING.price_noise, len(links))
        tolls = Tolls(window.size, *window.ends, prices, attempt.unit)
        if friction is None:
            timing.link(window.tails, links[window.present], prices[window.present])
            shifts = timing.shifts()
        else:
            timing = Timing(day, start.shifts)
            shifts = timing.retimed(start.links).shifts
        least_lack, nearest, waited, spare = np.inf, shifts, 0, slack(links, shifts)
        vehicles = max(window.vehicles - attempt.fewer, 0)
        while least_lack and waited < attempt.patience:
            worth, scanned = 1.0 if friction is None else friction, timing.work
            costs = worth * day.link_costs(links, shifts)
            costs = sum(slack_costs(spare, tolls.prices, attempt.unit), costs)
            rows = window.match(costs, window.fleet.valued(worth, vehicles))
            timing.link(window.tails, links[rows], tolls.prices[rows] / (worth or 1))
            if friction is not None:
                timing.hold(shifts, friction > 0)
                friction *= TUNING.friction_decay * (friction > TUNING.least_friction)
            shifts = timing.shifts()
            spare = slack(links, shifts)
            tolls.raise_on(short := rows[spare[rows] < 0], self._rng)
            waited += 1
            if (lack := -spare[short].sum()) < least_lack:
                least_lack, nearest, waited = lack, shifts, 0
            yield len(links) + len(day) // 4 + timing.work - scanned + TUNING.work_per_step
        return nearest
