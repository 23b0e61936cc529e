"""The search for rigid trips from beginning to end."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.rigid.crew import Crew
from timvs.algorithms.rigid.day import Day
from timvs.algorithms.rigid.tuning import TUNING
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan


def search(job: Job, start: Plan) -> Iterator[Plan | Bound]:
    """Save vehicles and cost, then only cost, and end with a schedule step over all links.

    Each plan has the cheapest timetable for its schedule, so the run may be stopped at any time.
    """
    bounds = Bounds(job.steps, start.times)
    day = Day.of(job.instance, bounds.reach)
    with Crew(job, day, day.draft(np.zeros(len(day), dtype=np.int64), start.schedule)) as crew:
        began = time.monotonic()
        bounds.check(job.goal)
        yield Bound(bounds.first(job.goal))
        last_step = TUNING.reserve_factor * (time.monotonic() - began)  # a flow like the bound's
        run = _Run(job, day, crew, bounds)
        yield from run.save(last_step + TUNING.calming_share * (job.clock.limit or 0))
        yield from run.calm(last_step)
        shifts = crew.best.shifts
        crew.add(day.draft(shifts, job.steps.best_schedule(day.times(shifts))))
        yield day.plan(crew.best)
        if run.goes_by_the_clock:
            yield from run.calm(0)


@dataclass(frozen=True)
class _Run:
    """Each stage leaves so many seconds in `reserve`."""

    job: Job
    day: Day
    crew: Crew
    bounds: Bounds

    def save(self, reserve: float) -> Iterator[Plan]:
        for _ in self._rounds(reserve, *TUNING.saving_rounds):
            if self._is_proven:
                return
            yield from self._explore(self.bounds.vehicles, reserve)

    def calm(self, reserve: float) -> Iterator[Plan]:
        for _ in self._rounds(reserve, *TUNING.calming_rounds):
            fewest = min(self.crew.best.vehicles, self.job.instance.fleet.limit)
            yield from self._explore(fewest, reserve)

    @property
    def goes_by_the_clock(self) -> bool:
        return self.job.clock.limit is not None and not self._is_proven

    def _explore(self, fewest: int, reserve: float) -> Iterator[Plan]:
        old = self.day.rank(self.crew.best)
        self.crew.explore(fewest, reserve)
        if self.day.rank(self.crew.best) < old:
            yield self.day.plan(self.crew.best)

    def _rounds(self, reserve: float, patience: int, most: int) -> Iterator[None]:
        """While there is time and, unless the clock decides, until so many gain nothing notable."""
        count, last_gain, (excess, cost) = 0, 0, self.day.rank(self.crew.best)
        while self.job.clock.left > reserve + TUNING.round_seconds:
            if (count >= last_gain + patience or count >= most) and not self.goes_by_the_clock:
                return
            yield
            count, rank = count + 1, self.day.rank(self.crew.best)
            if rank < (excess, cost - TUNING.notable_gain * abs(cost)):
                last_gain, (excess, cost) = count, rank

    @property
    def _is_proven(self) -> bool:
        instance, goal, best = self.job.instance, self.job.goal, self.crew.best
        if best.vehicles > instance.fleet.limit:
            return False
        return goal.meets(instance.figures(self.day.plan(best)), self.bounds.first(goal))
