"""The vehicle schedule file, in LinTim's format and in the thesis's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from timvs.lintim import layouts
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.lintim.trips import trip_columns
from timvs.lintim.writer import render_table
from timvs.problem.network import Network
from timvs.problem.trips import Trips
from timvs.support.arrays import Ints, positions
from timvs.support.notation import is_number, parse_number

_NO_LINE = _NO_EVENT = -1
_TIME_COLUMNS = [3, 7]


class Homes(NamedTuple):
    """For each trip, the id of its fleet, and the seconds from that one's depot and back to it."""

    fleet: Ints
    pull_out: Ints
    pull_in: Ints


def numbered(trips: Trips, times: Ints, routes: Sequence[Ints]) -> list[Ints]:
    """Vehicles are numbered in the order of their first departures."""
    return sorted(routes, key=lambda route: times[trips.first_event[route[0]]])


def render_schedule(
    network: Network,
    trips: Trips,
    times: Ints,
    routes: Sequence[Ints],
    *,
    thesis_format: bool,
    homes: Homes | None = None,
    circulations: Ints | None = None,
) -> Iterator[str]:
    """With `homes`, LinTim's format has rows from and to the depots.

    Each vehicle is a circulation of its own, unless each route is given one. The vehicles are
    then numbered in the order of the routes.
    """
    routes = numbered(trips, times, routes) if circulations is None else routes
    columns = trip_columns(network, trips, times)
    if thesis_format:
        blocks = [columns[route] for route in routes]
    else:
        blocks = [_with_empty_runs(columns[route]) for route in routes]
        if homes is not None:
            blocks = [_with_depot_runs(*each, homes) for each in zip(blocks, routes, strict=True)]
    vehicle = np.repeat(np.arange(len(blocks)) + 1, [len(block) for block in blocks])
    row = np.arange(len(vehicle)) - np.searchsorted(vehicle, vehicle) + 1
    kinds = np.array(["EMPTY", "TRIP"])[(row + (homes is not None)) % 2]
    names = trips.ids[np.concatenate(routes)] if thesis_format else kinds
    cells = np.concatenate(blocks).T
    circulation = vehicle if circulations is None else circulations[vehicle - 1]
    return render_table(layouts.SCHEDULE.header, circulation, vehicle, row, names, *cells)


def _with_depot_runs(rows: Ints, route: Ints, homes: Homes) -> Ints:
    start, end = rows[0, :4], rows[-1, 4:8]
    depot = [_NO_EVENT, _NO_EVENT, -homes.fleet[route[0]]]
    pull_out = [*depot, start[-1] - homes.pull_out[route[0]], *start, _NO_LINE]
    pull_in = [*end, *depot, end[-1] + homes.pull_in[route[-1]], _NO_LINE]
    return np.vstack([pull_out, rows, pull_in])


def _with_empty_runs(trip_rows: Ints) -> Ints:
    rows = np.full((2 * len(trip_rows) - 1, trip_rows.shape[1]), _NO_LINE)
    rows[::2] = trip_rows
    rows[1::2, :4], rows[1::2, 4:8] = trip_rows[:-1, 4:8], trip_rows[1:, :4]
    return rows


class Vehicle(NamedTuple):
    """A vehicle of a schedule file, with the fleets that its first and its last row name."""

    id: int
    place: str
    depots: tuple[int, ...]


