"""planned.zip: the feed with the plan's times and blocks, on the dates that were planned."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from timvs.gtfs import calendars
from timvs.gtfs.cells import BLANK, format_day, parse_day, parse_time
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.halts import TIMES, WINDOW, Halts
from timvs.gtfs.normal_form import normalised, shapes_if_normal
from timvs.gtfs.operations import DaySchedule, Operations
from timvs.gtfs.reader import is_table, read_table
from timvs.gtfs.record_file import digest_of
from timvs.gtfs.references import References, Renaming
from timvs.gtfs.stays import Stays
from timvs.gtfs.table import FeedColumn, FeedTable, words
from timvs.gtfs.writer import clock_column, render_zip
from timvs.support.arrays import Ints, positions, repeats
from timvs.support.errors import InputError
from timvs.support.notation import parse_number

_ONE_ROW_EACH = {"stops.txt": "stop_id", "routes.txt": "route_id"}
_VERSION_DIGITS = 8


@dataclass(frozen=True, eq=False)
class PlannedFeed:
    """The input, which must have been read with all columns, and the plan of its trips.

    Over several dates, the trips that were not planned, such as service on demand, stay as they are
    and have no block. The operator's own empty runs are left out.
    """

    given: ServiceDay
    operations: Operations

    def zipped(self) -> bytes:
        return render_zip(self._files())

    def days_of(self, day: DaySchedule) -> Ints:
        """When a day type runs. A single day stands for all dates with exactly its trips."""
        if self.given.span.is_one_day:
            return self._days
        return np.array([date.toordinal() for date in day.dates])

    @cached_property
    def stays(self) -> Stays:
        """As the planned feed states them."""
        halts, (firsts, lasts) = self._moved_halts, self._terminal_halts
        times = (column[rows] for rows in (firsts, lasts) for column in _times(halts))
        links = [self.operations.block_links(day) for day in self.operations.days]
        return Stays(*times).cut(*np.concatenate(links, axis=1))

    @property
    def terminal_sequences(self) -> Ints:
        """The stop_sequence of each trip's first stop, and in a second row that of its last."""
        return self._sequences[1][self._terminal_halts]

    def _files(self) -> Iterator[tuple[str, FeedTable | bytes]]:
        made = {"trips.txt": self._trips, "stop_times.txt": self._stop_times(), **self._calendars()}
        for name in sorted(self.given.archive.members.keys() | made.keys()):
            content = made.pop(name) if name in made else self._carried(name)
            yield name, normalised(content) if isinstance(content, FeedTable) else content

    # Dates

    @cached_property
    def _days(self) -> Ints:
        """All on which planned trips run."""
        given = self.given
        return given.calendar.days_like(given.day) if given.span.is_one_day else given.dates

    def _calendars(self) -> dict[str, FeedTable]:
        archive, span = self.given.archive, self.given.span
        services = pd.unique(self._trips["service_id"])
        if span.is_all:
            return {}
        if span.is_one_day:
            return calendars.on_days(archive, services, self._days)
        return calendars.between(archive, services, *span.ordinals)

    def _feed_info(self, table: FeedTable) -> FeedTable:
        """With a version of its own for each plan, and no claim to dates that were not planned."""
        plan = digest_of(np.append(self.operations.shifts, self.operations.blocks).tobytes())
        mark = f"+timvs.{plan[:_VERSION_DIGITS]}"
        rewrites = {"feed_version": lambda text: text + mark}
        if not self.given.span.is_all:
            rewrites |= dict.fromkeys(("feed_start_date", "feed_end_date"), self._planned_date)
        for name in rewrites.keys() & table.columns.keys():
            cells = words([rewrites[name](text) if text else "" for text in table[name]])
            table = table.changed(**{name: FeedColumn.of(cells)})
        return table

    def _planned_date(self, text: str) -> str:
        """The nearest date from the first to the last that was planned."""
        try:
            return format_day(int(np.clip(parse_day(text), self._days[0], self._days[-1])))
        except ValueError:
            return text

    # Trips

    @cached_property
    def _given_trips(self) -> FeedTable:
        return read_table(self.given.archive, "trips.txt")

    @cached_property
    def _unplanned(self) -> FeedTable:
        """The rows of trips.txt that stay as they are. Of several for one id, the last holds."""
        given, table = self.given, self._given_trips
        if given.span.is_one_day:
            return table.take(np.zeros(len(table), dtype=bool))
        codes = table.column("trip_id").codes
        is_handled = np.isin(table.records, np.append(given.trips.row, given.empty_runs))
        is_kept = ~np.isin(codes, codes[is_handled])
        if not given.span.is_all:
            is_kept &= np.isin(table.records, given.untimed)
        return _last_of_each(table.take(is_kept), "trip_id")

    @cached_property
    def _trips(self) -> FeedTable:
        table, order, others = self._given_trips, self.operations.by_block, self._unplanned
        trips = self.given.trips[order]
        rows = positions(table.records, np.append(trips.row, others.records))
        blocks = np.append(self.operations.blocks[order], np.zeros(len(others), dtype=np.int64))
        return table.take(rows).changed(
            trip_id=FeedColumn.of(np.append(trips.id, others["trip_id"])),
            block_id=FeedColumn.of(blocks, lambda number: str(number or "")),
        )

    # Halts

    @cached_property
    def _moved_halts(self) -> Halts:
        return self.given.halts.moved(self.operations.shifts)

    @cached_property
    def _terminal_halts(self) -> Ints:
        """Each trip's first halt at a stop, and in a second row its last."""
        firsts, calls = self.given.first_calls, np.flatnonzero(self.given.halts.stop >= 0)
        return calls[np.array([firsts, firsts + self.given.call_counts - 1])]

    @cached_property
    def _sequences(self) -> tuple[Ints, Ints]:
        """Each halt's stop_sequence, as given and as planned. A trip with one that repeats, or is
        no whole number, is renumbered.
        """
        halts = self.given.halts
        old = self.given.stop_times.take(halts.row).parsed("stop_sequence", parse_number)
        is_odd = (old < 0) | (old % 1 != 0)
        is_odd[1:] |= (np.diff(old) == 0) & (np.diff(halts.trip) == 0)
        counted = np.arange(len(halts)) - np.searchsorted(halts.trip, halts.trip) + 1
        return old, np.where(np.isin(halts.trip, halts.trip[is_odd]), counted, old)

    def _stop_times(self) -> FeedTable:
        whole, moved, (firsts, lasts) = (
            self.given.stop_times,
            self._moved_halts,
            self._terminal_halts,
        )
        halts = replace(moved, arrival=moved.arrival.copy(), departure=moved.departure.copy())
        halts.arrival[firsts], halts.departure[lasts] = self.stays.arrival, self.stays.departure
        table = whole.take(halts.row)
        columns = {
            "trip_id": FeedColumn(halts.trip, self.given.trips.id),
            "stop_sequence": FeedColumn.of(self._sequences[1], "{:.0f}".format),
        }
        for name, times in zip(TIMES, _times(halts), strict=True):
            columns[name] = clock_column(np.where(table.stated(name), times, BLANK))
        for name in filter(table.__contains__, WINDOW):
            times = table.parsed(name, parse_time, BLANK) + self._offsets(table)[halts.trip]
            columns[name] = clock_column(np.where(table.stated(name), np.maximum(times, 0), BLANK))

        others = np.flatnonzero(whole.positions("trip_id", self._unplanned["trip_id"]) >= 0)
        kept = whole.take(others)
        columns = {name: _stacked(column, kept.column(name)) for name, column in columns.items()}
        return whole.take(np.append(halts.row, others)).changed(**columns)

    def _offsets(self, table: FeedTable) -> Ints:
        """How much later each trip is than its rows say, which for a run are its pattern's."""
        firsts = table.take(self._terminal_halts[0])
        arrival, departure = (firsts.parsed(name, parse_time, BLANK) for name in TIMES)
        return self.stays.start - np.where(departure == BLANK, arrival, departure)

    # All other files

    @cached_property
    def _references(self) -> References:
        trips, (old, new) = self.given.trips, self._sequences
        renaming = Renaming(trips.pattern, trips.id)
        routes = (trips.id[route] for day in self.operations.days for route in day.routes)
        is_renumbered = np.isin(self.given.halts.trip, self.given.halts.trip[old != new])
        changed = np.flatnonzero(is_renumbered)[::-1]  # of equal old numbers, the first holds
        halts = zip(trips.id[self.given.halts.trip[changed]], old[changed].tolist(), strict=True)
        return References(
            Renaming.join(renaming, Renaming.keeping(self._unplanned["trip_id"])),
            links={link for ids in routes for link in pairwise(ids)},
            sequences=dict(zip(halts, new[changed].tolist(), strict=True)),
        )

    def _carried(self, name: str) -> FeedTable | bytes:
        """A table whose rows refer only to what is there, or any other file as it is."""
        archive = self.given.archive
        if not is_table(archive, name):
            return archive.read(name)
        if name == "shapes.txt" and (content := shapes_if_normal(archive.read(name))):
            return content
        try:
            return self._adapted(name, read_table(archive, name, needed=()))
        except InputError as error:  # the plan does not depend on it, or the import had failed
            archive.warn(f"{error} The planned feed has this file as it is.")
            return archive.read(name)

    def _adapted(self, name: str, table: FeedTable) -> FeedTable:
        references = self._references
        match name:
            case "feed_info.txt":
                return self._feed_info(table)
            case "frequencies.txt":
                return table.take(table.positions("trip_id", self._unplanned["trip_id"]) >= 0)
            case "transfers.txt":
                return references.transfers(table)
            case "attributions.txt":
                return references.attributions(table)[0]
            case "translations.txt":
                _, ids = references.attributions(read_table(self.given.archive, "attributions.txt"))
                return references.translations(table, ids)
            case _ if name in _ONE_ROW_EACH:
                return _last_of_each(table, _ONE_ROW_EACH[name])
        return references.of_trips(table)


def _times(halts: Halts) -> tuple[Ints, Ints]:
    return halts.arrival, halts.departure


def _last_of_each(table: FeedTable, name: str) -> FeedTable:
    return table.take(~repeats(table.column(name).codes[::-1])[::-1])


def _stacked(upper: FeedColumn, lower: FeedColumn) -> FeedColumn:
    if not len(lower.codes):
        return upper
    codes = np.append(upper.codes, lower.codes.astype(np.int64) + len(upper.texts))
    return FeedColumn(codes, np.append(upper.texts, lower.texts))
