"""From a dataset's settings to a checked periodic plan."""

import logging
import math
from contextlib import closing
from dataclasses import dataclass, field, replace

from timvs.algorithms.periodic.circulations import with_best_circulations
from timvs.algorithms.periodic.search import ANNEALING_KERNELS, ROUTING_KERNELS
from timvs.algorithms.periodic.vehicles import (
    Findings,
    PeriodicJob,
    evaluate_periodic,
    prove_plans,
    routing_seconds,
    search_plans,
    sequential_plan,
)
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.kernels.precompile import precompile
from timvs.planning.periodic_timetable import periodic_options, solve_timetable
from timvs.planning.supervision import Observer, no_plan, passed
from timvs.problem.goal import Goal, proves
from timvs.problem.outcome import Bound, Step
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicOutcome, PeriodicPlan, RatedPlan, check, figures_of
from timvs.problem.plan import Figures
from timvs.settings.goal import PlanningSettings
from timvs.support.clock import Clock
from timvs.support.errors import InputError, NoPlanError, SolverError
from timvs.support.notation import format_value
from timvs.support.worker import WorkerLostError

log = logging.getLogger(__name__)

_ALGORITHMS = ("search", "exact", "sequential")
_ROUTINGS_AT_THE_END = 3
"""The time for them is kept back: for the last run's plan, its last step, and the check."""
_LEAST_ROUNDS = 3
"""Most savings are found in so many rounds. A run with time for fewer says so."""


def solve_periodic_plan(
    dataset: Dataset,
    instance: PeriodicInstance,
    clock: Clock,
    observer: Observer,
) -> PeriodicOutcome:
    """The best plan for the dataset's goal."""
    job = periodic_job(dataset, instance, clock, observer)
    record = _PeriodicRecord(job, job.goal.objectives(job.least)[0])
    algorithm = dataset.settings(PlanningSettings).tim_vs_algorithm
    if algorithm == "sequential":
        record.keep(checked_plan(job.instance, sequential_plan(job, observer.wants_to_stop)))
    else:
        record.take(job.input)
        _follow(prove_plans(job) if algorithm == "exact" else search_plans(job), record, observer)
    outcome = record.outcome(was_interrupted=observer.wants_to_stop())
    return replace(outcome, was_cut_short=False) if algorithm == "sequential" else outcome


def periodic_job(
    dataset: Dataset, instance: PeriodicInstance, clock: Clock, observer: Observer
) -> PeriodicJob:
    """The kernels are compiled first, while the clock stands still. An instance without an input
    timetable gets the one that tim-vs-timetable finds.
    """
    settings, options = _planning_settings(dataset), periodic_options(dataset)
    kernels = [ANNEALING_KERNELS, *[ROUTING_KERNELS] * (instance.demand is not None)]
    precompile(*kernels, cores=options.cores)
    if instance.input_times is None:
        share = clock.share(TIME_BUDGET.periodic_input)
        found = solve_timetable(PeriodicInputs(dataset), share, observer.wants_to_stop)
        instance = replace(instance, input_times=found.times)
    if clock.limit is not None:
        left = clock.limit - _ROUTINGS_AT_THE_END * routing_seconds(instance)
        clock = replace(clock, limit=max(left, 0.0))
    given = input_plan(instance)
    goal = _goal(settings, instance, given.figures)
    return PeriodicJob(instance, goal, given, options, clock)


def periodic_outcome(job: PeriodicJob, best: RatedPlan, bound: float) -> PeriodicOutcome:
    """That of a checked plan, with nothing proved yet."""
    return PeriodicOutcome(
        *(job.instance, best.plan, best.figures, job.input, bound),
        is_optimal=False,
        steps=(),
        runtime=job.clock.elapsed,
        was_cut_short=job.clock.expired and job.rounds < _LEAST_ROUNDS,
        sequential=figures_of(job.instance, job.sequential) if job.sequential else None,
    )


def input_plan(instance: PeriodicInstance) -> RatedPlan:
    """The input timetable, which the instance must have, with its best circulations."""
    assert instance.input_times is not None
    plan = with_best_circulations(instance, instance.input_times)
    return RatedPlan(plan, evaluate_periodic(instance, plan).figures)


def _goal(settings: PlanningSettings, instance: PeriodicInstance, given: Figures) -> Goal:
    """The slacks are measured from the `given` figures."""
    goal = Goal(
        instance.counts_vehicles, budget=settings.tim_vs_budget, weight=settings.tim_vs_weight
    )
    if goal.vehicles_first and (slack := settings.tim_vs_travel_slack) is not None:
        goal = replace(goal, travel_limit=given.travel_time + abs(given.travel_time) * slack / 100)
    if (slack := settings.tim_vs_journey_slack) is None:
        return goal
    if given.journey_time is None:
        log.warning("tim_vs_journey_slack limits nothing: the trips serve no passenger.")
        return goal
    return replace(goal, journey_limit=given.journey_time * (1 + slack / 100))


