"""tim-vs-apply: make the plan the input of LinTim's later steps."""

import logging
from contextlib import suppress
from pathlib import Path

import numpy as np

from timvs.commands.console import say, say_written
from timvs.commands.restore import newer_rollout_files
from timvs.dataset.duties import duties_path
from timvs.dataset.folder import Dataset
from timvs.dataset.infrastructure import Infrastructure
from timvs.dataset.inputs import Inputs
from timvs.dataset.originals import Originals
from timvs.dataset.outputs import vehicle_fleets_path
from timvs.dataset.sources import input_files
from timvs.dataset.stored_plan import StoredPlan, read_plan
from timvs.lintim import layouts, retiming
from timvs.lintim.ptn import render_distances
from timvs.lintim.reader import read_table
from timvs.lintim.timetable import render_timetable
from timvs.lintim.vehicle_fleets import render_vehicle_fleets
from timvs.support.errors import InputError, NoPlanError, TimvsError, place
from timvs.support.locks import locked

log = logging.getLogger(__name__)

_PLANNED_WITH = (
    "default_compatibilities_file",
    "default_vs_station_distances_file",
    "tim_vs_fleets_file",
    "filename_depot_file",
    "filename_tim_fixed_times",
)


def run(dataset: Dataset) -> None:
    with locked(dataset.root):
        originals = Originals.read(dataset.root)
        events = dataset.root / dataset.paths.default_events_expanded_file
        if newer_rollout_files(dataset, originals) and not originals.is_applied(events):
            log.warning("The rollout is newer than the last apply, and is the original from now.")
            originals.forget()
        inputs = Inputs(_own_rollout(dataset))
        inputs.refuse_several_dates("tim-vs-apply", "Take the plan from tim-vs-to-gtfs")
        plan = _feasible_plan(inputs, originals)
        files = _plan_files(dataset) | _distances_file(dataset) | _rollout_files(dataset, plan)
        originals.replace(files)
    _warn_of_lintims_limits(dataset, plan)
    say_written(files)
    say(f"The originals are in {place(originals.folder)}; tim-vs-restore brings them back.")


def _own_rollout(dataset: Dataset) -> Dataset:
    """The plan of the output folder against the network of the dataset, which it is to change."""
    paths = dataset.paths
    for name in (paths.default_timetable_file, paths.default_vehicle_schedule_file):
        if not dataset.target(name).is_file():
            raise InputError(
                f"{place(dataset.target(name))} is missing. Make a plan with tim-vs, or name the "
                "folder of one with tim_vs_output_dir."
            )
    return dataset.changed(
        tim_vs_output_dir="",
        default_timetable_file=str(dataset.target(paths.default_timetable_file)),
        default_vehicle_schedule_file=str(dataset.target(paths.default_vehicle_schedule_file)),
        tim_vs_vehicle_fleets_file=str(vehicle_fleets_path(dataset)),
        **{name: str(path) for name, path in input_files(dataset).items() if name in _PLANNED_WITH},
    )


def _feasible_plan(inputs: Inputs, originals: Originals) -> StoredPlan:
    """After an apply, a plan that was made before it is held against the original times."""
    try:
        return _checked(read_plan(inputs))
    except TimvsError:
        dataset, paths = inputs.dataset, inputs.dataset.paths
        events = originals.copy_of(dataset.root / paths.default_events_expanded_file)
        trips = originals.copy_of(dataset.root / paths.default_trips_file)
        if events and trips and not newer_rollout_files(dataset, originals):
            before = dataset.changed(
                default_events_expanded_file=str(events), default_trips_file=str(trips)
            )
            with suppress(TimvsError):
                return _checked(read_plan(Inputs(before)))
        raise


def _checked(plan: StoredPlan) -> StoredPlan:
    if faults := plan.evaluation.faults:
        more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
        raise NoPlanError(
            f"the plan is infeasible, or was made for another network: {faults[0]}{more}. "
            "Nothing was applied. Give the settings that it was made with, or run tim-vs again."
        )
    return plan


def _plan_files(dataset: Dataset) -> dict[Path, bytes]:
    """A plan from an output folder is copied to where LinTim looks for it."""
    paths = dataset.paths
    names = [paths.default_timetable_file, paths.default_vehicle_schedule_file]
    files = {
        dataset.root / name: dataset.target(name).read_bytes()
        for name in names
        if dataset.target(name).resolve() != (dataset.root / name).resolve()
    }
    own, planned = dataset.root / paths.tim_vs_vehicle_fleets_file, vehicle_fleets_path(dataset)
    if files and planned.exists():
        files[own] = planned.read_bytes()
    elif files and own.exists():  # it is of the schedule that is replaced, and must name no vehicle
        files[own] = "".join(render_vehicle_fleets(np.empty(0, dtype=np.int64))).encode()
    if files and (duties := duties_path(dataset)).exists():
        files[dataset.root / paths.tim_vs_duties_file] = duties.read_bytes()
    return files


def _distances_file(dataset: Dataset) -> dict[Path, bytes]:
    name, infrastructure = dataset.paths.default_vs_station_distances_file, Infrastructure(dataset)
    path, planned_with = dataset.root / name, dataset.source(name)
    if path.exists():
        return {}
    if planned_with.exists():
        return {path: planned_with.read_bytes()}
    try:
        distances = infrastructure.over_edges(infrastructure.stops["stop-id"])
    except InputError as error:  # given compatibilities need no stops or edges
        log.warning("No distances file is written for vs-add-circulations-to-ean: %s", error)
        return {}
    return {path: "".join(render_distances(distances)).encode()}


def _rollout_files(dataset: Dataset, plan: StoredPlan) -> dict[Path, bytes]:
    root, paths, events = dataset.root, dataset.paths, plan.instance.network.events
    rewriters = {
        root / paths.default_events_expanded_file: retiming.retimed_events,
        root / paths.default_trips_file: retiming.retimed_trips,
    }
    timetable, new = root / paths.default_timetable_expanded_file, {}
    if timetable.exists():
        rewriters[timetable] = retiming.retimed_timetable
    else:
        new[timetable] = "".join(render_timetable(events, plan.times)).encode()
    return {path: retime(path, events.ids, plan.times) for path, retime in rewriters.items()} | new


def _warn_of_lintims_limits(dataset: Dataset, plan: StoredPlan) -> None:
    if not plan.instance.trips.has_length.all():
        log.warning(
            "LinTim's ro-trips-evaluate and vs-vehicle-schedules-evaluate will reject these files "
            "for the trips of length zero. Roll out with rollout_whole_trips=true, and plan again."
        )
    schedule = dataset.root / dataset.paths.default_vehicle_schedule_file
    if "trip" not in read_table(schedule, layouts.SCHEDULE)["type-or-trip"]:
        log.warning(
            "%s has the thesis's format, which LinTim no longer reads. For LinTim, plan with "
            "tim_vs_schedule_format=lintim.",
            place(schedule),
        )
