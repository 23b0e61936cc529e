"""What run-cutting and joint planning are given, and what they yield."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from timvs.algorithms.job import Job
from timvs.problem.duties import DutyProblem, DutySolution
from timvs.problem.duty_instance import DayWork, DutyInstance
from timvs.problem.evaluation import evaluate
from timvs.problem.goal import significant
from timvs.problem.plan import Plan
from timvs.problem.plan_duties import date_counts
from timvs.support.arrays import Ints
from timvs.support.clock import Clock


@dataclass(frozen=True)
class CuttingJob:
    """The duty problem of each day type, which has `date_counts` dates. The rest is handed on to
    `cut_duties`, for which `starts` has the duties of each day type to begin with.
    """

    problems: Sequence[DutyProblem]
    date_counts: Sequence[int]
    clock: Clock
    seed: int = 0
    cores: int = 1
    starts: Sequence[Ints] | None = None
    effort: float = 1.0
    wants_bound: bool = True

    @property
    def legs(self) -> int:
        return sum(len(problem.legs) for problem in self.problems)


@dataclass(frozen=True, eq=False)
class StaffedPlan:
    """A plan with legal duties for each of its days."""

    plan: Plan
    solutions: Sequence[DutySolution]

    @property
    def duty_of(self) -> list[Ints]:
        return [solution.duty_of for solution in self.solutions]


@dataclass(frozen=True)
class JointJob:
    """A job with its `days` as drivers see them, and the `plan` to begin with.

    The result's duties are held against those of the `baseline`, which need not be feasible.
    """

    job: Job
    days: Sequence[DutyInstance]
    plan: Plan
    baseline: Plan | None = None

    @property
    def clock(self) -> Clock:
        return self.job.clock

    @property
    def legs(self) -> int:
        return sum(len(day.instance.trips) for day in self.days)

    @property
    def plans_to_beat(self) -> list[Plan]:
        """The baseline and the plan to begin with, each once."""
        return [*{plan.key: plan for plan in (self.baseline, self.plan) if plan}.values()]

    def work_of(self, plan: Plan) -> list[DayWork]:
        return [*map(DutyInstance.work_of, self.days, self.job.instance.day_plans(plan))]

    def cutting(self, plan: Plan, clock: Clock, starts: Sequence[Ints] | None = None) -> CuttingJob:
        problems, job = [work.problem for work in self.work_of(plan)], self.job
        return CuttingJob(problems, date_counts(job.instance), clock, job.seed, job.cores, starts)

    def rank(self, found: StaffedPlan) -> tuple[float, ...]:
        """Less is better: the vehicles, where they come first, and the cost with the duties'."""
        instance = self.job.instance
        figures, duties = instance.figures(found.plan), self.duty_total(found)
        fleet = (figures.vehicles, figures.mean_vehicles or 0) if instance.counts_vehicles else ()
        return *fleet, significant(figures.cost + duties)

    def duty_total(self, found: StaffedPlan) -> float:
        costs = [solution.cost for solution in found.solutions]
        return float(np.average(costs, weights=date_counts(self.job.instance)))

    def better(self, known: StaffedPlan, other: StaffedPlan) -> StaffedPlan:
        """The known plan, unless the other ranks before it, is feasible and meets the goal."""
        if self.rank(other) >= self.rank(known):
            return known
        times, schedule = other.plan.times, other.plan.schedule
        evaluation = evaluate(self.job.instance, times, schedule.routes(), schedule.fleet_of)
        return (
            other if not evaluation.faults and self.job.goal.admits(evaluation.figures) else known
        )
