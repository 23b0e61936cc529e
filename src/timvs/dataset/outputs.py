"""The files that hold a run's outcome."""

from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from timvs.dataset.duties import DUTY_KEYS, duties_content, duties_path, duty_statistics
from timvs.dataset.duty_rules import saved_duty_settings
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim.config import render_config
from timvs.lintim.schedule import Homes, numbered, render_schedule
from timvs.lintim.statistics import render_objectives, render_statistics
from timvs.lintim.timetable import render_timetable
from timvs.lintim.vehicle_fleets import render_vehicle_fleets
from timvs.problem.instance import Instance
from timvs.problem.outcome import Outcome
from timvs.problem.plan import Figures, Plan, Schedule
from timvs.problem.trips import Trips
from timvs.settings.catalogue import PLAN_SECTIONS
from timvs.settings.periodic import ChangeSettings
from timvs.settings.problem import VehicleSettings
from timvs.support.arrays import Ints
from timvs.support.files import Content, write_files, writing
from timvs.support.notation import format_value

INPUT_KEYS = ("tim_vs_input_travel_time", "tim_vs_input_vehicles", "tim_vs_input_cost")
MEAN_KEYS = ("tim_vs_mean_vehicles", "tim_vs_input_mean_vehicles")
RUN_KEYS = ("tim_vs_status", "tim_vs_runtime", "tim_vs_bound")
CUT_SHORT_KEYS = ("tim_vs_cut_short",)
JOURNEY_KEYS = ("tim_vs_journey_time", "tim_vs_input_journey_time")


def output_paths(dataset: Dataset) -> list[Path]:
    """The files that every run writes."""
    paths = dataset.paths
    names = (
        paths.default_timetable_file,
        paths.default_vehicle_schedule_file,
        paths.tim_vs_objectives_file,
        paths.default_statistic_file,
        paths.tim_vs_settings_file,
    )
    return [dataset.target(name) for name in names]


def outcome_files(
    inputs: Inputs, outcome: Outcome, dataset: Dataset | None = None
) -> dict[Path, Content]:
    """The content of each file. Another `dataset` gives other places and saved settings."""
    dataset, network, plan = dataset or inputs.dataset, inputs.network, outcome.plan
    times, homes = plan.times, _homes(inputs, plan.schedule)
    layout = dataset.settings(VehicleSettings).tim_vs_schedule_format
    thesis_format = layout == "thesis" or (layout == "auto" and not network.has_upper_bounds)
    trips, routes, circulations = _vehicles(inputs.instance, plan)
    schedule = render_schedule(
        network,
        trips,
        times,
        routes,
        thesis_format=thesis_format,
        homes=homes,
        circulations=circulations,
    )
    previous = dataset.source(dataset.paths.default_statistic_file)
    stale = INPUT_KEYS + MEAN_KEYS + RUN_KEYS + CUT_SHORT_KEYS + JOURNEY_KEYS + DUTY_KEYS
    contents = (
        render_timetable(network.events, times),
        schedule,
        render_objectives(outcome.steps),
        render_statistics(previous, outcome_statistics(outcome), stale),
        render_config({**saved_settings(dataset), **(inputs.feed.saved if inputs.feed else {})}),
    )
    files: dict[Path, Content] = dict(zip(output_paths(dataset), contents, strict=True))
    if homes is not None and len(inputs.fleet_list) > 1:
        fleets = homes.fleet[[route[0] for route in routes]]
        files[vehicle_fleets_path(dataset)] = render_vehicle_fleets(fleets)
    if outcome.duties:
        files[duties_path(dataset)] = duties_content(inputs.instance, outcome.duties)
    return files


def vehicle_fleets_path(dataset: Dataset) -> Path:
    return dataset.target(dataset.paths.tim_vs_vehicle_fleets_file)


def write_outcome(inputs: Inputs, outcome: Outcome, dataset: Dataset | None = None) -> list[Path]:
    """Write the files of a run, and return their paths."""
    files = outcome_files(inputs, outcome, dataset)
    write_files(files)
    remove_stale_files(dataset or inputs.dataset, files)
    return list(files)


