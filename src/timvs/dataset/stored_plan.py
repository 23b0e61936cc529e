"""The plan that is in a dataset's files, whoever wrote it."""

from dataclasses import dataclass, replace
from pathlib import Path

from timvs.dataset.inputs import Inputs
from timvs.lintim.schedule import ScheduleFile
from timvs.lintim.timetable import read_timetable
from timvs.problem.evaluation import Evaluation, evaluate, schedule_faults
from timvs.problem.instance import Instance
from timvs.problem.plan import Schedule
from timvs.support.arrays import Ints
from timvs.support.errors import InputError, place


@dataclass(frozen=True)
class StoredPlan:
    """`routes` index the trips of `instance`, which include those of length zero.

    Without a timetable file, the times are the input's.
    """

    instance: Instance
    times: Ints
    routes: list[Ints]
    evaluation: Evaluation
    timetable_file: Path | None


def read_plan(inputs: Inputs) -> StoredPlan:
    dataset, network = inputs.dataset, inputs.network
    instance = inputs.instance_with(inputs.all_trips)
    schedule = _schedule_file(inputs)
    path = dataset.source(dataset.paths.default_timetable_file)
    times, faults = (
        read_timetable(path, network.events) if path.exists() else (instance.input_times, [])
    )
    routes = schedule.routes()
    evaluation = evaluate(instance, times, routes)
    evaluation = replace(evaluation, faults=(*faults, *schedule.faults(times), *evaluation.faults))
    return StoredPlan(instance, times, routes, evaluation, path if path.exists() else None)


def read_start_schedule(inputs: Inputs) -> Schedule:
    """The schedule file as a start for Algorithm 4: its times do not matter."""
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
    return Schedule.of_routes(len(inputs.trips), routes)


def _schedule_file(inputs: Inputs) -> ScheduleFile:
    path = inputs.dataset.source(inputs.dataset.paths.default_vehicle_schedule_file)
    return ScheduleFile.read(path, inputs.network, inputs.all_trips)
