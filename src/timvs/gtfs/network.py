"""The stops and routes of a feed, and the user's own times for empty runs."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from timvs.gtfs.archive import FeedArchive
from timvs.gtfs.cells import parse_count
from timvs.gtfs.joins import matches
from timvs.gtfs.modes import ROAD_MODES, basic_mode
from timvs.gtfs.places import ListedRuns, Stops
from timvs.gtfs.reader import overlong_row, read_table
from timvs.gtfs.table import FeedTable, words
from timvs.support.arrays import Floats, Ints, Mask, Rows, Words, repeats
from timvs.support.errors import InputError, place
from timvs.support.notation import AmbiguousNumberError, is_number, parse_number, thousands_mark

_RUN_COLUMNS = ("from_stop_id", "to_stop_id", "seconds")
_LONGEST_RUN = 10**7
_PLAIN_NUMBER = re.compile(r"[1-9][0-9]{0,14}")


@dataclass(frozen=True, eq=False)
class Routes(Rows):
    """A `kind` is one agency and one mode. A `number` is the same on every day of the feed.

    The `agency` is its id, and blank like its name unless the feed has several.
    """

    id: Words
    number: Ints
    name: Words
    mode: Ints
    kind: Ints
    agency: Words
    agency_name: Words
    runs_empty: Mask


def by_id(archive: FeedArchive, table: FeedTable, name: str) -> FeedTable:
    """A row for each id, in the order of the ids as text. Of several, the last one holds."""
    codes, texts = table.column(name)
    if (is_stale := repeats(codes[::-1])[::-1]).any():
        row = table.first(is_stale)
        archive.warn(
            f"{table.place(row)}: {name} {table.cell(name, row)!r} comes again further down, "
            "and only its last row counts."
        )
    table = table.take(~is_stale)
    return table.take(np.argsort(texts[codes[~is_stale]], kind="stable"))


def numbers(ids: Words) -> Ints:
    """LinTim's ids for a feed's. A plain number stays itself, so it never means two things."""
    own = np.array([int(text) if _PLAIN_NUMBER.fullmatch(text) else 0 for text in ids.tolist()])
    return np.where(own > 0, own, own.max() + np.cumsum(own == 0))


def read_stops(table: FeedTable, served: Ints) -> Stops:
    """The table comes from `by_id`. Only the stops that are served need a position."""
    ids, parents = table["stop_id"], table["parent_station"]
    # A station's code is its row, or a number past all rows if the file lacks it.
    codes = pd.factorize(np.append(ids, np.where(parents == "", ids, parents)))[0]
    is_served = np.isin(np.arange(len(table)), served)
    degrees = np.array(
        [_degrees(table, "stop_lat", 90, is_served), _degrees(table, "stop_lon", 360, is_served)]
    )
    is_unplaced = ~degrees.any(axis=0)
    table.reject(
        is_unplaced & is_served,
        lambda row: (
            f"stop_lat and stop_lon are 0, which is no position, though trips halt at stop "
            f"{table.cell('stop_id', row)!r}. Correct the cells."
        ),
    )
    latitude, longitude = np.where(is_unplaced, math.nan, degrees)
    names = np.where(table.stated("stop_name"), table["stop_name"], ids)
    return Stops(ids, names, latitude, longitude, codes[len(ids) :])


def read_routes(archive: FeedArchive, table: FeedTable, used: Ints) -> Routes:
    """Some rows of a table that comes from `by_id`."""
    has_agencies = len(set(table["agency_id"]) - {""}) > 1
    table, lines = table.take(used), numbers(table["route_id"])[used]
    blank = np.full(len(table), "", dtype=object)
    agencies = table["agency_id"] if has_agencies else blank
    agency_names = _agency_names(archive, table) if has_agencies else blank
    modes = table.parsed("route_type", lambda text: basic_mode(parse_count(text)))
    kinds = np.unique(modes * len(table) + pd.factorize(agencies)[0], return_inverse=True)[1]
    names = table["route_id"]
    for column in ("route_long_name", "route_short_name"):
        names = np.where(table.stated(column), table[column], names)
    runs_empty = np.isin(modes, ROAD_MODES)
    return Routes(table["route_id"], lines, names, modes, kinds, agencies, agency_names, runs_empty)


def read_empty_runs(path: Path | None, stops: Stops) -> ListedRuns:
    """A row for two stations holds for their stops, unless those have a row of their own."""
    if path is None:
        return ListedRuns(*np.empty((3, 0), dtype=np.int64))
    if not path.is_file():
        raise InputError(
            f"{place(path)} is missing. tim_vs_gtfs_empty_runs_file names a CSV file with the "
            f"columns {', '.join(_RUN_COLUMNS)}."
        )
    folder = FeedArchive(path.parent, {path.name: path.name})
    table = read_table(folder, path.name, needed=_RUN_COLUMNS)
    if fault := overlong_row(folder, path.name):
        raise InputError(fault)
    if not len(table) and not set(_RUN_COLUMNS) <= table.columns.keys():
        raise InputError(f"{place(path, 1)}: the columns must be {', '.join(_RUN_COLUMNS)}.")
    ends = [table.look_up(name, stops.id, "the feed's stops.txt") for name in _RUN_COLUMNS[:2]]
    seconds = table.parsed("seconds", _parse_seconds)
    table.reject(
        repeats(*ends) & ~repeats(*ends, seconds),
        lambda _: "an earlier row gives these stops another time. Remove one.",
    )
    (rows, sources), (others, targets) = (stops.meant_by(named) for named in ends)
    i, j = matches(rows, others)
    rows, runs = rows[i], ListedRuns(sources[i], targets[j], seconds[rows[i]])
    vagueness = (runs.source != ends[0][rows]).astype(int) + (runs.target != ends[1][rows])
    runs = runs[np.argsort(vagueness, kind="stable")]
    return runs[~repeats(runs.source, runs.target)]


def _agency_names(archive: FeedArchive, routes: FeedTable) -> Words:
    """For each route. A misspelt id would cost vehicles unnoticed, so it draws a warning."""
    agencies = read_table(archive, "agency.txt")
    names = dict(zip(agencies["agency_id"], agencies["agency_name"], strict=True))
    if (is_unknown := routes.positions("agency_id", words(list(names))) < 0).any():
        row = routes.first(is_unknown)
        archive.warn(
            f"{routes.place(row)}: agency_id {routes.cell('agency_id', row)[:60]!r} is not in "
            f"agency.txt, and gets vehicles of its own (routes like that: {is_unknown.sum():,})."
        )
    return words([names.get(agency) or agency for agency in routes["agency_id"]])


def _parse_seconds(text: str) -> int:
    if thousands_mark(text):
        raise AmbiguousNumberError
    if not 0 <= (seconds := parse_number(text)) <= _LONGEST_RUN:
        raise ValueError(f"is not a number from 0 to {_LONGEST_RUN:,}")
    return math.ceil(seconds)


def _degrees(table: FeedTable, name: str, most: int, is_served: Mask) -> Floats:
    def parse(text: str) -> float:
        value = float(text.replace(",", ".")) if is_number(text) else math.nan
        return value if abs(value) <= most else math.nan

    degrees = table.parsed(name, parse, blank=math.nan).astype(np.float64)
    table.reject(
        np.isnan(degrees) & is_served,
        lambda row: (
            f"{name} {table.cell(name, row)[:60]!r} is not a number of degrees, though trips "
            f"halt at stop {table.cell('stop_id', row)!r}. Correct the cell."
        ),
    )
    return degrees
