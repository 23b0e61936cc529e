"""The files that list fleets: Fleets.giv, and LinTim's Depot.giv."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from timvs.lintim import layouts, ptn
from timvs.lintim.names import Names
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.settings.problem import VehicleSettings
from timvs.support import limits
from timvs.support.arrays import Ints
from timvs.support.errors import InputError

log = logging.getLogger(__name__)

NO_DEPOT = -1
_ROUNDING_NOISE = 1e-7


@dataclass(frozen=True)
class FleetEntry:
    """A fleet as the user has stated it at `origin`. None is no depot, no limit, or all lines.

    A depot that lies beside its stop is some `seconds` and `kilometres` away from it.
    """

    id: int
    depot: int | None
    limit: int | None
    vehicle_cost: float
    origin: str
    lines: tuple[int, ...] | None = None
    seconds: int = 0
    kilometres: float = 0.0


def read_fleets(path: Path, stops: Names, lines: Names, running: Ints) -> list[FleetEntry]:
    """`running` are the lines that have trips."""
    table = read_table(path, layouts.FLEETS).sorted_by("fleet-id")
    known = set(running.tolist())
    return [
        FleetEntry(
            int(table["fleet-id"][row]),
            _depot(table, row, stops),
            int(table["vehicles"][row]),
            float(table["vehicle-cost"][row]),
            table.place(row),
            _lines(table, row, lines, known),
        )
        for row in range(len(table))
    ]


def read_depots(path: Path) -> Table:
    return read_table(path, layouts.DEPOTS).sorted_by("depot-id")


def fleets_of_depots(depots: Table, stops: Table, settings: VehicleSettings) -> list[FleetEntry]:
    """Each depot lies beside its nearest stop; of equally near ones, that with the least id."""
    fleets, places, speed = [], ptn.coordinates(stops), settings.gen_vehicle_speed
    for row, place in enumerate(np.column_stack([depots["x-coordinate"], depots["y-coordinate"]])):
        with np.errstate(over="ignore"):
            away = np.hypot(*(places - place).T)
        stop, origin = int(stops["stop-id"][away.argmin()]), depots.place(row)
        kilometres = float(away.min()) * settings.gen_conversion_coordinates
        if kilometres and not speed:
            raise InputError(
                f"{origin}: the depot is {kilometres:g} km from stop {stop}, but no speed is "
                "given for that way. Set gen_vehicle_speed, in km/h."
            )
        seconds = 3600 * kilometres / (speed or 1)
        if not seconds <= limits.SECONDS:
            raise InputError(
                f"{origin}: the depot is too far from its nearest stop, {stop}. Check its "
                "coordinates, gen_conversion_coordinates and gen_vehicle_speed."
            )
        vehicles = int(depots["vehicles"][row])
        fleets.append(
            FleetEntry(
                int(depots["depot-id"][row]),
                stop,
                None if vehicles < 0 else vehicles,
                settings.vs_vehicle_costs,
                origin,
                seconds=math.ceil(seconds - _ROUNDING_NOISE),
                kilometres=kilometres,
            )
        )
    return fleets


def _depot(table: Table, row: int, stops: Names) -> int | None:
    name = table["depot-stop"][row]
    try:
        stop = NO_DEPOT if name == str(NO_DEPOT) else stops.number(name)
    except ValueError:
        stop = None
    if stop is None:
        raise InputError(
            f"{table.place(row)}: depot-stop {name[:60]!r} is no stop's id. Name a stop, or -1 "
            "for no depot."
        )
    return None if stop == NO_DEPOT else stop


def _lines(table: Table, row: int, lines: Names, known: set[int]) -> tuple[int, ...] | None:
    """A line without trips only draws a warning: it may run on another day, or at other hours."""
    words = table["lines"][row].split()
    names = list(_joined(words, lines)) if lines.in_feed else words
    try:
        numbers = {name: lines.number(name) for name in names}
    except ValueError:
        raise InputError(
            f"{table.place(row)}: lines {table['lines'][row][:60]!r} are not all whole numbers. "
            "Give the lines' ids, separated by spaces."
        ) from None
    if idle := [name for name, number in numbers.items() if number not in known]:
        log.warning("%s: no trip is of line %s.", table.place(row), ", ".join(idle[:10]))
    return tuple(number for number in numbers.values() if number is not None) if names else None


def _joined(words: list[str], lines: Names) -> Iterator[str]:
    """A feed's ids may have spaces too, so the longest run of words that is an id counts."""
    longest = max(len(name.split()) for name in lines.by_number.values())
    while words:
        runs = (words[:count] for count in range(longest, 1, -1))
        run = next((run for run in runs if lines.number(" ".join(run)) is not None), words[:1])
        yield " ".join(run)
        words = words[len(run) :]
