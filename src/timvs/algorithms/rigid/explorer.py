"""One line of search on a day: attempt after attempt, each on the best draft."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from timvs.algorithms.rigid.agenda import Agenda
from timvs.algorithms.rigid.attempt import Attempt, Manner, Result
from timvs.algorithms.rigid.candidates import Candidates
from timvs.algorithms.rigid.day import Day, Draft
from timvs.algorithms.rigid.fusion import merged
from timvs.algorithms.rigid.negotiation import Negotiation
from timvs.algorithms.rigid.timing import Timing
from timvs.algorithms.rigid.tuning import TUNING
from timvs.algorithms.rigid.window import Window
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
        self._agenda = Agenda(day, start, seed[1], self._rng)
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
        """The work of each step."""
        day = self._day
        while True:
            start, began = self._timing.retimed(self._best.links), self._work
            attempt = self._agenda.next(start, self._fewest)
            window = Window(day, self._candidates, start, attempt)
            talks = Negotiation(day, window, attempt, self._timing, self._rng)
            yield talks.step()
            while not (talks.is_over or self._is_moot(talks, attempt)):
                yield talks.step()
            found = yield from self._calmed(window, talks.nearest, attempt)
            old, self._best = self._best, merged(day, self._timing, self._best, found)
            has_gained = day.rank(self._best) < day.rank(old)
            saved = max(start.vehicles - found.vehicles, old.vehicles - self._best.vehicles, 0)
            saved *= self._best.vehicles < start.vehicles  # else they were not worth their moves
            result = Result(self._work - began, talks.steps, saved, has_gained, talks.is_futile)
            self._agenda.learn(result)

    def _is_moot(self, talks: Negotiation, attempt: Attempt) -> bool:
        """Whether no such fleet is sought any longer, or another explorer has found it."""
        if not attempt.fewer:
            return False
        if attempt.manner is Manner.ROUGH:
            least = max(self._fewest, self._day.free_vehicles)
            return min(self._best.vehicles - 1, talks.aim) < least
        drafts = talks.window.draft, self._best
        before, now = (attempt.is_open[draft.schedule.last_trips].sum() for draft in drafts)
        return self._best.vehicles <= self._fewest or before - now >= attempt.fewer

    def _calmed(
        self, window: Window, shifts: Ints, attempt: Attempt
    ) -> Generator[int, None, Draft]:
        """Schedule and timetable steps in turn, with the true costs."""
        window.set_size(self._day.free_vehicles, 1.0, self._day.instance.fleet.vehicle_cost)
        for share in TUNING.calming_shares[0 if attempt.fewer else -1 :]:
            before = window.work + self._timing.work
            found = self._timing.retimed(window.best_links(shifts, share))
            shifts = found.shifts
            yield window.work + self._timing.work - before
        return found
