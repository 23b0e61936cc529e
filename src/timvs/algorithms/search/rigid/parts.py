"""The parts for rigid trips. There is no archive: each new solution is crossed with the best."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.parts import Briefing, Pace, Seed
from timvs.algorithms.search.rigid.candidates import CandidateFinder
from timvs.algorithms.search.rigid.crossover import crossover
from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem, ShiftVariables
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
        self._rng, self._number = np.random.default_rng(seed), seed[1]
        self._begin(problem, start)

    def _begin(self, problem: ShiftProblem, start: RigidSolution) -> None:
        self._problem, self._incumbent = problem, Incumbent(start, np.zeros_like(start.vehicles))
        self._finder = CandidateFinder(problem, self._rng)
        self._selection = MoveSelection(problem, start, self._number, self._rng)
        self._timetabler = TensionTimetabler.as_published(problem, start.shifts)

    def receive(self, briefing: Briefing) -> bool:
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
        saved = np.maximum(start.vehicles - solution.vehicles, old.vehicles - best.vehicles)
        saved[best.vehicles >= start.vehicles] = 0  # they were not worth the moving
        has_gained = problem.rank(best) < problem.rank(old)
        result = MoveResult(work, subproblem.steps, saved.clip(0), has_gained, subproblem.is_futile)
        self._selection.update(result)

    def report(self) -> RigidSolution:
        return self._incumbent.solution


class BestSolution:
    """The best solution of all explorers, with its rank. It drifts among equals."""

    def __init__(self, problem: ShiftProblem, start: RigidSolution) -> None:
        self.problem, self.solution, self.rank = problem, start, problem.rank(start)
        self._timetabler = TensionTimetabler.as_published(problem, start.shifts)

    def cross(self, other: RigidSolution) -> None:
        self.solution = crossover(self.problem, self._timetabler, self.solution, other)
        self.rank = self.problem.rank(self.solution)


class RigidParts:
    """The loop's `Parts`. Their best plan may exceed the fleet's limit, while none is within it.

    Each plan has the cheapest timetable for its schedule, so the run may be stopped at any time.
    """

    finish_seconds = 0.0

    def __init__(self, job: Job, start: Plan) -> None:
        self._steps, self.bounds = job.steps, Bounds(job.steps, job.instance.input_times)
        problem = ShiftProblem.of(job.instance, ShiftVariables.of(job.instance, self.bounds.reach))
        self.pace, self._known = rigid_pace(problem), BestSolution(problem, problem.solution(start))
        self._rank, self._best = self._known.rank, Found(start, job.instance.figures(start))

    def operators(self, seed: Seed) -> Callable[[], RigidOperators]:
        return partial(RigidOperators, self._known.problem, self._known.solution, seed)

    def briefing(self, goal: Goal, fleet: int | None) -> Incumbent:
        fewest = self.bounds.vehicles if fleet is None else fleet
        return Incumbent(self._known.solution, np.array([fewest]))

    def collect(self, report: RigidSolution) -> None:
        self._known.cross(report)

    def add(self, plan: Plan) -> None:
        self.collect(self._known.problem.solution(plan))

    def best(self, goal: Goal) -> Plan:
        return self._found().plan

    def vehicles(self, goal: Goal) -> int:
        return self._known.solution.fleet

    def objective(self, goal: Goal) -> tuple[float, ...]:
        return self._known.rank

    def is_proven(self, goal: Goal) -> bool:
        figures = self._found().figures
        is_within_limit = figures.vehicles <= self._steps.instance.fleet.limit
        return is_within_limit and goal.meets(figures, self.bounds.first(goal))

    def finish(self, goal: Goal) -> Iterator[Plan]:
        times = self._known.problem.times(self._known.solution.shifts)
        self.add(Plan(times, self._steps.best_schedule(times)))
        yield self.best(goal)

    def _found(self) -> Found:
        """Only a better solution is turned into a plan."""
        if (known := self._known).rank < self._rank:
            plan = known.problem.plan(known.solution)
            self._rank, self._best = known.rank, Found(plan, self._steps.instance.figures(plan))
        return self._best


def rigid_pace(problem: ShiftProblem) -> Pace:
    """Rounds grow with the dated trips. Only day types bring so few here that they shrink too."""
    smallness = min(max(len(problem) / (TUNING.least_trips or 1), TUNING.least_round_size), 1)
    size = smallness * (1 + len(problem) / TUNING.trips_per_round)
    return Pace(
        round_work=round(size * TUNING.round_work),
        saving_rounds=TUNING.saving_rounds,
        shares=TIME_BUDGET.rigid_stages,
        round_seconds=size * TUNING.round_seconds,
        polishing_rounds=TUNING.polishing_rounds,
        seconds_in_reserve=TUNING.last_seconds,
        is_small=smallness < 1,
    )
