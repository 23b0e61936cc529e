"""Which runs the benchmark makes."""

import argparse
import io
import sys
import tempfile
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

from benchmarking import plain
from benchmarking.runs import PLAIN_BIG_M, TIM_VS, measure
from benchmarking.tables import RUN_COLUMNS, say_header, say_row, summary
from timvs.commands.failures import exit_status_of
from timvs.dataset.folder import CONFIG_FILE, Dataset
from timvs.dataset.inputs import Inputs
from timvs.planning.dispatch import make_job
from timvs.support.errors import InputError


class Method(NamedTuple):
    settings: str
    is_random: bool = False
    program: Sequence[str] = TIM_VS


METHODS = {
    "input": Method("tim_vs_algorithm=sequential tim_vs_max_shift=0"),
    "sequential": Method("tim_vs_algorithm=sequential"),
    "alternate": Method("tim_vs_algorithm=alternate tim_vs_start=INPUT"),
    "alternate-IS1": Method("tim_vs_algorithm=alternate tim_vs_start=IS1", is_random=True),
    "big-M": Method("", program=PLAIN_BIG_M),
    "search": Method("tim_vs_algorithm=search", is_random=True),
    "exact": Method("tim_vs_algorithm=exact"),
}
PARTS = (*METHODS, "steps", "railway")


def main() -> int:
    if sys.argv[1:2] == PLAIN_BIG_M[1:]:
        return plain.run(sys.argv[2:])
    options = _parser().parse_intermixed_args()
    return exit_status_of(lambda: _run(options))


def _run(options: argparse.Namespace) -> None:
    settings = [f"tim_vs_time_limit={options.time_limit}", *options.settings]
    datasets = _datasets(options.folder, options.only)
    if methods := [name for name in METHODS if name in options.parts]:
        _compare(datasets, methods, options.seeds, settings)
    if "steps" in options.parts:
        _time_steps(datasets, options.settings)
    if "railway" in options.parts:
        _grow_railway(options.trips, settings)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Compare the ways to plan on some datasets.")
    parser.add_argument("folder", type=Path, help="a folder of datasets")
    parser.add_argument("settings", nargs="*", metavar="key=value", help="for every run")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="just these datasets")
    parser.add_argument(
        "--parts",
        nargs="+",
        choices=PARTS,
        default=[part for part in PARTS if part != "exact"],
        help="default: all but exact",
    )
    parser.add_argument("--time-limit", type=float, default=30, help="default: 30; -1 is none")
    parser.add_argument("--seeds", type=int, default=5, help="default: 5")
    parser.add_argument(
        "--trips",
        nargs="+",
        type=int,
        default=[500, 1000, 2500, 5200],
        help="the railway's sizes; default: %(default)s",
    )
    return parser


def _datasets(folder: Path, only: Sequence[str] | None) -> list[Path]:
    found = sorted(path.parents[1] for path in folder.glob(f"*/{CONFIG_FILE}"))
    datasets = [folder / name for name in only] if only else found
    if not datasets or not set(datasets) <= set(found):
        names = ", ".join(dataset.name for dataset in found) or "none"
        raise InputError(f"{folder}: give datasets that are in this folder. It has {names}.")
    return datasets


def _compare(
    datasets: Sequence[Path], methods: Sequence[str], seeds: int, settings: Sequence[str]
) -> None:
    say_header(("Dataset", "Method"), RUN_COLUMNS)
    for dataset in datasets:
        for name in methods:
            method = METHODS[name]
            own = [*settings, *method.settings.split()]
            runs = [
                measure(method.program, dataset, [*own, f"tim_vs_seed={seed}"])
                for seed in range(max(seeds * method.is_random, 1))
            ]
            say_row([dataset.name, name, *summary(runs)])


def _time_steps(datasets: Sequence[Path], settings: Sequence[str]) -> None:
    from benchmarking.steps import step_seconds

    for path in datasets:
        dataset = Dataset.open(path, dict(word.split("=", 1) for word in settings))
        seconds = step_seconds(make_job(Inputs(dataset), dataset.clock(), follows_goal=True))
        if path == datasets[0]:
            say_header(["Dataset"], [*(f"{name} (ms)" for name in seconds), "highspy / search"])
        ratio = seconds["highspy, cold"] / seconds["timetable: in the search"]
        say_row([path.name, *(f"{1000 * each:,.1f}" for each in seconds.values()), f"{ratio:.0f}"])


def _grow_railway(sizes: Sequence[int], settings: Sequence[str]) -> None:
    from timvs.commands.railway import make_railway

    say_header(("Railway", "Method"), RUN_COLUMNS)
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            with redirect_stdout(io.StringIO()):
                make_railway(railway := Path(folder, "railway"), seed=0, trips=size)
            label = f"{len(Inputs(Dataset.open(railway, {})).trips):,} trips"
            for name in ("input", "search"):
                run = measure(TIM_VS, railway, [*settings, *METHODS[name].settings.split()])
                say_row([label, name, *summary([run])])
