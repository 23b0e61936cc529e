"""How the time and memory of the input's schedule and of a step of the search grow with a city."""

import pickle
import runpy
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import psutil

from benchmarking.city import write_city
from benchmarking.runs import STAGE, measure, overrides, scratch
from benchmarking.tables import mebibytes, number, say_header, say_row
from timvs.algorithms.baseline import input_plan
from timvs.algorithms.search.loop import Explorer, Round
from timvs.algorithms.search.rigid.parts import RigidOperators
from timvs.algorithms.search.rigid.problem import ShiftProblem, ShiftVariables
from timvs.algorithms.search.rigid.subproblem import Incumbent
from timvs.dataset.feed_import import import_feed, with_feed_defaults
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim.statistics import render_statistics
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan
from timvs.problem.reach import Reach
from timvs.support.clock import Clock

_COLUMNS = ("Trips", "Vehicles", "Seconds", "MiB", "Trips ×", "Seconds ×", "MiB ×", "Set-up (s)")
_STAGES = ("schedule", "step")
_STEPS = 30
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
                cells = number(trips), number(run.vehicles), number(seconds, 4), mebibytes(used)
                set_up = number(run.figures.get("set_up"), 2)
                say_row([stage, *cells, *(ratios or [""] * len(now)), set_up])
                before[stage] = now


def run_stage(settings: Mapping[str, str], stage: str) -> None:
    """A small city goes first, so that loading the libraries and kernels counts for nothing."""
    runpy.run_module("timvs.kernels.compiled", run_name="__main__")
    _run_on(Path("small"), stage)
    idle = psutil.Process().memory_info().rss
    values = _run_on(Path("city"), stage) | {"idle": idle}
    path = Path(settings["tim_vs_output_dir"], "statistic.sta")
    path.write_text(render_statistics(path, {f"tim_vs_{key}": v for key, v in values.items()}))


def _store_city(path: Path, trips: int, settings: Sequence[str]) -> int:
    """The stages load it as it is, since reading its files would set their peak of memory."""
    with scratch() as folder:
        write_city(feed := folder / "feed", trips)
        own = overrides(settings) | {"tim_vs_gtfs_feed": str(feed)}
        import_feed(dataset := Dataset.open(folder / "dataset", own, needs_config=False))
        instance = Inputs(with_feed_defaults(dataset)).instance
    path.write_bytes(pickle.dumps(instance))
    return len(instance.trips)


def _run_on(path: Path, stage: str) -> dict[str, float]:
    instance, plan_file = pickle.loads(path.read_bytes()), path.with_suffix(".plan")
    if stage == "step":
        return _time_search(instance, pickle.loads(plan_file.read_bytes()))
    clock = Clock()
    plan, seconds = input_plan(instance), clock.elapsed
    assert plan is not None
    plan_file.write_bytes(pickle.dumps(plan))
    return {"runtime": seconds, "vehicles": plan.schedule.vehicles}


def _time_search(instance: Instance, start: Plan) -> dict[str, float]:
    """The set-up ends with the first step. The mean of the next ones includes what lies between
    them: opening a move, and crossing its result with the best plan.
    """
    clock = Clock()
    problem = ShiftProblem.of(
        instance, ShiftVariables.of(instance, Reach(instance.constraints, start.times))
    )
    best = problem.solution(start)
    explorer = Explorer(partial(RigidOperators, problem, best, (0, 0)))
    best = explorer(Round(Incumbent(best, 0 * best.vehicles), work=0, clock=clock))
    set_up, clock = clock.elapsed, Clock()
    for _ in range(_STEPS):
        best = explorer(Round(Incumbent(best, 0 * best.vehicles), work=0, clock=clock))
    return {"runtime": clock.elapsed / _STEPS, "set_up": set_up, "vehicles": best.fleet}
