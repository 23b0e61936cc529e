"""Which fleets a dataset has: those of its fleets file, of Depot.giv, or of vs_depot_index."""

import logging
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from timvs.dataset.folder import Dataset
from timvs.dataset.infrastructure import Infrastructure
from timvs.lintim.fleets import NO_DEPOT, FleetEntry, fleets_of_depots, read_depots, read_fleets
from timvs.lintim.names import Names
from timvs.settings.paths import Paths
from timvs.settings.problem import VehicleSettings
from timvs.support import limits
from timvs.support.arrays import Ints
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FleetList:
    """At least one fleet, by ascending id. `setting` is vs_depot_index, if they come from it."""

    entries: list[FleetEntry]
    setting: str | None = None
    from_depot_file: bool = False

    def __len__(self) -> int:
        return len(self.entries)

    @property
    def ids(self) -> Ints:
        return np.array([entry.id for entry in self.entries])

    @property
    def depots(self) -> Ints:
        stops = [entry.depot for entry in self.entries if entry.depot is not None]
        return np.array(stops, dtype=np.int64)

    def check_depots(self, stops: Ints, home: str) -> None:
        for entry in self.entries:
            if entry.depot is not None and entry.depot not in stops:
                raise self.depot_error(entry, f"is not in {home}")

    def depot_error(self, entry: FleetEntry, cause: str) -> InputError:
        if self.setting is None:
            depot = f"the depot of fleet {entry.id}, stop {entry.depot}"
        elif len(self) == 1:
            depot = f"the depot, vs_depot_index = {self.setting}"
        else:
            depot = f"the depot {entry.depot} of vs_depot_index = {self.setting}"
        return InputError(
            f"{entry.origin}: {depot}, {cause}. "
            "Name a stop that is joined to all trips, or -1 for no depot."
        )


def fleet_files(dataset: Dataset) -> dict[str, Path]:
    """The file that lists the fleets, if any, by its setting. Only a default one may be missing."""
    for setting in ("tim_vs_fleets_file", "filename_depot_file"):
        if name := getattr(dataset.paths, setting):
            path = dataset.source(name)
            if os.path.exists(path) or name != getattr(Paths, setting):  # noqa: PTH110
                return {setting: path}
    return {}


def read_fleet_list(
    infrastructure: Infrastructure, stops: Names, lines: Names, running: Ints
) -> FleetList:
    """`running` are the lines that have trips."""
    dataset = infrastructure.dataset
    settings, files = dataset.settings(VehicleSettings), fleet_files(dataset)
    if path := files.get("tim_vs_fleets_file"):
        fleet_list = FleetList(read_fleets(path, stops, lines, running))
    elif (path := files.get("filename_depot_file")) and len(depots := read_depots(path)):
        fleet_list = FleetList(
            fleets_of_depots(depots, infrastructure.stops, settings), from_depot_file=True
        )
    else:
        return _of_settings(dataset, settings)
    if (named := {*settings.vs_depot_index}) and named != {*fleet_list.depots.tolist()}:
        log.warning("The depots are those of %s, and not those of vs_depot_index.", place(path))
    return fleet_list


def _of_settings(dataset: Dataset, settings: VehicleSettings) -> FleetList:
    limit, cost = settings.vs_vehicle_number_upper_bound, settings.vs_vehicle_costs
    if not settings.vs_depot_index:
        return FleetList([FleetEntry(NO_DEPOT, None, limit, cost, "the defaults")], str(NO_DEPOT))
    entry, stops = dataset.config["vs_depot_index"], sorted(settings.vs_depot_index)
    if len(stops) > limits.FLEETS:
        raise InputError(
            f"{entry.origin}: vs_depot_index is over the limit of {limits.FLEETS} depots. "
            "Name fewer."
        )
    return FleetList(
        [FleetEntry(stop, stop, limit, cost, entry.origin) for stop in stops], entry.text
    )
