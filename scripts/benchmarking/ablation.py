"""What each part of the methods gains: the same run with that part switched off.

No run reads a clock. A search gets a fixed number of rounds, which are measured in work, and the
bounds and the solver for several depots end by their own rules.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarking.runs import overrides, scratch
from benchmarking.tables import number, percent, say_header, say_row
from timvs.algorithms import exact
from timvs.algorithms.blocking.multi_depot import tuning as multi_depot
from timvs.algorithms.blocking.multi_depot.lagrangian import LagrangianSolver
from timvs.algorithms.bounds import Bounds, time_indexed
from timvs.algorithms.job import Job
from timvs.algorithms.multi_depot import MultiDepotSearch
from timvs.algorithms.search import penalties
from timvs.algorithms.search.general import tuning as general
from timvs.algorithms.search.general.parts import GeneralParts
from timvs.algorithms.search.loop import Search
from timvs.algorithms.search.main import choose_parts, repeating_plans, start_plan
from timvs.algorithms.search.rigid import crossover
from timvs.algorithms.search.rigid import tuning as rigid
from timvs.algorithms.search.rigid.parts import RigidParts
from timvs.dataset.feed_import import import_feed, with_feed_defaults
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.planning.dispatch import make_job
from timvs.problem.folding import Folding
from timvs.problem.outcome import Bound
from timvs.support.clock import Clock
from timvs.support.stopping import StopRule

Switch = Callable[[], AbstractContextManager[object]]

_GENERAL_ROUNDS, _RIGID_ROUNDS = 20, 6
_FLOW_EFFORT = multi_depot.Effort(seconds=math.inf, patience=3)


class AblationResult(NamedTuple):
    vehicles: int | None = None
    cost: float | None = None
    bound: float | None = None


def _tuned(tuning: object, **values: object) -> Switch:
    assert values.keys() <= vars(tuning).keys()
    return partial(patch.dict, vars(tuning), values)


def _skipped(owner: object, name: str, result: object = None) -> Switch:
    return partial(patch.object, owner, name, return_value=result)


def _better_of(problem: Any, old: Any, new: Any) -> Any:
    return min(new, old, key=problem.rank)


_NOTHING: dict[str, Switch] = {"nothing": nullcontext}
_PENALTIES = {
    "penalties that pass to other links": _tuned(penalties.TUNING, propagates=False),
    "a fixed penalty for a violated link": _tuned(penalties.TUNING, fixed_seconds=0),
    "the preference for slack": _tuned(penalties.TUNING, buffer_share=0),
}
_GENERAL = {
    "neighbourhoods": _tuned(general.TUNING, whole_plan_share=1),
    "growing strides": _tuned(general.TUNING, stride_growth=1),
}
_LONG_DAY = {"the folded day": _skipped(Folding, "of")}
_RIGID: dict[str, Switch] = {
    "crossover": partial(patch.object, crossover, "best_mixture", _better_of),
    "polishing moves": _tuned(rigid.TUNING, polishing_per_failure=(0, 0)),
    "inflation of penalties": _tuned(rigid.TUNING, inflation=1),
    "repair in three steps": _tuned(rigid.TUNING, repair_shares=rigid.TUNING.repair_shares[-1:]),
}
_RIGID_IF_COUNTING = {
    "free moves": _tuned(rigid.TUNING, free_share=0),
    "decay of penalties": _tuned(rigid.TUNING, decay=1),
}
_DEPOTS = {
    "local search": _tuned(multi_depot.TUNING, cuts_per_sweep=0),
    "the bound on vehicles": _skipped(LagrangianSolver, "_relax_vehicles"),
    "neighbourhood search": _skipped(LagrangianSolver, "_search", ()),
    "branch and cut": _skipped(LagrangianSolver, "_prove", ()),
}
_FIRST_ORDER = {
    "the first-order method": _skipped(time_indexed, "fleet_bounds", ()),
    "its window": _tuned(time_indexed.TUNING, least_windows=math.inf),
    "its shorter slots": _tuned(time_indexed.TUNING, most_slots=time_indexed.TUNING.first_slots),
}
_LINEAR = {"the linear program in HiGHS": _skipped(exact, "linear_bound")}


def ablate(
    cases: Mapping[str, Path], settings: Sequence[str], seeds: int, *, of_bounds: bool = False
) -> None:
    """Print a row for each dataset or feed and each part: the results without it."""
    say_header(["Dataset", "Without"], ["Vehicles", "Cost", "Bound", "Seconds"])
    for name, path in cases.items():
        with scratch() as folder:
            job = _job(path, folder, settings)
        run, parts = _bound_parts(job) if of_bounds else _search_parts(job)
        with_all: list[AblationResult] = []
        for part, switch in (_NOTHING | parts).items():
            began = time.process_time()
            with switch():
                results = [run(_seeded(job, seed)) for seed in range(1 if of_bounds else seeds)]
            seconds, with_all = (time.process_time() - began) / len(results), with_all or results
            say_row([name, part, *_cells(results, with_all), number(seconds, 1)])


def _job(path: Path, folder: Path, settings: Sequence[str]) -> Job:
    own = overrides(settings) | {"tim_vs_time_limit": "-1", "tim_vs_output_dir": str(folder)}
    if (path / "basis").is_dir():
        dataset = Dataset.open(path, own)
    else:
        dataset = Dataset.open(folder, own | {"tim_vs_gtfs_feed": str(path)}, needs_config=False)
        import_feed(dataset)
        dataset = with_feed_defaults(dataset)
    return make_job(Inputs(dataset), Clock(), follows_goal=True)


def _seeded(job: Job, seed: int) -> Job:
    """With one core, all explorers work in this process, where the switch holds."""
    return replace(job, seed=seed, cores=1, engine=replace(job.engine, seed=seed))


def _cells(results: list[AblationResult], with_all: list[AblationResult]) -> Iterator[str]:
    """Each seed's fleet, the mean change in cost against the run with all parts, and the bound."""
    yield " ".join(number(result.vehicles) for result in results)
    pairs = zip(results, with_all, strict=True)
    changes = [new.cost / old.cost - 1 for new, old in pairs if new.cost and old.cost]
    yield percent(fmean(changes) if changes else None, 4)
    yield number(results[0].bound)


