"""The whole search, from its stages down to its innermost step.

The thesis's alternation only ever chooses among links that already fit the timetable, so it stays
near its start. Here both steps may violate links, at a penalty that rises until none is violated;
§3.2 proposes such a relaxation and leaves it open. That is the move of a large neighbourhood
search. The file reads from the outside in:

    run_stages                      bound, search, tighten the bound, search on, finish
      Search.rounds                 explorers work side by side, and then share their results
        make_moves                  select a move, open its subproblem, solve it, accept
          alternate_with_penalties  schedule step, timetable step, raise penalties

All that differs by instance is handed in as `Parts`, whose methods `parts.py` describes.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Self

from timvs.algorithms.job import Job
from timvs.algorithms.search.parts import Briefing, Iterate, Operators, Parts, Report, Subproblem
from timvs.problem.goal import Goal
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool, pool_size
from timvs.support.stopping import StopRule


def run_stages(job: Job, parts: Parts, starts: Iterable[Plan] = ()) -> Iterator[Plan | Bound]:
    """Yield ever better plans and bounds. Any stage is left out once the best plan is proven.

    `starts` are further plans to start from. They are drawn only after the first bound is out.
    """
    with Search(job, parts) as search:
        stages = _Stages(job, search)
        yield stages.first_bound()
        yield from stages.search_until_stalled(starts)
        if parts.pace.finishes_twice:
            yield from stages.finish()
        yield from stages.tighten_bound()
        yield from stages.search_in_time_left()
        yield from stages.polish(job.clock.leaving(stages.reserve))
        yield from stages.finish()
        if stages.uses_all_time:  # the finish has not needed all of its reserve
            yield from stages.polish(job.clock)


class Search:
    """The explorers of one job, and the rounds in which they improve what the parts hold.

    Its processes live as long as a `with` block.
    """

    def __init__(self, job: Job, parts: Parts) -> None:
        self.parts, self._has_time_limit = parts, job.clock.limit is not None
        members, processes = pool_size(
            job.cores, has_time_limit=self._has_time_limit, is_small=parts.pace.is_small
        )
        builders = [partial(Explorer, parts.operators((job.seed, n))) for n in range(members)]
        self._pool = WorkerPool(builders, processes)
        self._rounds = 0
        self._shown: Plan | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.__exit__()

    def rounds(self, goal: Goal, stop: StopRule, *, fleet: int | None = None) -> Iterator[Plan]:
        """Yield each new best plan, until that is proven or the rule says to stop.

        Given a size of `fleet`, the explorers seek no smaller one, and a proof does not end them.
        """
        parts, pace = self.parts, self.parts.pace
        yield from self.news(goal)
        while not (fleet is None and parts.is_proven(goal)) and not stop.is_due():
            self._start_round(goal, fleet, min(pace.round_seconds or 0, stop.clock.left))
            self._finish_round()
            stop.record(*parts.objective(goal), is_timed=self._rounds > 1)
            yield from self.news(goal)

    def news(self, goal: Goal) -> Iterator[Plan]:
        """Yield the best plan, unless that was the last one to be yielded."""
        if (best := self.parts.best(goal)) is not None and best is not self._shown:
            self._shown = best
            yield best

    @contextmanager
    def round_meanwhile(self, goal: Goal, seconds: float, fleet: int | None) -> Iterator[None]:
        """Under a time limit, keep the other cores busy while this process does other work."""
        is_worthwhile = self._has_time_limit and self.parts.pace.round_seconds is not None
        if is_worthwhile:
            self._start_round(goal, fleet, seconds)
        yield
        if is_worthwhile:
            self._finish_round()

    def _start_round(self, goal: Goal, fleet: int | None, seconds: float) -> None:
        """A round lasts for some work or, if the pace has that under a time limit, seconds."""
        parts, pace = self.parts, self.parts.pace
        briefing = parts.briefing(goal, fleet)
        task = Round(briefing, pace.round_work, Clock())
        if self._has_time_limit and pace.round_seconds is not None:
            task = Round(briefing, math.inf, Clock(seconds))
        self._pool.start([task] * len(self._pool))

    def _finish_round(self) -> None:
        """Wait for all explorers, and take in their results in a fixed order."""
        self._rounds += 1
        for report in self._pool.finish():
            self.parts.collect(report)


@dataclass(frozen=True)
class Round:
    """An explorer's task: to read the briefing, and go on for so much work or until the clock
    runs out. A round that is measured in work has the same result on any machine.
    """

    briefing: Briefing
    work: float
    clock: Clock


class Explorer:
    """One of the searches that run side by side, as a member of the worker pool.

    It has its own operators, and so its own random numbers.
    """

    def __init__(self, build_operators: Callable[[], Operators]) -> None:
        self._operators = build_operators()
        self._steps = make_moves(self._operators)

    def __call__(self, task: Round) -> Report:
        """Take at least one step. The move that the last round left unfinished goes on first."""
        if self._operators.receive(task.briefing):
            self._steps = make_moves(self._operators)
        work = next(self._steps)
        while work < task.work and not task.clock.expired:
            work += next(self._steps)
        return self._operators.report()


def make_moves(operators: Operators) -> Iterator[int]:
    """Make move after move without end, and yield the work of each step.

    A move opens a part of a known solution, and asks for a smaller fleet or a lower cost there.
    If the alternation is given up, the repair takes more vehicles for the links still violated.
    """
    while True:
        move = operators.select_move()
        subproblem = operators.open(move)
        nearest = yield from alternate_with_penalties(subproblem)
        solution = yield from subproblem.repair(nearest)
        operators.accept(subproblem, solution)


def alternate_with_penalties(subproblem: Subproblem) -> Generator[int, None, Iterate]:
    """Solve for schedule and timetable in turn, with a penalty on each second of violation.

    The penalty of a link that stays violated rises, until either the timetable gives way or the
    schedule does without the link. It yields the work of each step, so that a round can end in the
    middle of a move, and returns the iterate that came nearest to being feasible.
    """
    iterate, penalties = subproblem.start, subproblem.penalties
    nearest, least_violation, idle_steps = None, math.inf, 0
    while True:
        work_before = subproblem.work
        chosen = subproblem.schedule_step(iterate, penalties.values)
        iterate = subproblem.timetable_step(chosen, penalties.values)
        penalties.update(iterate.violated)

        nearest = min(nearest or iterate, iterate, key=subproblem.distance)
        idle_steps = 0 if iterate.violation < least_violation else idle_steps + 1
        least_violation = min(least_violation, iterate.violation)
        if not least_violation and subproblem.raise_aim(iterate):
            least_violation = math.inf  # it is feasible, but now asks for a vehicle less

        yield subproblem.work - work_before
        is_feasible, has_stalled = not least_violation, idle_steps >= subproblem.patience
        if is_feasible or has_stalled or subproblem.is_hopeless(iterate):
            return nearest


class _Stages:
    """What `run_stages` does in each stage, and how much of a time limit that gets."""

    def __init__(self, job: Job, search: Search) -> None:
        self._job, self._goal, self._search, self._parts = job, job.goal, search, search.parts
        self._round_seconds = self._finish_seconds = 0.0
        self._finished: Plan | None = None

    @property
    def uses_all_time(self) -> bool:
        """Once the plan is proven, there is no reason to use up a time limit."""
        return self._job.clock.limit is not None and not self._parts.is_proven(self._goal)

    @property
    def reserve(self) -> float:
        """The seconds that are kept back for the finish."""
        expected = max(self._finish_seconds, self._parts.finish_seconds)
        return self._parts.pace.shares.finish_margin * expected

    def first_bound(self) -> Bound:
        """Return the bound of a matching, or raise if it rules out every plan.

        The finish solves a matching of the same size, so it is expected to take as long.
        """
        bounds, stopwatch = self._parts.bounds, Clock()
        bounds.check(self._goal)
        bound = Bound(bounds.first(self._goal))
        self._finish_seconds = stopwatch.elapsed
        return bound

    def search_until_stalled(self, starts: Iterable[Plan]) -> Iterator[Plan]:
        """Search while that gains. A start that the goal admits takes the place of this search."""
        job, pace = self._job, self._parts.pace
        share = pace.shares.before_bound
        for plan in starts:
            self._parts.add(plan)
            share = 0 if self._goal.admits(job.instance.figures(plan)) else share
        stop = pace.stop_rule(job.clock.share(share))
        yield from self._search.rounds(self._goal, stop)
        self._round_seconds = stop.round_seconds

    def tighten_bound(self) -> Iterator[Bound]:
        """Raise the bound on the fleet towards the best plan's. Under a budget, the first
        objective is travel time, so that only helps to show that no plan exists.
        """
        goal, parts = self._goal, self._parts
        bounds, enough = parts.bounds, parts.vehicles(goal)
        if enough <= bounds.vehicles or parts.is_proven(goal):
            return
        if goal.budget is not None and parts.best(goal) is not None:
            return
        clock = self._job.clock.share(parts.pace.shares.bound)
        with self._search.round_meanwhile(goal, clock.left, fleet=None):
            for _ in bounds.tighten(clock, enough):
                bounds.check(goal)
                yield Bound(bounds.first(goal))

    def search_in_time_left(self) -> Iterator[Plan]:
        """Under a time limit, search on until only the time to polish and finish is left."""
        clock, pace = self._job.clock, self._parts.pace
        if self.uses_all_time:
            later = self.reserve + pace.shares.polishing * (clock.limit or 0)
            stop = pace.stop_rule(clock.leaving(later), patience=math.inf)
            stop.round_seconds = self._round_seconds
            yield from self._search.rounds(self._goal, stop)

    def polish(self, clock: Clock) -> Iterator[Plan]:
        """Seek no smaller fleet any more, but only a lower cost, if the parts have such a stage."""
        pace = self._parts.pace
        if pace.polishing_rounds is not None:
            stop = pace.stop_rule(clock, patience=math.inf)
            if not self.uses_all_time:
                stop.patience, stop.most_rounds = pace.polishing_rounds
            yield from self._search.rounds(self._goal, stop, fleet=self._fleet)

    def finish(self) -> Iterator[Plan]:
        """Take exact steps over all links, unless the best plan has had them already."""
        goal, parts, stopwatch = self._goal, self._parts, Clock()
        if parts.best(goal) is self._finished:
            return
        with self._search.round_meanwhile(goal, self._finish_seconds, self._fleet):
            for plan in parts.finish(goal):
                yield plan
                self._finish_seconds = stopwatch.elapsed
                if self._job.clock.left < stopwatch.elapsed:  # a further step might not end
                    break
        self._finished = parts.best(goal)
        yield from self._search.news(goal)

    @property
    def _fleet(self) -> int:
        return min(self._parts.vehicles(self._goal), self._job.instance.fleet.limit)
