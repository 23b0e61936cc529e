"""The parts for day types: those for rigid trips, with a schedule for each day type.

Where there are many day types, the explorers search on representatives. Where there are several
fleets, they search with those pooled. Either way a solution then has only a part of a plan, and
the schedule step for its timetable completes it.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from timvs.algorithms.baseline import quick_schedule_at
from timvs.algorithms.bounds.day_types import DatedBounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.parts import Seed
from timvs.algorithms.search.rigid.parts import BestSolution, RigidOperators, rigid_pace
from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem, ShiftVariables
from timvs.algorithms.search.rigid.representatives import Representatives
from timvs.algorithms.search.rigid.subproblem import Incumbent
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.problem.evaluation import keeps_to_fleets
from timvs.problem.goal import Goal
from timvs.problem.multi_depot import pooled
from timvs.problem.plan import Found, Plan
from timvs.support.arrays import Ints
from timvs.support.clock import Clock


class DayTypeBriefing(NamedTuple):
    """The incumbent, and the day types that it has schedules for, as in a `ShiftProblem`."""

    incumbent: Incumbent
    days: list[int]
    dates: Ints


class DayTypeOperators(RigidOperators):
    """They begin anew when the day types change that are searched."""

    def receive(self, briefing: DayTypeBriefing) -> bool:
        (incumbent, days, dates), problem = briefing, self._problem
        if has_changed := days != problem.days:
            problem = ShiftProblem.of_day_types(problem.instance, problem.variables, days, dates)
            self._begin(problem, incumbent.solution)
        return super().receive(incumbent) or has_changed


class DayTypeParts:
    """The loop's `Parts`. Their best plan is the best that has been completed, and that there are
    the vehicles for. A caller who has the instance's `variables` can spare making them anew.
    """

    def __init__(self, job: Job, start: Plan, variables: ShiftVariables | None = None) -> None:
        self._job, instance = job, job.instance
        self._searched = instance if instance.fleets is None else pooled(instance)
        self.bounds = DatedBounds(self._searched)
        self._variables = variables or ShiftVariables.of(self._searched, self.bounds.reach)
        self._representatives = Representatives(instance.day_types, self._variables.of_trip)
        self._best: Found | None = None
        self._taken_rank: tuple[float, ...] = ()
        self._take(start)
        self._begin(self._representatives.first(self._latest_vehicles))
        self.pace, self.finish_seconds = rigid_pace(self._known.problem), 0.0
        self._rounds, self._completion_round = 0, 1

    def operators(self, seed: Seed) -> Callable[[], DayTypeOperators]:
        return partial(DayTypeOperators, self._known.problem, self._known.solution, seed)

    def briefing(self, goal: Goal, fleet: int | None) -> DayTypeBriefing:
        days = self._representatives.extended(self._known.problem.days, self._latest_vehicles)
        if fleet is None and days != self._known.problem.days:
            self._begin(days)
        problem, self._rounds = self._known.problem, self._rounds + 1
        fewest = (
            self.bounds.vehicles_by_day[days]
            if fleet is None
            else np.full_like(problem.dates, fleet)
        )
        return DayTypeBriefing(Incumbent(self._known.solution, fewest), problem.days, problem.dates)

    def collect(self, report: RigidSolution) -> None:
        self._known.cross(report)

    def add(self, plan: Plan) -> None:
        self._take(plan)
        self._known.cross(self._known.problem.solution(plan))

    def best(self, goal: Goal) -> Plan | None:
        known = self._known
        if known.rank < self._taken_rank and self._is_whole:
            self._taken_rank = known.rank
            self._take(known.problem.plan(known.solution))
        elif known.rank < self._taken_rank and self._is_completion_due:
            self._completion_round = TUNING.rounds_factor * self._rounds
            self._complete()
        return self._best.plan if self._best else None

    def vehicles(self, goal: Goal) -> int:
        return self._known.solution.fleet

    def objective(self, goal: Goal) -> tuple[float, ...]:
        return self._known.rank

    def is_proven(self, goal: Goal) -> bool:
        """Under (TTVS1), it takes the mean of the vehicles as well as the fleet."""
        if self._best is None or not goal.meets(self._best.figures, self.bounds.first(goal)):
            return False
        return not goal.counts_vehicles or self.bounds.proves_mean(self._best.figures)

    def finish(self, goal: Goal) -> Iterator[Plan]:
        self._complete()
        if self._best is not None:
            yield self._best.plan

    @property
    def _is_whole(self) -> bool:
        instance = self._job.instance
        return instance.fleets is None and len(self._known.problem.days) == len(instance.day_types)

    @property
    def _is_completion_due(self) -> bool:
        """Near the end of the time, it is left to the finish."""
        has_time = self._job.clock.left > TUNING.completion_margin * self.finish_seconds
        return self._rounds >= self._completion_round and has_time

    def _begin(self, days: list[int]) -> None:
        """Search these day types from now on, starting from the latest plan."""
        dates = self._representatives.dates(days)
        problem = ShiftProblem.of_day_types(self._searched, self._variables, days, dates)
        self._known = BestSolution(problem, problem.solution(self._latest))
        self._taken_rank = self._known.rank
        self.bounds.match(days)

    def _complete(self) -> None:
        """Take the schedule step over all links of all day types."""
        stopwatch, times = Clock(), self._known.problem.times(self._known.solution.shifts)
        self.add(Plan(times, quick_schedule_at(self._job.instance, times)))
        self.finish_seconds = stopwatch.elapsed
        if not self._is_whole:
            self._taken_rank = self._known.rank

    def _take(self, plan: Plan) -> None:
        instance, rank = self._job.instance, self._job.goal.rank
        self._latest = plan
        self._latest_vehicles = instance.day_types.vehicles(plan.schedule)
        if keeps_to_fleets(instance, plan.schedule):
            figures = instance.figures(plan)
            if self._best is None or rank(figures) < rank(self._best.figures):
                self._best = Found(plan, figures)
