"""New times for the files of a rollout, with every other byte as it was."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from timvs.lintim import layouts
from timvs.lintim.columns import Layout
from timvs.lintim.network import SAME_ROLLOUT
from timvs.lintim.reader import read_table
from timvs.lintim.rows import split
from timvs.lintim.table import Table
from timvs.lintim.text import encoding_of, reading
from timvs.support.arrays import Ints
from timvs.support.errors import InputError

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_NUMBER_IN_CELL = re.compile(r"[+-]?[.,]?\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?")


def retimed_events(path: Path, ids: Ints, times: Ints) -> bytes:
    return _retimed(path, layouts.EVENTS, {"time": "event-id"}, ids, times)


def retimed_timetable(path: Path, ids: Ints, times: Ints) -> bytes:
    return _retimed(path, layouts.TIMETABLE, {"time": "event-id"}, ids, times)


def retimed_trips(path: Path, ids: Ints, times: Ints) -> bytes:
    events = {"start-time": "start-event", "end-time": "end-event"}
    return _retimed(path, layouts.TRIPS, events, ids, times)


def _retimed(
    path: Path, layout: Layout, events: Mapping[str, str], ids: Ints, times: Ints
) -> bytes:
    """`events` names, for each column of times, the column of the events that they belong to."""
    table = read_table(path, layout)
    with reading(path):
        content, encoding = path.read_bytes(), encoding_of(path)
    errors = "surrogatepass" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
    try:
        lines = _LINE.findall(content.decode(encoding, errors))
    except UnicodeDecodeError:
        raise InputError(f"{table.place(-1)}: the file is cut off. Save it anew.") from None
    for column, event in events.items():
        due = times[table.look_up(event, ids, "the events file", SAME_ROLLOUT)]
        position = [column.name for column in layout.columns].index(column)
        for row in np.flatnonzero(due != table[column]).tolist():
            line = table.lines[row] - 1
            lines[line] = _with_cell(lines[line], table, position, due[row])
    return "".join(lines).encode(encoding, errors)


def _with_cell(line: str, table: Table, position: int, value: int) -> str:
    """Spaces, quotes and a comment around the number stay."""
    row = line.lstrip("\ufeff").lstrip()
    cells = split(row, table.separator)
    cells[position] = _NUMBER_IN_CELL.sub(str(value), cells[position], count=1)
    return line.removesuffix(row) + table.separator.join(cells)
