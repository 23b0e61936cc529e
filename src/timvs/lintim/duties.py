"""The files of drivers' duties: Driver-Rides.giv, Relief-Points.giv and Duties.vs."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from timvs.lintim.columns import Column, Layout
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.lintim.text import read_lines
from timvs.lintim.writer import render_blocks
from timvs.problem.distances import Distances
from timvs.problem.duties import ReliefPoints
from timvs.problem.plan_duties import DayDuties
from timvs.settings.section import Entry
from timvs.support import limits
from timvs.support.arrays import Ints, positions, repeats
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

_MOST_SECONDS = 10**9
RIDES = Layout(
    (
        Column("from-stop", "text"),
        Column("to-stop", "text"),
        Column("seconds", "integer", -1, _MOST_SECONDS),
    ),
    "Write a row for each ride, or unset tim_vs_rides_file.",
    limits.LINKS,
    may_be_empty=True,
)
RELIEF_POINTS = Layout(
    (
        Column("stop", "text"),
        Column("sign-on", "integer", 0, _MOST_SECONDS),
        Column("sign-off", "integer", 0, _MOST_SECONDS),
    ),
    "Write a row for each relief point, or unset tim_vs_relief_points_file.",
    limits.EVENTS,
    may_be_empty=True,
)
_DUTY_COLUMNS = (Column("duty", "text"), Column("trip-id"))
DUTIES = Layout(_DUTY_COLUMNS, "Make it with tim-vs-duties.", may_be_wider=True)
DATED_DUTIES = Layout((*_DUTY_COLUMNS, Column("date")), DUTIES.remedy, may_be_wider=True)
_NOTE = re.compile(r'"?#\s*(plan|tim_vs_duty_\w+): ([^;"]*)[\s;,"]*')


class StopNames(NamedTuple):
    """`find` gives the stops that a user's id means: one, a station's several, or none at all.
    `home` is the file that lists them.
    """

    find: Callable[[str], Sequence[int]]
    home: str


def read_rides(path: Path, names: StopNames, otherwise: Distances) -> Distances:
    """The listed times between the stops of `otherwise`, and its own where none is listed."""
    table, stops, seconds = read_table(path, RIDES), otherwise.stops, otherwise.seconds.copy()
    sources, targets = (_stops_in(table, column, names) for column in ("from-stop", "to-stop"))
    _reject_repeats(table, "the ride", sources, targets)
    rides = np.where(table["seconds"] < 0, np.inf, table["seconds"])
    row_of = {stop: row for row, stop in enumerate(stops.tolist())}
    for row in _stations_first(sources, targets):
        if sources[row] == targets[row] and len(sources[row]) == 1 and rides[row]:
            log.warning("%s: a driver needs no ride from a stop to itself.", table.place(row))
        for source in sources[row]:
            for target in targets[row]:
                if source != target and source in row_of and target in row_of:
                    seconds[row_of[source], row_of[target]] = rides[row]
    return Distances(stops, seconds)


def read_relief_points(path: Path, names: StopNames) -> ReliefPoints:
    table = read_table(path, RELIEF_POINTS)
    stops = _stops_in(table, "stop", names)
    _reject_repeats(table, "the stop", stops)
    row_of = {stop: row for row in _stations_first(stops) for stop in stops[row]}
    listed, rows = np.array([[*row_of], [*row_of.values()]], dtype=np.int64)
    return ReliefPoints(listed, table["sign-on"][rows], table["sign-off"][rows])


def _stops_in(table: Table, column: str, names: StopNames) -> list[tuple[int, ...]]:
    ids = table[column].tolist()
    meant = {name: tuple(names.find(name)) for name in set(ids)}
    table.reject(
        np.array([not meant[name] for name in ids], dtype=bool),
        lambda row: f"{column} {ids[row][:60]!r} is not in {names.home}. Give a stop's id.",
    )
    return [meant[name] for name in ids]


def _reject_repeats(table: Table, what: str, *columns: list[tuple[int, ...]]) -> None:
    first_rows: dict[object, int] = {}
    for row, key in enumerate(zip(*columns, strict=True)):
        if (first := first_rows.setdefault(key, row)) != row:
            raise InputError(
                f"{table.place(row)}: {what} is also in line {table.lines[first]}. Remove one."
            )


def _stations_first(*columns: list[tuple[int, ...]]) -> list[int]:
    """The rows in an order in which one for a single stop overrides that for its station."""
    return sorted(range(len(columns[0])), key=lambda row: -sum(len(c[row]) for c in columns))


def render_duties(
    days: Sequence[DayDuties], dates: Sequence[str], notes: Mapping[str, str]
) -> Iterator[str]:
    """A row for each leg, duty by duty. With day types, `dates` names each.

    The notes stand as comments below the header.
    """

    def columns(day: DayDuties, date: Sequence[str]) -> list[Ints]:
        order = np.concatenate([duty.legs for duty in day.duties])
        legs, trips = day.work.problem.legs[order], day.work.day.instance.trips
        ids, dated = trips.ids[day.work.trips[order]], [np.array(int(name)) for name in date]
        return [day.duty_of[order] + 1, ids, *dated, legs.start, legs.source, legs.end, legs.target]

    header = (DATED_DUTIES if dates else DUTIES).header + "; start; from-stop; end; to-stop"
    comments = "".join(f"\n# {key}: {text}" for key, text in notes.items())
    blocks = (columns(day, dates[k : k + 1]) for k, day in enumerate(days))
    return render_blocks(header + comments, blocks)


def read_notes(path: Path) -> dict[str, Entry]:
    """What timvs has noted in a duties file; nothing in one that was written elsewhere."""
    comments = takewhile(lambda line: line.lstrip('"').startswith("#"), read_lines(path))
    matches = ((n, _NOTE.fullmatch(line)) for n, line in enumerate(comments, start=1))
    return {m[1]: Entry(m[1], m[2].strip(" \t,"), place(path, n)) for n, m in matches if m}


def read_duties(path: Path, dates: Sequence[str]) -> list[Table]:
    """The rows of each day type, or of the one day."""
    if not dates:
        return [read_table(path, DUTIES)]
    table, known = read_table(path, DATED_DUTIES), np.array([int(date) for date in dates])
    day = table.look_up("date", known, "the day types", "Name each by its first date.")
    return [table.take(day == k) for k in range(len(dates))]


def duties_of_trips(table: Table, trip_ids: Ints) -> tuple[Ints, list[str], list[str]]:
    """For each trip the position of its duty, or -1; the duties' names; and the faults."""
    order = trip_ids.argsort()
    found, ids = positions(trip_ids[order], table["trip-id"]), table["trip-id"]
    is_used = (found >= 0) & (table["duty"] != "")
    names, codes = np.unique(table["duty"][is_used].astype(str), return_inverse=True)
    duty_of = np.full(len(trip_ids), -1)
    duty_of[order[found[is_used]]] = codes
    faults = [
        f"{table.place(row)}: trip {ids[row]} {cause}"
        for rows, cause in ((found < 0, "is not in the plan"), (repeats(ids), "is listed twice"))
        for row in np.flatnonzero(rows).tolist()
    ]
    faults += [f"{place(table.path)}: trip {trip} has no duty" for trip in trip_ids[duty_of < 0]]
    return duty_of, names.tolist(), faults
