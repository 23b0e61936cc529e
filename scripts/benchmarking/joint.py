"""What planning with duties gains on feeds, beside the operator's blocks and vehicles first."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarking.runs import TIM_VS_GTFS, Run, judge, measure, overrides, scratch
from benchmarking.tables import excess, mebibytes, number, percent, say_header, say_row
from timvs.dataset.duties import stored_duties
from timvs.dataset.feed_reader import read_feed
from timvs.dataset.feed_result import result_paths
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import read_plan


class Approach(NamedTuple):
    """`timvs gtfs` runs with the `settings`, and leaves a share of the limit to `tim-vs-duties`."""

    settings: str
    cutting_share: float


APPROACHES = {
    "operator's blocks": Approach("tim_vs_gtfs_keep_blocks=true tim_vs_max_shift=0", 0.8),
    "vehicles first": Approach("", 0.7),
    "together": Approach("tim_vs_duties=true", 0.0),
}
_COLUMNS = (
    *("Vehicles", "Moved trips", "Duties", "Paid hours", "Driving hours", "Changes"),
    *("Vehicles' cost", "Duties' cost", "Sum", "Against the first", "Seconds", "MiB"),
)
_CUT, _PUBLISH = (
    [str(Path(TIM_VS_GTFS[0]).with_name(name))]
    for name in ("tim_vs_duties.py", "tim_vs_to_gtfs.py")
)
_LIMIT = "tim_vs_time_limit"


def compare_with_duties(
    feeds: Mapping[str, Path],
    settings: Sequence[str],
    feed_checker: Path | None,
    duty_checker: Path | None,
) -> None:
    """Each approach has the whole time limit."""
    is_judged = bool(feed_checker or duty_checker)
    say_header(("Feed", "Plan"), [*_COLUMNS, *["Checkers"] * is_judged])
    for name, path in feeds.items():
        sums = []
        for label, approach in APPROACHES.items():
            with scratch() as folder:
                own = [*settings, *approach.settings.split()]
                run = _plan(path, folder, own, approach.cutting_share)
                if "duty_total" not in run.figures:
                    say_row([name, label, "no duties"])
                    continue
                sums.append(run.figures["cost"] + run.figures["duty_total"])
                given = overrides(own) | {"tim_vs_output_dir": str(folder)}
                dataset = Dataset.open(folder, given, needs_config=False)
                cells = [*_cells(run, dataset), number(sums[-1])]
                cells += [percent(excess(sums[-1], sums[0])), number(run.seconds)]
                cells.append(mebibytes(run.peak_bytes))
                if is_judged:
                    cells.append(_verdict(path, dataset, run, own, feed_checker, duty_checker))
                say_row([name, label, *cells])


def _plan(feed: Path, folder: Path, settings: Sequence[str], cutting_share: float) -> Run:
    def step(program: Sequence[str], share: float, *more: str) -> Run:
        limit = float(overrides(settings)[_LIMIT])
        own = overrides([*settings, *more, f"{_LIMIT}={share * limit if limit > 0 else limit}"])
        return measure(program, folder, [*map("=".join, own.items())], folder)

    first = step(TIM_VS_GTFS, 1 - cutting_share, f"tim_vs_gtfs_feed={feed}")
    if not cutting_share or first.vehicles is None:
        return first
    second = step(_CUT, cutting_share)
    step(_PUBLISH, 1)  # for the checkers
    peak_bytes = max(first.peak_bytes, second.peak_bytes)
    return replace(second, seconds=first.seconds + second.seconds, peak_bytes=peak_bytes)


def _cells(run: Run, dataset: Dataset) -> list[str]:
    inputs, figures = Inputs(dataset), run.figures
    duties = stored_duties(inputs, plan := read_plan(inputs))
    assert duties is not None
    changes = duties.mean([sum(duty.changes for duty in day.duties) for day in duties.days])
    moved = int((plan.instance.shifts(plan.times) != 0).sum())
    hours = (figures[f"{key}_time"] / 3600 for key in ("paid", "driving"))
    counts = run.vehicles, moved, figures["duty_count"]
    return [*map(number, (*counts, *hours, changes, figures["cost"], figures["duty_total"]))]


def _verdict(
    given: Path,
    dataset: Dataset,
    run: Run,
    settings: Sequence[str],
    feed_checker: Path | None,
    duty_checker: Path | None,
) -> str:
    """Each checker must find the result feasible, and the same cost."""
    feed, planned = read_feed(dataset), result_paths(dataset)[0]
    date = [f"tim_vs_gtfs_date={feed.date:%Y%m%d}"] if feed else []
    for checker, result, key in (
        (feed_checker, planned, "cost"),
        (duty_checker, planned.parent, "duty_total"),
    ):
        if checker:
            report = judge(checker, given, result, *settings, *date)
            if not report.get("feasible"):
                return f"{checker.name}: {'infeasible' if report else 'no answer'}"
            if not math.isclose(report["cost"], run.figures[key]):
                return f"{checker.name}: feasible, but cost {number(report['cost'])}"
    return "agree"