@dataclass(frozen=True)
class ScheduleFile:
    """A schedule as anyone may have written it. Rows before a vehicle's first trip and after
    its last lead from and to a depot, and count only for the fleet that they name.
    """

    table: Table
    network: Network
    trips: Trips

    @classmethod
    def read(cls, path: Path, network: Network, trips: Trips) -> "ScheduleFile":
        table = read_table(path, layouts.SCHEDULE).sorted_by("circulation", "vehicle", "row")
        kinds = table["type-or-trip"]
        table.reject(
            np.array([kind not in ("trip", "empty") and not is_number(kind) for kind in kinds]),
            lambda row: f"{kinds[row]!r} is no kind of row. Write TRIP, EMPTY or a trip's id.",
        )
        return cls(table, network, trips)

    def routes(self) -> list[Ints]:
        """Each vehicle's trips, as far as the network has them."""
        return [route for route, _ in self._serving]

    def vehicles(self) -> list[Vehicle]:
        """The vehicles of the routes."""
        return [
            Vehicle(int(rows["vehicle"][0]), rows.place(0), _depots_in(rows))
            for _, rows in self._serving
        ]

    def circulations(self) -> list[int]:
        """The circulations of the routes."""
        return [int(rows["circulation"][0]) for _, rows in self._serving]

    def faults(self, times: Ints | None) -> Iterator[str]:
        """Where rows differ from what trips and timetable call for; without one, times aside."""
        given = self.network.events.times if times is None else times
        columns = trip_columns(self.network, self.trips, given)
        for rows in self._by_vehicle:
            route, vehicle = self._trips_in(rows), rows["vehicle"][0]
            served = np.flatnonzero(rows["type-or-trip"] != "empty")
            if not len(route):
                yield f"{rows.place(0)}: vehicle {vehicle} serves no trip"
            elif (route < 0).any():
                row = served[route.argmin()]
                yield f"{rows.place(row)}: no trip starts at event {rows['start-event'][row]}"
            else:
                inner = rows.take(np.arange(served[0], served[-1] + 1))
                yield from self._row_faults(inner, route, columns[route], times is not None)

    def _row_faults(self, rows: Table, route: Ints, due: Ints, with_times: bool) -> Iterator[str]:
        kinds = rows["type-or-trip"].tolist()
        if kinds[0] == "trip":
            due_kinds, due = ["trip", "empty"] * len(route), _with_empty_runs(due)
        else:
            kinds = [parse_number(kind) if is_number(kind) else kind for kind in kinds]
            due_kinds = self.trips.ids[route].tolist()
        count = min(len(rows), len(due))
        found = np.column_stack([rows[column.name][:count] for column in layouts.TRIPS.columns])
        differs = found != due[:count]
        is_other = np.array([kinds[row] != due_kinds[row] for row in range(count)])
        is_other |= np.delete(differs, _TIME_COLUMNS, axis=1).any(axis=1)
        for row in np.flatnonzero(is_other | (with_times & differs.any(axis=1)))[:1].tolist():
            if is_other[row]:
                text = "; ".join(map(str, [due_kinds[row], *due[row]])).upper()
                yield f"{rows.place(row)}: the row should end in {text}"
            else:
                yield (
                    f"{rows.place(row)}: the times {found[row, _TIME_COLUMNS].tolist()} are not "
                    f"the timetable's {due[row, _TIME_COLUMNS].tolist()}; schedule and timetable "
                    "may come from different runs"
                )

    @cached_property
    def _serving(self) -> list[tuple[Ints, Table]]:
        routes = ((self._trips_in(rows), rows) for rows in self._by_vehicle)
        return [(route[route >= 0], rows) for route, rows in routes if (route >= 0).any()]

    @cached_property
    def _by_vehicle(self) -> list[Table]:
        table = self.table
        changes = (np.diff(table["circulation"]) != 0) | (np.diff(table["vehicle"]) != 0)
        return [*map(table.take, np.split(np.arange(len(table)), np.flatnonzero(changes) + 1))]

    def _trips_in(self, rows: Table) -> Ints:
        """The positions of a vehicle's trips, with -1 for unknown ones."""
        starts = rows["start-event"][rows["type-or-trip"] != "empty"]
        return self._trip_at[positions(self.network.events.ids, starts)]

    @cached_property
    def _trip_at(self) -> Ints:
        """The trip that starts at each event; the last entry stands for unknown events."""
        trip_at = np.full(len(self.network.events) + 1, -1)
        trip_at[self.trips.first_event] = np.arange(len(self.trips))
        return trip_at


def _depots_in(rows: Table) -> tuple[int, ...]:
    ends = ((0, "start-stop"), (-1, "end-stop"))
    stops = (int(rows[stop][row]) for row, stop in ends if rows["type-or-trip"][row] == "empty")
    return tuple(dict.fromkeys(-stop for stop in stops if stop < 0))
