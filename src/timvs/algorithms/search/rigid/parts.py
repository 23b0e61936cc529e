"""The parts for rigid trips. There is no archive: each new solution is crossed with the best."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.parts import Pace, Seed
from timvs.algorithms.search.rigid.candidates import CandidateFinder
from timvs.algorithms.search.rigid.crossover import crossover
from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem
from timvs.algorithms.search.rigid.selection import MoveResult, MoveSelection, RigidMove
from timvs.algorithms.search.rigid.subproblem import (
    Incumbent,
    NeighbourhoodMatcher,
    RigidSubproblem,
)
from timvs.algorithms.search.rigid.timetabler import TensionTimetabler
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.goal import Goal
from timvs.problem.plan import Found, Plan


class RigidOperators:
    """The loop's `Operators`. Each move starts from the best solution that the explorer knows."""

    def __init__(self, problem: ShiftProblem, start: RigidSolution, seed: Seed) -> None:
        self._problem, self._rng = problem, np.random.default_rng(seed)
        self._incumbent = Incumbent(start)
        self._finder = CandidateFinder(problem, self._rng)
        self._selection = MoveSelection(problem, start, seed[1], self._rng)
        self._timetabler = TensionTimetabler.as_published(problem, start.shifts)

    def receive(self, briefing: Incumbent) -> bool:
        """A running move stays valid, since the crossover can join its result to any solution."""
        self._incumbent.solution, self._incumbent.fewest = briefing.solution, briefing.fewest
        return False

    def select_move(self) -> RigidMove:
        start = self._timetabler.retimed(self._incumbent.solution.links)
        return self._selection.next_move(start, self._incumbent.fewest)

    def open(self, move: RigidMove) -> RigidSubproblem:
        matcher = NeighbourhoodMatcher(self._problem, self._finder, move)
        return RigidSubproblem(
            self._problem, move, matcher, self._timetabler, self._incumbent, self._rng
        )

    def accept(self, subproblem: RigidSubproblem, solution: RigidSolution) -> None:
        problem, work = self._problem, subproblem.work
        start, old = subproblem.move.start, self._incumbent.solution
        best = self._incumbent.solution = crossover(problem, self._timetabler, old, solution)
        saved = max(start.vehicles - solution.vehicles, old.vehicles - best.vehicles, 0)
        if best.vehicles >= start.vehicles:  # they were not worth the moving
            saved = 0
        has_gained = problem.rank(best) < problem.rank(old)
        result = MoveResult(work, subproblem.steps, saved, has_gained, subproblem.is_futile)
        self._selection.update(result)

    def report(self) -> RigidSolution:
        return self._incumbent.solution


class RigidParts:
    """The loop's `Parts`. Their best plan may exceed the fleet's limit, while none is within it.

    Each plan has the cheapest timetable for its schedule, so the run may be stopped at any time.
    """

    finish_seconds = 0.0

    def __init__(self, job: Job, start: Plan) -> None:
        self.pace, self.bounds = _pace(job), Bounds(job.steps, job.instance.input_times)
        self._steps, self._problem = job.steps, ShiftProblem.of(job.instance, self.bounds.reach)
        self._solution = self._problem.solution(start)
        self._timetabler = TensionTimetabler.as_published(self._problem, self._solution.shifts)
        self._rank = self._problem.rank(self._solution)
        self._best = Found(start, job.instance.figures(start))

    def operators(self, seed: Seed) -> Callable[[], RigidOperators]:
        return partial(RigidOperators, self._problem, self._solution, seed)

    def briefing(self, goal: Goal, fleet: int | None) -> Incumbent:
        return Incumbent(self._solution, self.bounds.vehicles if fleet is None else fleet)

    def collect(self, report: RigidSolution) -> None:
        self._solution = crossover(self._problem, self._timetabler, self._solution, report)

    def add(self, plan: Plan) -> None:
        self.collect(self._problem.solution(plan))

    def best(self, goal: Goal) -> Plan:
        return self._found().plan

    def vehicles(self, goal: Goal) -> int:
        return self._solution.vehicles

    def objective(self, goal: Goal) -> tuple[float, ...]:
        return self._problem.rank(self._solution)

    def is_proven(self, goal: Goal) -> bool:
        figures = self._found().figures
        is_within_limit = figures.vehicles <= self._steps.instance.fleet.limit
        return is_within_limit and goal.meets(figures, self.bounds.first(goal))

    def finish(self, goal: Goal) -> Iterator[Plan]:
        times = self._problem.times(self._solution.shifts)
        self.add(Plan(times, self._steps.best_schedule(times)))
        yield self.best(goal)

    def _found(self) -> Found:
        """The solution drifts among equals, but only a better one is turned into a plan."""
        if (rank := self._problem.rank(self._solution)) < self._rank:
            plan = self._problem.plan(self._solution)
            self._rank, self._best = rank, Found(plan, self._steps.instance.figures(plan))
        return self._best


def _pace(job: Job) -> Pace:
    size = 1 + len(job.instance.trips) / TUNING.trips_per_round
    return Pace(
        round_work=round(size * TUNING.round_work),
        saving_rounds=TUNING.saving_rounds,
        shares=TIME_BUDGET.rigid_stages,
        round_seconds=size * TUNING.round_seconds,
        polishing_rounds=TUNING.polishing_rounds,
        seconds_in_reserve=TUNING.last_seconds,
    )
