"""Explorers that work side by side, and whose drafts are fused after each round."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

from timvs.algorithms.job import Job
from timvs.algorithms.rigid.day import Day, Draft
from timvs.algorithms.rigid.explorer import Explorer, Orders
from timvs.algorithms.rigid.fusion import merged
from timvs.algorithms.rigid.timing import Timing
from timvs.algorithms.rigid.tuning import TUNING
from timvs.algorithms.search.team import explorer_seeds
from timvs.support.clock import Clock
from timvs.support.worker import Worker, messages


class Crew:
    """With a time limit, a round lasts for so many seconds, so that no core waits. Without one it
    lasts for so much work, so that the machine does not change the result.
    """

    def __init__(self, job: Job, day: Day, start: Draft) -> None:
        local, remote = explorer_seeds(job)
        self._day, self._clock, self._stack = day, job.clock, ExitStack()
        self._remote = [self._stack.enter_context(Worker(_serve, day, start, s)) for s in remote]
        self._local = [Explorer(day, start, seed) for seed in local]
        self._timing = Timing.as_published(day, start.shifts)
        self._size = 1 + len(day) / TUNING.trips_per_round
        self.best = start

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def add(self, draft: Draft) -> None:
        self.best = merged(self._day, self._timing, self.best, draft)

    def explore(self, fewest: int, reserve: float = 0.0) -> None:
        """One round, which seeks no fleet below the fewest, and leaves some seconds in reserve."""
        seconds = min(self._size * TUNING.round_seconds, self._clock.left - reserve)
        with self.round(fewest, Clock(max(seconds, 0.0))):
            pass

    @contextmanager
    def round(self, fewest: int, clock: Clock) -> Iterator[None]:
        """One in which this process first does something else."""
        orders = Orders(self.best, fewest, math.inf, clock)
        if self._clock.limit is None:
            orders = Orders(self.best, fewest, self._size * TUNING.round_work, Clock())
        for worker in self._remote:
            worker.send(orders)
        yield
        drafts = [explorer.explore(orders) for explorer in self._local]
        for draft in [*drafts, *(worker.receive() for worker in self._remote)]:
            self.add(draft)


def _serve(day: Day, start: Draft, seed: tuple[int, int]) -> Iterator[Draft]:
    return map(Explorer(day, start, seed).explore, messages())
