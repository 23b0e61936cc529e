"""How the time and memory of the input's schedule and of a step of the search grow with a city."""

import pickle
import runpy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import psutil

from benchmarking.city import write_city
from benchmarking.runs import STAGE, measure, overrides, scratch
from benchmarking.tables import mebibytes, number, say_header, say_row
from timvs.algorithms.baseline import input_plan
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.main import start_plan
from timvs.algorithms.search.team import Team
from timvs.dataset.feed_import import import_feed, with_feed_defaults
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim.statistics import render_statistics
from timvs.problem.goal import Goal
from timvs.support.clock import Clock

_COLUMNS = ("Trips", "Vehicles", "Seconds", "MiB", "Trips ×", "Seconds ×", "MiB ×")
_STAGES = ("schedule", "step")
_STEPS = 5
_WARM_UP_TRIPS = 200
_SAMPLE_SECONDS = 0.01


def grow_cities(sizes: Sequence[int], settings: Sequence[str]) -> None:
    """Each stage runs in a fresh process, and is held against its run on the city before."""
    say_header(["Stage"], _COLUMNS)
    before: dict[str, tuple[float, ...]] = {}
    with scratch() as folder:
        _store_city(folder / "small", _WARM_UP_TRIPS, settings)
        for size in sizes:
            trips = _store_city(folder / "city", size, settings)
            for stage in _STAGES:
                run = measure([*STAGE, stage], folder, [], sample_seconds=_SAMPLE_SECONDS)
                if "runtime" not in run.figures:
                    say_row([stage, number(trips), "failed"])
                    continue
                seconds, used = run.figures["runtime"], max(run.peak_bytes - run.figures["idle"], 1)
                now = trips, seconds, used
                ratios = [
                    number(a / b, 1) for a, b in zip(now, before.get(stage, ()), strict=False)
                ]
                cells = number(trips), number(run.vehicles), number(seconds, 3), mebibytes(used)
                say_row([stage, *cells, *(ratios or [""] * len(now))])
                before[stage] = now


def run_stage(settings: Mapping[str, str], stage: str) -> None:
    """A small city goes first, so that loading the libraries and kernels counts for nothing."""
    runpy.run_module("timvs.kernels.compiled", run_name="__main__")
    _run_on(Path("small"), stage)
    idle = psutil.Process().memory_info().rss
    job, seconds = _run_on(Path("city"), stage)
    assert job.input_plan is not None
    vehicles = job.input_plan.schedule.vehicles
    values = {"tim_vs_runtime": seconds, "tim_vs_idle": idle, "tim_vs_vehicles": vehicles}
    path = Path(settings["tim_vs_output_dir"], "statistic.sta")
    path.write_text(render_statistics(path, values))


def _store_city(path: Path, trips: int, settings: Sequence[str]) -> int:
    """The stages load a job as it is, since reading its files would set their peak of memory."""
    with scratch() as folder:
        write_city(feed := folder / "feed", trips)
        own = overrides(settings) | {"tim_vs_gtfs_feed": str(feed)}
        import_feed(dataset := Dataset.open(folder / "dataset", own, needs_config=False))
        instance = Inputs(with_feed_defaults(dataset)).instance
    path.write_bytes(pickle.dumps(Job(instance, Goal(instance.counts_vehicles), None)))
    return len(instance.trips)


def _run_on(path: Path, stage: str) -> tuple[Job, float]:
    job: Job = pickle.loads(path.read_bytes())
    plan_file = path.with_suffix(".plan")
    if stage == "schedule":
        clock = Clock()
        plan, seconds = input_plan(job.instance), clock.elapsed
        plan_file.write_bytes(pickle.dumps(plan))
        return replace(job, input_plan=plan), seconds
    job = replace(job, input_plan=pickle.loads(plan_file.read_bytes()))
    return job, _step_seconds(job)


def _step_seconds(job: Job) -> float:
    """The mean over the second round: the first also sets the search up."""
    job, start = replace(job, clock=Clock(1e9), cores=1), start_plan(job)
    with Team(job, Bounds(job.steps, start.times), start) as team:
        team.steps_per_round = _STEPS
        team.explore(job.goal)
        clock = Clock()
        team.explore(job.goal)
        return clock.elapsed / _STEPS
