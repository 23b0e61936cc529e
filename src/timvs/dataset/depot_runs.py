"""From the list of fleets to the problem's fleets: what each may serve, and its depot runs."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timvs.dataset.fleet_list import FleetList
from timvs.lintim.names import Names
from timvs.problem.distances import Distances
from timvs.problem.fleets import Fleets
from timvs.problem.trips import Trips
from timvs.settings.problem import VehicleSettings
from timvs.support.arrays import Floats, Mask, positions
from timvs.support.errors import NoPlanError

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DepotRuns:
    """A trip whose kind cannot `run_empty` is served without a depot. Without any depot, no
    distances are needed.
    """

    fleet_list: FleetList
    trips: Trips
    distances: Distances | None
    run_empty: Mask
    settings: VehicleSettings

    @cached_property
    def seconds(self) -> Floats:
        """From the depot and back to it, for each fleet and trip; infinite where no way leads."""
        return self._priced(1, 0)

    @cached_property
    def fleets(self) -> Fleets:
        settings, entries = self.settings, self.fleet_list.entries
        most = settings.vs_number_vehicles
        pull_out, pull_in = self._priced(settings.cost_per_second, settings.cost_per_kilometre)
        return Fleets(
            self.fleet_list.ids,
            np.array([entry.vehicle_cost for entry in entries]),
            np.array([most if entry.limit is None else entry.limit for entry in entries]),
            pull_out,
            pull_in,
            np.array([self._is_of(entry.lines) for entry in entries]),
        )

    def check(self, lines: Names, stops: Names) -> None:
        """Raise if it shows without solving that no fleet can serve some line."""
        trips, entries = self.trips, self.fleet_list.entries
        is_setting = self.fleet_list.setting is not None and len(entries) == 1
        if is_setting and np.isinf(self.seconds).any():
            cause = f"is out of reach: {self._gap(0, trips.has_length, stops)}"
            raise self.fleet_list.depot_error(entries[0], cause)
        if is_setting:
            return
        names, line_of = np.unique(trips.line, return_inverse=True)

        def on_some_trip(marks: Mask) -> Mask:
            return np.array([np.bincount(line_of, row, len(names)) > 0 for row in marks])

        may_serve = on_some_trip(self.fleets.may_serve)
        exists = np.isfinite(self.seconds)
        # A vehicle can come to a trip over others, so one way to a line and one back may do.
        # A single depot has to be joined to all trips.
        joined = on_some_trip(exists[0]) & on_some_trip(exists[1])
        reaches = joined if len(entries) > 1 else ~on_some_trip(~(exists[0] & exists[1]))
        has_vehicles = np.array([[entry.limit != 0] for entry in entries])
        for line in np.flatnonzero(~(may_serve & reaches & has_vehicles).any(axis=0)):
            name, allowed = lines.of(int(names[line])), np.flatnonzero(may_serve[:, line])
            if not len(allowed):
                raise NoPlanError(
                    f"no fleet may serve line {name}. Add it to the lines of one, for example in "
                    f"{entries[0].origin}."
                )
            causes = [
                f"fleet {entries[fleet].id} has no vehicles"
                if reaches[fleet, line]
                else f"for fleet {entries[fleet].id}, {self._gap(fleet, line_of == line, stops)}"
                for fleet in allowed.tolist()
            ]
            raise NoPlanError(
                f"no fleet can serve line {name}: {'; '.join(causes)}. Let another serve it, or "
                f"mend {entries[allowed[0]].origin}."
            )
        for fleet in np.flatnonzero(may_serve.any(axis=1) & ~(may_serve & reaches).any(axis=1)):
            entry = entries[fleet]
            log.warning("%s: fleet %d can reach none of its lines.", entry.origin, entry.id)

    def _gap(self, fleet: int, among: Mask, stops: Names) -> str:
        """A run between a fleet's depot and some trips that does not exist."""
        side, trip = np.argwhere(np.isinf(self.seconds[:, fleet]) & among)[0]
        depot = self.fleet_list.entries[fleet].depot or 0
        ends = (self.trips.last_stop[trip], depot) if side else (depot, self.trips.first_stop[trip])
        return f"no way leads from stop {stops.of(int(ends[0]))} to {stops.of(int(ends[1]))}"

    def _is_of(self, lines: tuple[int, ...] | None) -> Mask:
        return np.isin(self.trips.line, self.trips.line if lines is None else lines)

    def _priced(self, per_second: float, per_kilometre: float) -> Floats:
        trips, runs = self.trips, np.zeros((2, len(self.fleet_list), len(self.trips)))
        if self.distances is None:
            return runs
        stops, matrix = self.distances.stops, self.distances.priced(per_second, per_kilometre)
        firsts, lasts = positions(stops, trips.first_stop), positions(stops, trips.last_stop)
        for row, entry in enumerate(self.fleet_list.entries):
            if entry.depot is not None:
                depot = np.searchsorted(stops, entry.depot)
                runs[:, row] = matrix[depot, firsts], matrix[lasts, depot]
                runs[:, row] += entry.seconds * per_second + entry.kilometres * per_kilometre
        runs[..., ~self.run_empty] = 0
        runs[np.isinf(runs) & ~trips.has_length] = 0
        return runs
