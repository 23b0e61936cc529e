"""What a dataset knows of the GTFS feed that it was imported from."""

import datetime
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.blocks import OperatorFleet, block_numbers, most_at_once
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.day_reader import read_day
from timvs.gtfs.modes import mode_name
from timvs.gtfs.network import numbers
from timvs.gtfs.record import Record
from timvs.gtfs.record_file import REMAKE, digest_of
from timvs.lintim.names import Names
from timvs.problem.day_types import DayType, DayTypes
from timvs.problem.trips import Trips
from timvs.settings.gtfs import DateSpan, FeedSettings
from timvs.settings.section import Entry
from timvs.support.arrays import Ints, Mask, Words
from timvs.support.errors import InputError, place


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
        archive = FeedArchive.at(path)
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
    def runs_empty(self) -> Mask:
        """The trips whose vehicles can get to another place, and so to a depot."""
        return self.record.routes.runs_empty[self.record.trips.route]

    @property
    def placed_stops(self) -> Ints:
        """All of stops.txt that have a position."""
        stops = self.record.stops
        return self.stop_numbers[np.isfinite(stops.latitude + stops.longitude)]

    @cached_property
    def _blocks(self) -> Ints:
        trips = self.record.trips
        return block_numbers(self.record.routes.agency[trips.route], trips.block)


def feed_copy(record_file: Path) -> Path:
    """The feed lies beside its record, so that the dataset needs the original no longer."""
    return record_file.with_name(f"{record_file.stem}.zip")


def _names(ids: Words, own_numbers: Ints) -> Names:
    """The dataset's number serves too, where it is none of the feed's ids."""
    by_number = dict(zip(own_numbers.tolist(), ids, strict=True))
    by_name = {str(n): n for n in by_number} | {name: n for n, name in by_number.items()}
    return Names(by_name.get, by_number)
