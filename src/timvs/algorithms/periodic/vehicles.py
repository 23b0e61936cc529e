"""The algorithms for a periodic timetable with its vehicles. Each yields plans and bounds as it
finds them, and None now and then, so that its caller can stop it.
"""

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from timvs.algorithms.periodic.archive import Candidate, FleetArchive
from timvs.algorithms.periodic.circulations import least_figures, with_best_circulations
from timvs.algorithms.periodic.search import search
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.solver_process import PeriodicOptions, solver_findings
from timvs.algorithms.periodic.tighten import tighten
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.evaluation import Evaluation
from timvs.problem.goal import Goal
from timvs.problem.outcome import Bound
from timvs.problem.periodic.fixed_times import with_anchor, without_anchor
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicPlan, RatedPlan, check
from timvs.problem.plan import Figures
from timvs.support.clock import Clock
from timvs.support.stopping import StopRule

Findings = Generator[PeriodicPlan | Bound | None, None, None]


@dataclass
class PeriodicJob:
    """A run's question, and the search's archive, which begins with the input's plan."""

    instance: PeriodicInstance
    goal: Goal
    input: RatedPlan
    options: PeriodicOptions
    clock: Clock
    wants_front: bool = False
    archive: FleetArchive = field(init=False)

    def __post_init__(self) -> None:
        times = with_anchor(self.input.plan.times, self.instance.pesp.event_count)
        self.archive = FleetArchive(self.goal, self.instance.vehicle_limit)
        self.archive.add(Candidate(times, self.input.figures))

    @cached_property
    def least(self) -> Figures:
        return least_figures(self.instance)

    def plan_of(self, candidate: Candidate) -> PeriodicPlan:
        times = without_anchor(candidate.times, self.instance.network)
        return with_best_circulations(self.instance, times)


def evaluate_periodic(instance: PeriodicInstance, plan: PeriodicPlan) -> Evaluation:
    """The check of a plan, with its journey time if the instance has demand."""
    evaluation = check(instance, plan)
    if instance.demand is None:
        return evaluation
    from timvs.algorithms.periodic.journeys import PeriodicRouter  # Numba is slow to load

    seconds = PeriodicRouter(instance).route(plan.times).seconds
    return replace(evaluation, figures=replace(evaluation.figures, journey_time=seconds))


def search_plans(job: PeriodicJob) -> Findings:
    stop = StopRule(job.clock, PERIODIC_TUNING.patience_in_time)
    yield from _search(job, _patient_stop(job.clock) if job.clock.limit is None else stop)


def prove_plans(job: PeriodicJob) -> Findings:
    """The search for a start, and then the integer program."""
    yield from _search(job, _patient_stop(job.clock.share(TIME_BUDGET.search_before_proof)))
    best = job.archive.best
    start = None if job.archive.excess(best.figures) else job.plan_of(best)
    goal = replace(job.goal, journey_limit=math.inf)
    yield from solver_findings(_solve_exactly, job.options, job.clock, job.instance, goal, start)


def _search(job: PeriodicJob, stop: StopRule) -> Findings:
    archive, best = job.archive, job.archive.best
    space = SearchSpace.of_plans(job.instance, job.goal, best.times, wants_front=job.wants_front)
    with closing(search(space, archive, stop, job.options.seed, job.options.cores)) as rounds:
        for _ in rounds:
            previous, best = best, archive.best
            yield None if best is previous else job.plan_of(best)
    yield _untied(job.instance, job.plan_of(best))


def _patient_stop(clock: Clock) -> StopRule:
    return StopRule(clock, PERIODIC_TUNING.patience_with_vehicles, PERIODIC_TUNING.most_rounds)


def _untied(instance: PeriodicInstance, plan: PeriodicPlan) -> PeriodicPlan:
    """The search gives all copies of a line the same running times. This is the quickest timetable
    without that tie, in which no activity or turn wraps around the period.
    """
    trips, successor = instance.trips, plan.successor
    lower = instance.turns.lower[range(len(trips)), successor]
    pesp = instance.pesp.relevant()
    pesp = pesp.with_free_activities(trips.last_event, trips.first_event[successor], lower)
    times = tighten(pesp, with_anchor(plan.times, pesp.event_count))
    return with_best_circulations(instance, without_anchor(times, instance.network))


def _solve_exactly(*arguments: Any) -> Iterator[PeriodicPlan | Bound]:
    from timvs.algorithms.periodic.exact import (
        solve_exactly,  # in the worker: Pyomo is slow to load
    )

    return solve_exactly(*arguments)
