"""Which runs the benchmark makes."""

import argparse
import io
import sys
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

from benchmarking import cases, plain
from benchmarking.dates import compare_on_all_dates, grow_day_types
from benchmarking.depots import compare_on_depots
from benchmarking.feeds import compare_on_feeds
from benchmarking.growth import grow_cities, run_stage
from benchmarking.joint import compare_with_duties
from benchmarking.journeys import limit_journeys, time_journeys
from benchmarking.run_cutting import CUTTING_STAGE, cut_plans, grow_duties, run_cutting_stage
from benchmarking.runs import (
    PLAIN_BIG_M,
    PLAIN_INDEXED,
    STAGE,
    TIM_VS,
    TIM_VS_GTFS,
    measure,
    overrides,
    scratch,
)
from benchmarking.tables import RUN_COLUMNS, say_header, say_row, summary
from timvs.commands.failures import exit_status_of
from timvs.dataset.folder import Dataset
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
USUAL_PARTS = (*(name for name in METHODS if name != "exact"), "steps", "railway")
FEED_PARTS = ("feeds", "cities", "dates", "day-types", "joint", "duty-cities")
PERIODIC_PARTS = ("periodic", "timetables")
ABLATIONS = ("ablation", "bound-ablation")
PARTS = (*USUAL_PARTS, "exact", "journeys", "journey-speed", *FEED_PARTS, *ABLATIONS, "depots")
PARTS += ("duties", *PERIODIC_PARTS)
_KNOWN_HELP = "the best known fleets for periodic, or weighted slacks for timetables"


def main() -> int:
    """The runs that are no command of timvs come back here, each with a first word of its own."""
    first, rest = sys.argv[1:2], sys.argv[2:]
    if first == PLAIN_BIG_M[1:]:
        return exit_status_of(lambda: plain.run_big_m(overrides(rest)))
    if first == PLAIN_INDEXED[1:]:
        return exit_status_of(lambda: plain.run_indexed(overrides(rest[1:]), float(rest[0])))
    if first == STAGE[1:]:
        return exit_status_of(lambda: run_stage(overrides(rest[1:]), rest[0]))
    if first == CUTTING_STAGE[1:]:
        return exit_status_of(lambda: run_cutting_stage(overrides(rest)))
    options = _parser().parse_intermixed_args()
    return exit_status_of(lambda: _run(options))


def _run(options: argparse.Namespace) -> None:
    parts, folder, only = set(options.parts), options.folder, options.only
    if "journey-speed" in parts and not options.journey_checker:
        raise InputError("the part journey-speed needs --journey-checker.")
    settings = [f"tim_vs_time_limit={options.time_limit}", *options.settings]
    datasets = cases.datasets(folder, only) if parts - {"railway", *FEED_PARTS, *ABLATIONS} else {}
    feeds = cases.feeds(folder, only) if parts & {"feeds", "dates", "joint"} else {}
    if methods := {name: method for name, method in METHODS.items() if name in parts}:
        if options.against:
            earlier = [str(options.against)]
            methods |= {
                f"{name}, other": method._replace(program=earlier)
                for name, method in methods.items()
                if method.program == TIM_VS
            }
        _compare(datasets, methods, options.seeds, settings)
    if "steps" in parts:
        _time_steps(datasets, options.settings)
    for part in sorted(parts & {*ABLATIONS}):
        _ablate(options, of_bounds=part == "bound-ablation")
    if "railway" in parts:
        _grow_railway(options.trips, settings)
    if "journeys" in parts:
        limit_journeys(datasets, settings, options.seeds, options.journey_checker)
    if "journey-speed" in parts:
        time_journeys(datasets, settings, options.journey_checker)
    if "feeds" in parts:
        # A feed has a record for each model.
        records = cases.records(folder, overrides(settings).keys() - {"vs_model"})
        rivals = _beside_highs(TIM_VS_GTFS, options)
        compare_on_feeds(feeds, rivals, settings, records, options.feed_checker)
    if "cities" in parts:
        grow_cities(options.cities, options.settings)
    if "dates" in parts:
        compare_on_all_dates(feeds, settings, options.dates_checker)
    if "day-types" in parts:
        grow_day_types(options.day_types, settings, options.dates_checker)
    if "duties" in parts:
        records = cases.records(folder, overrides(settings))
        cut_plans(datasets, settings, records, options.duty_checker)
    if "duty-cities" in parts:
        grow_duties(options.cities, settings)
    if "joint" in parts:
        compare_with_duties(feeds, settings, options.feed_checker, options.duty_checker)
    if parts & {*PERIODIC_PARTS}:
        _compare_periodic(datasets, settings, options)
    if "depots" in parts:
        records = cases.records(folder, overrides(settings))
        compare_on_depots(datasets, _beside_highs(TIM_VS, options), settings, records)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Compare the ways to plan on some datasets.")
    add = parser.add_argument
    add("folder", type=Path, help="a folder of datasets or feeds, and perhaps their records.csv")
    add("settings", nargs="*", type=_setting, metavar="key=value", help="for every run")
    add("--only", nargs="+", metavar="NAME", help="just these datasets or feeds")
    add("--parts", nargs="+", choices=PARTS, default=USUAL_PARTS, help="default: up to railway")
    add("--time-limit", type=float, default=30, help="default: 30; -1 is none")
    add("--seeds", type=int, default=5, help="default: 5; feeds and depots take tim_vs_seed")
    for option, of_what, sizes in (
        ("--trips", "the railway's", [500, 1000, 2500, 5200]),
        ("--cities", "the cities'", [1000, 10_000, 100_000]),
    ):
        add(option, nargs="+", type=int, default=sizes, help=f"{of_what} trips; default: {sizes}")
    add("--day-types", nargs="+", type=int, default=[58], help="the school year's; default: 58")
    add("--known", nargs="+", type=_known, default=[], metavar="NAME=VALUE", help=_KNOWN_HELP)
    add("--stop-at-known", action="store_true", help="end a periodic run at the known fleet")
    add("--alone", action="store_true", help="feeds, depots, periodic: without HiGHS's model")
    add("--gib", type=float, default=4, help="the memory that this model may take; default: 4")
    for option, text in (
        ("--against", "scripts/tim_vs.py of another version, to run the methods too"),
        ("--journey-checker", "takes DATASET key=value ..., and prints the journey times as JSON"),
        ("--feed-checker", "takes FEED PLANNED key=value ..., and prints its verdict as JSON"),
        ("--periodic-checker", "takes DATASET key=value ..., and judges a periodic plan"),
        ("--dates-checker", "the same for all dates, with the result's folder in place of PLANNED"),
        ("--duty-checker", "the same for a day's duties"),
    ):
        add(option, type=_script, metavar="SCRIPT", help=text)
    return parser


