"""The plan that is in a dataset's files, whoever wrote it."""

import logging
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim.schedule import ScheduleFile, numbered
from timvs.lintim.timetable import read_timetable
from timvs.lintim.vehicle_fleets import read_vehicle_fleets
from timvs.problem.day_types import DayTypes
from timvs.problem.evaluation import Evaluation, evaluate, fleet_faults, schedule_faults
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.support.arrays import Ints, positions
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

_OTHER_DATES = "The plan may be one for other dates; mend it, or run tim-vs again."


@dataclass(frozen=True)
class StoredPlan:
    """`routes` index the trips of `instance`, which include those of length zero.

    Without a timetable file, the times are the input's. `fleet_of` is as in a schedule, and None
    also where the files do not give each vehicle a fleet. With day types, both are those of the
    dated trips, and each of the `days` has its own.
    """

    instance: Instance
    times: Ints
    routes: list[Ints]
    evaluation: Evaluation
    timetable_file: Path | None
    fleet_of: Ints | None = None

    @cached_property
    def days(self) -> list["StoredPlan"]:
        """A plan for each of the instance's days."""
        if not (types := self.instance.day_types):
            return [self]
        parts = self.instance.days, types.split_routes(self.routes), self.evaluation.days
        return [
            StoredPlan(day, self.times, routes, evaluation, self.timetable_file, fleet_of)
            for day, routes, evaluation, fleet_of in zip(
                *parts, types.split_values(self.fleet_of), strict=True
            )
        ]


def read_plan(inputs: Inputs) -> StoredPlan:
    dataset, network = inputs.dataset, inputs.network
    instance = inputs.instance if inputs.feed else inputs.instance_with(inputs.all_trips)
    schedule = _schedule_file(inputs)
    path = dataset.source(dataset.paths.default_timetable_file)
    times, faults = (
        read_timetable(path, network.events) if path.exists() else (instance.input_times, [])
    )
    routes = (
        _dated_routes(schedule, instance.day_types) if instance.day_types else schedule.routes()
    )
    fleet_of, strays = _fleet_of(inputs, schedule, routes)
    evaluation = evaluate(instance, times, routes, fleet_of)
    faults += [*schedule.faults(times), *strays, *evaluation.faults]
    evaluation, file = replace(evaluation, faults=tuple(faults)), path if path.exists() else None
    return StoredPlan(instance, times, routes, evaluation, file, fleet_of)


def as_stored(inputs: Inputs, plan: Plan) -> StoredPlan:
    """What `read_plan` would give for a feed's plan that has just been written, but far sooner."""
    instance, fleet_of = inputs.instance, plan.schedule.fleet_of
    days = zip(instance.days, instance.day_plans(plan), instance.day_types.starts, strict=False)
    routes = [
        first + route
        for day, part, first in days
        for route in numbered(day.trips, plan.times, part.schedule.routes())
    ]
    evaluation = evaluate(instance, plan.times, routes, fleet_of)
    file = inputs.dataset.source(inputs.dataset.paths.default_timetable_file)
    return StoredPlan(instance, plan.times, routes, evaluation, file, fleet_of)


def read_start_schedule(inputs: Inputs) -> Schedule:
    """The schedule file as a start for Algorithm 4: its times do not matter. Its vehicles keep
    their fleets only if all have one that can take them.
    """
    file, has_length = _schedule_file(inputs), inputs.all_trips.has_length
    position = has_length.cumsum() - 1
    routes = [position[route[has_length[route]]] for route in file.routes()]
    routes = [route for route in routes if len(route)]
    faults = [*file.faults(None), *schedule_faults(inputs.instance, routes)]
    if faults:
        raise InputError(
            f"{place(file.table.path)} cannot serve as tim_vs_start=SCHEDULE: {faults[0]}. "
            "Mend it, or choose another start."
        )
    schedule, (fleet_of, faults) = (
        Schedule.of_routes(len(inputs.trips), routes),
        _fleet_of(inputs, file, file.routes()),
    )
    if fleet_of is not None:
        faults += fleet_faults(inputs.instance, routes, fleet_of := fleet_of[has_length])
    if faults:
        log.warning("The start's vehicles are given to fleets anew: %s.", faults[0])
        return schedule
    return replace(schedule, fleet_of=fleet_of)


def vehicle_fleets_file(dataset: Dataset) -> Path:
    """It belongs to the schedule, so it is in the output folder if and only if that is."""
    schedule, name = (
        dataset.paths.default_vehicle_schedule_file,
        dataset.paths.tim_vs_vehicle_fleets_file,
    )
    is_output = dataset.source(schedule) == dataset.target(schedule)
    return dataset.target(name) if is_output else dataset.root / name


def _dated_routes(file: ScheduleFile, types: DayTypes) -> list[Ints]:
    """The routes as dated trips. A vehicle's circulation is the name of its day type."""
    days, routes = {int(day_type.name): day for day, day_type in enumerate(types)}, []
    for route, name, vehicle in zip(
        file.routes(), file.circulations(), file.vehicles(), strict=True
    ):
        if (day := days.get(name)) is None:
            raise InputError(
                f"{vehicle.place}: the circulation {name} is not the first date of a day type, "
                f"such as {types[0].name}. {_OTHER_DATES}"
            )
        if ((found := positions(types[day].trips, route)) < 0).any():
            trip = file.trips.ids[route[found.argmin()]]
            raise InputError(
                f"{vehicle.place}: vehicle {vehicle.id} serves trip {trip}, which does not run "
                f"on {name}. {_OTHER_DATES}"
            )
        routes.append(types.starts[day] + found)
    return routes


def _fleet_of(
    inputs: Inputs, file: ScheduleFile, routes: list[Ints]
) -> tuple[Ints | None, list[str]]:
    if len(inputs.fleet_list) == 1:
        return None, []
    path = vehicle_fleets_file(inputs.dataset)
    fleets, faults = read_vehicle_fleets(path, file.vehicles(), inputs.fleet_list.ids)
    if fleets is None:
        return None, faults
    types = inputs.day_types
    fleet_of = np.zeros(len(types.trips if types else file.trips), dtype=np.int64)
    for route, fleet in zip(routes, fleets, strict=True):
        fleet_of[route] = fleet
    return fleet_of, faults


def _schedule_file(inputs: Inputs) -> ScheduleFile:
    path = inputs.dataset.source(inputs.dataset.paths.default_vehicle_schedule_file)
    return ScheduleFile.read(path, inputs.network, inputs.all_trips)
