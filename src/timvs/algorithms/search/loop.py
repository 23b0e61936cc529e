"""The search from its innermost step to its stages. All that differs by instance is in its parts.

The thesis's alternation only ever chooses among links that already fit the timetable, so it stays
near its start. Here both steps may violate links, at a penalty that rises until none is violated
(`alternate_with_penalties`; §3.2 proposes such a relaxation and leaves it open). That is the move
of a large neighbourhood search (`make_moves`), which several explorers run side by side and whose
results they share after each round (`Search.rounds`). `run_stages` divides the time.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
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


def alternate_with_penalties(subproblem: Subproblem) -> Generator[int, None, Iterate]:
    """Solve for schedule and timetable in turn, with a penalty on each second that a link lacks.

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
            least_violation = math.inf

        yield subproblem.work - work_before
        if subproblem.is_hopeless(iterate):
            return nearest
        if not least_violation or idle_steps >= subproblem.patience:
            return nearest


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


@dataclass(frozen=True)
class Round:
    """An explorer's task: to read the briefing, and go on for so much work or until the clock
    runs out. A round that is measured in work has the same result on any machine.
    """

    briefing: Briefing
    work: float
    clock: Clock


class Explorer:
    """A member of the worker pool. It has its own operators, and so its own random numbers."""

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


class Search:
    """The explorers of one job, and the rounds in which they improve what the parts hold."""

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
        parts, pace = self.parts, self.parts.pace
        briefing = parts.briefing(goal, fleet)
        task = Round(briefing, pace.round_work, Clock())
        if self._has_time_limit and pace.round_seconds is not None:
            task = Round(briefing, math.inf, Clock(seconds))
        self._pool.start([task] * len(self._pool))

    def _finish_round(self) -> None:
        self._rounds += 1
        for report in self._pool.finish():
            self.parts.collect(report)


def run_stages(job: Job, parts: Parts, starts: Iterable[Plan] = ()) -> Iterator[Plan | Bound]:
    """Search until it stalls, tighten the bound, search on in any time that is left, and finish.

    `starts` are further plans to start from, which are drawn once the first bound is known. If the
    goal admits one, it takes the place of the first search.
    """
    goal, clock, pace, bounds = job.goal, job.clock, parts.pace, parts.bounds
    with Search(job, parts) as search:
        stopwatch = Clock()
        bounds.check(goal)
        yield Bound(bounds.first(goal))
        stages = _Stages(job, search, finish_seconds=stopwatch.elapsed)
        polishing_seconds = pace.shares.polishing * (clock.limit or 0)

        share = pace.shares.before_bound
        for plan in starts:
            parts.add(plan)
            share = 0 if goal.admits(job.instance.figures(plan)) else share
        stop = pace.stop_rule(clock.share(share))
        yield from search.rounds(goal, stop)
        if pace.finishes_twice:
            yield from stages.finish()

        yield from stages.tighten_bound()
        if stages.uses_all_time:
            endless = pace.stop_rule(clock.leaving(stages.reserve + polishing_seconds), math.inf)
            yield from search.rounds(goal, replace(endless, round_seconds=stop.round_seconds))

        yield from stages.polish(clock.leaving(stages.reserve))
        yield from stages.finish()
        if stages.uses_all_time:
            yield from stages.polish(clock)


@dataclass
class _Stages:
    """The stages around the rounds. Until the finish has been timed, it is expected to take as
    long as the first bound, which solves a matching of the same size.
    """

    job: Job
    search: Search
    finish_seconds: float
    _finished: Plan | None = None

    @property
    def uses_all_time(self) -> bool:
        """Once the plan is proven, there is no reason to use up a time limit."""
        return self.job.clock.limit is not None and not self.search.parts.is_proven(self.job.goal)

    @property
    def reserve(self) -> float:
        """The seconds that are kept back for the finish."""
        parts = self.search.parts
        return parts.pace.shares.finish_margin * max(self.finish_seconds, parts.finish_seconds)

    def tighten_bound(self) -> Iterator[Plan | Bound]:
        """Raise the bound on the fleet towards the best plan's. Under a budget, the first
        objective is travel time, so that only helps to show that no plan exists.
        """
        goal, parts = self.job.goal, self.search.parts
        bounds, enough = parts.bounds, parts.vehicles(goal)
        if enough <= bounds.vehicles or parts.is_proven(goal):
            return
        if goal.budget is not None and parts.best(goal) is not None:
            return
        clock = self.job.clock.share(parts.pace.shares.bound)
        with self.search.round_meanwhile(goal, clock.left, fleet=None):
            for _ in bounds.tighten(clock, enough):
                bounds.check(goal)
                yield Bound(bounds.first(goal))

    def polish(self, clock: Clock) -> Iterator[Plan]:
        """Seek no smaller fleet any more, but only a lower cost, if the parts have such a stage."""
        goal, parts = self.job.goal, self.search.parts
        if parts.pace.polishing_rounds is not None:
            stop = parts.pace.stop_rule(clock, math.inf)
            if not self.uses_all_time:
                stop.patience, stop.most_rounds = parts.pace.polishing_rounds
            yield from self.search.rounds(goal, stop, fleet=self._fleet)

    def finish(self) -> Iterator[Plan]:
        """Take exact steps over all links, unless the best plan has had them already."""
        goal, parts, stopwatch = self.job.goal, self.search.parts, Clock()
        if parts.best(goal) is self._finished:
            return
        with self.search.round_meanwhile(goal, self.finish_seconds, self._fleet):
            for plan in parts.finish(goal):
                yield plan
                self.finish_seconds = stopwatch.elapsed
                if self.job.clock.left < stopwatch.elapsed:  # a further step might not end
                    break
        self._finished = parts.best(goal)
        yield from self.search.news(goal)

    @property
    def _fleet(self) -> int:
        return min(self.search.parts.vehicles(self.job.goal), self.job.instance.fleet.limit)
