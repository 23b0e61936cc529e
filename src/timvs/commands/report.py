"""tim-vs-report: the plan in pictures."""

import logging
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from timvs.algorithms.baseline import input_plan
from timvs.commands.console import say, say_written
from timvs.commands.duty_report import section_on_duties
from timvs.commands.feed_report import compare_feed
from timvs.commands.periodic_review import review
from timvs.dataset.duties import stored_duties
from timvs.dataset.feed_findings import Findings
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.journeys import read_meter, require_meter
from timvs.dataset.periodic_front import read_periodic_front
from timvs.dataset.periodic_runs import plans_at_hand
from timvs.dataset.stored_plan import StoredPlan, read_plan
from timvs.lintim import layouts
from timvs.lintim.figures import read_figures
from timvs.lintim.reader import read_table
from timvs.lintim.statistics import read_statistics
from timvs.problem.plan import Figures
from timvs.report.comparison import Comparison, Home
from timvs.report.day import Day
from timvs.report.front import Moves
from timvs.report.page import PAGE, Files, report_files, section_files
from timvs.report.passengers import Passengers
from timvs.report.periodic import periodic_section
from timvs.report.section import Section
from timvs.report.wording import Wording
from timvs.settings.goal import PlanningSettings
from timvs.support.arrays import Ints
from timvs.support.errors import place
from timvs.support.files import check_writable, write_files, writing

log = logging.getLogger(__name__)


def run(dataset: Dataset) -> None:
    inputs = Inputs(dataset)
    if not plans_at_hand(dataset).rolled_out:
        words, name = Wording(_stop_names(inputs)), dataset.root.resolve().name
        files = section_files(_periodic(dataset), "periodic_page.html", words, name)
        say_written([_write_files(dataset, files)])
        return
    page = write(inputs, read_plan(inputs))
    say_written([page])
    say(f"Each figure is also in {place(page.parent)}, as PNG and PDF.")


def write(inputs: Inputs, stored: StoredPlan, findings: Findings | None = None) -> Path:
    """The page's path. A feed's `findings` are not worked out again if they are at hand."""
    comparison, dataset = compare(inputs, stored, findings), inputs.dataset
    check_writable([dataset.target(dataset.paths.tim_vs_report_dir) / PAGE])
    page = _write_files(dataset, report_files(comparison))
    if comparison.faults:
        log.warning(
            "The plan is infeasible: %s. If it was made with other settings, give them here too.",
            comparison.faults[0],
        )
    return page


def _write_files(dataset: Dataset, by_name: Files) -> Path:
    folder = dataset.target(dataset.paths.tim_vs_report_dir)
    files = {folder / name: content for name, content in by_name.items()}
    write_files({path: content for path, content in files.items() if content is not None})
    for path in [path for path, content in files.items() if content is None]:
        with writing(path):
            path.unlink(missing_ok=True)  # a figure of an earlier plan
    return folder / PAGE


def compare(
    inputs: Inputs, stored: StoredPlan | None = None, findings: Findings | None = None
) -> Comparison:
    dataset, stored = inputs.dataset, stored or read_plan(inputs)
    name, faults = dataset.root.resolve().name, stored.evaluation.faults
    if inputs.feed:
        plans = compare_feed(name, findings or Findings(inputs, stored))
    else:
        plans = Comparison(
            name, stored.instance, *_days(inputs, stored), Wording(_stop_names(inputs))
        )
    objectives = dataset.source(dataset.paths.tim_vs_objectives_file)
    steps = _steps_to(stored.evaluation.figures, objectives)
    statistics = read_statistics(dataset.source(dataset.paths.default_statistic_file))
    front = dataset.source(dataset.paths.tim_vs_pareto_dir) / "front.csv"
    return replace(
        plans,
        faults=faults,
        steps=steps,
        status=statistics.get("tim_vs_status") if steps and not faults else None,
        front=read_figures(front, layouts.FRONT) if front.exists() else [],
        front_moves=_moves(front) if front.exists() else [],
        homes=[
            Home(e.id, e.depot, e.limit, e.vehicle_cost, e.lines) for e in inputs.fleet_list.entries
        ],
        passengers=_passengers(inputs, stored.times),
        sections=[*plans.sections, *filter(None, _sections(inputs, stored, findings))],
    )


