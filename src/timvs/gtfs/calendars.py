"""The dates of a planned feed that covers only a part of the input's. Days are ordinal numbers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.cells import format_day, parse_day
from timvs.gtfs.reader import read_table
from timvs.gtfs.services import weekday
from timvs.gtfs.standard import WEEKDAYS
from timvs.gtfs.table import FeedTable, words
from timvs.gtfs.writer import frame_of, table_of, unused_prefix
from timvs.support.arrays import Ints, Words

WEEKS, EXCEPTIONS = "calendar.txt", "calendar_dates.txt"
SERVICE_COLUMNS = {"timeframes.txt": "service_id", "booking_rules.txt": "prior_notice_service_id"}
"""Where a feed refers to services, other than in trips.txt."""

CalendarRows = dict[str, pd.DataFrame]
"""Rows of the two calendar files, by the files' names."""

_ADDED, _REMOVED = 1, 2


def rows_for(services: Words, days: Ints, *, has_weeks: bool = True) -> CalendarRows:
    """Some services that all run on the same days: a weekly pattern with its exceptions."""
    span, week = np.arange(days[0], days[-1] + 1), len(WEEKDAYS)
    runs_on = 2 * np.bincount(weekday(days), None, week) > np.bincount(weekday(span), None, week)
    runs_on &= has_weeks
    weeks = pd.DataFrame(
        {
            "service_id": services,
            **dict(zip(WEEKDAYS, runs_on.astype(int).tolist(), strict=True)),
            "start_date": format_day(days[0]),
            "end_date": format_day(days[-1]),
        }
    )
    is_running = np.isin(span, days)
    differs = is_running != runs_on[weekday(span)]
    dates = words(list(map(format_day, span[differs].tolist())))
    exceptions = pd.DataFrame(
        {
            "service_id": np.repeat(services, len(dates)),
            "date": np.tile(dates, len(services)),
            "exception_type": np.tile(
                np.where(is_running[differs], _ADDED, _REMOVED), len(services)
            ),
        }
    )
    return {WEEKS: weeks[: len(weeks) * has_weeks], EXCEPTIONS: exceptions}


def on_days(archive: FeedArchive, services: Words, days: Ints) -> dict[str, FeedTable]:
    """The files that change if the trips' services all run on the same days."""
    given = frame_of(read_table(archive, WEEKS))
    rows = rows_for(services, days, has_weeks=bool(len(given)))
    if len(given):  # with the columns that are the operator's own
        known = given.drop_duplicates("service_id").set_index("service_id").reindex(services)
        rows[WEEKS] = known.reset_index().assign(**rows[WEEKS])
    return _with_other_services(archive, services, rows)


def between(archive: FeedArchive, services: Words, first: int, last: int) -> dict[str, FeedTable]:
    """The files that change if the trips' services lose their days before and after two days."""
    weeks, exceptions = (_rows_of(archive, name, services) for name in (WEEKS, EXCEPTIONS))
    start = np.maximum(weeks.parsed("start_date", parse_day), first)
    end = np.minimum(weeks.parsed("end_date", parse_day), last)
    cut = frame_of(weeks).assign(
        start_date=list(map(format_day, start.tolist())),
        end_date=list(map(format_day, end.tolist())),
    )
    days = exceptions.parsed("date", parse_day)
    rows = {
        WEEKS: cut[start <= end],
        EXCEPTIONS: frame_of(exceptions.take((first <= days) & (days <= last))),
    }
    return _with_other_services(archive, services, rows)


def _with_other_services(
    archive: FeedArchive, services: Words, rows: CalendarRows
) -> dict[str, FeedTable]:
    """The calendar files with the trips' rows, and with the services of fares and booking rules.

    Those keep their days. One that trips use too is copied under a new id, to which its file then
    refers.
    """
    users = {name: read_table(archive, name) for name in SERVICE_COLUMNS}
    used = {service for name, table in users.items() for service in table[SERVICE_COLUMNS[name]]}
    listed = [read_table(archive, name)["service_id"] for name in rows]
    prefix = unused_prefix("original", np.concatenate([words(sorted(used)), *listed]))
    new_ids = {service: prefix + service for service in used.intersection(services)}

    tables = {}
    for name, own in rows.items():
        others = _renamed(_rows_of(archive, name, words(sorted(used))), "service_id", new_ids)
        if len(own) or name in archive:
            tables[name] = table_of(pd.concat([frame_of(others), own.astype(object)]))
    for name, table in users.items():
        if not new_ids.keys().isdisjoint(table[SERVICE_COLUMNS[name]]):
            tables[name] = _renamed(table, SERVICE_COLUMNS[name], new_ids)
    return tables


def _rows_of(archive: FeedArchive, name: str, services: Words) -> FeedTable:
    table = read_table(archive, name)
    return table.take(table.positions("service_id", services) >= 0)


def _renamed(table: FeedTable, name: str, new_ids: Mapping[str, str]) -> FeedTable:
    column = table.column(name)
    texts = words([new_ids.get(text, text) for text in column.texts])
    return table.changed(**{name: column._replace(texts=texts)})
