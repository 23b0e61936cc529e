"""The files that a run of tim-vs reads."""

from pathlib import Path

from timvs.dataset.duty_inputs import duty_input_files
from timvs.dataset.fleet_list import fleet_files
from timvs.dataset.folder import Dataset
from timvs.dataset.stored_plan import vehicle_fleets_file
from timvs.settings.goal import PlanningSettings

_ALWAYS_READ = (
    "default_events_expanded_file",
    "default_activities_expanded_file",
    "default_trips_file",
    "default_stops_file",
    "default_edges_file",
    "default_vs_station_distances_file",
    "default_od_file",
    "tim_vs_import_file",
)
_READ_IF = {
    "default_compatibilities_file": ("tim_vs_given_compatibilities", "true"),
    "default_vehicle_schedule_file": ("tim_vs_start", "schedule"),
    "filename_tim_fixed_times": ("tim_respect_fixed_times", "true"),
}


def input_files(dataset: Dataset) -> dict[str, Path]:
    """By the settings that name them. Some may be missing."""
    needed = [
        name
        for name, (key, text) in _READ_IF.items()
        if key in dataset.config and (dataset.config[key].text or "").lower() == text
    ]
    files = {
        name: dataset.source(getattr(dataset.paths, name)) for name in (*_ALWAYS_READ, *needed)
    }
    if "default_vehicle_schedule_file" in files:
        files["tim_vs_vehicle_fleets_file"] = vehicle_fleets_file(dataset)
    if "tim_vs_duties" in dataset.config and dataset.settings(PlanningSettings).tim_vs_duties:
        files |= duty_input_files(dataset)
    return files | fleet_files(dataset)
