"""The algorithms for a periodic timetable with its vehicles. Each yields plans and bounds as it
finds them, and None now and then, so that its caller can stop it.
"""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from timvs.algorithms.periodic.archive import Candidate, FleetArchive
from timvs.algorithms.periodic.circulations import least_figures, with_best_circulations
from timvs.algorithms.periodic.search import PeriodicSearch
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.solver_process import PeriodicOptions, solver_findings
from timvs.algorithms.periodic.tighten import tighten
from timvs.algorithms.periodic.timetable import find_timetable, improve_briefly
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.evaluation import Evaluation
from timvs.problem.goal import Goal
from timvs.problem.outcome import Bound
from timvs.problem.periodic.fixed_times import with_anchor, without_anchor
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicPlan, RatedPlan, check
from timvs.problem.plan import Figures
from timvs.support import limits
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import InputError
from timvs.support.stopping import StopRule

Findings = Generator[PeriodicPlan | RatedPlan | Bound | None, None, None]
"""A rated plan has had its journey time measured, if the goal limits that."""


@dataclass
class PeriodicJob:
    """A run's question, and what the search knows so far. That begins with the input's plan."""

    instance: PeriodicInstance
    goal: Goal
    input: RatedPlan
    options: PeriodicOptions
    clock: Clock
    archive: FleetArchive = field(init=False)
    sequential: PeriodicPlan | None = field(default=None, init=False)
    """The quickest timetable that a brief search finds without vehicles, and its circulations."""
    rounds: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        self.archive = FleetArchive(self.goal, self.instance.vehicle_limit)
        self.archive.add(Candidate(self.input_times, self.input.figures))

    @property
    def input_times(self) -> Ints:
        return with_anchor(self.input.plan.times, self.instance.pesp.event_count)

    @cached_property
    def least(self) -> Figures:
        return least_figures(self.instance)

    def evaluate(self, plan: PeriodicPlan) -> Evaluation:
        """Routing takes long, so journey time is measured only if the goal limits it."""
        is_limited = self.goal.journey_limit < math.inf
        return evaluate_periodic(self.instance, plan) if is_limited else check(self.instance, plan)

    def plan_of(self, times: Ints) -> PeriodicPlan:
        """The times include any anchor."""
        return with_best_circulations(self.instance, without_anchor(times, self.instance.network))

    def new_search(self) -> PeriodicSearch:
        space = SearchSpace.of_plans(self.instance, self.input_times)
        return PeriodicSearch(space, self.options.seed, self.options.cores, self.clock)

    def stop_rule(self, clock: Clock) -> StopRule:
        if clock.limit is not None:
            return StopRule(clock, PERIODIC_TUNING.patience_in_time)
        return StopRule(clock, PERIODIC_TUNING.patience_with_vehicles, PERIODIC_TUNING.most_rounds)


def evaluate_periodic(instance: PeriodicInstance, plan: PeriodicPlan) -> Evaluation:
    """The check of a plan, with its journey time if the instance has demand."""
    evaluation = check(instance, plan)
    if instance.demand is None:
        return evaluation
    from timvs.algorithms.periodic.journeys import PeriodicRouter  # Numba is slow to load

    seconds = PeriodicRouter(instance).route(plan.times).seconds
    return replace(evaluation, figures=replace(evaluation.figures, journey_time=seconds))


def routing_seconds(instance: PeriodicInstance) -> float:
    """About how long it takes to measure a journey time."""
    if instance.demand is None:
        return 0.0
    from timvs.algorithms.periodic.journeys import PeriodicRouter

    return PeriodicRouter(instance).work * 1e-9


def search_plans(job: PeriodicJob) -> Findings:
    return _search(job, job.stop_rule(job.clock))


def prove_plans(job: PeriodicJob) -> Findings:
    """The search for a start, and then the integer program."""
    links, events = int(np.isfinite(job.instance.turns.cost).sum()), job.instance.pesp.event_count
    if links + events > limits.MODEL_VARIABLES:
        raise InputError(
            f"tim_vs_algorithm = exact would need {links:,} variables for turns and {events:,} for "
            f"events, over the limit of {limits.MODEL_VARIABLES:,}. Use search."
        )
    stop = job.stop_rule(job.clock.share(TIME_BUDGET.search_before_proof))
    yield from _search(job, replace(stop, patience=PERIODIC_TUNING.patience))
    best = job.archive.best
    start = None if job.archive.excess(best.figures) else job.plan_of(best.times)
    yield from model_findings(job, start)


def model_findings(job: PeriodicJob, start: PeriodicPlan | None) -> Findings:
    """The integer program alone. The goal must admit the start."""
    return solver_findings(_solve_exactly, job.options, job.clock, job.instance, job.goal, start)


def sequential_plan(job: PeriodicJob, interrupted: Callable[[], bool]) -> PeriodicPlan:
    """The timetable of tim-vs-timetable, though within the guards, and its best circulations."""
    pesp = job.instance.pesp
    found = find_timetable(pesp, job.options, job.clock, job.input_times, interrupted=interrupted)
    return job.plan_of(found.times)


def without_vehicles(job: PeriodicJob) -> Findings:
    """A brief search for the quickest timetable. Its plan shows what a better timetable alone
    would save, and is a good start.
    """
    times, share = None, TIME_BUDGET.periodic_sequential
    rounds = improve_briefly(job.instance.pesp, job.input_times, job.options.seed, job.clock, share)
    with closing(rounds):
        for times in rounds:  # noqa: B007 (the last one counts)
            yield None
    if times is not None:
        job.sequential = plan = job.plan_of(times)
        figures = job.evaluate(plan).figures
        job.archive.add(Candidate(times, figures, family=1))
        yield RatedPlan(plan, figures)


def _search(job: PeriodicJob, stop: StopRule) -> Findings:
    yield from without_vehicles(job)
    archive, best = job.archive, job.archive.best
    with job.new_search() as search:
        for _ in search.rounds(archive, stop):
            previous, best, job.rounds = best, archive.best, job.rounds + 1
            yield None if best is previous else RatedPlan(job.plan_of(best.times), best.figures)
    yield _untied(job, job.plan_of(best.times))


def _untied(job: PeriodicJob, plan: PeriodicPlan) -> PeriodicPlan:
    """The search gives all copies of a line the same running times. This is the quickest timetable
    without that tie, in which no activity or turn wraps around the period.
    """
    instance, trips, successor = job.instance, job.instance.trips, plan.successor
    lower = instance.turns.lower[range(len(trips)), successor]
    pesp = instance.pesp.relevant()
    pesp = pesp.with_free_activities(trips.last_event, trips.first_event[successor], lower)
    return job.plan_of(tighten(pesp, with_anchor(plan.times, pesp.event_count)))


def _solve_exactly(*arguments: Any) -> Iterator[PeriodicPlan | Bound]:
    from timvs.algorithms.periodic.exact import solve_exactly  # in the worker: Pyomo is slow

    return solve_exactly(*arguments)
