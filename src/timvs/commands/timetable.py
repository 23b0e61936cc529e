"""tim-vs-timetable: a periodic timetable with little travel time."""

import os
from pathlib import Path

import numpy as np

from timvs.commands.console import say, say_written
from timvs.commands.interruption import interruption
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.dataset.state import with_record
from timvs.lintim.periodic import render_periodic_timetable
from timvs.prepare.fixed_times import FIXING, anchored
from timvs.prepare.network import PeriodicNetwork
from timvs.prepare.periodic.deadline import Deadline
from timvs.prepare.periodic.pesp import Pesp
from timvs.prepare.periodic.search import Options, find_timetable
from timvs.prepare.periodic.verdict import Ending, Result
from timvs.settings.periodic import TimetableSettings
from timvs.settings.run import RunSettings
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import InputError, NoPlanError, place
from timvs.support.files import check_writable, write_files

_MOST_SHOWN = 6
_RELAX = "Widen their bounds, or lower the headways or frequencies."


def run(dataset: Dataset) -> None:
    solve(PeriodicInputs(dataset), dataset.clock())


def solve(
    inputs: PeriodicInputs, clock: Clock, *, is_quick: bool = False, afresh: bool = False
) -> None:
    """Start from the timetable that is there, unless `afresh`."""
    dataset = inputs.dataset
    _check_models(with_record(dataset, TimetableSettings))
    settings, network = dataset.settings(RunSettings), inputs.network
    path = dataset.target(dataset.paths.default_timetable_periodic_file)
    check_writable([path])
    _check_solver(settings.tim_vs_solver)
    options = Options(settings.tim_vs_solver, settings.tim_vs_seed, is_quick, settings.cores)
    problem, count = anchored(network, inputs.fixed_times(network)), len(network.events)

    with interruption() as interrupted:
        say(f"Timetabling {count:,} events in a period of {network.period}")
        start = None if afresh else _start(inputs, len(problem.events))
        result = find_timetable(Pesp.of(problem), options, Deadline(clock, interrupted), start)
        reason = _reason(result, interrupted())
        if result.ending is Ending.INFEASIBLE or problem.broken(result.times).any():
            raise _failure(inputs.activities_file, problem, result, reason)
        zero = result.times[count:].sum()  # the anchor's time, if there is one
        times = (result.times[:count] - zero) % network.period
        write_files({path: render_periodic_timetable(network.events, times)})

    least = float(network.activities.passengers @ network.activities.lower)
    travel_time = network.travel_time(times)
    say(f"Travel time: {travel_time:,.0f} passenger time units ({travel_time - least:,.0f} slack)")
    if result.ending is Ending.OPTIMAL:
        say(f"Status: optimal, proved after {clock.elapsed:.1f} s.")
    else:
        say(
            f"Status: feasible; {reason} after {clock.elapsed:.1f} s. "
            f"Lower bound on the travel time: {least + result.bound:,.0f}."
        )
    say_written([path])


def _start(inputs: PeriodicInputs, event_count: int) -> Ints | None:
    """The timetable that is there if it is feasible, with 0 for the anchor."""
    network, dataset = inputs.network, inputs.dataset
    path = dataset.source(dataset.paths.default_timetable_periodic_file)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
        return None
    try:
        times = inputs.timetable(network)
    except InputError:
        say(f"Not starting from {place(path)}, which is no feasible timetable of this network")
        return None
    say(f"Starting from {place(path)}, with a travel time of {network.travel_time(times):,.0f}")
    return np.pad(times % network.period, (0, event_count - len(times)))


def _check_models(settings: TimetableSettings) -> None:
    """In these two, one activity stands for many, and counts modulo a part of the period."""
    for kind, model, refused in (
        ("change", settings.ean_model_change, "LCM_SIMPLIFICATION"),
        ("headway", settings.ean_model_headway, "LCM_REPRESENTATION"),
    ):
        if model and model.upper() == refused:
            raise InputError(
                f"The periodic network was built with {refused} (ean_model_{kind}), which "
                "tim-vs-timetable cannot solve. Build it anew with "
                f"ean_construction_target_model_{kind}=SIMPLE."
            )


def _check_solver(name: str) -> None:
    if name not in ("auto", "highs"):
        from timvs.models.solver import Solver  # only on demand: Pyomo is slow to import

        Solver(name).check_installed()


def _reason(result: Result, was_interrupted: bool) -> str:
    if result.ending is Ending.SOLVER_FAILED:
        return "the solver failed"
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
    stops = np.unique(network.events.stop[np.append(rows.tail[rows.kinds != FIXING], rows.head)])
    return f"{_some(names)} (at {_some([f'stop {stop}' for stop in stops])})"


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_SHOWN
    return ", ".join(names[:_MOST_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
