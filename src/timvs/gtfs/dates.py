"""The calendar of a planned feed: it runs whenever the input runs exactly the day's trips."""

import numpy as np
import pandas as pd

from timvs.gtfs.cells import format_day
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.reader import read_table
from timvs.gtfs.services import weekday
from timvs.gtfs.standard import WEEKDAYS
from timvs.gtfs.table import Table, words
from timvs.support.arrays import Ints, Words, repeats

_OTHER_USES = {"timeframes.txt": "service_id", "booking_rules.txt": "prior_notice_service_id"}
_ADDED, _REMOVED = 1, 2


def calendar_tables(day: ServiceDay, trips: Table) -> dict[str, Table]:
    """The trips keep their service ids, and all of those get the same dates: a weekly pattern
    with exceptions. Other services stay only where fares or booking rules refer to them.
    """
    archive, days = day.archive, day.calendar.days_like(day.day)
    services = pd.unique(trips["service_id"])
    uses = (read_table(archive, name)[column] for name, column in _OTHER_USES.items())
    others = words(sorted({service for ids in uses for service in ids} - {*services}))

    span, week = np.arange(days[0], days[-1] + 1), len(WEEKDAYS)
    runs_on = 2 * np.bincount(weekday(days), None, week) > np.bincount(weekday(span), None, week)
    given, tables = read_table(archive, "calendar.txt"), {}
    runs_on &= bool(len(given))
    if len(given):
        weekly = dict(zip(WEEKDAYS, runs_on.astype(int).astype(str), strict=True))
        weekly |= {"start_date": format_day(days[0]), "end_date": format_day(days[-1])}
        known = given.take(~repeats(given.column("service_id").codes))
        rows = _frame(known).set_index("service_id").reindex(services).reset_index()
        tables["calendar.txt"] = _beside(given, others, rows.assign(**weekly))

    is_running = np.zeros(len(span), dtype=bool)
    is_running[days - days[0]] = True
    differs = is_running != runs_on[weekday(span)]
    dates = span[differs]
    if len(dates) or "calendar_dates.txt" in archive:
        rows = _exceptions(services, dates, np.where(is_running[differs], _ADDED, _REMOVED))
        tables["calendar_dates.txt"] = _beside(
            read_table(archive, "calendar_dates.txt"), others, rows
        )
    return tables


def _exceptions(services: Words, dates: Ints, types: Ints) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "service_id": np.repeat(services, len(dates)),
            "date": np.tile(words(list(map(format_day, dates.tolist()))), len(services)),
            "exception_type": np.tile(types, len(services)),
        }
    )


def _beside(given: Table, others: Words, rows: pd.DataFrame) -> Table:
    """New rows, after those of the other services and in all of the file's columns."""
    kept = _frame(given.take(given.positions("service_id", others) >= 0))
    both = pd.concat([kept, rows.astype(object)])
    return Table.of({name: np.where(cells.isna(), "", cells) for name, cells in both.items()})


def _frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame({name: table[name] for name in table.columns}, dtype=object)
