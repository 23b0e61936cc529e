"""Periodic plans beside their integer program in HiGHS, and periodic timetables alone."""

import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from benchmarking.runs import judge, overrides, scratch
from benchmarking.tables import excess, middle, number, percent, say_header, say_row
from timvs.algorithms.periodic.vehicles import model_findings
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_instance import read_periodic_instance
from timvs.dataset.periodic_plan import PREFIX
from timvs.lintim.statistics import read_statistics
from timvs.planning.periodic import checked_plan, periodic_job
from timvs.planning.supervision import Observer
from timvs.problem.outcome import Bound
from timvs.problem.periodic.plan import PeriodicPlan

_SCRIPTS = Path(__file__).resolve().parents[1]
_PROGRESS = re.compile(r" *([\d.]+) s +(\d+) vehicles")
_TRAVEL_TIME = re.compile(r"Travel time: ([\d,]+) .*\(([\d,]+) slack\)\nStatus: (\w+)")
_FIGURES = ("vehicles", "travel_time", "journey_time")
_PLAN_COLUMNS = (
    *("Input", "Timetable alone", "Known", "Vehicles", "Fleet found (s)"),
    *("Travel time", "Journey time", "Bound", "Checker"),
)


class PeriodicRun(NamedTuple):
    """`figures` has the statistics by their short names. The fleet was `found` at that second."""

    figures: Mapping[str, float]
    found: float | None
    verdict: str = ""


def compare_periodic_plans(
    datasets: Mapping[str, Path],
    settings: Sequence[str],
    seeds: int,
    known: Mapping[str, float],
    checker: Path | None,
    *,
    stops_at_known: bool,
    with_model: bool,
) -> None:
    """The model starts from the input's plan. It knows no journey time, so it has no such limit."""
    settings = ["vs_model=TTVS1", *settings]
    say_header(("Dataset", "Method"), _PLAN_COLUMNS)
    for name, path in datasets.items():
        enough = known.get(name, 0) if stops_at_known else 0
        runs = [
            _search(path, [*settings, f"tim_vs_seed={k}"], enough, checker) for k in range(seeds)
        ]
        if runs:
            say_row([name, "search", *_cells(runs, known.get(name))])
        if with_model:
            say_row([name, "HiGHS", *_cells([_model(path, settings)], known.get(name))])


def compare_timetables(
    datasets: Mapping[str, Path],
    settings: Sequence[str],
    known: Mapping[str, float],
    checker: Path | None,
) -> None:
    """Each starts afresh. The `known` values are of weighted slack."""
    say_header(["Dataset"], ("Travel time", "Slack", "Known", "Over known", "Status", "Checker"))
    for name, path in datasets.items():
        with scratch() as folder:
            own = [*settings, f"default_timetable_periodic_file={folder / 'Timetable.tim'}"]
            with _started("tim_vs_timetable.py", path, own) as process:
                said = _TRAVEL_TIME.search(process.communicate()[0])
            if said is None:
                say_row([name, "", "", "", "", "no timetable", ""])
                continue
            travel_time, slack = (float(text.replace(",", "")) for text in said.groups()[:2])
            verdict = _verdict(checker, path, own, {"slack": slack}, tolerance=0.501)
        figures = map(number, (travel_time, slack, best := known.get(name)))
        say_row([name, *figures, percent(excess(slack, best)), said[3], verdict])


def _search(
    dataset: Path, settings: Sequence[str], enough: float, checker: Path | None
) -> PeriodicRun:
    """The run is told to stop, and to write its plan, once it has few `enough` vehicles."""
    with scratch() as folder:
        settings, fleets = [*settings, f"tim_vs_output_dir={folder}"], dict[int, float]()
        with _started("tim_vs_periodic.py", dataset, settings) as process:
            for line in filter(None, map(_PROGRESS.match, process.stdout or ())):
                if int(line[2]) <= enough < min(fleets, default=enough + 1):
                    process.terminate()
                fleets.setdefault(int(line[2]), float(line[1]))
        figures = dict(_numbers(read_statistics(folder / "statistic.sta")))
        if not figures:
            return PeriodicRun({}, None)
        stated = {name: value for name, value in figures.items() if name in _FIGURES}
        verdict = _verdict(checker, dataset, settings, stated, tolerance=1e-3)
    return PeriodicRun(figures, fleets.get(int(figures["vehicles"])), verdict)


def _model(path: Path, settings: Sequence[str]) -> PeriodicRun:
    dataset = Dataset.open(path, overrides(settings) | {"tim_vs_journey_slack": "-1"})
    job = periodic_job(dataset, read_periodic_instance(dataset), dataset.clock(), Observer())
    best, bound = job.input.figures, {}
    with closing(model_findings(job, job.input.plan)) as findings:
        for finding in findings:
            if isinstance(finding, Bound):
                bound = {"bound": finding.value}
            elif isinstance(finding, PeriodicPlan):
                best = min(best, checked_plan(job.instance, finding).figures, key=job.goal.rank)
    figures = {
        f"{word}{name}": getattr(each, name)
        for word, each in (("", best), ("input_", job.input.figures))
        for name in _FIGURES
    }
    return PeriodicRun(figures | bound, None)


def _cells(runs: Sequence[PeriodicRun], known: float | None) -> list[str]:
    """Each run's vehicles and seconds, the largest changes, and medians of the rest."""

    def median(name: str) -> str:
        return number(middle(run.figures.get(name) for run in runs))

    def largest_change(name: str) -> str:
        changes = (excess(run.figures.get(name), run.figures.get(f"input_{name}")) for run in runs)
        return percent(max((change for change in changes if change is not None), default=None))

    return [
        *(median("input_vehicles"), median("sequential_vehicles"), number(known)),
        " ".join(number(run.figures.get("vehicles")) or "no plan" for run in runs),
        " ".join(number(run.found) for run in runs),
        *(largest_change("travel_time"), largest_change("journey_time"), median("bound")),
        ", ".join(dict.fromkeys(run.verdict for run in runs)),
    ]


def _verdict(
    checker: Path | None,
    dataset: Path,
    settings: Sequence[str],
    stated: Mapping[str, float],
    tolerance: float,
) -> str:
    if checker is None:
        return ""
    report = judge(checker, dataset, *settings)
    if not report.get("feasible"):
        return "rejected"
    agrees = all(abs(report[key] - value) <= tolerance for key, value in stated.items())
    return "accepted" if agrees else "other figures"


def _started(script: str, dataset: Path, settings: Sequence[str]) -> "subprocess.Popen[str]":
    command = [sys.executable, str(_SCRIPTS / script), *settings]
    return subprocess.Popen(command, cwd=dataset, stdout=subprocess.PIPE, text=True)


def _numbers(statistics: Mapping[str, str]) -> Iterator[tuple[str, float]]:
    for key, text in statistics.items():
        if key.startswith(PREFIX) and not key.endswith("status"):
            yield key.removeprefix(PREFIX), float(text)
