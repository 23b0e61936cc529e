"""What a dataset knows of the GTFS feed that it was imported from."""

import datetime
import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from timvs.dataset.folder import Dataset
from timvs.gtfs.archive import Archive
from timvs.gtfs.blocks import OperatorFleet, SeatedLinks, block_numbers, most_at_once
from timvs.gtfs.day import ServiceDay, read_day
from timvs.gtfs.modes import TAXI, mode_name
from timvs.gtfs.network import numbers
from timvs.gtfs.places import EmptyRuns
from timvs.gtfs.record import REMAKE, Record, digest_of
from timvs.lintim.names import Names
from timvs.lintim.text import reading
from timvs.problem.day_types import DayType, DayTypes
from timvs.problem.distances import Distances
from timvs.problem.guards import Guards, Margins
from timvs.problem.links import GivenLinks, Links
from timvs.problem.network import Network
from timvs.problem.terminals import DistanceLinks, Kinds
from timvs.problem.trips import Trips
from timvs.settings.gtfs import DateSpan, FeedSettings
from timvs.settings.section import Entry
from timvs.support.arrays import Ints, Mask, Words
from timvs.support.errors import InputError, place

SOURCE_SETTINGS = ("tim_vs_gtfs_feed", "tim_vs_gtfs_empty_runs_file")


