"""What a dataset knows of the GTFS feed that it was imported from."""

import datetime
import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from timvs.dataset.folder import Dataset
from timvs.gtfs.blocks import SeatedLinks, most_at_once
from timvs.gtfs.network import numbers
from timvs.gtfs.places import EmptyRuns
from timvs.gtfs.record import REMAKE, Record
from timvs.gtfs.standard import BUS
from timvs.lintim.names import Names
from timvs.lintim.text import reading
from timvs.problem.distances import Distances
from timvs.problem.guards import Guards, Margins
from timvs.problem.links import GivenLinks, Links
from timvs.problem.network import Network
from timvs.problem.terminals import DistanceLinks, Kinds
from timvs.problem.trips import Trips
from timvs.settings.gtfs import FeedSettings
from timvs.settings.section import Entry
from timvs.support.arrays import Ints, Mask, Words
from timvs.support.errors import InputError, place

SOURCE_SETTINGS = ("tim_vs_gtfs_feed", "tim_vs_gtfs_empty_runs_file")


@dataclass(frozen=True, eq=False)
class Feed:
    """The trips have the dataset's order, and trip i has the events 2i and 2i + 1, by position.

    Stops and lines are referred to by the dataset's numbers.
    """

    record: Record
    path: Path
    has_distances_file: bool = False

    @cached_property
    def settings(self) -> FeedSettings:
        texts = self.record.settings.items()
        return FeedSettings.read({key: Entry(key, text, place(self.path)) for key, text in texts})

    @property
    def saved(self) -> dict[str, str]:
        """The settings that repeat the import, from any folder."""
        return self.record.settings | self.record.sources

    @property
    def date(self) -> datetime.date:
        return datetime.date.fromisoformat(self.record.settings["tim_vs_gtfs_date"])

    @cached_property
    def stop_numbers(self) -> Ints:
        """For each row of the record's stops."""
        return numbers(self.record.stops.id)

    @property
    def line_numbers(self) -> Ints:
        return self.record.routes.number

    @cached_property
    def stop_ids(self) -> Names:
        return _names(self.record.stops.id, self.stop_numbers)

    @cached_property
    def line_ids(self) -> Names:
        return _names(self.record.routes.id, self.line_numbers)

    @cached_property
    def stop_names(self) -> dict[int, str]:
        return dict(zip(self.stop_numbers.tolist(), self.record.stops.name, strict=True))

    @cached_property
    def line_names(self) -> dict[int, str]:
        return dict(zip(self.line_numbers.tolist(), self.record.routes.name, strict=True))

    @property
    def trip_names(self) -> Words:
        return self.record.trips.id

    @cached_property
    def trips(self) -> Trips:
        own, events = self.record.trips, 2 * np.arange(len(self.record.trips))
        stops = self.stop_numbers[own.first_stop], self.stop_numbers[own.last_stop]
        return Trips(events // 2 + 1, events, events + 1, *stops, self.line_numbers[own.route])

    @cached_property
    def published_times(self) -> Ints:
        """For each event. They are the input timetable until a plan is applied."""
        return np.column_stack([self.record.trips.start, self.record.trips.end]).ravel()

    def shifts(self, times: Ints) -> Ints:
        """The seconds by which each trip leaves later than published."""
        return times[self.trips.first_event] - self.record.trips.start

    @cached_property
    def operator_blocks(self) -> dict[str, Ints]:
        """The trips of each block, in their order."""
        blocks = self.record.trips.block
        groups = pd.Series(blocks).groupby(blocks).indices
        return {str(name): np.asarray(trips) for name, trips in groups.items() if name}

    @property
    def operator_vehicles(self) -> int | None:
        trips = self.record.trips
        return most_at_once(trips.block, trips.start, trips.end)

    @property
    def assumptions(self) -> list[str]:
        given, listed = self.settings, len(self.record.listed_runs)
        return [
            f"Empty runs are estimated: the straight line × {given.tim_vs_gtfs_detour:g}, at "
            f"{given.tim_vs_gtfs_speed:g} km/h. Only buses run empty."
            + (f" {listed:,} have the times that you listed, for any mode." if listed else "")
            + " The dataset's distances file replaces those times." * self.has_distances_file,
            f"The layover is {given.tim_vs_gtfs_layover / 60:g} min or "
            f"{given.tim_vs_gtfs_layover_percent:g} % of the trip, whichever is longer, unless the "
            "operator's own blocks give less.",
            "A vehicle keeps to one agency and one mode. A feed shows no crews, breaks, vehicle "
            "sizes or range, so the plan knows none.",
            "Runs from and to a depot count only where you have named one.",
        ]

    @property
    def runs_empty(self) -> Mask:
        """The trips whose vehicles can get to another place, and so to a depot."""
        return self.record.routes.mode[self.record.trips.route] == BUS

    @property
    def placed_stops(self) -> Ints:
        """All of stops.txt that have a position."""
        stops = self.record.stops
        return self.stop_numbers[np.isfinite(stops.latitude + stops.longitude)]

    def distances(self, stops: Ints) -> Distances:
        return self._empty_runs.distances(self._rows_of(stops), stops)

    def ruled(self, links: DistanceLinks) -> DistanceLinks:
        """With the feed's layovers, kinds and own links."""
        record, rows = self.record, self._rows_of(links.distances.stops)
        kinds = record.routes.kind[record.trips.route]
        return replace(
            links,
            least_wait=np.maximum(record.trips.layover, links.least_wait),
            kinds=Kinds(kinds, self.runs_empty, self._empty_runs.open_to_all(rows)),
            own=record.own_links,
        )

    def seated(self, links: GivenLinks, path: Path) -> GivenLinks:
        """Passengers stay seated also where the links come from a file."""
        bound, listed = self.record.own_links[self.record.own_links.binds], links.listed
        seated = links.runs(bound.tail, bound.head)
        if len(lost := seated[~seated.exists]):
            first, second = self.trip_names[[lost.tail[0], lost.head[0]]]
            raise InputError(
                f"{place(path)}: the link from trip {lost.tail[0] + 1} to trip {lost.head[0] + 1} "
                f"({first!r} to {second!r}) is missing, though passengers stay seated. Add it."
            )
        is_free = ~np.isin(listed.tail, bound.tail) & ~np.isin(listed.head, bound.head)
        kept = Links.join(listed[is_free], seated)
        kept = kept[np.lexsort((kept.head, kept.tail))]
        return SeatedLinks(links.trips, kept, links.distances, seated)

    def guarded(self, guards: Guards, network: Network) -> Guards:
        """With the feed's spacing and connections, less what an applied plan has used up."""
        shifts, events = self.shifts(network.events.times), self.trips.first_event

        def on_events(pairs: Margins) -> Margins:
            left = pairs.seconds + shifts[pairs.head] - shifts[pairs.tail]
            return Margins(events[pairs.tail], events[pairs.head], left)

        least_times = np.zeros(len(network.events), dtype=np.int64)
        least_times[events] = self.record.trips.lead
        waits = self.record.connections
        return replace(
            guards,
            successions=on_events(self.record.successions),
            connections=on_events(waits) if len(waits) else None,
            least_times=least_times,
        )

    def check_match(self, network: Network, trips: Trips, path: Path) -> None:
        """The record refers to trips by position, and lets them move only as a whole."""
        drives, own = network.activities[np.equal(network.activities.kinds, "drive")], self.trips
        durations = np.diff(self.published_times)[own.first_event]
        if not (
            all(map(np.array_equal, vars(trips).values(), vars(own).values()))
            and np.array_equal(drives.lower, durations)
            and np.array_equal(drives.upper, durations)
        ):
            raise InputError(
                f"{place(path)}: the trips or their drives are not those that {place(self.path)} "
                f"describes. To change them, change the feed. {REMAKE}"
            )

    @cached_property
    def _empty_runs(self) -> EmptyRuns:
        given = self.settings
        estimate = given.tim_vs_gtfs_same_place, given.tim_vs_gtfs_detour, given.tim_vs_gtfs_speed
        return EmptyRuns(self.record.stops, self.record.listed_runs, *estimate)

    def _rows_of(self, stops: Ints) -> Ints:
        rows = pd.Index(self.stop_numbers).get_indexer(pd.Index(stops))
        if (rows < 0).any():
            raise InputError(
                f"{place(self.path)}: the feed has no stop {stops[rows < 0][0]}. {REMAKE}"
            )
        return rows


def read_feed(dataset: Dataset) -> Feed | None:
    """None for a dataset that is no import."""
    path = dataset.source(dataset.paths.tim_vs_import_file)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
        _check_no_import_is_meant(dataset, path)
        return None
    distances = dataset.source(dataset.paths.default_vs_station_distances_file)
    with reading(path):
        feed = Feed(Record.parse(path.read_bytes(), path), path, distances.exists())
    _check_settings(dataset, feed)
    return feed


def feed_copy(record_file: Path) -> Path:
    """The feed lies beside its record, so that the dataset needs the original no longer."""
    return record_file.with_name(f"{record_file.stem}.zip")


def import_sources(dataset: Dataset) -> dict[str, Path]:
    """The files to import, by their settings. The command line's are first looked for in the
    working directory, and those of a .cnf file in the dataset.
    """
    settings, found = dataset.settings(FeedSettings), {}
    for key in SOURCE_SETTINGS:
        if name := getattr(settings, key):
            paths = [Path(os.path.realpath(home / name)) for home in (dataset.root, Path())]
            if key in map(str.lower, dataset.overrides):
                paths.reverse()
            found[key] = next(filter(os.path.exists, paths), paths[0])
    return found


def _check_settings(dataset: Dataset, feed: Feed) -> None:
    given, paths = dataset.settings(FeedSettings), import_sources(dataset)
    for key, text in feed.record.settings.items():
        if key not in dataset.config or (value := getattr(given, key)) == getattr(
            feed.settings, key
        ):
            continue
        is_open = value is None and key in ("tim_vs_gtfs_feed", "tim_vs_gtfs_date")
        is_same_file = key in paths and feed.record.sources.get(key) in (value, str(paths[key]))
        if not is_open and not is_same_file:
            entry = dataset.config[key]
            raise InputError(
                f"{entry.origin}: {key} is {entry.text or 'unset'}, but the feed was imported with "
                f"{text or 'none'}. It takes effect only at the import: run tim-vs-from-gtfs or "
                "tim-vs-gtfs with it, or leave it out."
            )


def _check_no_import_is_meant(dataset: Dataset, path: Path) -> None:
    if os.path.exists(feed_copy(path)):  # noqa: PTH110
        raise InputError(f"{place(path)} is missing, and with it the feed's rules. {REMAKE}")
    given, default = dataset.settings(FeedSettings).texts(), FeedSettings().texts()
    if keys := [key for key in given if given[key] != default[key]]:
        raise InputError(
            f"{dataset.config[keys[0]].origin}: {keys[0]} takes effect only at the import, and no "
            "feed has been imported here. Run tim-vs-from-gtfs first, or leave it out."
        )


def _names(ids: Words, own_numbers: Ints) -> Names:
    """The dataset's number serves too, where it is none of the feed's ids."""
    by_number = dict(zip(own_numbers.tolist(), ids, strict=True))
    by_name = {str(n): n for n in by_number} | {name: n for n, name in by_number.items()}
    return Names(by_name.get, by_number)
