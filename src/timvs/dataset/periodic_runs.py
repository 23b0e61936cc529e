"""Whether a target is about the periodic plan, and what a run of tim-vs-periodic reads."""

import os
from pathlib import Path
from typing import NamedTuple

from timvs.dataset.fleet_list import fleet_files
from timvs.dataset.folder import Dataset
from timvs.dataset.outputs import saved_settings
from timvs.dataset.periodic_plan import circulations_name
from timvs.settings.periodic import (
    BufferSettings,
    CirculationSettings,
    PeriodicPaths,
    TimetableSettings,
)
from timvs.support.errors import InputError

PERIODIC_SECTIONS = (CirculationSettings, TimetableSettings, BufferSettings, PeriodicPaths)
"""The settings that tim-vs-periodic reads beside those of tim-vs."""

_ALWAYS_READ = (
    "default_events_periodic_file",
    "default_activities_periodic_file",
    "default_timetable_periodic_file",
    "default_stops_file",
    "default_edges_file",
    "default_lines_file",
    "default_od_file",
    "default_vs_station_distances_file",
    "filename_tim_fixed_times",
)
_ALSO_READ = ("filename_state_config", "default_activity_buffer_file")


class PlansAtHand(NamedTuple):
    """The plans to look at: the periodic one, that of the rolled-out trips, or both."""

    periodic: bool
    rolled_out: bool


def wants_periodic(dataset: Dataset) -> bool:
    return bool(dataset.settings(CirculationSettings).tim_vs_periodic)


def refuse_periodic(dataset: Dataset, way_out: str) -> None:
    """For what plans rolled-out trips only."""
    if wants_periodic(dataset):
        origin = dataset.config["tim_vs_periodic"].origin
        raise InputError(f"{origin}: tim_vs_periodic asks for a periodic plan. Use {way_out}.")


def plans_at_hand(dataset: Dataset) -> PlansAtHand:
    """The one that tim_vs_periodic names. Else those in the output folder, or in the dataset."""
    if (wanted := dataset.settings(CirculationSettings).tim_vs_periodic) is not None:
        return PlansAtHand(wanted, not wanted)
    names = circulations_name(dataset), dataset.paths.default_vehicle_schedule_file
    for find in (dataset.target, dataset.source):
        if any(found := [os.path.exists(find(name)) for name in names]):  # noqa: PTH110
            return PlansAtHand(*found)
    return PlansAtHand(periodic=False, rolled_out=True)


def periodic_input_files(dataset: Dataset) -> dict[str, Path]:
    """By the settings that name them. Some may be missing."""
    further = dataset.settings(PeriodicPaths)
    names = {key: getattr(dataset.paths, key) for key in _ALWAYS_READ}
    names |= {key: getattr(further, key) for key in _ALSO_READ}
    return {key: dataset.source(name) for key, name in names.items()} | fleet_files(dataset)


def periodic_settings(dataset: Dataset) -> dict[str, str]:
    """Every setting of a periodic run, so that no other file is needed to repeat it."""
    own = {k: v for each in PERIODIC_SECTIONS for k, v in each.as_written(dataset.config).items()}
    # The guards of tim-vs do not hold here, and would draw a warning in the repeated run.
    return {
        **saved_settings(dataset),
        **own,
        "tim_vs_max_shift": "-1",
        "tim_vs_spacing_tolerance": "-1",
    }