def remove_stale_files(dataset: Dataset, written: Collection[Path]) -> None:
    """The fleets and the duties of an earlier plan would pass for those of the one just written."""
    for path in {vehicle_fleets_path(dataset), duties_path(dataset)}.difference(written):
        with writing(path):
            path.unlink(missing_ok=True)


def _vehicles(instance: Instance, plan: Plan) -> tuple[Trips, list[Ints], Ints | None]:
    """The trips that routes refer to, the routes in the order of their vehicles' numbers, and
    each one's circulation. With day types, that is the name of its day type.
    """
    routes, types = plan.schedule.routes(), instance.day_types
    if not types:
        return instance.trips, numbered(instance.trips, plan.times, routes), None
    trips, names = instance.trips[types.trips], np.array([int(each.name) for each in types])
    dates = names[types.of_dated_trips]
    routes = sorted(numbered(trips, plan.times, routes), key=lambda route: dates[route[0]])
    return trips, routes, dates[[route[0] for route in routes]]


def _homes(inputs: Inputs, schedule: Schedule) -> Homes | None:
    """LinTim counts the runs from and to a depot of Depot.giv only if they have rows."""
    fleet_of = (
        schedule.fleet_of if len(inputs.fleet_list) > 1 else np.zeros_like(schedule.successor)
    )
    if fleet_of is None or (len(inputs.fleet_list) == 1 and not inputs.fleet_list.from_depot_file):
        return None
    types = inputs.instance.day_types
    trips = types.trips if types else np.arange(len(fleet_of))
    seconds = inputs.depot_runs.seconds[:, fleet_of, trips]
    return Homes(
        inputs.fleet_list.ids[fleet_of], *np.nan_to_num(seconds, posinf=0).astype(np.int64)
    )


def outcome_statistics(outcome: Outcome) -> dict[str, object]:
    values = plan_statistics(outcome.figures, outcome.input_figures, is_feasible=True)
    values |= journey_statistics(outcome.figures, outcome.input_journey_time)
    values |= duty_statistics(outcome.duties)
    if outcome.was_cut_short and not outcome.was_interrupted:
        values |= dict.fromkeys(CUT_SHORT_KEYS, True)
    run = outcome.status, round(outcome.runtime, 3), outcome.bound
    return values | {key: v for key, v in zip(RUN_KEYS, run, strict=True) if v is not None}


def plan_statistics(
    figures: Figures, of_input: Figures | None, *, is_feasible: bool
) -> dict[str, object]:
    values: dict[str, object] = {
        "tim_vs_feasible": is_feasible,
        "tim_vs_travel_time": figures.travel_time,
        "tim_vs_vehicles": figures.vehicles,
        "tim_vs_cost": figures.cost,
    }
    if of_input is not None:
        values |= zip(
            INPUT_KEYS, (of_input.travel_time, of_input.vehicles, of_input.cost), strict=True
        )
    means = figures.mean_vehicles, of_input.mean_vehicles if of_input else None
    return values | {key: v for key, v in zip(MEAN_KEYS, means, strict=True) if v is not None}


def journey_statistics(figures: Figures, of_input: float | None) -> dict[str, object]:
    times = figures.journey_time, of_input
    return {key: time for key, time in zip(JOURNEY_KEYS, times, strict=True) if time is not None}


def saved_settings(dataset: Dataset) -> Mapping[str, str]:
    """Every setting of a run as it was resolved, so that no other file is needed to repeat it."""
    texts = {
        k: v for section in PLAN_SECTIONS for k, v in dataset.settings(section).texts().items()
    }
    texts |= ChangeSettings.as_written(dataset.config) | saved_duty_settings(dataset)
    cost_factor = format_value(dataset.settings(VehicleSettings).cost_per_second)
    return texts | {"tim_vs_preset": "", "vs_cost_factor": cost_factor}
