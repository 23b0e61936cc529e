"""tim-vs-export: the instance as (IP1), and the algorithm `generic`, which goes through it."""

import logging
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from timvs.algorithms.alternate import within_fleet
from timvs.algorithms.job import Algorithm, Job
from timvs.algorithms.starts import start_timetable
from timvs.commands import generic, planning
from timvs.commands.console import say, say_written
from timvs.commands.dataset import Dataset
from timvs.commands.inputs import Inputs
from timvs.files import check_writable, write_files
from timvs.generic import dat, tables
from timvs.generic.encoding import Encoding, check_size
from timvs.generic.heuristic import alternate
from timvs.problem.plan import Plan

log = logging.getLogger(__name__)

_LEGEND_FILE = "legend.dat"


def run(dataset: Dataset) -> None:
    inputs = Inputs(dataset.changed(tim_vs_algorithm="generic"))
    check_size(inputs.instance)
    check_writable(generic.result_paths(dataset))
    job = planning.make_job(inputs, dataset.clock(), follows_goal=False)
    encoding = Encoding(job.instance, _start(job))
    if (vehicles := encoding.start.schedule.vehicles) > job.instance.fleet.limit:
        log.warning("The start is infeasible: its %d vehicles exceed vs_number_vehicles.", vehicles)
    paths, problem = _export(dataset, encoding), encoding.problem
    say(f"(IP1) with {len(problem.c):,} whole and {len(problem.C):,} binary variables")
    say_written(paths)


def generic_algorithm(dataset: Dataset) -> Algorithm:
    """The thesis's first version (§3.4.3): export, solve from the files, and translate back."""
    check_writable(generic.result_paths(dataset))
    return partial(_through_files, dataset)


def _through_files(dataset: Dataset, job: Job) -> Iterator[Plan]:
    check_size(job.instance)
    encoding = Encoding(job.instance, within_fleet(job.instance, _start(job)))
    _export(dataset, encoding)
    task = generic.read_run(dataset)
    for result in generic.recorded(dataset, task, alternate(task)):
        yield encoding.plan_of(result.pi, result.z)


def _start(job: Job) -> Plan:
    times, given = start_timetable(job), job.start_schedule
    if given is not None and given.vehicles <= job.instance.fleet.limit:
        return Plan(times, given)
    return Plan(times, job.steps.best_schedule(times))


def _export(dataset: Dataset, encoding: Encoding) -> list[Path]:
    instance, start, problem = encoding.instance, encoding.start, encoding.problem
    z = encoding.z_of(start.schedule)
    trip_ids = np.append(instance.trips.ids, 0)  # the depot, which is NONE, becomes trip 0
    tails, heads = (trip_ids[ends] for ends in encoding.ends)
    legend = {"event": instance.network.events.ids, "tailTrip": tails, "headTrip": heads}
    contents = {
        **tables.render_problem(problem),
        **tables.render_result(start.times, z, [(*problem.objectives(start.times, z), 0)]),
        _LEGEND_FILE: [dat.render_vector(name, ids) for name, ids in legend.items()],
    }
    files = {generic.folder(dataset) / name: content for name, content in contents.items()}
    write_files(files)
    return list(files)
