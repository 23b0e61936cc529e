"""tim-vs-timetable: a periodic timetable with little travel time."""

import os

from timvs.algorithms.periodic.verdict import Ending
from timvs.commands.console import say, say_written
from timvs.commands.interruption import interruption
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.lintim.periodic import render_periodic_timetable
from timvs.planning.periodic_timetable import periodic_options, solve_timetable, why_it_ended
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import InputError, place
from timvs.support.files import check_writable, write_files


def run(dataset: Dataset) -> None:
    solve(PeriodicInputs(dataset), dataset.clock())


def solve(
    inputs: PeriodicInputs, clock: Clock, *, is_quick: bool = False, afresh: bool = False
) -> None:
    """Start from the timetable that is there, unless `afresh`."""
    inputs.check_models()
    dataset, network = inputs.dataset, inputs.network
    path = dataset.target(dataset.paths.default_timetable_periodic_file)
    check_writable([path])
    periodic_options(dataset)

    with interruption() as interrupted:
        say(f"Timetabling {len(network.events):,} events in a period of {network.period}")
        start = None if afresh else _start(inputs)
        verdict = solve_timetable(inputs, clock, interrupted, start, is_quick=is_quick)
        reason = why_it_ended(verdict, interrupted())
        write_files({path: render_periodic_timetable(network.events, verdict.times)})

    least = float(network.activities.passengers @ network.activities.lower)
    travel_time = network.travel_time(verdict.times)
    say(f"Travel time: {travel_time:,.0f} passenger time units ({travel_time - least:,.0f} slack)")
    if verdict.ending is Ending.OPTIMAL:
        say(f"Status: optimal, proved after {clock.elapsed:.1f} s.")
    else:
        say(
            f"Status: feasible; {reason} after {clock.elapsed:.1f} s. "
            f"Lower bound on the travel time: {least + verdict.bound:,.0f}."
        )
    say_written([path])


def _start(inputs: PeriodicInputs) -> Ints | None:
    """The timetable that is there, if it is feasible."""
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
    return times
