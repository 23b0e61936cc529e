"""`timvs gtfs` on feeds, beside the time-indexed model in HiGHS."""

import csv
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from benchmarking.cases import Record
from benchmarking.runs import Run, judge, measure, overrides, scratch
from benchmarking.tables import bound, excess, mebibytes, number, percent, say_header, say_row
from timvs.dataset.feed import Feed
from timvs.dataset.feed_reader import read_feed
from timvs.dataset.feed_result import result_paths
from timvs.dataset.folder import Dataset

_COLUMNS = (
    *("Trips", "Operator", "Published times", "Vehicles", "Cost", "Moved trips", "Record"),
    *("Cost over record", "Bound", "Status", "First saving (s)", "Fleets (s)", "Seconds", "MiB"),
)
_MOST_FLEETS = 10


def compare_on_feeds(
    feeds: Mapping[str, Path],
    methods: Mapping[str, Sequence[str]],
    settings: Sequence[str],
    records: Mapping[str, Record],
    checker: Path | None,
) -> None:
    say_header(("Feed", "Method"), [*_COLUMNS, *["Checker"] * bool(checker)])
    for name, path in feeds.items():
        published = None
        for method, program in methods.items():
            with scratch() as folder:
                run = measure(program, folder, [*settings, f"tim_vs_gtfs_feed={path}"], folder)
                published = run.figures.get("input_vehicles", published)
                own = overrides(settings) | {"tim_vs_output_dir": str(folder)}
                dataset = Dataset.open(folder, own, needs_config=False)
                is_imported = dataset.target(dataset.paths.tim_vs_import_file).exists()
                feed = read_feed(dataset) if is_imported else None
                cells = [*_cells(run, dataset, feed, published, records.get(name, {}))]
                if checker:
                    cells.append(_verdict(checker, path, run, dataset, feed, settings))
                say_row([name, method, *cells])


def _cells(
    run: Run, dataset: Dataset, feed: Feed | None, published: float | None, record: Record
) -> Iterator[str]:
    yield number(len(feed.trips) if feed else None)
    yield number(feed.operator_vehicles if feed else None)
    yield number(published)
    yield number(run.vehicles)
    yield number(cost := run.figures.get("cost"))
    yield number(_moved_trips(result_paths(dataset)[1]))
    if feed is None or record.get("date") not in (None, int(f"{feed.date:%Y%m%d}")):
        record = {}
    if dataset.overrides.get("vs_model", "").upper() == "TTVS1":
        yield from (number(record.get("fewest-vehicles")), "")
    else:
        yield from (number(record.get("vehicles")), percent(excess(cost, record.get("cost")), 3))
    yield bound([run]).removesuffix(", optimal")
    yield run.status
    savings = [(size, second) for size, second in run.fleets.items() if size < (published or 0)]
    yield number(savings[0][1] if savings else None, 1)
    shown = np.linspace(0, len(savings) - 1, min(len(savings), _MOST_FLEETS)).round().astype(int)
    yield ", ".join(f"{savings[nth][0]}: {savings[nth][1]:.1f}" for nth in shown)
    yield number(run.seconds, 1)
    yield mebibytes(run.peak_bytes)


def _moved_trips(changes: Path) -> int | None:
    if not changes.is_file():
        return None
    with changes.open(encoding="utf-8", newline="") as file:
        return sum(1 for _ in csv.reader(file)) - 1


def _verdict(
    checker: Path,
    given: Path,
    run: Run,
    dataset: Dataset,
    feed: Feed | None,
    settings: Sequence[str],
) -> str:
    if feed is None or not (planned := result_paths(dataset)[0]).is_file():
        return ""
    report = judge(checker, given, planned, *settings, f"tim_vs_gtfs_date={feed.date:%Y%m%d}")
    if not report.get("feasible"):
        return "infeasible" if report else "no answer"
    differences = [
        f"{figure} {number(report[figure])}"
        for figure in ("vehicles", "cost")
        if figure in report and not math.isclose(report[figure], run.figures[figure])
    ]
    return f"feasible, but {' and '.join(differences)}" if differences else "agrees"
