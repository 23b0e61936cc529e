"""The vehicle schedule file, in LinTim's format and in the thesis's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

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

_NO_LINE = -1
_TIME_COLUMNS = [3, 7]


def render_schedule(
    network: Network, trips: Trips, times: Ints, routes: Sequence[Ints], *, thesis_format: bool
) -> Iterator[str]:
    """Vehicles are numbered in the order of their first departures."""
    columns = trip_columns(network, trips, times)
    rows: list[list[object]] = []
    ordered = sorted(routes, key=lambda route: times[trips.first_event[route[0]]])
    for vehicle, route in enumerate(ordered, start=1):
        if thesis_format:
            kinds, cells = trips.ids[route].tolist(), columns[route]
        else:
            kinds, cells = ["TRIP", "EMPTY"] * len(route), _with_empty_runs(columns[route])
        rows += ([vehicle, vehicle, n + 1, kinds[n], *row] for n, row in enumerate(cells.tolist()))
    return render_table(layouts.SCHEDULE.header, *np.array(rows, dtype=object).T)


def _with_empty_runs(trip_rows: Ints) -> Ints:
    rows = np.full((2 * len(trip_rows) - 1, trip_rows.shape[1]), _NO_LINE)
    rows[::2] = trip_rows
    rows[1::2, :4], rows[1::2, 4:8] = trip_rows[:-1, 4:8], trip_rows[1:, :4]
    return rows


@dataclass(frozen=True)
class ScheduleFile:
    """A schedule as anyone may have written it. Rows before a vehicle's first trip and after
    its last lead from and to a depot, and are passed over.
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
        routes = (self._trips_in(rows) for rows in self._vehicles())
        return [route[route >= 0] for route in routes if (route >= 0).any()]

    def faults(self, times: Ints | None) -> Iterator[str]:
        """Where rows differ from what trips and timetable call for; without one, times aside."""
        given = self.network.events.times if times is None else times
        columns = trip_columns(self.network, self.trips, given)
        for rows in self._vehicles():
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
        kinds = [parse_number(kind) if is_number(kind) else kind for kind in rows["type-or-trip"]]
        if kinds[0] == "trip":
            due_kinds, due = ["trip", "empty"] * len(route), _with_empty_runs(due)
        else:
            due_kinds = self.trips.ids[route].tolist()
        found = np.column_stack([rows[column.name] for column in layouts.TRIPS.columns])
        for row, (cells, due_cells) in enumerate(zip(found, due, strict=False)):
            differs = cells != due_cells
            if kinds[row] != due_kinds[row] or np.delete(differs, _TIME_COLUMNS).any():
                text = "; ".join(map(str, [due_kinds[row], *due_cells])).upper()
                yield f"{rows.place(row)}: the row should end in {text}"
                return
            if with_times and differs.any():
                yield (
                    f"{rows.place(row)}: the times {cells[_TIME_COLUMNS].tolist()} are not the "
                    f"timetable's {due_cells[_TIME_COLUMNS].tolist()}; schedule and timetable "
                    "may come from different runs"
                )
                return

    def _vehicles(self) -> Iterator[Table]:
        table = self.table
        changes = (np.diff(table["circulation"]) != 0) | (np.diff(table["vehicle"]) != 0)
        return map(table.take, np.split(np.arange(len(table)), np.flatnonzero(changes) + 1))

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