def _planning_settings(dataset: Dataset) -> PlanningSettings:
    settings = dataset.settings(PlanningSettings)
    if settings.tim_vs_algorithm not in _ALGORITHMS:
        raise InputError(
            f"{dataset.config['tim_vs_algorithm'].origin}: tim_vs_algorithm = "
            f"{settings.tim_vs_algorithm} is not for periodic plans. Use {', '.join(_ALGORITHMS)}."
        )
    if settings.tim_vs_algorithm == "sequential" and settings.tim_vs_journey_slack is not None:
        log.warning("sequential ignores tim_vs_journey_slack; search and exact keep it.")
    return settings


def checked_plan(instance: PeriodicInstance, plan: PeriodicPlan) -> RatedPlan:
    """The plan with its figures, if it passes the check in integers. Its fleet may be too large."""
    return RatedPlan(plan, passed(evaluate_periodic(replace(instance, vehicle_limit=None), plan)))


@dataclass
class _PeriodicRecord:
    """The best plan so far that the goal admits, and the best bound."""

    job: PeriodicJob
    bound: float
    best: RatedPlan | None = None
    steps: list[Step] = field(default_factory=list)

    def take(self, finding: PeriodicPlan | RatedPlan | Bound | None) -> bool:
        """Return whether the finding is news."""
        if isinstance(finding, Bound):
            is_news, self.bound = finding.value > self.bound, max(finding.value, self.bound)
            return is_news
        if finding is None:
            return False
        job, goal = self.job, self.job.goal
        plan = finding.plan if isinstance(finding, RatedPlan) else finding
        figures = figures_of(job.instance, plan)
        if job.archive.excess(figures):
            return False
        if self.best and goal.rank(figures) >= goal.rank(self.best.figures):
            return False
        if isinstance(finding, RatedPlan):  # routing takes long, and is repeated at the end
            journey_time = finding.figures.journey_time
            figures = replace(passed(check(job.instance, plan)), journey_time=journey_time)
        else:
            figures = passed(job.evaluate(plan))
        return goal.admits_journeys(figures) and self.keep(RatedPlan(plan, figures))

    def keep(self, rated: RatedPlan) -> bool:
        self.best = rated
        self.steps.append(Step(rated.figures, self.job.clock.elapsed))
        return True

    @property
    def is_hopeless(self) -> bool:
        """Whether the bounds prove that the goal admits no plan."""
        return self.bound == math.inf or self.job.archive.excess(self.job.least) > 0

    def outcome(self, *, was_interrupted: bool) -> PeriodicOutcome:
        job, instance = self.job, self.job.instance
        limit = math.inf if instance.vehicle_limit is None else instance.vehicle_limit
        if self.best is None or self.best.figures.vehicles > limit:
            raise self._failure()
        best = checked_plan(instance, self.best.plan)
        first = job.goal.objectives(best.figures)[0]
        is_optimal = proves(self.bound, first) and job.goal.admits(best.figures)
        outcome = periodic_outcome(job, best, first if is_optimal else self.bound)
        return replace(
            outcome,
            is_optimal=is_optimal,
            steps=tuple(self.steps),
            was_interrupted=was_interrupted,
            was_cut_short=outcome.was_cut_short and not is_optimal,
        )

    def _failure(self) -> NoPlanError:
        goal, limit, demands = self.job.goal, self.job.instance.vehicle_limit, []
        if limit is not None and limit <= max(self.job.archive.by_size):
            demands.append(f"{limit} vehicles (vs_number_vehicles, vs_vehicle_number_upper_bound)")
        if goal.budget is not None:
            demands.append(f"tim_vs_budget = {format_value(goal.budget)}")
        if goal.travel_limit < math.inf:
            demands.append("the travel time that tim_vs_travel_slack allows")
        if goal.journey_limit < math.inf:
            demands.append("the journey time that tim_vs_journey_slack allows")
        if not self.is_hopeless:
            return no_plan(" and ".join(demands))
        return NoPlanError(
            f"it is proved that no periodic plan exists within {' and '.join(demands)}. Each needs "
            f"at least {self.job.least.vehicles} vehicles. Ask for less."
        )


def _follow(findings: Findings, record: _PeriodicRecord, observer: Observer) -> None:
    """Take what an algorithm finds, until it ends or the observer has had enough."""

    def show(is_news: bool) -> None:
        observer.show(record.steps[-1] if record.steps else None, record.bound, is_news)

    show(True)
    if record.is_hopeless:
        return
    try:
        with closing(findings):
            for finding in findings:
                show(record.take(finding))
                if observer.wants_to_stop():
                    return
    except (SolverError, WorkerLostError) as error:
        if record.best is None:
            raise
        log.warning("%s The run ends early.", error)
