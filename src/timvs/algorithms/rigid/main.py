"""The search for rigid trips from beginning to end."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.rigid.crew import Crew
from timvs.algorithms.rigid.day import Day
from timvs.algorithms.rigid.tuning import TUNING
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.support.clock import Clock

_ENDLESS = math.inf, math.inf
_LAST_SECONDS = 0.3  # too few for a round and its check


def search(job: Job, start: Plan) -> Iterator[Plan | Bound]:
    """Save vehicles and cost, then only cost, and end with a schedule step over all links.

    Each plan has the cheapest timetable for its schedule, so the run may be stopped at any time.
    """
    bounds = Bounds(job.steps, job.instance.input_times)
    day = Day.of(job.instance, bounds.reach)
    with Crew(job, day, day.draft(job.instance.shifts(start.times), start.schedule)) as crew:
        began = time.monotonic()
        bounds.check(job.goal)
        yield Bound(bounds.first(job.goal))
        flow_seconds = time.monotonic() - began
        run, limit = _Run(job, day, crew, bounds), job.clock.limit or 0
        last_step = TUNING.reserve_factor * flow_seconds
        calming = last_step + TUNING.calming_share * limit
        yield from run.save(calming + TUNING.share_after_bound * limit, may_stall=True)
        yield from run.tighten()
        if run.goes_by_the_clock:
            yield from run.save(calming, may_stall=False)
        yield from run.calm(last_step)
        yield from run.reschedule(flow_seconds)
        if run.goes_by_the_clock:
            yield from run.calm(0)


@dataclass(frozen=True)
class _Run:
    """Each stage leaves so many seconds in `reserve`."""

    job: Job
    day: Day
    crew: Crew
    bounds: Bounds

    def save(self, reserve: float, *, may_stall: bool) -> Iterator[Plan]:
        for _ in self._rounds(reserve, TUNING.saving_rounds if may_stall else _ENDLESS):
            if self._is_proven:
                return
            yield from self._explore(self.bounds.vehicles, reserve)

    def calm(self, reserve: float) -> Iterator[Plan]:
        """Once the first objective is proven, there is no reason to use all the time."""
        for _ in self._rounds(
            reserve, _ENDLESS if self.goes_by_the_clock else TUNING.calming_rounds
        ):
            fewest = min(self.crew.best.vehicles, self.job.instance.fleet.limit)
            yield from self._explore(fewest, reserve)

    def tighten(self) -> Iterator[Plan | Bound]:
        goal, bounds, clock = self.job.goal, self.bounds, self.job.clock.share(TUNING.bound_share)
        if self._is_proven or self.crew.best.vehicles <= bounds.vehicles:
            return
        with self.crew.round(bounds.vehicles, clock):
            for _ in bounds.tighten(clock, self.crew.best.vehicles):
                bounds.check(goal)
                yield Bound(bounds.first(goal))
        yield self.day.plan(self.crew.best)

    def reschedule(self, seconds: float) -> Iterator[Plan]:
        """The schedule step over all links, which is to take so long."""
        day, best = self.day, self.crew.best
        with self.crew.round(best.vehicles, Clock(seconds)):
            schedule = self.job.steps.best_schedule(day.times(best.shifts))
        self.crew.add(day.draft(best.shifts, schedule))
        yield day.plan(self.crew.best)

    @property
    def goes_by_the_clock(self) -> bool:
        return self.job.clock.limit is not None and not self._is_proven

    def _explore(self, fewest: int, reserve: float) -> Iterator[Plan]:
        old = self.day.rank(self.crew.best)
        self.crew.explore(fewest, reserve)
        if self.day.rank(self.crew.best) < old:
            yield self.day.plan(self.crew.best)

    def _rounds(self, reserve: float, stall: tuple[float, float]) -> Iterator[None]:
        """While there is time, until so many rounds gain nothing notable, or so many in all."""
        patience, most = stall
        count, last_gain, (excess, cost) = 0, 0, self.day.rank(self.crew.best)
        while self.job.clock.left > reserve + _LAST_SECONDS:
            if count >= min(last_gain + patience, most):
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
