"""tim-vs-report: the plan in pictures."""

import logging
import math
from pathlib import Path

from timvs.algorithms.baseline import input_plan
from timvs.commands.console import say, say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import read_plan
from timvs.lintim import layouts
from timvs.lintim.figures import read_figures
from timvs.lintim.statistics import read_statistics
from timvs.problem.plan import Figures
from timvs.report.comparison import Comparison
from timvs.report.day import Day
from timvs.report.page import PAGE, report_files
from timvs.support.errors import place
from timvs.support.files import check_writable, write_files, writing

log = logging.getLogger(__name__)


def run(dataset: Dataset) -> None:
    comparison, folder = compare(Inputs(dataset)), dataset.target(dataset.paths.tim_vs_report_dir)
    check_writable([folder / PAGE])
    files = {folder / name: content for name, content in report_files(comparison).items()}
    write_files({path: content for path, content in files.items() if content is not None})
    for path in [path for path, content in files.items() if content is None]:
        with writing(path):
            path.unlink(missing_ok=True)  # a figure of an earlier plan
    if comparison.faults:
        log.warning(
            "The plan is infeasible: %s. If it was made with other settings, give them here too.",
            comparison.faults[0],
        )
    say_written([folder / PAGE])
    say(f"Each figure is also in {place(folder)}, as PNG and PDF.")


def compare(inputs: Inputs) -> Comparison:
    dataset, stored = inputs.dataset, read_plan(inputs)
    figures, instance = stored.evaluation.figures, inputs.instance
    before = None
    if plan := input_plan(instance):
        before = Day.of(instance, plan.times, plan.schedule.routes(), instance.figures(plan))
    steps = _steps_to(figures, dataset.source(dataset.paths.tim_vs_objectives_file))
    statistics = read_statistics(dataset.source(dataset.paths.default_statistic_file))
    front = dataset.source(dataset.paths.tim_vs_pareto_dir) / "front.csv"
    return Comparison(
        name=dataset.root.resolve().name,
        instance=stored.instance,
        input=before,
        result=Day.of(stored.instance, stored.times, stored.routes, figures),
        stop_names=_stop_names(inputs),
        faults=stored.evaluation.faults,
        steps=steps,
        status=statistics.get("tim_vs_status") if steps and not stored.evaluation.faults else None,
        front=read_figures(front, layouts.FRONT) if front.exists() else [],
    )


def _steps_to(result: Figures, path: Path) -> list[Figures]:
    """None if the file is of a run that has led to another plan."""
    steps = read_figures(path, layouts.OBJECTIVES) if path.exists() else []
    is_its_own = steps and (
        steps[-1].vehicles == result.vehicles
        and math.isclose(steps[-1].travel_time, result.travel_time, rel_tol=1e-6)
    )
    return steps if is_its_own else []


def _stop_names(inputs: Inputs) -> dict[int, str]:
    """A plan needs no stops file if it has distances or links."""
    if not inputs.dataset.source(inputs.dataset.paths.default_stops_file).exists():
        return {}
    columns = (inputs.stops[name].tolist() for name in ("stop-id", "long-name", "short-name"))
    names = {stop: long or short for stop, long, short in zip(*columns, strict=True)}
    return {stop: f"stop {name}" if name.isdigit() else name for stop, name in names.items()}
