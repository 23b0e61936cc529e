"""Imported-Feed.json, which keeps an import's record, in this format and in the earlier one."""

import hashlib
import json
import re
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

from timvs.gtfs.cells import parse_day
from timvs.gtfs.modes import BUS
from timvs.gtfs.record import FORMAT, FeedCounts, FeedDays, Record
from timvs.problem.guards import Margins
from timvs.settings.gtfs import FeedSettings
from timvs.support.arrays import Floats, Ints, Mask, Words
from timvs.support.errors import InputError, place

REMAKE = "Import the feed again with tim-vs-from-gtfs."
_DTYPES = {Ints: np.int64, Floats: np.float64, Mask: np.bool_, Words: object}


def parse_record(content: bytes, path: Path) -> Record:
    """The first line has the format, and a checksum of the others."""
    head, _, body = content.replace(b"\r\n", b"\n").partition(b"\n")
    stamp = re.fullmatch(rb'{"format": (\d+), "checksum": "(\w*)",', head)
    if stamp and not 1 <= int(stamp[1]) <= FORMAT:
        raise InputError(
            f"{place(path)} has the format {int(stamp[1])}, and this version of timvs knows "
            f"only 1 and {FORMAT}. {REMAKE}"
        )
    if not stamp or stamp[2].decode() != digest_of(body):
        raise InputError(f"{place(path)}: the file is damaged, or was edited. {REMAKE}")
    values = json.loads(b"{" + body) | {"format": int(stamp[1])}
    try:
        if values["format"] == 1:
            values |= _added_since_format_1(values)
        return Record(
            **{name: _read(kind, name, values) for name, kind in get_type_hints(Record).items()}
        )
    except KeyError as missing:
        raise InputError(f"{place(path)}: the entry {missing} is missing. {REMAKE}") from None


def render_record(record: Record) -> bytes:
    """A line for each value, and for each column of a table."""
    values: dict[str, object] = {}
    for name, value in vars(record).items():
        if is_dataclass(value):
            values |= {f"{name}.{f.name}": _listed(getattr(value, f.name)) for f in fields(value)}
        elif name != "format":
            values[name] = value
    lines = (f'"{name}": {json.dumps(v, separators=(",", ":"))}' for name, v in values.items())
    body = (",\n".join(lines) + "}\n").encode()
    return f'{{"format": {FORMAT}, "checksum": "{digest_of(body)}",\n'.encode() + body


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _added_since_format_1(values: dict[str, Any]) -> dict[str, Any]:
    """Format 1 has one day. Only its buses run empty, and all agencies share their block ids."""
    trips, links, modes = (
        len(values["trips.id"]),
        len(values["own_links.tail"]),
        values["routes.mode"],
    )
    dates = np.array([parse_day(values["settings"]["tim_vs_gtfs_date"])])
    return {
        "settings": FeedSettings().texts() | values["settings"],
        "counts": FeedCounts(left_out=values["left_out"]),
        "routes.agency": [""] * len(modes),
        "routes.agency_name": [""] * len(modes),
        "routes.runs_empty": [mode == BUS for mode in modes],
        "trips.twin": range(trips),
        "days": FeedDays.alike(dates, trips, links),
        "own_links.is_listed": [False] * links,
        "regular": Margins.none(),
    }


def _listed(column: Any) -> Any:
    """JSON has null in place of NaN."""
    if not isinstance(column, np.ndarray):
        return column
    return [None if value != value else value for value in column.tolist()]


def _read(kind: Any, name: str, values: dict[str, Any]) -> Any:
    """A value, or a table whose columns are values."""
    if name in values or not hasattr(kind, "__dataclass_fields__"):
        return np.array(values[name], _DTYPES[kind]) if kind in _DTYPES else values[name]
    columns = get_type_hints(kind).items()
    return kind(*(_read(hint, f"{name}.{column}", values) for column, hint in columns))