def _setting(word: str) -> str:
    if "=" not in word:
        raise argparse.ArgumentTypeError(f"{word!r} is not of that form")
    return word


def _known(word: str) -> tuple[str, float]:
    name, _, value = _setting(word).partition("=")
    return name, float(value)


def _script(word: str) -> Path:
    if not Path(word).is_file():
        raise argparse.ArgumentTypeError(f"{word} is missing")
    return Path(word).absolute()


def _beside_highs(program: Sequence[str], options: argparse.Namespace) -> dict[str, Sequence[str]]:
    ours = {overrides(options.settings).get("tim_vs_algorithm", "search"): program}
    return ours if options.alone else ours | {"HiGHS": [*PLAIN_INDEXED, str(options.gib)]}


def _compare(
    datasets: Mapping[str, Path], methods: Mapping[str, Method], seeds: int, settings: Sequence[str]
) -> None:
    say_header(("Dataset", "Method"), RUN_COLUMNS)
    for dataset in datasets.values():
        for name, method in methods.items():
            own = [*settings, *method.settings.split()]
            runs = [
                measure(method.program, dataset, [*own, f"tim_vs_seed={seed}"])
                for seed in range(max(seeds * method.is_random, 1))
            ]
            say_row([dataset.name, name, *summary(runs)])


def _compare_periodic(
    datasets: Mapping[str, Path], settings: Sequence[str], options: argparse.Namespace
) -> None:
    from benchmarking.periodic import compare_periodic_plans, compare_timetables

    known, checker = dict(options.known), options.periodic_checker
    if "periodic" in options.parts:
        how = {"stops_at_known": options.stop_at_known, "with_model": not options.alone}
        compare_periodic_plans(datasets, settings, options.seeds, known, checker, **how)
    if "timetables" in options.parts:
        compare_timetables(datasets, settings, known, checker)


def _time_steps(datasets: Mapping[str, Path], settings: Sequence[str]) -> None:
    from benchmarking.steps import step_seconds

    for nth, path in enumerate(datasets.values()):
        dataset = Dataset.open(path, overrides(settings))
        seconds = step_seconds(make_job(Inputs(dataset), dataset.clock(), follows_goal=True))
        if nth == 0:
            say_header(["Dataset"], [*(f"{name} (ms)" for name in seconds), "highspy / search"])
        ratio = seconds["highspy, cold"] / seconds["timetable: in the search"]
        say_row([path.name, *(f"{1000 * each:,.1f}" for each in seconds.values()), f"{ratio:.0f}"])


def _ablate(options: argparse.Namespace, *, of_bounds: bool) -> None:
    from benchmarking.ablation import ablate  # it loads Numba

    find = cases.feeds if any(options.folder.glob("*.zip")) else cases.datasets
    ablate(find(options.folder, options.only), options.settings, options.seeds, of_bounds=of_bounds)


def _grow_railway(sizes: Sequence[int], settings: Sequence[str]) -> None:
    from timvs.commands.railway import make_railway

    say_header(("Railway", "Method"), RUN_COLUMNS)
    for size in sizes:
        with scratch() as folder:
            with redirect_stdout(io.StringIO()):
                make_railway(railway := folder / "railway", seed=0, trips=size)
            label = f"{len(Inputs(Dataset.open(railway, {})).trips):,} trips"
            for name in ("input", "search"):
                run = measure(TIM_VS, railway, [*settings, *METHODS[name].settings.split()])
                say_row([label, name, *summary([run])])
