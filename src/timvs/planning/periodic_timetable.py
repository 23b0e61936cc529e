"""From a dataset's settings to a periodic timetable, or to the reason why there is none."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from timvs.algorithms.periodic.search import ANNEALING_KERNELS
from timvs.algorithms.periodic.solver_process import PeriodicOptions
from timvs.algorithms.periodic.timetable import find_timetable
from timvs.algorithms.periodic.verdict import Ending, Verdict
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.kernels.precompile import precompile
from timvs.problem.periodic.fixed_times import FIXING, anchored, with_anchor, without_anchor
from timvs.problem.periodic.network import PeriodicNetwork
from timvs.problem.periodic.pesp import Pesp
from timvs.settings.run import RunSettings
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError, place

_MOST_SHOWN = 6
_RELAX = "Widen their bounds, or lower the headways or frequencies."


def periodic_options(dataset: Dataset) -> PeriodicOptions:
    """A solver that is not installed is bad input."""
    run = dataset.settings(RunSettings)
    if run.tim_vs_solver not in ("auto", "highs"):
        from timvs.models.solver import Solver  # only on demand: Pyomo is slow to import

        Solver(run.tim_vs_solver).check_installed()
    return PeriodicOptions(run.tim_vs_solver, run.tim_vs_seed, run.cores)


def solve_timetable(
    inputs: PeriodicInputs,
    clock: Clock,
    interrupted: Callable[[], bool],
    start: Ints | None = None,
    *,
    is_quick: bool = False,
) -> Verdict:
    """The verdict's times are those of the network's events, and have been checked."""
    network, options = inputs.network, periodic_options(inputs.dataset)
    precompile(ANNEALING_KERNELS, cores=options.cores)
    problem = anchored(network, inputs.fixed_times(network))
    start = None if start is None else with_anchor(start % network.period, len(problem.events))
    verdict = find_timetable(
        Pesp.of(problem), options, clock, start, interrupted=interrupted, is_quick=is_quick
    )
    if verdict.ending is Ending.INFEASIBLE or problem.broken(verdict.times).any():
        reason = why_it_ended(verdict, interrupted())
        raise _failure(inputs.activities_file, problem, verdict, reason)
    return replace(verdict, times=without_anchor(verdict.times, network))


def why_it_ended(verdict: Verdict, was_interrupted: bool) -> str:
    if verdict.ending is Ending.SOLVER_FAILED:
        return "the solver failed"
    if verdict.ending is not Ending.STOPPED:
        return "the search ended by itself"
    return "the search was interrupted" if was_interrupted else "the time limit ran out"


def _failure(path: Path, network: PeriodicNetwork, verdict: Verdict, reason: str) -> NoPlanError:
    infeasible = f"{place(path)}: the network is proved infeasible in a period of {network.period}."
    if verdict.conflict is not None:
        conflict = _named(network, verdict.conflict)
        return NoPlanError(f"{infeasible} These activities cannot all hold: {conflict}. {_RELAX}")
    broken = _named(network, np.flatnonzero(network.broken(verdict.times)))
    if verdict.ending is Ending.INFEASIBLE:
        return NoPlanError(f"{infeasible} The best attempt breaks {broken}. {_RELAX}")
    return NoPlanError(
        f"{place(path)}: {reason} before a feasible timetable was found, though one may exist. "
        f"The best attempt breaks {broken}. Give a longer tim_vs_time_limit or another "
        "tim_vs_seed, or widen their bounds."
    )


def _named(network: PeriodicNetwork, activities: Ints) -> str:
    rows = network.activities[activities]
    names = [f"{rows.kinds[i]} {rows.ids[i]}" for i in np.argsort(rows.kinds, kind="stable")]
    stops = np.unique(network.events.stop[np.append(rows.tail[rows.kinds != FIXING], rows.head)])
    return f"{_some(names)} (at {_some([f'stop {stop}' for stop in stops])})"


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_SHOWN
    return ", ".join(names[:_MOST_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
