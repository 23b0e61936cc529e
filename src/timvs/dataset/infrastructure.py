"""A dataset's distances: those of its distances file, or else those over its edges.

An imported feed has no edges, and estimates in their place.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from timvs.dataset.feed import Feed
from timvs.dataset.feed_reader import read_feed
from timvs.dataset.feed_rules import FeedRules
from timvs.dataset.folder import Dataset
from timvs.lintim import ptn
from timvs.lintim.table import Table
from timvs.problem.distances import Distances
from timvs.problem.trips import Trips
from timvs.settings.basis import Basis
from timvs.settings.problem import VehicleSettings
from timvs.support.arrays import Floats, Ints
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

DepotCheck = Callable[[Ints, str], None]
"""Raises unless the depots are among some stops, which come with the name of their file."""


@dataclass(frozen=True)
class Infrastructure:
    """The stops of a dataset, and the driving times between them."""

    dataset: Dataset

    @cached_property
    def stops(self) -> Table:
        return ptn.read_stops(self.dataset.source(self.dataset.paths.default_stops_file))

    @cached_property
    def feed(self) -> Feed | None:
        return read_feed(self.dataset)

    @property
    def has_distances(self) -> bool:
        return bool(self.feed) or self._distances_file.exists() or self._edges_file.exists()

    def over_edges(self, stops: Ints, *, with_lengths: bool = False) -> Distances:
        """Whether or not there is a distances file."""
        basis, vehicles = self.dataset.settings(Basis), self.dataset.settings(VehicleSettings)
        ptn.check_stop_count(stops, self.stops.path)
        if self.feed:
            if vehicles.vs_vehicle_speed_level not in (None, "fast"):
                raise InputError(
                    f"{self.dataset.config['vs_vehicle_speed_level'].origin}: a feed has no edges "
                    "for vs_vehicle_speed_level. Import it with another tim_vs_gtfs_speed."
                )
            return FeedRules(self.feed).distances(stops)
        return ptn.shortest_distances(
            stops,
            ptn.read_edges(self._edges_file, self.stops),
            undirected=basis.ptn_is_undirected,
            time_units_per_minute=basis.time_units_per_minute,
            speed_level=vehicles.vs_vehicle_speed_level or "fast",
            kilometres_per_unit=vehicles.gen_conversion_length if with_lengths else None,
        )

    def among(self, stops: Ints, trips: Trips, check_depots: DepotCheck) -> Distances:
        """`stops` are the trips' end stops and the depots."""
        if self.feed:
            check_depots(self.feed.placed_stops, "stops.txt, with a position")
            return self._over_estimates(stops)
        with_lengths = bool(self.dataset.settings(VehicleSettings).cost_per_kilometre)
        if self._distances_file.exists():
            listed = self._listed(stops, trips, check_depots)
            self._warn_unless_at_speed_level(listed)
            return replace(listed, kilometres=self._lengths(stops)) if with_lengths else listed
        known = self.stops["stop-id"]
        if len(unknown := np.setdiff1d(np.union1d(trips.first_stop, trips.last_stop), known)):
            raise InputError(
                f"{place(self.stops.path)}: stop {unknown[0]} is missing, though a trip starts or "
                "ends there. Add it, or make the trips anew with tim-vs-trips."
            )
        check_depots(known, self.stops.path.name)
        return self.over_edges(stops, with_lengths=with_lengths)

    def _listed(self, stops: Ints, trips: Trips, check_depots: DepotCheck) -> Distances:
        path = self._distances_file
        ptn.check_stop_count(stops, path)
        table = ptn.read_distances(path)
        check_depots(np.union1d(table["from-stop"], table["to-stop"]), path.name)
        # Given compatibilities need no run from one trip to another.
        if not self.dataset.settings(VehicleSettings).tim_vs_given_compatibilities:
            ptn.warn_of_unlisted(table, trips[trips.has_length])
        return ptn.listed_distances(stops, table)

    def _over_estimates(self, stops: Ints) -> Distances:
        """A distances file holds between its stops. Other stops of a feed can still be depots."""
        estimates = self.over_edges(stops)
        if not self._distances_file.exists():
            return estimates
        table = ptn.read_distances(self._distances_file)
        is_listed = np.isin(stops, [table["from-stop"], table["to-stop"]])
        holds = is_listed & is_listed[:, None] & (stops != stops[:, None])
        listed = ptn.listed_distances(stops, table).seconds
        return replace(estimates, seconds=np.where(holds, listed, estimates.seconds))

    def _warn_unless_at_speed_level(self, listed: Distances) -> None:
        """The file may have been made before a slower level was set."""
        level = self.dataset.settings(VehicleSettings).vs_vehicle_speed_level
        if level in (None, "fast"):
            return
        has_edges = self._edges_file.exists()
        if not (
            has_edges and np.array_equal(self.over_edges(listed.stops).seconds, listed.seconds)
        ):
            log.warning(
                "Empty runs take the times of %s, which are not those of vs_vehicle_speed_level = "
                "%s. The target distances makes the file anew.",
                place(self._distances_file),
                level,
            )

    def _lengths(self, stops: Ints) -> Floats | None:
        if self._edges_file.exists():
            return self.over_edges(stops, with_lengths=True).kilometres
        log.warning(
            "%s is missing, so empty runs have no length, and tim_vs_length_cost adds nothing.",
            place(self._edges_file),
        )
        return None

    @property
    def _edges_file(self) -> Path:
        return self.dataset.source(self.dataset.paths.default_edges_file)

    @property
    def _distances_file(self) -> Path:
        return self.dataset.source(self.dataset.paths.default_vs_station_distances_file)
