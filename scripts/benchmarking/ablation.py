"""What each part of the search gains: the same work with that part switched off."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Any
from unittest.mock import patch

from benchmarking.tables import say_header, say_row
from timvs.algorithms.job import Job
from timvs.algorithms.search import penalties
from timvs.algorithms.search.general import tuning as general
from timvs.algorithms.search.general.parts import GeneralParts
from timvs.algorithms.search.loop import Search
from timvs.algorithms.search.main import choose_parts, start_plan
from timvs.algorithms.search.rigid import crossover
from timvs.algorithms.search.rigid import tuning as rigid
from timvs.algorithms.search.rigid.parts import RigidParts
from timvs.problem.plan import Figures
from timvs.support.clock import Clock
from timvs.support.stopping import StopRule

Switch = Callable[[], AbstractContextManager[object]]

_ROUNDS = 10


def _tuned(tuning: object, **values: object) -> Switch:
    assert values.keys() <= vars(tuning).keys()
    return partial(patch.dict, vars(tuning), values)


def _better_of(problem: Any, old: Any, new: Any) -> Any:
    return min(new, old, key=problem.rank)


_SHARED = {
    "penalties spread to other links": _tuned(penalties.TUNING, spreads=False),
    "fixed penalty for a violated link": _tuned(penalties.TUNING, fixed_seconds=0),
    "preference for slack": _tuned(penalties.TUNING, buffer_share=0),
}
_GENERAL = {
    "neighbourhoods": _tuned(general.TUNING, whole_plan_share=1),
    "growing strides": _tuned(general.TUNING, stride_growth=1),
    "whole schedules among the candidates": _tuned(general.TUNING, matchings=0),
}
_RIGID = {
    "crossover": partial(patch.object, crossover, "best_mixture", _better_of),
    "polishing moves": _tuned(rigid.TUNING, polishing_per_failure=(0, 0)),
    "inflation of penalties": _tuned(rigid.TUNING, inflation=1),
    "repair in three steps": _tuned(rigid.TUNING, repair_shares=rigid.TUNING.repair_shares[-1:]),
}
_RIGID_IF_COUNTING = {
    "free moves": _tuned(rigid.TUNING, free_share=0),
    "decay of penalties": _tuned(rigid.TUNING, decay=1),
}


def ablate(jobs: Mapping[str, Job], seeds: Sequence[int]) -> None:
    """Print a row for each job and part: each seed's fleet without it, and the change in cost."""
    say_header(["Dataset", "Without"], ["Vehicles", "Cost"])
    for name, job in jobs.items():
        with_all: list[Figures] = []
        for part, switch in switches(job):
            results = [figures_after_rounds(job, switch, seed) for seed in seeds]
            with_all = with_all or results
            change = fmean(a.cost / b.cost - 1 for a, b in zip(results, with_all, strict=True))
            say_row([name, part, " ".join(str(r.vehicles) for r in results), f"{change:+.3%}"])


def switches(job: Job) -> Iterator[tuple[str, Switch]]:
    """Under TTVS1, only the parts are tried that have no effect where cost counts."""
    yield "nothing", nullcontext
    is_rigid = choose_parts(job).is_rigid
    if job.instance.counts_vehicles:
        yield from (_RIGID_IF_COUNTING if is_rigid else {}).items()
    else:
        yield from (_SHARED | (_RIGID if is_rigid else _GENERAL)).items()


def figures_after_rounds(job: Job, switch: Switch, seed: int) -> Figures:
    """Both explorers work in this process, where the switch holds, and no clock is read."""
    job, start = replace(job, seed=seed, cores=1, clock=Clock()), start_plan(job)
    with switch():
        parts = RigidParts(job, start) if choose_parts(job).is_rigid else GeneralParts(job, start)
        with Search(job, parts) as search:
            *_, best = start, *search.rounds(job.goal, StopRule(most_rounds=_ROUNDS))
    return job.instance.figures(best)
