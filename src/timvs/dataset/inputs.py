"""From a dataset's files and settings to an instance."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from timvs.dataset.folder import Dataset
from timvs.lintim import ptn
from timvs.lintim.compatibilities import given_links, read_compatibilities
from timvs.lintim.network import read_network
from timvs.lintim.table import Table
from timvs.lintim.trips import read_trips, warn_of_zero_length
from timvs.problem.distances import Distances
from timvs.problem.fleets import Fleet
from timvs.problem.guards import Guards
from timvs.problem.instance import Instance
from timvs.problem.links import LinkRule
from timvs.problem.network import Network
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import Trips
from timvs.settings.basis import Basis
from timvs.settings.problem import GuardSettings, VehicleSettings
from timvs.support.arrays import Floats, Ints
from timvs.support.errors import InputError, place


@dataclass(frozen=True)
class Inputs:
    """Each file is read when it is first needed, and only once."""

    dataset: Dataset

    @cached_property
    def instance(self) -> Instance:
        """The instance to plan, whose trips all have a length."""
        return self.instance_with(self.trips)

    def instance_with(self, trips: Trips) -> Instance:
        vehicles = self._vehicles
        if vehicles.tim_vs_given_compatibilities:
            links: LinkRule = given_links(self._compatibilities, trips)
        else:
            links = self.distance_links(trips)
        fleet = Fleet(vehicles.vs_vehicle_costs, vehicles.vs_number_vehicles, *self._depot(trips))
        links = replace(links, line_change_cost=vehicles.tim_vs_line_change_cost)
        return Instance(
            *(self.network, trips, links, fleet.held_to(links.through), self.guards),
            counts_vehicles=vehicles.counts_vehicles,
            shift_cost=vehicles.tim_vs_shift_cost,
        )

    @cached_property
    def network(self) -> Network:
        source, paths = self.dataset.source, self.dataset.paths
        return read_network(
            source(paths.default_events_expanded_file),
            source(paths.default_activities_expanded_file),
            self._basis.tim_vs_default_upper_bound,
        )

    @cached_property
    def all_trips(self) -> Trips:
        """The trips file's trips, also those of length zero."""
        path, network = self.dataset.source(self.dataset.paths.default_trips_file), self.network
        # An infeasible time column is either reported as such or not used: see the start.
        durations = network.activities.durations(network.events.times)
        holds = (network.activities.lower <= durations) & (durations <= network.activities.upper)
        check_times = self.guards.any and bool(holds.all())
        trips = read_trips(path, network, check_times=check_times)
        if not trips.has_length.any():
            raise InputError(f"{place(path)}: every trip has length zero. Widen the window.")
        warn_of_zero_length(path, trips)
        return trips

    @cached_property
    def trips(self) -> Trips:
        return self.all_trips[self.all_trips.has_length]

    @cached_property
    def guards(self) -> Guards:
        basis, guards = self._basis, self.dataset.settings(GuardSettings)
        return Guards(
            (basis.DM_earliest_time, basis.DM_latest_time) if guards.tim_vs_keep_window else None,
            guards.tim_vs_max_shift,
            guards.tim_vs_spacing_tolerance,
            guards.tim_vs_keep_headways,
            shift_step=guards.tim_vs_shift_step or 1,
        )

    @cached_property
    def stops(self) -> Table:
        return ptn.read_stops(self.dataset.source(self.dataset.paths.default_stops_file))

    def shortest_distances(self, stops: Ints) -> Distances:
        """The distances over the edges, whether or not there is a distances file."""
        path = self.dataset.source(self.dataset.paths.default_edges_file)
        ptn.check_stop_count(stops, self.stops.path)
        return ptn.shortest_distances(
            stops,
            ptn.read_edges(path, self.stops),
            undirected=self._basis.ptn_is_undirected,
            time_units_per_minute=self._basis.time_units_per_minute,
        )

    @cached_property
    def distances(self) -> Distances:
        """Between the trips' end stops and the depot."""
        trips, depot = self.all_trips, self._vehicles.vs_depot_index
        ends = np.union1d(trips.first_stop, trips.last_stop)
        stops = ends if depot is None else np.union1d(ends, [depot])
        path = self.dataset.source(self.dataset.paths.default_vs_station_distances_file)
        if path.exists():
            ptn.check_stop_count(stops, path)
            table = ptn.read_distances(path)
            if depot is not None and not np.isin(depot, [table["from-stop"], table["to-stop"]]):
                raise self._depot_error(f"is not in {path.name}")
            ptn.warn_of_unlisted(table, trips[trips.has_length])
            return ptn.listed_distances(stops, table)
        known, home = self.stops["stop-id"], self.stops.path.name
        if len(unknown := np.setdiff1d(ends, known)):
            raise InputError(
                f"{place(self.stops.path)}: stop {unknown[0]} is missing, though a trip starts or "
                "ends there. Add it, or make the trips anew with tim-vs-trips."
            )
        if depot is not None and depot not in known:
            raise self._depot_error(f"is not in {home}")
        return self.shortest_distances(stops)

    def distance_links(self, trips: Trips) -> DistanceLinks:
        vehicles = self._vehicles
        turn_over = (
            Fraction(str(vehicles.vs_turn_over_time)) * 60 / self._basis.time_units_per_minute
        )
        return DistanceLinks(
            trips,
            self.distances,
            least_wait=max(vehicles.vs_min_distance, math.ceil(turn_over)),
            most_wait=vehicles.vs_max_distance,
            cost_per_second=vehicles.cost_per_second,
            same_stop_only=not vehicles.tim_vs_all_compatibilities,
        )

    @cached_property
    def _basis(self) -> Basis:
        return self.dataset.settings(Basis)

    @cached_property
    def _vehicles(self) -> VehicleSettings:
        return self.dataset.settings(VehicleSettings)

    @cached_property
    def _compatibilities(self) -> Table:
        path = self.dataset.source(self.dataset.paths.default_compatibilities_file)
        return read_compatibilities(path, self.network, self.all_trips)

    def _depot(self, trips: Trips) -> tuple[Floats, Floats]:
        """The cost from the depot to each trip, and back from it."""
        if self._vehicles.vs_depot_index is None:
            return np.zeros(len(trips)), np.zeros(len(trips))
        depot = np.full(len(trips), self._vehicles.vs_depot_index)
        costs = []
        for sources, targets in ((depot, trips.first_stop), (trips.last_stop, depot)):
            seconds = self.distances.between(sources, targets)
            if (cut_off := np.isinf(seconds) & trips.has_length).any():
                source, target = sources[cut_off][0], targets[cut_off][0]
                raise self._depot_error(
                    f"is out of reach: no way leads from stop {source} to {target}"
                )
            costs.append(np.where(np.isinf(seconds), 0, seconds) * self._vehicles.cost_per_second)
        return costs[0], costs[1]

    def _depot_error(self, cause: str) -> InputError:
        entry = self.dataset.config["vs_depot_index"]
        return InputError(
            f"{entry.origin}: the depot, vs_depot_index = {entry.text}, {cause}. "
            "Name a stop that is joined to all trips, or -1 for no depot."
        )
