"""One service day of a feed: its trips with their halts, each run of a frequency on its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timvs.gtfs.archive import Archive
from timvs.gtfs.cells import BLANK, format_day, format_time
from timvs.gtfs.frequencies import Frequencies
from timvs.gtfs.halts import Halts, StopTimes
from timvs.gtfs.network import Routes, by_id, read_routes, read_stops
from timvs.gtfs.places import Stops
from timvs.gtfs.reader import overlong_row, read_table
from timvs.gtfs.services import Calendar
from timvs.gtfs.spans import spread
from timvs.gtfs.table import Table, words
from timvs.support import limits
from timvs.support.arrays import Ints, Rows, Words
from timvs.support.errors import InputError, place


@dataclass(frozen=True, eq=False)
class Runs(Rows):
    """The day's trips, by start, end and id. `row` is the place of each in trips.txt."""

    id: Words
    row: Ints
    route: Ints
    block: Words
    start: Ints
    end: Ints


@dataclass(frozen=True, eq=False)
class ServiceDay:
    """Halts are in the order of trips and of travel. `left_out` trips lack stops or times.

    `stop_times` has the rows of all days.
    """

    archive: Archive
    day: int
    calendar: Calendar
    stops: Stops
    routes: Routes
    trips: Runs
    halts: Halts
    stop_times: Table
    left_out: int

    @cached_property
    def calls(self) -> Halts:
        """The halts at a stop, and not somewhere in an area of service on demand."""
        return self.halts if (self.halts.stop >= 0).all() else self.halts[self.halts.stop >= 0]

    @cached_property
    def first_calls(self) -> Ints:
        return np.searchsorted(self.calls.trip, np.arange(len(self.trips)))

    @cached_property
    def first_stop(self) -> Ints:
        return self.calls.stop[self.first_calls]

    @cached_property
    def last_stop(self) -> Ints:
        return self.calls.stop[np.append(self.first_calls[1:], len(self.calls)) - 1]

    @cached_property
    def text_rank(self) -> Ints:
        """Each trip's place in the order of the ids as text."""
        return np.argsort(np.argsort(self.trips.id))

    @cached_property
    def transfers(self) -> Table:
        table = read_table(self.archive, "transfers.txt")
        if len(table) and "transfer_type" not in table:
            self.archive.warn(
                f"{self.archive.place('transfers.txt')} has no column transfer_type, so its rows "
                "protect no connection."
            )
        return table


def read_day(archive: Archive, day: int | None, *, all_columns: bool = False) -> ServiceDay:
    """Without a day, the first with the most trips. Other days' trips may have faults."""
    table = read_table(archive, "trips.txt", ("block_id",))
    trip_codes, trip_ids = table.column("trip_id")
    stop_times = StopTimes.read(archive, trip_ids, all_columns=all_columns)
    frequencies = Frequencies.read(archive, trip_ids, stop_times.is_timed)
    services, service_ids = table.column("service_id")
    runs = np.bincount(services, frequencies.runs[trip_codes], len(service_ids))
    calendar = Calendar.read(archive, service_ids, runs.astype(np.int64))
    day = _chosen(archive, calendar, day)
    if (is_stray := ~calendar.is_listed[services]).any():
        row = table.first(is_stray)
        archive.warn(
            f"{table.place(row)}: service_id {table.cell('service_id', row)[:60]!r} is in no "
            f"calendar, so the trip never runs (trips like that: {is_stray.sum():,})."
        )

    table = by_id(archive, table.take(calendar.running(day)[services]), "trip_id")
    codes = table.column("trip_id").codes.astype(np.int64)
    left_out = int(np.count_nonzero(~stop_times.is_timed[codes]))
    table, codes = table.take(frequencies.runs[codes] > 0), codes[frequencies.runs[codes] > 0]
    _check_size(archive, day, frequencies.runs[codes], stop_times.lengths[codes])

    stop_table = by_id(archive, read_table(archive, "stops.txt"), "stop_id")
    patterns = stop_times.halts(codes, stop_table["stop_id"])
    route_table = by_id(archive, read_table(archive, "routes.txt"), "route_id")
    used, route = np.unique(
        table.look_up("route_id", route_table["route_id"], "routes.txt"), return_inverse=True
    )
    for name in ("trips.txt", "stops.txt", "routes.txt"):  # those with free text
        if fault := overlong_row(archive, name):
            archive.warn(fault)
    trips, halts = _expanded(table, route, patterns, *frequencies.starts(codes))
    stops, routes = read_stops(stop_table, patterns.stop), read_routes(archive, route_table, used)
    return ServiceDay(
        archive, day, calendar, stops, routes, trips, halts, stop_times.table, left_out
    )


def _chosen(archive: Archive, calendar: Calendar, day: int | None) -> int:
    if day is not None and calendar.runs @ calendar.running(day):
        return day
    if (busiest := calendar.busiest_day()) is None:
        raise InputError(
            f"{place(archive.path)}: no trip with two stops and a first and last time runs on any "
            "date. Check stop_times.txt, and the service ids of trips.txt and the calendar."
        )
    if day is None:
        return busiest
    name = "calendar.txt" if "calendar.txt" in archive else "calendar_dates.txt"
    raise InputError(
        f"{archive.place(name)}: no trip runs on {format_day(day)}. There is service on "
        f"{calendar.describe()}. Set tim_vs_gtfs_date to one of these, or leave it out for "
        f"{format_day(busiest)}, which has the most trips."
    )


def _check_size(archive: Archive, day: int, runs: Ints, lengths: Ints) -> None:
    name = "frequencies.txt" if runs.max() > 1 else "trips.txt"
    for what, count, most in (
        ("trips", runs.sum(), limits.TRIPS),
        ("halts", runs @ lengths.astype(float), limits.FEED_HALTS),
    ):
        if count > most:
            raise InputError(
                f"{archive.place(name)}: the {count:,.0f} {what} of {format_day(day)} are over the "
                f"limit of {most:,}. Cut the feed down to one operator or mode."
            )


def _expanded(
    table: Table, route: Ints, patterns: Halts, pattern: Ints, starts: Ints
) -> tuple[Runs, Halts]:
    """A trip for each pair of a pattern and a start, which is blank if it is the pattern's own."""
    lengths = np.bincount(patterns.trip)
    firsts = np.cumsum(lengths) - lengths
    own_start, own_end = patterns.departure[firsts], patterns.arrival[firsts + lengths - 1]
    is_run, ids = starts != BLANK, table["trip_id"][pattern]
    ids[is_run] += words([f"_{format_time(s).replace(':', '')}" for s in starts[is_run].tolist()])
    plain = table.take(pattern[~is_run])
    plain.reject(
        plain.positions("trip_id", ids[is_run]) >= 0,
        lambda _: "a run of frequencies.txt gets the id of this trip. Rename one of the two.",
    )
    offset = np.where(is_run, starts - own_start[pattern], 0)
    trips = Runs(
        ids,
        table.records[pattern],
        route[pattern],
        np.where(is_run, "", table["block_id"][pattern]),
        own_start[pattern] + offset,
        own_end[pattern] + offset,
    )
    order = np.lexsort((np.argsort(np.argsort(ids)), trips.end, trips.start))
    trip, rows = spread(firsts[pattern[order]], lengths[pattern[order]])
    return trips[order], replace(patterns[rows], trip=trip).moved(offset[order])
