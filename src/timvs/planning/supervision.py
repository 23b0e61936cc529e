"""Running an algorithm under a time limit, and checking all that it finds."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

from timvs.algorithms.job import Algorithm, Job
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.evaluation import Evaluation, evaluate
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.outcome import Bound, Outcome, Step
from timvs.problem.plan import Figures, Plan
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError, SolverError
from timvs.support.worker import Signal, Worker, WorkerLostError

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.1  # how often the observer is asked whether to stop


class _HasClock(Protocol):
    @property
    def clock(self) -> Clock: ...


AnyJob = TypeVar("AnyJob", bound=_HasClock)


@dataclass(frozen=True)
class Observer:
    """Who follows a run. `show` gets the latest step and bound, and whether they are new.
    `explain` gets a few words on the method that was chosen, before it starts.
    """

    show: Callable[[Step | None, float | None, bool], None] = lambda step, bound, is_news: None
    wants_to_stop: Callable[[], bool] = bool
    explain: Callable[[str], None] = lambda reason: None


def findings(
    algorithm: Callable[[AnyJob], Iterator[Any]],
    job: AnyJob,
    observer: Observer,
    meanwhile: Callable[[], object] | None = None,
) -> Iterator[Any]:
    """Run an algorithm in its own process, and yield its findings until it ends, the time is up
    or the observer has had enough.

    While it has nothing new, None comes a few times a second. `meanwhile` is called once, while
    its process starts.
    """
    has_found = False
    with Worker(algorithm, job) as worker:
        if meanwhile:
            meanwhile()
        while not job.clock.expired and not observer.wants_to_stop():
            try:
                item = worker.receive(min(_POLL_SECONDS, job.clock.left))
            except WorkerLostError as error:
                log.warning("%s The run ends early.", error)
                return
            except SolverError as error:
                if not has_found:
                    raise
                log.warning("%s The run ends early.", error)
                return
            if item is Signal.FINISHED:
                return
            has_found |= item is not Signal.NOTHING_YET
            yield None if item is Signal.NOTHING_YET else item


def checked(instance: Instance, plan: Plan) -> Figures:
    """The figures of a plan that passes the check in integers."""
    return passed(evaluate(instance, plan.times, plan.schedule.routes(), plan.schedule.fleet_of))


def passed(evaluation: Evaluation) -> Figures:
    """The figures of a check that has found no fault."""
    if evaluation.faults:
        raise NoPlanError(
            f"the solver returned a plan that fails the check: {evaluation.faults[0]}. "
            "Try another tim_vs_solver."
        )
    return evaluation.figures


@dataclass
class _Record:
    """The plan to return so far. Without `follows_goal`, that is simply the latest."""

    job: Job
    follows_goal: bool
    plan: Plan | None = None
    bound: float | None = None
    steps: list[Step] = field(default_factory=list)

    def take(self, finding: Plan | Bound | None) -> bool:
        """Check a finding and keep it if it is better. Return whether it is worth showing."""
        if isinstance(finding, Bound):
            is_news = self.bound is None or finding.value > self.bound
            self.bound = finding.value if is_news else self.bound
            return is_news
        if finding is None:
            return False
        instance = self.job.instance
        if self.follows_goal and self.plan and finding.key == self.plan.key:
            return False
        if self.follows_goal and instance.vehicles(finding.schedule) > instance.fleet.limit:
            return False
        figures, goal = checked(self.job.instance, finding), self.job.goal
        self._improve_baseline(finding, figures)
        if self.follows_goal and not goal.admits(figures):
            return False
        if self.follows_goal and self.steps:
            rank, best = goal.rank(figures), goal.rank(self.steps[-1].figures)
            if rank >= best:
                if rank == best and self._movement(finding) < self._movement(self.plan):
                    self.plan, self.steps[-1] = finding, Step(figures, self.steps[-1].seconds)
                return False
        self.plan = finding
        self.steps.append(Step(figures, self.job.clock.elapsed))
        return True

    def _improve_baseline(self, plan: Plan, figures: Figures) -> None:
        """With several fleets, the run may find a better schedule for the input timetable."""
        instance, known = self.job.instance, self.job.input_plan
        if instance.fleets is None or known is None or (plan.times != known.times).any():
            return
        rank = Goal(instance.counts_vehicles).rank
        if self.job.valid_input_plan is None or rank(figures) < rank(instance.figures(known)):
            self.job = replace(self.job, input_plan=plan)

    def _movement(self, plan: Plan | None) -> float:
        return float("inf") if plan is None else self.job.instance.network.movement(plan.times)


def supervise(
    algorithm: Algorithm,
    job: Job,
    observer: Observer,
    *,
    follows_goal: bool,
    meanwhile: Callable[[], object] = bool,
) -> Outcome:
    """Run an algorithm. If it is stopped before its first plan, the input's stands in.

    `meanwhile` is called once, while the algorithm's process starts.
    """
    record = _Record(job, follows_goal)

    def show(is_news: bool) -> None:
        observer.show(record.steps[-1] if record.steps else None, record.bound, is_news)

    def prepare() -> None:
        meanwhile()
        if job.meter:
            job.meter()

    if follows_goal:
        record.bound = job.goal.trivial_bound(job.instance)
        show(record.take(job.valid_input_plan))
    time_left = []
    for finding in findings(algorithm, replace(job, meter=None), observer, prepare):
        if finding is not None:
            time_left.append(job.clock.left)
        show(record.take(finding))
    was_cut_short = _had_little_time(job, time_left) if follows_goal else job.clock.expired
    if record.plan is None and not follows_goal and record.take(job.valid_input_plan):
        log.warning("The run ended before its first plan; the input timetable stands in.")
    if record.plan is None:
        raise no_plan(job.goal.demands(job.instance) if follows_goal else "")
    outcome = record.job.outcome(record.plan, record.steps, record.bound)
    return replace(
        outcome,
        was_interrupted=observer.wants_to_stop(),
        was_cut_short=was_cut_short and not outcome.is_optimal,
    )


def _had_little_time(job: Job, time_left: list[float]) -> bool:
    """Judge by the time that was left at each finding. The first is only the start plan, and the
    search has been set up by the second.
    """
    per_trip, trips = TIME_BUDGET.least_search_seconds_per_trip, len(job.instance.trips)
    searching = time_left[1] if len(time_left) > 1 else job.clock.left
    return searching < TIME_BUDGET.least_search_seconds + per_trip * trips


def no_plan(demands: str) -> NoPlanError:
    within = f" within {demands}" if demands else ""
    return NoPlanError(f"no plan{within} was found. Give the run more time, or ask for less.")
