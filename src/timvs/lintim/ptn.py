"""Stops, edges and the distances between stops."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from timvs.lintim import layouts
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.lintim.writer import render_table
from timvs.problem.distances import Distances
from timvs.problem.trips import Trips
from timvs.support import limits
from timvs.support.arrays import Floats, Ints
from timvs.support.errors import InputError, place
from timvs.support.notation import is_number, parse_number

log = logging.getLogger(__name__)


def read_stops(path: Path) -> Table:
    return read_table(path, layouts.STOPS).sorted_by("stop-id")


def read_edges(path: Path, stops: Table) -> Table:
    edges = read_table(path, layouts.EDGES).sorted_by("edge-id")
    for end in ("left-stop", "right-stop"):
        edges.look_up(end, stops["stop-id"], stops.path.name, "Add the stop, or correct the edge.")
    edges.check_bounds()
    return edges


def check_stop_count(stops: Ints, path: Path) -> None:
    if len(stops) ** 2 > limits.LINKS:
        raise InputError(
            f"{place(path)}: the {len(stops):,} stops make more than the limit of "
            f"{limits.LINKS:,} distances. Plan a smaller part of the network."
        )


def shortest_distances(
    stops: Ints,
    edges: Table,
    *,
    undirected: bool,
    time_units_per_minute: int,
    speed_level: str = "fast",
    kilometres_per_unit: float | None = None,
) -> Distances:
    """With their lengths, if the unit of those is given."""
    lower, upper = edges["lower-bound"], edges["upper-bound"]
    units = {"fast": lower, "average": (lower + upper) / 2, "slow": upper}[speed_level]
    edges.reject(
        units > limits.SECONDS,
        lambda row: f"upper-bound {upper[row]:g} is too long for an empty run. Check its unit.",
    )
    left, right = edges["left-stop"], edges["right-stop"]
    if undirected:
        left, right = np.append(left, right), np.append(right, left)
    seconds = np.resize(units * 60 / time_units_per_minute, len(left))
    if kilometres_per_unit is None:
        return Distances.over_edges(stops, left, right, seconds)
    edges.reject(
        edges["length"] > limits.COST,
        lambda row: f"length {edges['length'][row]:g} is too long to be priced. Check its unit.",
    )
    kilometres = np.resize(edges["length"] * kilometres_per_unit, len(left))
    return Distances.over_edges(stops, left, right, seconds, kilometres)


def coordinates(stops: Table) -> Floats:
    """A row for each stop. Only depots need them, so they are not read before."""
    cells = np.column_stack([stops["x-coordinate"], stops["y-coordinate"]])
    stops.reject(
        ~np.vectorize(is_number)(cells).all(axis=1),
        lambda row: "the coordinates are no numbers, and the depots need them. Correct them.",
    )
    return np.vectorize(parse_number)(cells)


def read_distances(path: Path) -> Table:
    return read_table(path, layouts.DISTANCES).sorted_by("from-stop", "to-stop")


def warn_of_unlisted(table: Table, trips: Trips) -> None:
    """A file may leave out pairs. One that lacks a whole stop is more likely cut off or stale."""
    unlisted = np.union1d(
        np.setdiff1d(trips.last_stop, table["from-stop"]),
        np.setdiff1d(trips.first_stop, table["to-stop"]),
    )
    if len(unlisted):
        log.warning(
            "%s: no row leads from or to stop %d, so no vehicle runs empty there. If the file is "
            "cut off or out of date, make it anew with the target distances.",
            place(table.path),
            unlisted[0],
        )


def listed_distances(stops: Ints, table: Table) -> Distances:
    return Distances.listed(stops, table["from-stop"], table["to-stop"], table["seconds"])


def render_distances(distances: Distances) -> Iterator[str]:
    """A row for each pair of stops that a path joins."""
    sources, targets = np.nonzero(np.isfinite(distances.seconds))
    stops, seconds = distances.stops, distances.seconds[sources, targets]
    return render_table(layouts.DISTANCES.header, stops[sources], stops[targets], seconds)
