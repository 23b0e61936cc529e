"""The fleets with journeys no longer than the input's, and the speed of that figure."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from benchmarking.runs import TIM_VS, Run, judge, measure, overrides, scratch
from benchmarking.tables import (
    bound,
    change,
    middle,
    number,
    percent,
    say_header,
    say_row,
    vehicles,
)
from timvs.algorithms.journey_meter import JourneyMeter
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.journeys import read_meter
from timvs.dataset.stored_plan import read_plan
from timvs.problem.journeys import Journeys

_FLEET_COLUMNS = (
    *("Input", "Vehicles", "Seeds with the fewest", "Fewest found (s)", "Journey time"),
    *("Travel time", "Bound"),
)
_SPEED_COLUMNS = ("timvs (ms)", "Checker (ms)", "Checker / timvs", "A further timetable (ms)")
_TOLERANCE = 1e-6
_REPEATS = 3


def limit_journeys(
    datasets: Mapping[str, Path], settings: Sequence[str], seeds: int, checker: Path | None
) -> None:
    say_header(["Dataset"], [*_FLEET_COLUMNS, *["Checker"] * bool(checker)])
    for name, path in datasets.items():
        if read_meter(Inputs(Dataset.open(path, overrides(settings)))) is None:
            say_row([name, "no journey time"])
            continue
        runs, verdicts = [], []
        for seed in range(max(seeds, 1)):
            own = ["tim_vs_journey_slack=0", *settings, f"tim_vs_seed={seed}"]
            with scratch() as folder:
                runs.append(run := measure(TIM_VS, path, own, folder))
                if checker:
                    verdicts.append(_verdict(checker, path, own, folder, run))
        say_row([name, *_fleet_cells(runs), *[" ".join(sorted({*verdicts}))] * bool(checker)])


def _fleet_cells(runs: Sequence[Run]) -> list[str]:
    """The changes are the largest of any seed, since they are to show that a limit holds."""
    found = [run for run in runs if run.vehicles]
    best = [run for run in found if run.vehicles == min(each.vehicles or 0 for each in found)]
    changes = ([change(run, figure) for run in found] for figure in ("journey_time", "travel_time"))
    return [
        number(middle(run.figures.get("input_vehicles") for run in runs)),
        vehicles(runs),
        f"{len(best)} of {len(runs)}",
        number(middle(run.seconds_to_fleet for run in best), 1),
        *(percent(max((c for c in each if c is not None), default=None)) for each in changes),
        bound(runs),
    ]


def _verdict(checker: Path, path: Path, settings: Sequence[str], output: Path, run: Run) -> str:
    report = judge(checker, path, *settings, f"tim_vs_output_dir={output}")
    if not report or "journey_time" not in run.figures:
        return "no answer"
    agrees = all(
        math.isclose(report.get(key, math.nan), run.figures[key], rel_tol=_TOLERANCE)
        for key in ("journey_time", "input_journey_time")
    )
    return "agrees" if agrees else "differs"


def time_journeys(datasets: Mapping[str, Path], settings: Sequence[str], checker: Path) -> None:
    """Both sides measure the input and the timetable of `sequential`, each in its best of a few
    tries. Neither pays for starting or reading: the checker is timed once more with no trips,
    where it does nothing else, and that is subtracted.
    """
    say_header(["Dataset"], [*_SPEED_COLUMNS, "Checker"])
    for name, path in datasets.items():
        with scratch() as folder:
            say_row([name, *_speed_cells(path, settings, checker, folder)])


def _speed_cells(path: Path, settings: Sequence[str], checker: Path, folder: Path) -> list[str]:
    words = [*settings, f"tim_vs_output_dir={folder}"]
    if (meter := read_meter(inputs := Inputs(Dataset.open(path, overrides(words))))) is None:
        return ["no journey time"]
    run = measure(TIM_VS, path, [*settings, "tim_vs_algorithm=sequential"], folder)
    times, journeys = read_plan(inputs).times, meter.router.journeys
    pairs, ids = journeys.pairs, journeys.stop_ids
    demand = replace(pairs, origin=ids[pairs.origin], destination=ids[pairs.destination])

    def both_figures() -> object:
        fresh = JourneyMeter.of(
            Journeys.of(inputs.network, inputs.trips, demand, journeys.transfers)
        )
        return fresh and (fresh.input_time, fresh.time(times))

    (no_trips := folder / "No-Trips.giv").touch()
    ours, further = _least_seconds(both_figures), _least_seconds(lambda: meter.time(times))
    theirs = _least_seconds(lambda: judge(checker, path, *words))
    theirs -= _least_seconds(lambda: judge(checker, path, *words, f"default_trips_file={no_trips}"))
    return [
        number(1000 * ours, 1),
        *((number(1000 * theirs), number(theirs / ours, 1)) if theirs > 0 else ("", "")),
        number(1000 * further, 1),
        _verdict(checker, path, settings, folder, run),
    ]


def _least_seconds(work: Callable[[], object]) -> float:
    least = math.inf
    for _ in range(_REPEATS):
        began = time.perf_counter()
        work()
        least = min(least, time.perf_counter() - began)
    return least
