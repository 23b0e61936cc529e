"""The rules of an imported feed, as the distances, links and guards of an instance."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from timvs.dataset.feed import Feed
from timvs.gtfs.blocks import SeatedLinks
from timvs.gtfs.places import EmptyRuns
from timvs.gtfs.record_file import REMAKE
from timvs.problem.distances import Distances
from timvs.problem.guards import Guards, Margins
from timvs.problem.links import GivenLinks, Links
from timvs.problem.network import Network
from timvs.problem.terminals import DistanceLinks, Kinds
from timvs.problem.trips import Trips
from timvs.support.arrays import Ints
from timvs.support.errors import InputError, place


@dataclass(frozen=True, eq=False)
class FeedRules:
    """Each method takes what the dataset's own files and settings give, and adds the feed's."""

    feed: Feed

    def distances(self, stops: Ints) -> Distances:
        return self._empty_runs.distances(self._rows_of(stops), stops)

    def links(self, links: DistanceLinks) -> DistanceLinks:
        """With the feed's layovers, kinds and own links. Day types have the last for themselves."""
        feed, record = self.feed, self.feed.record
        open_runs = self._empty_runs.open_to_all(self._rows_of(links.distances.stops))
        kinds, gap = record.routes.kind[record.trips.route], feed.settings.tim_vs_gtfs_rail_gap
        return replace(
            links,
            least_wait=np.maximum(record.trips.layover, links.least_wait),
            kinds=Kinds(kinds, feed.runs_empty, open_runs, gap),
            own=record.own_links if feed.span.is_one_day else None,
        )

    def given_links(self, links: GivenLinks, path: Path) -> GivenLinks:
        """Passengers stay seated also where the links come from a file."""
        bound, listed = self.feed.record.own_links[self.feed.record.own_links.binds], links.listed
        seated = links.runs(bound.tail, bound.head)
        if len(lost := seated[~seated.exists]):
            first, second = self.feed.trip_names[[lost.tail[0], lost.head[0]]]
            raise InputError(
                f"{place(path)}: the link from trip {lost.tail[0] + 1} to trip {lost.head[0] + 1} "
                f"({first!r} to {second!r}) is missing, though passengers stay seated. Add it."
            )
        is_free = ~np.isin(listed.tail, bound.tail) & ~np.isin(listed.head, bound.head)
        kept = Links.join(listed[is_free], seated)
        kept = kept[np.lexsort((kept.head, kept.tail))]
        return SeatedLinks(links.trips, kept, links.distances, seated)

    def guards(self, guards: Guards, network: Network) -> Guards:
        """With the feed's guards on all dates, less what an applied plan has used up."""
        record, events = self.feed.record, self.feed.trips.first_event
        shifts = self.feed.shifts(network.events.times)

        def on_events(pairs: Margins) -> Margins:
            left = pairs.seconds + shifts[pairs.head] - shifts[pairs.tail]
            return Margins(events[pairs.tail], events[pairs.head], left)

        least_times = np.zeros(len(network.events), dtype=np.int64)
        least_times[events] = record.trips.lead
        waits, twin = record.connections, record.trips.twin
        later = np.flatnonzero(twin != np.arange(len(twin)))
        alike = Margins.join(Margins(twin[later], later, np.zeros_like(later)), record.regular)
        return replace(
            guards,
            successions=on_events(record.successions),
            connections=on_events(waits) if len(waits) else None,
            least_times=least_times,
            alike=on_events(alike) if len(alike) else None,
        )

    def check_match(self, network: Network, trips: Trips, path: Path) -> None:
        """The record refers to trips by position, and lets them move only as a whole."""
        drives = network.activities[np.equal(network.activities.kinds, "drive")]
        own = self.feed.trips
        durations = np.diff(self.feed.published_times)[own.first_event]
        if not (
            all(map(np.array_equal, vars(trips).values(), vars(own).values()))
            and np.array_equal(drives.lower, durations)
            and np.array_equal(drives.upper, durations)
        ):
            raise InputError(
                f"{place(path)}: the trips or their drives are not those that "
                f"{place(self.feed.path)} describes. To change them, change the feed. {REMAKE}"
            )

    @cached_property
    def _empty_runs(self) -> EmptyRuns:
        given = self.feed.settings
        estimate = given.tim_vs_gtfs_same_place, given.tim_vs_gtfs_detour, given.tim_vs_gtfs_speed
        return EmptyRuns(self.feed.record.stops, self.feed.record.listed_runs, *estimate)

    def _rows_of(self, stops: Ints) -> Ints:
        rows = pd.Index(self.feed.stop_numbers).get_indexer(pd.Index(stops))
        if (rows < 0).any():
            raise InputError(
                f"{place(self.feed.path)}: the feed has no stop {stops[rows < 0][0]}. {REMAKE}"
            )
        return rows
