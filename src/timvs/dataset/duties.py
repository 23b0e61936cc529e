"""The duties in a dataset's files, and whether they are those of the plan that is there."""

import hashlib
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from timvs.dataset.duty_inputs import DutyInputs
from timvs.dataset.duty_rules import rule_texts, rules_of
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import StoredPlan
from timvs.lintim.duties import duties_of_trips, read_duties, read_notes, render_duties
from timvs.lintim.statistics import read_statistics
from timvs.problem.duty_instance import DayWork
from timvs.problem.duty_rules import DutyRules
from timvs.problem.instance import Instance
from timvs.problem.plan_duties import DayDuties, DutyFigures, PlanDuties, date_counts
from timvs.settings.duties import PREFIX
from timvs.settings.goal import PlanningSettings
from timvs.support.errors import NoPlanError, place
from timvs.support.files import Content
from timvs.support.notation import format_value

log = logging.getLogger(__name__)

_FIGURES = ("duty_count", "duty_total", "paid_time", "driving_time", "breaches")
_OWN_KEYS = tuple(f"tim_vs_{name}" for name in _FIGURES)
_INPUT_KEYS = tuple(f"tim_vs_input_{name}" for name in _FIGURES)
_BOUND_KEY = "tim_vs_duty_bound"
DUTY_KEYS = (*_OWN_KEYS, _BOUND_KEY, *_INPUT_KEYS)
_PLAN = "plan"


class StoredDuties(NamedTuple):
    """The duties file as held against a plan. `duties` is None unless each leg has one duty."""

    duties: PlanDuties | None
    faults: tuple[str, ...] = ()


def duties_path(dataset: Dataset) -> Path:
    return dataset.target(dataset.paths.tim_vs_duties_file)


def duties_content(instance: Instance, duties: PlanDuties) -> Content:
    """The file notes a digest of its plan, and those of its rules that are not the default's."""
    work, default = [day.work for day in duties.days], rule_texts(DutyRules())
    rules = {k: v for k, v in rule_texts(work[0].problem.rules).items() if v != default[k]}
    return render_duties(duties.days, _dates(instance), {_PLAN: _digest(work), **rules})


def duty_statistics(duties: PlanDuties | None) -> dict[str, object]:
    if duties is None:
        return {}
    values: dict[str, object] = dict(zip(_OWN_KEYS, astuple(duties.figures), strict=True))
    if duties.bound is not None:
        values[_BOUND_KEY] = duties.bound
    if duties.before is not None:
        values |= zip(_INPUT_KEYS, astuple(duties.before), strict=True)
    return values


def duty_frame(instance: Instance, duties: PlanDuties | None) -> pd.DataFrame:
    """A row for each duty, with its times in seconds. With day types, `date` names each."""
    names = ["start", "end", "driving", "work", "paid", "ride", "changes", "splits", "cost"]
    rows = [
        (date, number, len(duty.legs), *(getattr(duty, name) for name in names), duty.is_breach)
        for date, day in zip(_dates(instance) or [""], duties.days if duties else [], strict=False)
        for number, duty in enumerate(day.duties, start=1)
    ]
    table = pd.DataFrame(rows, columns=["date", "duty", "trips", *names, "is_breach"])
    return table if instance.day_types else table.drop(columns="date")


def work_of(inputs: Inputs, plan: StoredPlan, rules: DutyRules | None = None) -> list[DayWork]:
    """The legs of each of a stored plan's days."""
    if fault := next(_obstacles(plan), None):
        raise NoPlanError(f"the plan has no legs to cut into duties: {fault}. Mend the plan.")
    days = DutyInputs(inputs).days(plan.instance, rules)
    return [d.work(p.times, p.routes, p.fleet_of) for d, p in zip(days, plan.days, strict=True)]


