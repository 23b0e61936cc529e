"""Supervised runs that give a plan its duties, or plan timetable, vehicles and duties together."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import takewhile
from typing import TypeVar

import numpy as np

from timvs.algorithms.job import Algorithm, Job
from timvs.algorithms.joint.jobs import CuttingJob, JointJob, StaffedPlan
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.dataset.duty_inputs import DutyInputs
from timvs.dataset.inputs import Inputs
from timvs.kernels.precompile import precompile
from timvs.planning.supervision import Observer, checked, findings, supervise
from timvs.problem.duties import DutySolution
from timvs.problem.duty_instance import DayWork
from timvs.problem.outcome import Outcome, Step
from timvs.problem.plan_duties import DayDuties, PlanDuties, date_counts
from timvs.settings.duties import PREFIX
from timvs.settings.goal import PlanningSettings
from timvs.support.clock import Clock
from timvs.support.errors import InputError, NoPlanError

log = logging.getLogger(__name__)

DutyJob = TypeVar("DutyJob", CuttingJob, JointJob)
Found = TypeVar("Found")

# With no more, every step of the search is over in a fraction of a second.
_FEW_LEGS = 1000


def check_duty_settings(inputs: Inputs) -> None:
    """Raise if tim_vs_duties is set beside something that cannot honour it."""
    dataset = inputs.dataset
    planning = dataset.settings(PlanningSettings)
    if not planning.tim_vs_duties:
        for key in [key for key in dataset.overrides if key.lower().startswith(PREFIX)][:1]:
            log.warning("%s has no effect on this run, since tim_vs_duties is false.", key)
    elif (name := planning.tim_vs_algorithm) != "search":
        refuse_duties(inputs, f"tim_vs_algorithm={name}")
    for key in ("tim_vs_budget", "tim_vs_weight"):
        if getattr(planning, key) is not None:
            refuse_duties(inputs, key)


def refuse_duties(inputs: Inputs, what: str) -> None:
    """Raise if the dataset asks for duties, which something does not plan."""
    if inputs.dataset.settings(PlanningSettings).tim_vs_duties:
        raise InputError(
            f"{inputs.dataset.config['tim_vs_duties'].origin}: {what} does not go with "
            "tim_vs_duties=true. Leave one of them out; tim-vs-duties cuts any plan afterwards."
        )


def cut(
    work: Sequence[DayWork],
    job: CuttingJob,
    observer: Observer,
    show: Callable[[float, float], None] = lambda total, bound: None,
) -> PlanDuties:
    """The best duties that are found for some work. `show` gets each new total and bound."""
    precompile("timvs.kernels.duties", cores=job.cores)
    best = None
    for solutions in filter(None, _findings(_cut_days, job, observer)):
        best, figures = solutions, [(each.cost, each.bound) for each in solutions]
        show(*np.average(figures, axis=0, weights=job.date_counts).tolist())
    return checked_duties(work, job.date_counts, best or next(_cut_days(job)))


def plan_with_duties(inputs: Inputs, search: Algorithm, job: Job, observer: Observer) -> Outcome:
    """Search for a plan with few vehicles first, and then for one that suits the drivers too.

    The bound stays one on the vehicles' objective alone.
    """
    duty_inputs, instance = DutyInputs(inputs), job.instance
    days = duty_inputs.days(instance)
    precompile("timvs.kernels.duties", "timvs.kernels.joint", cores=job.cores)
    legs = sum(len(day.instance.trips) for day in days)
    for_vehicles = replace(job, clock=_clock_for_vehicles(job, legs))
    # In so short a run this process may have to cut the duties, and cannot wait for Numba then.
    is_short = job.clock.left <= for_vehicles.clock.left + TIME_BUDGET.seconds_for_a_process
    load = _load_kernels if is_short and job.clock.limit is not None else bool
    first = supervise(search, for_vehicles, observer, follows_goal=True, meanwhile=load)

    job = replace(job, input_plan=first.input_plan)
    baseline = duty_inputs.operator_plan() or first.input_plan
    clock = job.clock.leaving(TIME_BUDGET.seconds_after_duties * legs)
    joint = JointJob(replace(job, meter=None, clock=clock), days, first.plan, baseline)
    record = _JointRecord(joint, job.clock, [*first.steps])
    for found in _findings(_plan_together, joint, observer):
        is_news = found is not None and record.take(found)
        observer.show(record.steps[-1], first.bound, is_news)
    if record.best is None:
        record.take(StaffedPlan(first.plan, next(_cut_days(joint.cutting(first.plan, clock)))))
    return replace(
        record.outcome(job, first.bound),
        was_interrupted=observer.wants_to_stop(),
        was_cut_short=first.was_cut_short,
    )


def _findings(
    algorithm: Callable[[DutyJob], Iterator[Found]], job: DutyJob, observer: Observer
) -> Iterator[Found | None]:
    """A small problem with little time is solved in this process, and keeps the clock itself."""
    if job.clock.expired:
        return iter(())
    if job.clock.left > TIME_BUDGET.seconds_for_a_process or job.legs > _FEW_LEGS:
        return findings(algorithm, job, observer)
    return takewhile(lambda _: not observer.wants_to_stop(), algorithm(job))


def _clock_for_vehicles(job: Job, legs: int) -> Clock:
    """The search gets the most where the input is no plan, since it may then have none for long."""
    if (clock := job.clock).limit is None:
        return clock
    least, if_needed, most = (share * clock.left for share in TIME_BUDGET.vehicles_before_duties)
    own, for_duties, for_first_duties = (
        fixed + per_trip * legs
        for fixed, per_trip in (
            TIME_BUDGET.seconds_for_vehicles,
            TIME_BUDGET.seconds_for_duties,
            TIME_BUDGET.seconds_for_first_duties,
        )
    )
    needed = min(own, if_needed, clock.left - for_first_duties)
    seconds = max(least, needed, min(clock.left - for_duties, most))
    return replace(clock, limit=clock.elapsed + (seconds if job.valid_input_plan else most))


@dataclass
class _JointRecord:
    """The best plan with duties so far, and the baseline with the best duties for it."""

    joint: JointJob
    clock: Clock
    steps: list[Step]
    best: StaffedPlan | None = None
    baseline: StaffedPlan | None = None

    def take(self, found: StaffedPlan) -> bool:
        """Whether the plan is better. One that only has a better bound is kept too."""
        joint, known = self.joint, self.best
        if known and found.plan.key == known.plan.key and joint.rank(found) == joint.rank(known):
            self.best = max(found, known, key=lambda each: sum(s.bound for s in each.solutions))
            return False
        # The first cut has had no search, and would make any later one pass for a saving.
        if known and joint.baseline and found.plan.key == joint.baseline.key:
            self.baseline = min(found, self.baseline or found, key=joint.duty_total)
        if known and joint.better(known, found) is known:
            return False
        self.best, figures = found, joint.job.instance.figures(found.plan)
        self.steps.append(Step(figures, self.clock.elapsed, joint.duty_total(found)))
        return True

    def outcome(self, job: Job, bound: float | None) -> Outcome:
        assert self.best is not None
        checked(job.instance, self.best.plan)
        duties = self._duties(self.best)
        duties = replace(
            duties, before=self._duties(self.baseline).figures if self.baseline else None
        )
        outcome = job.outcome(self.best.plan, self.steps, bound)
        # Nothing proves that no other plan has cheaper duties.
        is_optimal = outcome.is_optimal and job.instance.counts_vehicles
        return replace(outcome, duties=duties, is_optimal=is_optimal)

    def _duties(self, found: StaffedPlan) -> PlanDuties:
        counts = date_counts(self.joint.job.instance)
        return checked_duties(self.joint.work_of(found.plan), counts, found.solutions)


def checked_duties(
    work: Sequence[DayWork], counts: Sequence[int], solutions: Sequence[DutySolution]
) -> PlanDuties:
    """The duties of each day, which have passed the check in integers."""
    days = [DayDuties(day, found.duty_of) for day, found in zip(work, solutions, strict=True)]
    for fault in (fault for day in days for fault in day.faults()):
        raise NoPlanError(
            f"no legal duties were found: {fault}. Check that the plan leaves the time for each "
            "empty run, or add a relief point."
        )
    duties = PlanDuties(days, counts)
    bound = duties.mean([solution.bound for solution in solutions])
    return replace(duties, bound=min(max(bound, 0), duties.figures.total))


# These load Numba, which a run without duties may not need.


def _load_kernels() -> None:
    import_module("timvs.algorithms.joint.main")


def _cut_days(job: CuttingJob) -> Iterator[list[DutySolution]]:
    from timvs.algorithms.joint.days import cut_days

    return cut_days(job)


def _plan_together(joint: JointJob) -> Iterator[StaffedPlan]:
    from timvs.algorithms.joint.main import plan_together

    return plan_together(joint)
