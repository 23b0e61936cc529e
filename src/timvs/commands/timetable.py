"""tim-vs-timetable: a periodic timetable with little travel time."""

from pathlib import Path

import numpy as np

from timvs.commands.console import say, say_written
from timvs.commands.interruption import interruption
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.lintim.periodic import render_periodic_timetable
from timvs.prepare.network import PeriodicNetwork
from timvs.prepare.periodic.deadline import Deadline
from timvs.prepare.periodic.pesp import Pesp
from timvs.prepare.periodic.search import Options, find_timetable
from timvs.prepare.periodic.verdict import Ending, Result
from timvs.settings.run import RunSettings
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError, place
from timvs.support.files import check_writable, write_files

_MOST_SHOWN = 6
_RELAX = "Widen their bounds, or lower the headways or frequencies."


def run(dataset: Dataset) -> None:
    solve(dataset, dataset.clock())


def solve(dataset: Dataset, clock: Clock, *, is_quick: bool = False) -> None:
    settings, network = dataset.settings(RunSettings), PeriodicInputs(dataset).network
    path = dataset.target(dataset.paths.default_timetable_periodic_file)
    check_writable([path])
    _check_solver(settings.tim_vs_solver)
    options = Options(settings.tim_vs_solver, settings.tim_vs_seed, is_quick)

    with interruption() as interrupted:
        say(f"Timetabling {len(network.events):,} events in a period of {network.period}")
        result = find_timetable(Pesp.of(network), options, Deadline(clock, interrupted))
        reason = _reason(result, interrupted())
        if result.ending is Ending.INFEASIBLE or network.broken(result.times).any():
            source = dataset.source(dataset.paths.default_activities_periodic_file)
            raise _failure(source, network, result, reason)
        write_files({path: render_periodic_timetable(network.events, result.times)})

    least = float(network.activities.passengers @ network.activities.lower)
    travel_time = network.travel_time(result.times)
    say(f"Travel time: {travel_time:,.0f} passenger time units ({travel_time - least:,.0f} slack)")
    if result.ending is Ending.OPTIMAL:
        say(f"Status: optimal, proved after {clock.elapsed:.1f} s.")
    else:
        say(
            f"Status: feasible; {reason} after {clock.elapsed:.1f} s. "
            f"Lower bound on the travel time: {least + result.bound:,.0f}."
        )
    say_written([path])


def _check_solver(name: str) -> None:
    if name not in ("auto", "highs"):
        from timvs.models.solver import Solver  # only on demand: Pyomo is slow to import

        Solver(name).check_installed()


def _reason(result: Result, was_interrupted: bool) -> str:
    if result.ending is not Ending.STOPPED:
        return "the search ended by itself"
    return "the search was interrupted" if was_interrupted else "the time limit ran out"


def _failure(path: Path, network: PeriodicNetwork, result: Result, reason: str) -> NoPlanError:
    infeasible = f"{place(path)}: the network is proved infeasible in a period of {network.period}."
    if result.conflict is not None:
        conflict = _named(network, result.conflict)
        return NoPlanError(f"{infeasible} These activities cannot all hold: {conflict}. {_RELAX}")
    broken = _named(network, np.flatnonzero(network.broken(result.times)))
    if result.ending is Ending.INFEASIBLE:
        return NoPlanError(f"{infeasible} The best attempt breaks {broken}. {_RELAX}")
    return NoPlanError(
        f"{place(path)}: {reason} before a feasible timetable was found, though one may exist. "
        f"The best attempt breaks {broken}. Give a longer tim_vs_time_limit or another "
        "tim_vs_seed, or widen their bounds."
    )


def _named(network: PeriodicNetwork, activities: Ints) -> str:
    rows = network.activities[activities]
    names = [f"{rows.kinds[i]} {rows.ids[i]}" for i in np.argsort(rows.kinds, kind="stable")]
    stops = np.unique(network.events.stop[np.append(rows.tail, rows.head)])
    return f"{_some(names)} (at {_some([f'stop {stop}' for stop in stops])})"


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_SHOWN
    return ", ".join(names[:_MOST_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