def check_duties(inputs: Inputs, plan: StoredPlan, rules: DutyRules | None = None) -> StoredDuties:
    """Read the duties file, whoever wrote it, and check it. Duties that timvs has cut for another
    plan draw a warning, and count as none.
    """
    path, none = _source(inputs.dataset), StoredDuties(None)
    if inputs.dataset.settings(PlanningSettings).tim_vs_duties:
        none = StoredDuties(
            None, (f"{place(path)} has no duties for it, but tim_vs_duties is set",)
        )
    if not path.is_file():
        return none
    work = None if any(_obstacles(plan)) else work_of(inputs, plan, rules)
    noted = read_notes(path).get(_PLAN)
    if work is None or (noted is not None and noted.text != _digest(work)):
        log.warning(
            "%s is left out, since its duties are not for this plan. tim-vs-duties cuts new ones.",
            place(path),
        )
        return none

    days, faults = [], []
    for day, table in zip(work, read_duties(path, _dates(plan.instance)), strict=True):
        duty_of, names, strays = duties_of_trips(table, day.day.instance.trips.ids[day.trips])
        faults += strays
        if not strays:
            days.append(duties := DayDuties(day, duty_of))
            faults += (f"{place(path)}: {text}" for text in duties.faults(np.array(names)[duty_of]))
    if len(days) < len(work):
        return StoredDuties(None, tuple(faults))
    whole = PlanDuties(days, date_counts(plan.instance))
    return StoredDuties(
        whole if noted is None or faults else _as_recorded(inputs, whole), tuple(faults)
    )


def stored_duties(inputs: Inputs, plan: StoredPlan) -> PlanDuties | None:
    """The plan's duties, if it has legal ones. Unless the command line names rules, those hold
    that the duties were cut by.
    """
    dataset, rules = inputs.dataset, None
    if (path := _source(dataset)).is_file() and not _names_rules(dataset.overrides):
        notes = read_notes(path)
        rules = rules_of(notes) if _PLAN in notes else None
    stored = check_duties(inputs, plan, rules)
    if stored.faults:
        log.warning("The duties are left out: %s. tim-vs-duties cuts new ones.", stored.faults[0])
    return None if stored.faults else stored.duties


def _names_rules(overrides: Mapping[str, str]) -> bool:
    return any(key.lower().startswith(PREFIX) for key in overrides)


def _as_recorded(inputs: Inputs, duties: PlanDuties) -> PlanDuties:
    """With the bound and the figures before, if the statistics are those of these very duties."""
    dataset = inputs.dataset
    recorded = read_statistics(dataset.source(dataset.paths.default_statistic_file))
    if any(recorded.get(k) != format_value(v) for k, v in duty_statistics(duties).items()):
        return duties
    with suppress(KeyError, ValueError):
        duties = replace(duties, bound=float(recorded[_BOUND_KEY]))
        count, total, paid, driving, breaches = (float(recorded[key]) for key in _INPUT_KEYS)
        duties = replace(
            duties, before=DutyFigures(int(count), total, paid, driving, int(breaches))
        )
    return duties


def _source(dataset: Dataset) -> Path:
    """A schedule in the output folder cannot have its duties in the dataset."""
    schedule, name = dataset.paths.default_vehicle_schedule_file, dataset.paths.tim_vs_duties_file
    is_output = dataset.source(schedule) == dataset.target(schedule)
    return dataset.target(name) if is_output else dataset.source(name)


def _obstacles(plan: StoredPlan) -> Iterator[str]:
    """The faults that leave a plan without legs. Others, such as a broken guard, do not."""
    for day in plan.days:
        trips = day.instance.trips
        served = np.bincount(np.concatenate([[], *day.routes]).astype(int), minlength=len(trips))
        for trip in np.flatnonzero((served > 1) | ((served == 0) & trips.has_length)):
            yield f"trip {trips.ids[trip]} is served {served[trip]} times"
        if day.instance.fleets is not None and day.fleet_of is None:
            yield "its vehicles are not given to fleets"


def _dates(instance: Instance) -> list[str]:
    return [day_type.name for day_type in instance.day_types]


def _digest(work: Sequence[DayWork]) -> str:
    """Of each served trip's id, times and vehicle, however the vehicles are numbered."""
    digest = hashlib.sha256()
    for day in work:
        trips, legs = day.day.instance.trips[day.trips], day.problem.legs
        first_ids = trips.ids[np.unique(legs.vehicle, return_index=True)[1]]
        times = day.times[trips.first_event], day.times[trips.last_event]
        columns = [trips.ids, *times, first_ids[legs.vehicle], legs.position]
        digest.update(np.array(columns, dtype="<i8").tobytes())
    return digest.hexdigest()[:16]
