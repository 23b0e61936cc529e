"""From a dataset's files and settings to an instance."""

import logging
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timvs.dataset.depot_runs import DepotRuns
from timvs.dataset.feed import Feed
from timvs.dataset.feed_rules import FeedRules
from timvs.dataset.fleet_list import FleetList, read_fleet_list
from timvs.dataset.folder import Dataset
from timvs.dataset.guards import fixed_lines, read_guards
from timvs.dataset.infrastructure import Infrastructure
from timvs.lintim.compatibilities import given_links, read_compatibilities
from timvs.lintim.names import Names
from timvs.lintim.network import read_network
from timvs.lintim.table import Table
from timvs.lintim.trips import read_trips, warn_of_zero_length
from timvs.problem.day_types import DayTypes
from timvs.problem.distances import Distances
from timvs.problem.guards import Guards
from timvs.problem.instance import Instance
from timvs.problem.links import LinkRule
from timvs.problem.network import Network
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import Trips
from timvs.settings.basis import Basis
from timvs.settings.problem import VehicleSettings
from timvs.support import limits
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Inputs:
    """Each file is read when it is first needed, and only once."""

    dataset: Dataset

    @cached_property
    def instance(self) -> Instance:
        """The instance to plan, whose trips all have a length."""
        return self.instance_with(self.trips)

    def instance_with(self, trips: Trips) -> Instance:
        vehicles, links = self._vehicles, self._links(trips)
        runs = self.depot_runs if trips is self.trips else self.depot_runs_of(trips)
        fleets = runs.fleets.held_to(links.through)
        return Instance(
            *(self.network, trips, links, fleets.pooled(vehicles.vs_number_vehicles), self.guards),
            counts_vehicles=vehicles.counts_vehicles,
            shift_cost=vehicles.tim_vs_shift_cost,
            running_cost=vehicles.tim_vs_running_cost,
            fleets=fleets if len(fleets) > 1 else None,
            day_types=self.day_types,
            standing_cost=vehicles.vs_vehicle_costs if self.day_types else 0.0,
        )

    @property
    def day_types(self) -> DayTypes:
        """Those of a feed that was imported for several dates; else none."""
        return self.feed.day_types if self.feed else DayTypes()

    def refuse_several_dates(self, subject: str, remedy: str = "Leave it out") -> None:
        """Raise if there are day types, which some setting or target cannot honour."""
        if self.day_types:
            raise InputError(
                f"{subject} is for a single day, but the feed was imported for several dates. "
                f"{remedy}, or import one day with tim_vs_gtfs_date=YYYYMMDD."
            )

    @cached_property
    def network(self) -> Network:
        source, paths = self.dataset.source, self.dataset.paths
        _ = self.feed  # a step that is given other settings than the import stops here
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
        check_times = self._stated_guards.any and bool(holds.all())
        most = limits.FEED_TRIPS if self.feed else limits.TRIPS
        trips = read_trips(path, network, check_times=check_times, most=most)
        if not trips.has_length.any():
            raise InputError(f"{place(path)}: every trip has length zero. Widen the window.")
        if self.feed:
            FeedRules(self.feed).check_match(network, trips, path)
        warn_of_zero_length(path, trips)
        return trips

    @cached_property
    def trips(self) -> Trips:
        trips = self.all_trips
        return trips if trips.has_length.all() else trips[trips.has_length]

    @cached_property
    def guards(self) -> Guards:
        lines = fixed_lines(self.dataset, self.line_names, self.all_trips.line)
        guards = replace(self._stated_guards, fixed_lines=lines)
        return FeedRules(self.feed).guards(guards, self.network) if self.feed else guards

    @cached_property
    def infrastructure(self) -> Infrastructure:
        return Infrastructure(self.dataset)

    @property
    def feed(self) -> Feed | None:
        return self.infrastructure.feed

    @property
    def stops(self) -> Table:
        return self.infrastructure.stops

    @cached_property
    def stop_names(self) -> Names:
        return self.feed.stop_ids if self.feed else Names()

    @cached_property
    def line_names(self) -> Names:
        return self.feed.line_ids if self.feed else Names()

    @cached_property
    def fleet_list(self) -> FleetList:
        return read_fleet_list(
            self.infrastructure, self.stop_names, self.line_names, self.all_trips.line
        )

    @cached_property
    def depot_runs(self) -> DepotRuns:
        """Those of the trips to plan, once it is clear that each line has a fleet."""
        runs = self.depot_runs_of(self.trips)
        runs.check(self.line_names, self.stop_names)
        return runs

    @cached_property
    def distances(self) -> Distances:
        """Between the trips' end stops and the depots."""
        trips, fleet_list = self.all_trips, self.fleet_list
        stops = np.unique(np.concatenate([trips.first_stop, trips.last_stop, fleet_list.depots]))
        return self.infrastructure.among(stops, trips, fleet_list.check_depots)

    def distance_links(self, trips: Trips) -> DistanceLinks:
        vehicles = self._vehicles
        links = DistanceLinks(
            trips,
            self.distances,
            least_wait=vehicles.least_wait(self._basis.time_units_per_minute),
            most_wait=vehicles.vs_max_distance,
            cost_per_second=vehicles.cost_per_second,
            same_stop_only=not vehicles.tim_vs_all_compatibilities,
            cost_per_kilometre=vehicles.cost_per_kilometre,
        )
        return FeedRules(self.feed).links(links) if self.feed else links

    def _links(self, trips: Trips) -> LinkRule:
        vehicles = self._vehicles
        if vehicles.tim_vs_given_compatibilities:
            self.refuse_several_dates("tim_vs_given_compatibilities")
            given = given_links(self._compatibilities, trips, self._drives)
            file = self._compatibilities.path
            links: LinkRule = FeedRules(self.feed).given_links(given, file) if self.feed else given
        else:
            links = self.distance_links(trips)
        return replace(
            links,
            line_change_cost=vehicles.tim_vs_line_change_cost,
            waiting_cost=vehicles.waiting_cost,
        )

    def depot_runs_of(self, trips: Trips) -> DepotRuns:
        distances = self.distances if len(self.fleet_list.depots) else None
        run_empty = self.feed.runs_empty if self.feed else np.ones(len(trips), dtype=bool)
        return DepotRuns(self.fleet_list, trips, distances, run_empty, self._vehicles)

    @cached_property
    def _drives(self) -> Distances | None:
        """What tells driving from waiting in given links, where that has a price."""
        if not self._vehicles.waiting_cost:
            return None
        if self.infrastructure.has_distances:
            return self.distances
        log.warning("Without edges or distances, all the time between trips is priced as waiting.")
        return None

    @cached_property
    def _stated_guards(self) -> Guards:
        return read_guards(self.dataset)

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
