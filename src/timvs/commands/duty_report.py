"""What the report says of a plan's duties, and what it holds them against."""

import numpy as np

from timvs.algorithms.baseline import input_plan
from timvs.algorithms.joint.jobs import CuttingJob
from timvs.dataset.duty_inputs import DutyInputs
from timvs.dataset.inputs import Inputs
from timvs.planning.duties import cut
from timvs.planning.supervision import Observer
from timvs.problem.duties import Legs
from timvs.problem.duty_instance import DutyInstance
from timvs.problem.plan_duties import PlanDuties
from timvs.report.duties import Baseline, duty_section
from timvs.report.section import Section
from timvs.support.clock import Clock

_QUICK_EFFORT = 0.1
_QUICK_SECONDS = 15


def section_on_duties(inputs: Inputs, duties: PlanDuties, *, may_cut: bool) -> Section:
    """Where the run has left no duties to compare with, the report `may_cut` some quickly."""
    duty_inputs, types = DutyInputs(inputs), inputs.day_types
    if duties.before:
        before: Baseline | None = Baseline(duties.before, duty_inputs.baseline_name)
    else:
        before = _quick_baseline(duty_inputs, duties) if may_cut else None
    names = inputs.feed.trip_names if inputs.feed else np.full(len(inputs.all_trips), "", object)
    trips = [names[day_type.trips] for day_type in types] or [names]
    return duty_section(duties, [day_type.name for day_type in types], trips, before)


def _quick_baseline(duty_inputs: DutyInputs, duties: PlanDuties) -> Baseline | None:
    instance, name = duty_inputs.inputs.instance, duty_inputs.baseline_name
    if (plan := duty_inputs.operator_plan() or input_plan(instance)) is None:
        return None
    days = duty_inputs.days(instance, duties.days[0].work.problem.rules)
    work = [*map(DutyInstance.work_of, days, instance.day_plans(plan))]
    problems = [day.problem for day in work]
    pairs = zip(problems, duties.days, strict=True)
    if all(_are_alike(problem.legs, own.work.problem.legs) for problem, own in pairs):
        return Baseline(duties.figures, name)
    clock = Clock(_QUICK_SECONDS)
    job = CuttingJob(problems, duties.date_counts, clock, effort=_QUICK_EFFORT, wants_bound=False)
    return Baseline(cut(work, job, Observer()).figures, name, is_quick=True)


def _are_alike(legs: Legs, others: Legs) -> bool:
    """Whether two plans have the same legs in the same blocks, however those are numbered."""
    columns = ("start", "end", "source", "target", "position")
    if not all(np.array_equal(getattr(legs, name), getattr(others, name)) for name in columns):
        return False
    pairs = np.unique([legs.vehicle, others.vehicle], axis=1)
    return pairs.shape[1] == legs.vehicle.max() + 1
