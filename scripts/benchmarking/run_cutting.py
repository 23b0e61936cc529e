"""Run-cutting: the duties of given plans against their records, and its growth with a city."""

import pickle
from collections.abc import Mapping, Sequence
from pathlib import Path

import psutil

from benchmarking.cases import Record
from benchmarking.city import write_city
from benchmarking.runs import TIM_VS, judge, measure, overrides, scratch
from benchmarking.tables import excess, mebibytes, number, percent, say_header, say_row
from timvs.algorithms.baseline import input_plan
from timvs.dataset.duty_inputs import DutyInputs
from timvs.dataset.feed_import import import_feed, with_feed_defaults
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim.statistics import render_statistics
from timvs.support.clock import Clock

_SCRIPTS = Path(TIM_VS[0]).parent
TIM_VS_DUTIES = [str(_SCRIPTS / "tim_vs_duties.py")]
CUTTING_STAGE = [str(_SCRIPTS / "benchmark.py"), "--cutting-stage"]

_COLUMNS = ("Duties", "Cost", "To record", "Bound", "Seconds", "MiB", "Checker")
_GROWTH_COLUMNS = ("Legs", "First duties (s)", "MiB", "Legs ×", "Seconds ×", "MiB ×", "Cost then")
_WARM_UP_TRIPS = 200
_REPEATS = 3


def cut_plans(
    datasets: Mapping[str, Path],
    settings: Sequence[str],
    records: Mapping[str, Record],
    checker: Path | None,
) -> None:
    """Each dataset has a plan. The bound is held against the run's own cost."""
    say_header(["Dataset"], _COLUMNS)
    for name, dataset in datasets.items():
        with scratch() as output:
            run = measure(TIM_VS_DUTIES, dataset, settings, output)
            if (cost := run.figures.get("duty_total")) is None:
                say_row([name, "failed"])
                continue
            verdict = ""
            if checker:
                duties = f"tim_vs_duties_file={output / 'Duties.vs'}"
                report = judge(checker, dataset, *settings, duties)
                is_same = report.get("feasible") and abs(report["cost"] - cost) <= 1e-6 * cost
                verdict = "agrees" if is_same else "DIFFERS"
        bound, record = run.figures["duty_bound"], records.get(name, {}).get("cost")
        gaps = percent(excess(cost, record)), percent(excess(bound, cost))
        figures = number(run.figures["duty_count"]), number(cost), gaps[0]
        used = number(run.seconds, 1), mebibytes(run.peak_bytes)
        say_row([name, *figures, "optimal" if bound >= cost else gaps[1], *used, verdict])


def grow_duties(sizes: Sequence[int], settings: Sequence[str]) -> None:
    """Each city is cut in a fresh process, and is held against the city before. Its memory is the
    peak until the time limit, beyond that of the loaded libraries. Its cost then is held against
    that of the first duties.
    """
    say_header([], _GROWTH_COLUMNS)
    before: tuple[float, ...] = ()
    with scratch() as folder:
        _store_city(folder / "small", _WARM_UP_TRIPS, settings)
        for size in sizes:
            legs = _store_city(folder / "city", size, settings)
            run = measure(CUTTING_STAGE, folder, settings)
            if "runtime" not in run.figures:
                say_row([number(legs), "failed"])
                continue
            now = legs, run.figures["runtime"], max(run.peak_bytes - run.figures["idle"], 1)
            ratios = [number(a / b, 1) for a, b in zip(now, before, strict=False)] or [""] * 3
            change = percent(excess(run.figures["last_cost"], run.figures["first_cost"]), 1)
            say_row([number(legs), number(now[1], 3), mebibytes(now[2]), *ratios, change])
            before = now


def run_cutting_stage(settings: Mapping[str, str]) -> None:
    """The first duties are timed from the plan on, at their best of a few runs."""
    from timvs.algorithms.duties.main import cut_duties

    day, plan = pickle.loads(Path("small").read_bytes())
    next(cut_duties(day.work_of(plan).problem, Clock()))
    idle, seconds = psutil.Process().memory_info().rss, []
    day, plan = pickle.loads(Path("city").read_bytes())
    limit = float(settings["tim_vs_time_limit"])
    for _ in range(_REPEATS):
        clock = Clock(limit if limit > 0 else None)
        first = next(solutions := cut_duties(day.work_of(plan).problem, clock, wants_bound=False))
        seconds.append(clock.elapsed)
    last_cost = min((solution.cost for solution in solutions), default=first.cost)
    values = {"runtime": min(seconds), "idle": idle, "first_cost": first.cost}
    path = Path(settings["tim_vs_output_dir"], "statistic.sta")
    figures = {f"tim_vs_{key}": v for key, v in (values | {"last_cost": last_cost}).items()}
    path.write_text(render_statistics(path, figures))


def _store_city(path: Path, trips: int, settings: Sequence[str]) -> int:
    """The city's day, with the best blocks for its published times."""
    with scratch() as folder:
        write_city(feed := folder / "feed", trips)
        own = overrides(settings) | {"tim_vs_gtfs_feed": str(feed)}
        import_feed(dataset := Dataset.open(folder / "dataset", own, needs_config=False))
        inputs = Inputs(with_feed_defaults(dataset))
        (day,) = DutyInputs(inputs).days(inputs.instance)
    path.write_bytes(pickle.dumps((day, input_plan(day.instance))))
    return len(day.instance.trips)
