"""What an import knows beyond LinTim's tables: the feed's ids, day types and rules."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from timvs.gtfs.blocks import OperatorLinks, own_links
from timvs.gtfs.cells import BLANK, format_day
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.guards import find_guards
from timvs.gtfs.network import Routes, read_empty_runs
from timvs.gtfs.places import ListedRuns, Stops
from timvs.problem.guards import Margins
from timvs.settings.gtfs import FeedSettings
from timvs.support.arrays import Ints, Mask, Rows, Words, positions, repeats

FORMAT = 2


@dataclass(frozen=True, eq=False)
class FeedTrips(Rows):
    """The planned trips, as published.

    `lead` is the seconds from a trip's earliest stated time to its start. Its `twin` is the first
    trip that it must move like, which is itself if one day is planned.
    """

    id: Words
    route: Ints
    block: Words
    first_stop: Ints
    start: Ints
    last_stop: Ints
    end: Ints
    layover: Ints
    lead: Ints
    twin: Ints


@dataclass(frozen=True, eq=False)
class FeedDays:
    """On which of the planned `dates`, which are ordinal numbers, the trips and own links run.

    `day_type` has the day type of each date. Each trip and link has one of the distinct `sets` of
    day types, which are texts with a 0 or 1 for each day type.
    """

    dates: Ints
    day_type: Ints
    sets: Words
    of_trip: Ints
    of_link: Ints

    @classmethod
    def of(cls, service: ServiceDay, link_days: Mask) -> Self:
        services = service.runs_on.T
        digits = np.concatenate([services, link_days]).astype(np.uint8) + ord("0")
        texts = np.ascontiguousarray(digits).view(f"S{digits.shape[1]}").ravel()
        sets, chosen = np.unique(texts, return_inverse=True)
        of_trip, of_link = chosen[service.trips.service], chosen[len(services) :]
        return cls(
            service.dates, service.day_type, sets.astype(str).astype(object), of_trip, of_link
        )

    @classmethod
    def alike(cls, dates: Ints, trips: int, links: int) -> Self:
        """One day type, for so many trips and links."""
        day_type, of_trip, of_link = (np.zeros(n, np.int64) for n in (len(dates), trips, links))
        return cls(dates, day_type, np.array(["1"], dtype=object), of_trip, of_link)

    def __len__(self) -> int:
        return len(self.sets[0])

    def on(self, day_type: int) -> tuple[Ints, Ints, Ints]:
        """The dates, trips and links of a day type."""
        runs = np.array([digits[day_type] == "1" for digits in self.sets])
        trips, links = np.flatnonzero(runs[self.of_trip]), np.flatnonzero(runs[self.of_link])
        return self.dates[self.day_type == day_type], trips, links


@dataclass(frozen=True)
class FeedCounts:
    """What the summary counts, over all planned dates. Format 1 knows only `left_out`.

    Trips are `left_out` for lack of times, or as the operator's `empty_runs`. Those `on_call` run
    only if booked, and `inexact_runs` of a frequency have no published time. Of the `feed_dates`
    on which trips run, the result covers so many `dates`.
    """

    left_out: int = 0
    empty_runs: int = 0
    on_call: int = 0
    inexact_runs: int = 0
    dates: int = 0
    feed_dates: int = 0


@dataclass(frozen=True, eq=False)
class Record:
    """The rules that an import has found. Stops, routes and trips are referred to by their rows.

    `settings` has the texts of the import's own, and `sources` the full paths that they named. The
    `format` is that of the import, and so says by which rules its trips were read from the feed.
    """

    format: int
    sources: dict[str, str]
    feed_digest: str
    settings: dict[str, str]
    counts: FeedCounts
    stops: Stops
    routes: Routes
    trips: FeedTrips
    days: FeedDays
    listed_runs: ListedRuns
    own_links: OperatorLinks
    successions: Margins
    connections: Margins
    regular: Margins

    @classmethod
    def of(
        cls, service: ServiceDay, settings: FeedSettings, sources: Mapping[str, Path], digest: str
    ) -> Self:
        runs = read_empty_runs(sources.get("tim_vs_gtfs_empty_runs_file"), service.stops)
        trips, (links, link_days) = _trips(service, settings), own_links(service, settings)
        _warn_of_copies(service)
        return cls(
            format=FORMAT,
            sources={key: str(path) for key, path in sources.items()},
            feed_digest=digest,
            settings=settings.texts() | {"tim_vs_gtfs_date": str(service.span)},
            counts=_counts(service),
            stops=service.stops,
            routes=service.routes,
            trips=trips,
            days=FeedDays.of(service, link_days),
            listed_runs=runs,
            own_links=links,
            **vars(find_guards(service, trips.twin, settings)),
        )

    def on(self, day_type: int) -> Self:
        """The record of one day type, with its trips numbered anew. The counts stay those of all.

        It has each guard between two of its trips, whichever day type or night needs it.
        """
        dates, trips, rows = self.days.on(day_type)
        own, links = self.trips[trips], self.own_links[rows]
        stand_in = np.full(len(self.trips), -1)
        stand_in[own.twin[::-1]] = np.arange(len(trips))[::-1]

        def among(pairs: Margins) -> Margins:
            pairs = Margins(stand_in[pairs.tail], stand_in[pairs.head], pairs.seconds)
            return pairs[(pairs.tail >= 0) & (pairs.head >= 0)]

        tails, heads = positions(trips, links.tail), positions(trips, links.head)
        return replace(
            self,
            settings=self.settings | {"tim_vs_gtfs_date": format_day(int(dates[0]))},
            trips=replace(own, twin=stand_in[own.twin]),
            days=FeedDays.alike(dates, len(trips), len(links)),
            own_links=replace(links, tail=tails, head=heads),
            successions=among(self.successions),
            connections=among(self.connections),
            regular=among(self.regular),
        )


def _trips(service: ServiceDay, settings: FeedSettings) -> FeedTrips:
    trips, calls = service.trips, service.calls
    share = (trips.end - trips.start) * settings.tim_vs_gtfs_layover_percent / 100
    layover = np.maximum(60 * np.ceil(share / 60).astype(np.int64), settings.tim_vs_gtfs_layover)
    times = np.where(calls.arrival == BLANK, -BLANK, np.minimum(calls.arrival, calls.departure))
    return FeedTrips(
        *(trips.id, trips.route, trips.block),
        *(service.first_stop, trips.start, service.last_stop, trips.end),
        layover=layover,
        lead=trips.start - np.minimum.reduceat(times, service.first_calls),
        twin=np.arange(len(trips)) if service.span.is_one_day else service.twin,
    )


def _counts(service: ServiceDay) -> FeedCounts:
    calendar = service.calendar
    return FeedCounts(
        left_out=len(service.untimed),
        empty_runs=len(service.empty_runs),
        on_call=service.on_call_count,
        inexact_runs=service.inexact_run_count,
        dates=len(calendar.days_like(service.day) if service.span.is_one_day else service.dates),
        feed_dates=calendar.day_count(),
    )


def _warn_of_copies(service: ServiceDay) -> None:
    """Twins on one date may be vehicles that run together, but are more often an export's fault."""
    twin = service.twin
    copies = [trips[repeats(twin[trips])] for trips in service.day_trips]
    if count := len(np.unique(np.concatenate(copies))):
        day_type = next(day_type for day_type, found in enumerate(copies) if len(found))
        trips = service.day_trips[day_type]
        first, second = service.trips.id[trips[twin[trips] == twin[copies[day_type][0]]][:2]]
        service.archive.warn(
            f"{service.archive.place('trips.txt')}: trip {second!r} is a duplicate of {first!r}, "
            "with the same route, stops and times on the same date. Each copy gets a vehicle, so "
            f"remove those that do not run (copies like that: {count:,})."
        )
