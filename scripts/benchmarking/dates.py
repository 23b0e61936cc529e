"""`timvs gtfs` for all dates of some feeds, and of a school year with ever more day types."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarking.runs import TIM_VS_GTFS, Run, judge, measure, overrides, scratch
from benchmarking.school_year import write_school_year
from benchmarking.tables import bound, excess, mebibytes, number, percent, say_header, say_row
from timvs.dataset.feed_reader import read_feed
from timvs.dataset.folder import Dataset

SCHOOL_DAY_TRIPS = 3600
_COLUMNS = (
    *("Day types", "Dated trips", "Published fleet", "Fleet", "Published mean", "Mean"),
    *("Published cost", "Cost", "Change of cost", "Bound", "Seconds to fleet", "Seconds", "MiB"),
)
_FIGURES = ("vehicles", "mean_vehicles", "cost")


def compare_on_all_dates(
    feeds: Mapping[str, Path], settings: Sequence[str], checker: Path | None
) -> None:
    """A `tim_vs_gtfs_date` among the settings gives a range in place of all dates."""
    settings = [f"{k}={v}" for k, v in ({"tim_vs_gtfs_date": "all"} | overrides(settings)).items()]
    say_header(["Feed"], [*_COLUMNS, *["Checker"] * bool(checker)])
    for name, path in feeds.items():
        with scratch() as folder:
            run = measure(TIM_VS_GTFS, folder, [*settings, f"tim_vs_gtfs_feed={path}"], folder)
            cells = _cells(run, folder)
            if checker:
                cells.append(_verdict(checker, path, folder / "gtfs", run, settings))
            say_row([name, *cells])


def grow_day_types(counts: Sequence[int], settings: Sequence[str], checker: Path | None) -> None:
    """The same city and schools each time, with so many day types."""
    with scratch() as folder:
        feeds = {f"school year, {count}": folder / str(count) for count in counts}
        for count, path in zip(counts, feeds.values(), strict=True):
            write_school_year(path, SCHOOL_DAY_TRIPS, count)
        compare_on_all_dates(feeds, settings, checker)


def _cells(run: Run, folder: Path) -> list[str]:
    dataset = Dataset.open(folder, {"tim_vs_output_dir": str(folder)}, needs_config=False)
    feed, figures = read_feed(dataset) if run.figures else None, run.figures
    types = feed.day_types if feed else None
    cells = [number(len(types)), number(len(types.trips))] if types else ["", ""]
    for name, digits in zip(_FIGURES, (0, 2, 0), strict=True):
        cells += [number(figures.get(key), digits) for key in (f"input_{name}", name)]
    cells += [percent(excess(figures.get("cost"), figures.get("input_cost")), 2), bound([run])]
    return [
        *cells,
        number(run.seconds_to_fleet, 1),
        number(run.seconds, 1),
        mebibytes(run.peak_bytes),
    ]


def _verdict(checker: Path, given: Path, result: Path, run: Run, settings: Sequence[str]) -> str:
    if not (report := judge(checker, given, result, *settings)).get("feasible"):
        return "infeasible" if report else "no answer"
    differences = [
        f"{name} {number(report[name], 3)}"
        for name in _FIGURES
        if not math.isclose(report[name], run.figures[name], abs_tol=1e-3)
    ]
    return f"feasible, but {' and '.join(differences)}" if differences else "agrees"
