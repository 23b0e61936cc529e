"""Reading the trips of the dates to plan, with the runs of frequencies, within the limits."""

import datetime
from dataclasses import replace

import numpy as np

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.cells import BLANK, format_day, format_time
from timvs.gtfs.day import Runs, ServiceDay
from timvs.gtfs.frequencies import Frequencies
from timvs.gtfs.halts import Halts, StopTimes
from timvs.gtfs.joins import spread
from timvs.gtfs.network import by_id, read_routes, read_stops
from timvs.gtfs.reader import overlong_row, read_table
from timvs.gtfs.services import Calendar
from timvs.gtfs.table import FeedTable, words
from timvs.settings.gtfs import DateSpan
from timvs.support import limits
from timvs.support.arrays import Ints, Mask
from timvs.support.errors import InputError, place

_FEWER_DATES = "Plan fewer dates, with tim_vs_gtfs_date=FIRST..LAST."
_FEWER_TRIPS = "Cut the feed down to one operator or mode."


def read_day(
    archive: FeedArchive,
    span: DateSpan | None,
    *,
    all_columns: bool = False,
    as_format_1: bool = False,
) -> ServiceDay:
    """Without a span, the first day with the most trips. Other dates' trips may have faults.

    An import of format 1 has planned the operator's empty runs, and stops at 0, 0. It has left out
    the trips that begin or end in an area of service on demand.
    """
    table = read_table(archive, "trips.txt", ("block_id",))
    trip_codes, trip_ids = table.column("trip_id")
    stop_times = StopTimes.read(archive, trip_ids, all_columns=all_columns)
    is_timed = stop_times.has_timed_ends if as_format_1 else stop_times.is_timed
    is_empty = is_timed & ~stop_times.takes_passengers & (not as_format_1)
    frequencies = Frequencies.read(archive, trip_ids, is_timed & ~is_empty)
    calendar = _read_calendar(archive, table, frequencies.runs[trip_codes])
    span = _chosen(archive, calendar, span)

    is_running = calendar.running_between(*span.ordinals)[table.column("service_id").codes]
    table = by_id(archive, table.take(is_running), "trip_id")
    codes = table.column("trip_id").codes.astype(np.int64)
    untimed, empty_runs = table.records[~is_timed[codes]], table.records[is_empty[codes]]
    table, codes = table.take(frequencies.runs[codes] > 0), codes[frequencies.runs[codes] > 0]
    runs, services = frequencies.runs[codes], table.column("service_id").codes.astype(np.int64)
    days = _day_types(archive, calendar, span, services, runs)
    _check_size(archive, span, runs, stop_times.lengths[codes])

    stop_table = by_id(archive, read_table(archive, "stops.txt"), "stop_id")
    patterns = stop_times.halts(codes, stop_table["stop_id"])
    route_table = by_id(archive, read_table(archive, "routes.txt"), "route_id")
    used, route = np.unique(
        table.look_up("route_id", route_table["route_id"], "routes.txt"), return_inverse=True
    )
    for name in ("trips.txt", "stops.txt", "routes.txt"):  # those with free text
        if fault := overlong_row(archive, name):
            archive.warn(fault)
    trips, halts = _expanded(table, route, patterns, frequencies)
    return ServiceDay(
        *(archive, span, calendar, *days),
        read_stops(stop_table, patterns.stop[:0] if as_format_1 else patterns.stop),
        read_routes(archive, route_table, used),
        *(trips, halts, stop_times.table, untimed, empty_runs),
        on_call_count=int(runs @ stop_times.is_on_call[codes]),
        inexact_run_count=frequencies.inexact_runs(codes),
    )


def _read_calendar(archive: FeedArchive, table: FeedTable, runs: Ints) -> Calendar:
    """For the services of trips.txt, whose rows have so many planned runs."""
    services, service_ids = table.column("service_id")
    counts = np.bincount(services, runs, len(service_ids)).astype(np.int64)
    calendar = Calendar.read(archive, service_ids, counts)
    if (is_stray := ~calendar.is_listed[services]).any():
        row = table.first(is_stray)
        archive.warn(
            f"{table.place(row)}: service_id {table.cell('service_id', row)[:60]!r} is in no "
            f"calendar, so the trip never runs (trips like that: {is_stray.sum():,})."
        )
    return calendar


