"""On which days a feed's services run. Days are the ordinal numbers of dates."""

import unicodedata
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.cells import format_day, parse_count, parse_day
from timvs.gtfs.reader import read_table
from timvs.gtfs.standard import WEEKDAYS
from timvs.gtfs.table import FeedTable
from timvs.support.arrays import Ints, Mask, Rows, Words, repeats
from timvs.support.errors import InputError

_MOST_NAMED = 8


@dataclass(frozen=True, eq=False)
class _Periods(Rows):
    service: Ints
    first: Ints
    last: Ints
    weekdays: Mask


@dataclass(frozen=True, eq=False)
class _Exceptions(Rows):
    """Ordered by day."""

    service: Ints
    day: Ints
    runs: Mask


@dataclass(frozen=True, eq=False)
class Calendar:
    """`runs` has the number of trips of each service."""

    runs: Ints
    periods: _Periods
    exceptions: _Exceptions

    @classmethod
    def read(cls, archive: FeedArchive, services: Words, runs: Ints) -> Self:
        if "calendar.txt" not in archive and "calendar_dates.txt" not in archive:
            raise InputError(
                f"{archive.place('calendar.txt')} and calendar_dates.txt are both missing. "
                "Every GTFS feed needs one of them."
            )
        return cls(runs, _periods(archive, services), _exceptions(archive, services))

    @property
    def is_listed(self) -> Mask:
        """The services that either file names."""
        named = np.append(self.periods.service, self.exceptions.service)
        return np.isin(np.arange(len(self.runs)), named)

    def running(self, day: int) -> Mask:
        """The services of a day."""
        periods, marks = self.periods, np.zeros(len(self.runs), dtype=bool)
        holds = (periods.first <= day) & (day <= periods.last) & periods.weekdays[:, weekday(day)]
        marks[periods.service[holds]] = True
        own = self.exceptions[slice(*np.searchsorted(self.exceptions.day, [day, day + 1]))]
        marks[own.service] = own.runs
        return marks

    def busiest_day(self) -> int | None:
        """The first with the most trips, if any has some."""
        return int(self._samples[self._counts.argmax()]) if self._counts.any() else None

    def days_like(self, day: int) -> Ints:
        """All on which exactly the same trips run."""
        has_trips = self.runs > 0
        own = self.running(day)[has_trips]
        alike = [np.array_equal(self.running(d)[has_trips], own) for d in self._samples.tolist()]
        return self._days_of(np.array(alike))

    def day_count(self) -> int:
        """The number of days on which some trip runs."""
        return len(self._days_of(self._counts > 0))

    def service_sets(self, first: int, last: int) -> tuple[Ints, Ints, Ints]:
        """The days with trips between two days, grouped by the services with trips that run.

        It returns these days, the group of each, and the first day of each group, in their order.
        """
        days = self._days_of(self._counts > 0)
        days = days[(first <= days) & (days <= last)]
        samples, sample_of = np.unique(self._sample_of(days), return_inverse=True)
        has_trips, known = self.runs > 0, dict[bytes, int]()
        keys = (
            np.packbits(self.running(day)[has_trips]) for day in self._samples[samples].tolist()
        )
        codes = np.array([known.setdefault(key.tobytes(), len(known)) for key in keys], np.int64)
        groups = pd.factorize(codes[sample_of])[0]
        return days, groups, days[np.unique(groups, return_index=True)[1]]

    def running_between(self, first: int, last: int) -> Mask:
        """The services that run on some day between two days."""
        days = self._days_of(np.ones(len(self._samples), dtype=bool))
        samples = np.unique(self._sample_of(days[(first <= days) & (days <= last)]))
        marks = np.zeros(len(self.runs), dtype=bool)
        for day in self._samples[samples].tolist():
            marks |= self.running(day)
        return marks

    def describe(self) -> str:
        """The days that have service, as a few spans of dates."""
        days = self._days_of(self._counts > 0)
        spans = [
            " to ".join(map(format_day, sorted({int(span[0]), int(span[-1])})))
            for span in np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)[: _MOST_NAMED + 1]
        ]
        if len(spans) > _MOST_NAMED:
            spans[-1] = f"and further days up to {format_day(int(days[-1]))}"
        return ", ".join(spans)

    @cached_property
    def _turns(self) -> Ints:
        """Between two of these days, every week is like the first."""
        periods, days = self.periods, self.exceptions.day
        return np.unique(np.concatenate([periods.first, periods.last + 1, days, days + 1]))

    @cached_property
    def _samples(self) -> Ints:
        days = np.unique(self._turns[:, None] + np.arange(len(WEEKDAYS)))
        return days[days <= date.max.toordinal()]

    @cached_property
    def _counts(self) -> Ints:
        return np.array([self.runs @ self.running(day) for day in self._samples.tolist()])

    def _days_of(self, samples: Mask) -> Ints:
        """All days that some of the samples stand for."""
        days = np.arange(self._turns[0], self._turns[-1])
        return days[samples[self._sample_of(days)]]

    def _sample_of(self, days: Ints) -> Ints:
        turn = self._turns[np.searchsorted(self._turns, days, side="right") - 1]
        return np.searchsorted(self._samples, turn + (days - turn) % len(WEEKDAYS))


def weekday(days: int | Ints) -> int | Ints:
    """Monday is 0."""
    return (days - 1) % len(WEEKDAYS)


def _periods(archive: FeedArchive, services: Words) -> _Periods:
    table = _rows_of(archive, "calendar.txt", services)
    return _Periods(
        table.positions("service_id", services),
        table.parsed("start_date", parse_day),
        table.parsed("end_date", parse_day),
        np.column_stack([table.parsed(name, parse_count, blank=0) == 1 for name in WEEKDAYS]),
    )


def _exceptions(archive: FeedArchive, services: Words) -> _Exceptions:
    """Of two rows for one service and day, the later one holds."""
    table = _rows_of(archive, "calendar_dates.txt", services)
    rows = _Exceptions(
        table.positions("service_id", services),
        table.parsed("date", parse_day),
        table.parsed("exception_type", parse_count) == 1,
    )[::-1]
    rows = rows[~repeats(rows.service, rows.day)]
    return rows[np.argsort(rows.day, kind="stable")]


def _rows_of(archive: FeedArchive, name: str, services: Words) -> FeedTable:
    """Many feeds list services without trips, so only those that look misspelt draw a warning."""
    table, meant = read_table(archive, name), {_gist(service): service for service in services}
    codes, texts = table.column("service_id")
    is_known = table.positions("service_id", services) >= 0
    is_similar = np.array([_gist(text) in meant for text in texts], dtype=bool)[codes]
    if (is_misspelt := is_similar & ~is_known).any():
        text = table.cell("service_id", row := table.first(is_misspelt))
        archive.warn(
            f"{table.place(row)}: no trip has the service_id {text[:60]!r}, so the row counts "
            f"for nothing. Is {meant[_gist(text)][:60]!r} meant?"
        )
    return table.take(is_known)


def _gist(text: str) -> str:
    """What is left of an id when a spreadsheet or a typist has been at it."""
    return unicodedata.normalize("NFKC", text).casefold().strip(".").lstrip("0")
