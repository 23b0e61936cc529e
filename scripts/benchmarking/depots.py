"""Datasets with several fleets, beside the multi-commodity model in HiGHS."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from benchmarking.cases import Record
from benchmarking.runs import measure
from benchmarking.tables import excess, mebibytes, number, percent, say_header, say_row

_COLUMNS = (
    *("Vehicles", "Cost", "Bound", "Status", "Record", "Cost over record", "Cost over bound"),
    *("Seconds", "MiB"),
)


def compare_on_depots(
    datasets: Mapping[str, Path],
    methods: Mapping[str, Sequence[str]],
    settings: Sequence[str],
    records: Mapping[str, Record],
) -> None:
    """The cost is held against the record's bound, or else against the run's own."""
    say_header(("Dataset", "Method"), _COLUMNS)
    for name, path in datasets.items():
        record = records.get(name, {})
        for method, program in methods.items():
            run = measure(program, path, settings)
            cost, bound, best = (
                run.figures.get("cost"),
                run.figures.get("bound"),
                record.get("cost"),
            )
            gaps = excess(cost, best), excess(cost, record.get("bound", bound))
            say_row(
                [
                    *(name, method, number(run.vehicles), _amount(cost), _amount(bound)),
                    *(run.status, _amount(best), *(percent(gap, 3) for gap in gaps)),
                    *(number(run.seconds, 1), mebibytes(run.peak_bytes)),
                ]
            )


def _amount(cost: float | None) -> str:
    """LinTim's costs are small, and have decimals."""
    return number(cost, 3 if cost and cost < 1e5 else 0).removesuffix(".000")