def _sections(
    inputs: Inputs, stored: StoredPlan, findings: Findings | None
) -> list[Section | None]:
    """The further sections in the order of the page; None where a plan has nothing for one."""
    dataset = inputs.dataset
    duties = findings.duties if findings else stored_duties(inputs, stored)
    return [
        # With findings at hand, the page is the last step of a run whose time is up.
        section_on_duties(inputs, duties, may_cut=findings is None) if duties else None,
        _periodic(dataset) if plans_at_hand(dataset).periodic else None,
    ]


def _periodic(dataset: Dataset) -> Section:
    found = review(dataset)
    if found.faults:
        log.warning("The periodic plan is infeasible: %s.", found.faults[0])
    return periodic_section(found, read_periodic_front(dataset))


def _days(inputs: Inputs, stored: StoredPlan) -> tuple[Day | None, Day]:
    """Those of the input and of the result."""
    instance = stored.instance
    depot_seconds = inputs.depot_runs_of(instance.trips).seconds
    result = Day.of(instance, stored.times, stored.routes, stored.evaluation.figures)
    result = result.with_depots(instance, stored.fleet_of, depot_seconds)

    # Trips of length zero are not planned, so the best schedule has other positions.
    has_length = instance.trips.has_length
    planned = instance if has_length.all() else inputs.instance
    if (best := input_plan(planned)) is None:
        return None, result
    positions, fleet_of = np.flatnonzero(has_length), best.schedule.fleet_of
    routes = [positions[route] for route in best.schedule.routes()]
    fleet_of = None if fleet_of is None else fleet_of[has_length.cumsum() - 1]
    before = Day.of(instance, best.times, routes, planned.figures(best))
    return before.with_depots(instance, fleet_of, depot_seconds), result


def _steps_to(result: Figures, path: Path) -> list[Figures]:
    """None if the file is of a run that has led to another plan."""
    steps = read_figures(path, layouts.OBJECTIVES) if path.exists() else []
    is_its_own = steps and (
        steps[-1].vehicles == result.vehicles
        and math.isclose(steps[-1].travel_time, result.travel_time, rel_tol=1e-6)
        # The cost follows the settings of the call, so it decides only where nothing else does.
        and (result.travel_time or math.isclose(steps[-1].cost, result.cost, rel_tol=1e-6))
    )
    return steps if is_its_own else []


def _moves(front: Path) -> list[Moves]:
    """Fronts of the first release do not have them."""
    table = read_table(front, layouts.FRONT).sorted_by("point")
    if "moved-minutes" not in table:
        return []
    return list(map(Moves, table["moved-trips"].tolist(), table["moved-minutes"].tolist()))


def _passengers(inputs: Inputs, times: Ints) -> Passengers | None:
    has_limit = inputs.dataset.settings(PlanningSettings).tim_vs_journey_slack is not None
    meter = require_meter(inputs) if has_limit else read_meter(inputs)
    return Passengers(meter.compare(times), meter.share_served) if meter else None


def _stop_names(inputs: Inputs) -> dict[int, str]:
    """A plan needs no stops file if it has distances or links."""
    if not inputs.dataset.source(inputs.dataset.paths.default_stops_file).exists():
        return {}
    columns = (inputs.stops[name].tolist() for name in ("stop-id", "long-name", "short-name"))
    return {stop: _stop_name(stop, names) for stop, *names in zip(*columns, strict=True)}


def _stop_name(stop: int, names: list[str]) -> str:
    """The first that is more than a number. A number alone would be taken for the stop's id."""
    names = sorted((name for name in names if name not in ("", str(stop))), key=str.isdigit)
    if not names:
        return ""
    return f"{names[0]} (stop {stop})" if names[0].isdigit() else names[0]