def _chosen(archive: FeedArchive, calendar: Calendar, span: DateSpan | None) -> DateSpan:
    if (busiest := calendar.busiest_day()) is None:
        raise InputError(
            f"{place(archive.path)}: no trip with two stops and a first and last time, on which "
            "one can board and alight, runs on any date. Check stop_times.txt, and the service ids "
            "of trips.txt and the calendar."
        )
    if span is None:
        date = datetime.date.fromordinal(busiest)
        return DateSpan(date, date, is_one_day=True)
    if calendar.runs @ calendar.running_between(*span.ordinals):
        return span
    raise InputError(
        f"{_calendar_file(archive)}: no trip runs on {span}. There is service on "
        f"{calendar.describe()}. Set tim_vs_gtfs_date to one of these, or leave it out for "
        f"{format_day(busiest)}, which has the most trips."
    )


def _day_types(
    archive: FeedArchive, calendar: Calendar, span: DateSpan, services: Ints, runs: Ints
) -> tuple[Ints, Ints, Mask]:
    """The dates, the day type of each and the services of each day type, for the rows of
    trips.txt that have these services and so many runs.
    """
    counts = np.bincount(services, runs, len(calendar.runs)).astype(np.int64)
    dates, day_type, firsts = replace(calendar, runs=counts).service_sets(*span.ordinals)
    where = _calendar_file(archive)
    _check_limit(where, len(dates), "dates with trips", limits.FEED_DATES, _FEWER_DATES)
    _check_limit(where, len(firsts), "day types", limits.DAY_TYPES, _FEWER_DATES)
    runs_on = np.array([calendar.running(day) for day in firsts.tolist()])
    if not span.is_one_day:
        trips = runs_on @ counts
        _check_limit(where, trips.max(), "trips of one date", limits.TRIPS, _FEWER_TRIPS)
        _check_limit(where, trips.sum(), "trips of all day types", limits.DATED_TRIPS, _FEWER_DATES)
    return dates, day_type, runs_on


def _check_size(archive: FeedArchive, span: DateSpan, runs: Ints, lengths: Ints) -> None:
    where = archive.place("frequencies.txt" if runs.max() > 1 else "trips.txt")
    dates = "all dates" if span.is_all else span
    most, remedy = limits.FEED_TRIPS, _FEWER_DATES
    if span.is_one_day:
        most, remedy = limits.TRIPS, _FEWER_TRIPS
    _check_limit(where, runs.sum(), f"trips of {dates}", most, remedy)
    _check_limit(
        where, runs @ lengths.astype(float), f"halts of {dates}", limits.FEED_HALTS, remedy
    )


def _check_limit(where: str, count: float, what: str, most: int, remedy: str) -> None:
    if count > most:
        raise InputError(
            f"{where}: the {count:,.0f} {what} are over the limit of {most:,}. {remedy}"
        )


def _calendar_file(archive: FeedArchive) -> str:
    return archive.place("calendar.txt" if "calendar.txt" in archive else "calendar_dates.txt")


def _expanded(
    table: FeedTable, route: Ints, patterns: Halts, frequencies: Frequencies
) -> tuple[Runs, Halts]:
    """A trip for each row of the table, or for each of its runs. Runs that overlap each other
    cannot share a vehicle, and so lose their pattern's block.
    """
    codes = table.column("trip_id").codes.astype(np.int64)
    lengths = np.bincount(patterns.trip)
    firsts = np.cumsum(lengths) - lengths
    timed = np.flatnonzero(patterns.arrival != BLANK)
    own_start = patterns.departure[timed[np.searchsorted(timed, firsts)]]
    own_end = patterns.arrival[timed[np.searchsorted(timed, firsts + lengths) - 1]]
    overlaps = frequencies.least_headways(codes) < own_end - own_start

    pattern, starts = frequencies.starts(codes)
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
        table["trip_id"][pattern],
        table.records[pattern],
        table.column("service_id").codes[pattern].astype(np.int64),
        route[pattern],
        np.where(overlaps, "", table["block_id"])[pattern],
        own_start[pattern] + offset,
        own_end[pattern] + offset,
    )
    order = np.lexsort((np.argsort(np.argsort(ids)), trips.end, trips.start))
    trip, rows = spread(firsts[pattern[order]], lengths[pattern[order]])
    return trips[order], replace(patterns[rows], trip=trip).moved(offset[order])
