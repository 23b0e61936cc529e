"""(IP1) in a dataset's files, and the algorithm `generic`, which goes through them."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from timvs.algorithms.alternate import start_timetable, within_fleet
from timvs.algorithms.job import Algorithm, Job
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.generic.encoding import GenericEncoding, check_size
from timvs.generic.heuristic import GenericResult, GenericRun, alternate
from timvs.lintim import dat, generic
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan
from timvs.settings.goal import PlanningSettings
from timvs.settings.run import RunSettings
from timvs.support.errors import InputError
from timvs.support.files import check_writable, write_files

_LEGEND_FILE = "legend.dat"


def read_run(dataset: Dataset) -> GenericRun:
    planning, settings = dataset.settings(PlanningSettings), dataset.settings(RunSettings)

    def locate(name: str) -> Path:
        written = folder(dataset) / name
        return (
            written if written.exists() else dataset.root / dataset.paths.tim_vs_generic_dir / name
        )

    problem = generic.read_problem(locate)
    return GenericRun(
        problem,
        generic.read_start(locate, problem, planning.tim_vs_generic_start),
        settings.tim_vs_solver,
        settings.tim_vs_seed,
        planning.tim_vs_max_iterations,
        dataset.clock(),
    )


def recorded(
    dataset: Dataset, task: GenericRun, results: Iterator[GenericResult]
) -> Iterator[GenericResult]:
    """Write each solution before passing it on, so that a run may be ended at any time."""
    steps = []
    for result in results:
        steps.append((*result.objectives, round(task.clock.elapsed, 3)))
        contents = generic.render_result(result.pi, result.z, steps)
        write_files({folder(dataset) / name: content for name, content in contents.items()})
        yield result


def folder(dataset: Dataset) -> Path:
    return dataset.target(dataset.paths.tim_vs_generic_dir)


def result_paths(dataset: Dataset) -> list[Path]:
    return [folder(dataset) / name for name in generic.RESULT_FILES]


def check_statable(instance: Instance) -> None:
    """Refuse what (IP1) cannot state: its cost depends on the links of one fleet alone."""
    has_passengers = instance.network.activities.passengers.any()
    obstacles = {
        "several fleets": instance.fleets is not None,
        "tim_vs_shift_cost beside passengers": instance.shift_cost and has_passengers,
        "tim_vs_running_cost beside passengers": instance.running_cost and has_passengers,
        "tim_vs_waiting_cost (which tim_vs_cost_model=lintim sets)": instance.links.waiting_cost,
    }
    if found := [name for name, is_there in obstacles.items() if is_there]:
        raise InputError(
            f"(IP1), which tim-vs-export and tim_vs_algorithm=generic write, cannot state "
            f"{' or '.join(found)}. Plan with one fleet and those prices at 0, or use "
            "tim_vs_algorithm=alternate, which takes the same steps."
        )


def generic_algorithm(inputs: Inputs) -> Algorithm:
    """The thesis's first version (§3.4.3): export, solve from the files, and translate back."""
    check_statable(inputs.instance)
    check_writable(result_paths(inputs.dataset))
    return partial(_through_files, inputs.dataset)


def _through_files(dataset: Dataset, job: Job) -> Iterator[Plan]:
    check_size(job.instance)
    encoding = GenericEncoding(job.instance, within_fleet(job.instance, start_plan(job)))
    export(dataset, encoding)
    task = read_run(dataset)
    for result in recorded(dataset, task, alternate(task)):
        yield encoding.plan_of(result.pi, result.z)


def start_plan(job: Job) -> Plan:
    times, given = start_timetable(job), job.start_schedule
    if given is not None and given.vehicles <= job.instance.fleet.limit:
        return Plan(times, given)
    return Plan(times, job.steps.best_schedule(times))


def export(dataset: Dataset, encoding: GenericEncoding) -> list[Path]:
    instance, start, problem = encoding.instance, encoding.start, encoding.problem
    pi, z = encoding.pi_of(start.times), encoding.z_of(start.schedule)
    trip_ids = np.append(instance.trips.ids, 0)  # the depot, which is NONE, becomes trip 0
    tails, heads = (trip_ids[ends] for ends in encoding.ends)
    legend = {"event": instance.network.events.ids, "tailTrip": tails, "headTrip": heads}
    contents = {
        **generic.render_problem(problem),
        **generic.render_result(pi, z, [(*problem.objectives(pi, z), 0)]),
        _LEGEND_FILE: [dat.render_vector(name, ids) for name, ids in legend.items()],
    }
    files = {folder(dataset) / name: content for name, content in contents.items()}
    write_files(files)
    return list(files)
