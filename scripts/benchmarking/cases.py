"""The datasets and feeds in a folder, and the best values that are known for them."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from timvs.dataset.folder import CONFIG_FILE
from timvs.support.errors import InputError, place

_RECORDS_FILE = "records.csv"
_RECORDED = ("date", "vehicles", "fewest-vehicles", "cost", "bound")
_LEAVE_THE_PROBLEM = {"tim_vs_time_limit", "tim_vs_seed", "tim_vs_threads", "tim_vs_algorithm"}

Record = dict[str, float]


def datasets(folder: Path, only: Sequence[str] | None) -> dict[str, Path]:
    found = (path.parents[1] for path in folder.glob(f"*/{CONFIG_FILE}"))
    return _chosen({path.name: path for path in found}, only, folder, "datasets")


def feeds(folder: Path, only: Sequence[str] | None) -> dict[str, Path]:
    found = {path.stem: path for path in folder.glob("*.zip")}
    found |= {path.parent.name: path.parent for path in folder.glob("*/stop_times.txt")}
    return _chosen(found, only, folder, "feeds")


def records(folder: Path, settings: Iterable[str]) -> dict[str, Record]:
    """By the name in the first column. None holds under settings that change the problem."""
    if not (path := folder / _RECORDS_FILE).is_file() or {*settings} - _LEAVE_THE_PROBLEM:
        return {}
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        reader = csv.DictReader(file)
        try:
            return {
                next(iter(row.values())): {
                    key: float(row[key]) for key in _RECORDED if row.get(key)
                }
                for row in reader
            }
        except ValueError as error:
            raise InputError(f"{place(path, reader.line_num)}: {error}.") from None


def _chosen(
    found: dict[str, Path], only: Sequence[str] | None, folder: Path, kind: str
) -> dict[str, Path]:
    if not found or not set(only or ()) <= set(found):
        names = ", ".join(sorted(found)) or "none"
        raise InputError(f"{folder}: give {kind} that are in this folder. It has {names}.")
    return {name: found[name].absolute() for name in only or sorted(found)}
