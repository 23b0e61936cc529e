"""What an import knows beyond LinTim's tables, and the JSON file that keeps it."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self, get_type_hints

import numpy as np

from timvs.gtfs import blocks, guards
from timvs.gtfs.cells import BLANK, format_day
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.network import Routes, read_empty_runs
from timvs.gtfs.places import ListedRuns, Stops
from timvs.problem.guards import Margins
from timvs.problem.terminals import OwnLinks
from timvs.settings.gtfs import FeedSettings
from timvs.support.arrays import Floats, Ints, Mask, Rows, Words
from timvs.support.errors import InputError, place

FORMAT = 1
REMAKE = "Import the feed again with tim-vs-from-gtfs."
_DTYPES = {Ints: np.int64, Floats: np.float64, Mask: np.bool_, Words: object}


@dataclass(frozen=True, eq=False)
class FeedTrips(Rows):
    """As published. `lead` is the seconds from a trip's earliest stated time to its start."""

    id: Words
    route: Ints
    block: Words
    first_stop: Ints
    start: Ints
    last_stop: Ints
    end: Ints
    layover: Ints
    lead: Ints


@dataclass(frozen=True, eq=False)
class Record:
    """Stops, routes and trips are referred to by their rows, also in links and margins.

    `settings` has the texts of the import's own, and `sources` the full paths that they named.
    """

    sources: dict[str, str]
    feed_digest: str
    settings: dict[str, str]
    left_out: int
    stops: Stops
    routes: Routes
    trips: FeedTrips
    listed_runs: ListedRuns
    own_links: OwnLinks
    successions: Margins
    connections: Margins

    @classmethod
    def of(
        cls, day: ServiceDay, settings: FeedSettings, sources: Mapping[str, Path], digest: str
    ) -> Self:
        runs = read_empty_runs(sources.get("tim_vs_gtfs_empty_runs_file"), day.stops)
        texts = settings.texts() | {"tim_vs_gtfs_date": format_day(day.day)}
        return cls(
            sources={key: str(path) for key, path in sources.items()},
            feed_digest=digest,
            settings=texts,
            left_out=day.left_out,
            stops=day.stops,
            routes=day.routes,
            trips=_trips(day, settings),
            listed_runs=runs,
            own_links=blocks.own_links(day),
            successions=guards.successions(day),
            connections=guards.connections(day, settings),
        )

    @classmethod
    def parse(cls, content: bytes, path: Path) -> Self:
        """The first line has the format, and a checksum of the others."""
        head, _, body = content.replace(b"\r\n", b"\n").partition(b"\n")
        stamp = re.fullmatch(rb'{"format": (\d+), "checksum": "(\w*)",', head)
        if stamp and int(stamp[1]) != FORMAT:
            raise InputError(
                f"{place(path)} has the format {int(stamp[1])}, and this version of timvs knows "
                f"only {FORMAT}. {REMAKE}"
            )
        if not stamp or stamp[2].decode() != digest_of(body):
            raise InputError(f"{place(path)}: the file is damaged, or was edited. {REMAKE}")
        values = json.loads(b"{" + body)
        try:
            return cls(
                **{name: _read(kind, name, values) for name, kind in get_type_hints(cls).items()}
            )
        except KeyError as missing:
            raise InputError(f"{place(path)}: the entry {missing} is missing. {REMAKE}") from None

    def render(self) -> bytes:
        """A line for each value, and for each column of a table."""
        values: dict[str, object] = {}
        for name, value in vars(self).items():
            if isinstance(value, Rows):
                values |= {
                    f"{name}.{f.name}": _listed(getattr(value, f.name)) for f in fields(value)
                }
            else:
                values[name] = value
        lines = (f'"{name}": {json.dumps(v, separators=(",", ":"))}' for name, v in values.items())
        body = (",\n".join(lines) + "}\n").encode()
        return f'{{"format": {FORMAT}, "checksum": "{digest_of(body)}",\n'.encode() + body


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _trips(day: ServiceDay, settings: FeedSettings) -> FeedTrips:
    trips, calls = day.trips, day.calls
    share = (trips.end - trips.start) * settings.tim_vs_gtfs_layover_percent / 100
    layover = np.maximum(60 * np.ceil(share / 60).astype(np.int64), settings.tim_vs_gtfs_layover)
    times = np.where(calls.arrival == BLANK, -BLANK, np.minimum(calls.arrival, calls.departure))
    return FeedTrips(
        *(
            trips.id,
            trips.route,
            trips.block,
            day.first_stop,
            trips.start,
            day.last_stop,
            trips.end,
        ),
        layover,
        trips.start - np.minimum.reduceat(times, day.first_calls),
    )


def _listed(column: Any) -> list[Any]:
    """JSON has null in place of NaN."""
    return [None if value != value else value for value in column.tolist()]


def _read(kind: Any, name: str, values: dict[str, Any]) -> Any:
    if name in values:
        return values[name]
    columns = get_type_hints(kind).items()
    return kind(*(np.array(values[f"{name}.{column}"], _DTYPES[hint]) for column, hint in columns))