@dataclass(frozen=True, eq=False)
class Feed:
    """The trips have the dataset's order, and trip i has the events 2i and 2i + 1, by position.

    Stops and lines are referred to by the dataset's numbers. The feed of one of the `days` has
    its trips at some `rows` of the whole feed.
    """

    record: Record
    path: Path
    has_distances_file: bool = False
    rows: Ints | None = None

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
        """The first that is planned."""
        return datetime.date.fromordinal(self.record.days.dates[0])

    @cached_property
    def dates(self) -> tuple[datetime.date, ...]:
        return tuple(map(datetime.date.fromordinal, self.record.days.dates.tolist()))

    @property
    def span(self) -> DateSpan:
        return DateSpan.parse(self.record.settings["tim_vs_gtfs_date"])

    @cached_property
    def days(self) -> list["Feed"]:
        """The feed of each day type, in the order of their first dates."""
        if self.span.is_one_day:
            return [self]
        days = self.record.days
        return [
            replace(self, record=self.record.on(day_type), rows=days.on(day_type)[1])
            for day_type in range(len(days))
        ]

    @property
    def positions(self) -> Ints:
        """Of these trips among those of all dates."""
        return np.arange(len(self.record.trips)) if self.rows is None else self.rows

    @cached_property
    def day_types(self) -> DayTypes:
        """There are none if a single day is planned."""
        days = [] if self.span.is_one_day else self.days
        return DayTypes(DayType(day.dates, day.positions, day.record.own_links) for day in days)

    def service(self, *, all_columns: bool = False) -> ServiceDay:
        """The same trips with all their halts, read anew from the import's copy of the feed."""
        path, record = feed_copy(self.path), self.record
        if not path.is_file() or digest_of(path.read_bytes()) != record.feed_digest:
            raise InputError(
                f"{place(path)}, the import's copy of the feed, is missing or changed. {REMAKE}"
            )
        archive = Archive.at(path)
        service = read_day(
            archive, self.span, all_columns=all_columns, as_format_1=record.format == 1
        )
        if not np.array_equal(service.trips.id, self.trip_names):
            raise InputError(f"{place(self.path)} is from another version of timvs. {REMAKE}")
        return service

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
    def operator_blocks(self) -> dict[int, Ints]:
        """The trips of each of a day's blocks, in their order, by a number of the block."""
        groups = pd.DataFrame({"block": self._blocks}).groupby("block").indices.values()
        return {int(self._blocks[t[0]]): np.asarray(t) for t in groups if self._blocks[t[0]] >= 0}

    @cached_property
    def operator_vehicles(self) -> int | None:
        """The most blocks under way at once on any date, if every trip has one."""
        if (self._blocks < 0).any():
            return None
        return max(
            most_at_once(d._blocks, d.record.trips.start, d.record.trips.end) for d in self.days
        )

    @cached_property
    def operator_fleets(self) -> list[OperatorFleet]:
        """For each kind of vehicle that has trips on a day."""
        routes, own, fleets = self.record.routes, self.record.trips, []
        for kind in np.unique(routes.kind[own.route]).tolist():
            trips = np.flatnonzero(routes.kind[own.route] == kind)
            blocks, route = self._blocks[trips], own.route[trips[0]]
            name = f"{routes.agency_name[route]} {mode_name(routes.mode[route])}".strip()
            without = int(np.count_nonzero(blocks < 0))
            vehicles = most_at_once(blocks, own.start[trips], own.end[trips])
            is_known = 2 * without < len(trips)
            fleets.append(OperatorFleet(kind, name, trips, vehicles if is_known else None, without))
        return fleets

    @property
    def assumptions(self) -> list[str]:
        given, listed = self.settings, len(self.record.listed_runs)
        return [
            f"Empty runs are estimated: the straight line × {given.tim_vs_gtfs_detour:g}, at "
            f"{given.tim_vs_gtfs_speed:g} km/h. {self._who_runs_empty}"
            + (f" {listed:,} have the times that you listed, for any mode." if listed else "")
            + " The dataset's distances file replaces those times." * self.has_distances_file,
            f"The layover is {given.tim_vs_gtfs_layover / 60:g} min or "
            f"{given.tim_vs_gtfs_layover_percent:g} % of the trip, whichever is longer, unless the "
            "operator's own blocks give less.",
            "A vehicle keeps to one agency and one mode. A feed shows no vehicle sizes or "
            "range, so the plan knows none.",
            "Runs from and to a depot count only where you have named one.",
        ]

    @property
    def runs_empty(self) -> Mask:
        """The trips whose vehicles can get to another place, and so to a depot."""
        return self.record.routes.runs_empty[self.record.trips.route]

    @property
    def placed_stops(self) -> Ints:
        """All of stops.txt that have a position."""
        stops = self.record.stops
        return self.stop_numbers[np.isfinite(stops.latitude + stops.longitude)]

    def distances(self, stops: Ints) -> Distances:
        return self._empty_runs.distances(self._rows_of(stops), stops)

    def ruled(self, links: DistanceLinks) -> DistanceLinks:
        """With the feed's layovers, kinds and own links. Day types have the last for themselves."""
        record, rows = self.record, self._rows_of(links.distances.stops)
        kinds, open_runs = (
            record.routes.kind[record.trips.route],
            self._empty_runs.open_to_all(rows),
        )
        return replace(
            links,
            least_wait=np.maximum(record.trips.layover, links.least_wait),
            kinds=Kinds(kinds, self.runs_empty, open_runs, self.settings.tim_vs_gtfs_rail_gap),
            own=record.own_links if self.span.is_one_day else None,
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
        """With the feed's guards on all dates, less what an applied plan has used up."""
        shifts, events = self.shifts(network.events.times), self.trips.first_event

        def on_events(pairs: Margins) -> Margins:
            left = pairs.seconds + shifts[pairs.head] - shifts[pairs.tail]
            return Margins(events[pairs.tail], events[pairs.head], left)

        least_times = np.zeros(len(network.events), dtype=np.int64)
        least_times[events] = self.record.trips.lead
        waits, twin = self.record.connections, self.record.trips.twin
        later = np.flatnonzero(twin != np.arange(len(twin)))
        alike = Margins.join(Margins(twin[later], later, np.zeros_like(later)), self.record.regular)
        return replace(
            guards,
            successions=on_events(self.record.successions),
            connections=on_events(waits) if len(waits) else None,
            least_times=least_times,
            alike=on_events(alike) if len(alike) else None,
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
    def _blocks(self) -> Ints:
        trips = self.record.trips
        return block_numbers(self.record.routes.agency[trips.route], trips.block)

    @property
    def _who_runs_empty(self) -> str:
        routes, gap = self.record.routes, self.settings.tim_vs_gtfs_rail_gap
        road = "buses and taxis" if (routes.mode[routes.runs_empty] == TAXI).any() else "buses"
        if gap is None:
            return f"Only {road} run empty."
        return f"Other modes than {road} run empty only in a gap of at least {gap / 60:g} min."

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