def _search_parts(job: Job) -> tuple[Callable[[Job], AblationResult], dict[str, Switch]]:
    """A long day and TTVS1 try only those parts that have no effect elsewhere."""
    if job.instance.fleets is not None:
        return _solve_depots, _DEPOTS
    if choose_parts(job).is_rigid:
        return _search, _RIGID_IF_COUNTING if job.goal.counts_vehicles else _PENALTIES | _RIGID
    return _search, _LONG_DAY if Folding.of(job.instance) else _PENALTIES | _GENERAL


def _bound_parts(job: Job) -> tuple[Callable[[Job], AblationResult], dict[str, Switch]]:
    return _bound, _FIRST_ORDER if choose_parts(job).is_rigid else _FIRST_ORDER | _LINEAR


def _search(job: Job) -> AblationResult:
    start, is_rigid = start_plan(job), choose_parts(job).is_rigid
    parts = RigidParts(job, start) if is_rigid else GeneralParts(job, start)
    for plan in () if is_rigid else repeating_plans(job, parts.bounds):
        parts.add(plan)
    with Search(job, parts) as search:
        stop = StopRule(most_rounds=_RIGID_ROUNDS if is_rigid else _GENERAL_ROUNDS)
        *_, best = start, *search.rounds(job.goal, stop)
    figures = job.instance.figures(best)
    return AblationResult(figures.vehicles, figures.cost)


def _solve_depots(job: Job) -> AblationResult:
    run = MultiDepotSearch(job)
    bounds = [f.value for f in run.solve_as_flow(_FLOW_EFFORT, job.clock) if isinstance(f, Bound)]
    figures = run.best.figures
    return AblationResult(figures.vehicles, figures.cost, max(bounds, default=None))


def _bound(job: Job) -> AblationResult:
    """The bound on the fleet as `exact` has it before it branches. A feed is too large for the
    linear program in HiGHS.
    """
    bounds = Bounds(job.steps, start_plan(job).times)
    list(bounds.tighten(job.clock))
    if not choose_parts(job).is_rigid:
        fewest = replace(exact.FEWEST_VEHICLES, travel_limit=job.goal.travel_limit)
        exact.linear_bound(bounds, fewest, job.clock)
    return AblationResult(bound=bounds.vehicles)
