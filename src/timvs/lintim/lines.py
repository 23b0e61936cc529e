"""The line concept, and the demand and headways that go with it."""

from pathlib import Path

import numpy as np

from timvs.lintim import periodic_layouts
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.prepare.lines import LineLegs
from timvs.problem.periodic.demand import Demand
from timvs.support.arrays import Ints, positions
from timvs.support.errors import InputError, place


def read_line_concept(path: Path) -> Table:
    """The rows of the lines that run, in the order of lines and edges."""
    table = read_table(path, periodic_layouts.LINES).sorted_by("line-id", "edge-order")
    line, frequency = table["line-id"], table["frequency"]
    first = np.searchsorted(line, line)
    table.reject(
        frequency != frequency[first],
        lambda row: (
            f"line {line[row]} has the frequency {frequency[row]} here, but "
            f"{frequency[first[row]]} at its first edge. Give all its rows the same."
        ),
    )
    if not frequency.any():
        raise InputError(f"{place(path)}: no line runs. Give some a frequency above 0.")
    return table.take(frequency > 0)


def legs_of(lines: Table, edges: Table, *, undirected: bool) -> LineLegs:
    """Each line from its first edge to its last and, in an undirected network, back."""
    edges = edges.take(_edge_rows(lines, edges))
    most = periodic_layouts.MOST_TIME_UNITS
    lower = np.ceil(edges["lower-bound"]).astype(np.int64)
    edges.reject(lower > most, lambda _: f"the lower bound is over {most:,}. Check its unit.")
    upper = np.clip(edges["upper-bound"], lower, most).astype(np.int64)

    line = lines["line-id"]
    from_stop, to_stop, order = np.empty_like(line), np.empty_like(line), []
    for rows in np.split(np.arange(len(line)), np.flatnonzero(np.diff(line)) + 1):
        stops = _stops(lines.take(rows), edges.take(rows), undirected)
        from_stop[rows], to_stop[rows] = stops[:-1], stops[1:]
        order += [rows, len(line) + rows[::-1]] if undirected else [rows]

    def legs(backward: bool, start: Ints, end: Ints) -> LineLegs:
        direction, edge = np.full(len(line), backward), edges["edge-id"]
        return LineLegs(
            line, direction, lines["frequency"], edge, start, end, edges["length"], lower, upper
        )

    both_ways = LineLegs.join(legs(False, from_stop, to_stop), legs(True, to_stop, from_stop))
    return both_ways[np.concatenate(order)]


def read_demand(path: Path, stops: Table | None) -> Demand:
    """The pairs of different stops that have passengers. They must be among any `stops`."""
    table = read_table(path, periodic_layouts.DEMAND).sorted_by("origin", "destination")
    if stops is not None:
        remedy = "Add the stop, or correct the row."
        for end in ("origin", "destination"):
            table.look_up(end, stops["stop-id"], stops.path.name, remedy)
    demand = Demand(table["origin"], table["destination"], table["passengers"])
    return demand[(demand.passengers > 0) & (demand.origin != demand.destination)]


def read_headways(path: Path, edges: Table, legs: LineLegs, period: int) -> Ints:
    """The headway of each leg's edge, or 0 where the file has none."""
    table = read_table(path, periodic_layouts.HEADWAYS).sorted_by("edge-id")
    _edge_rows(table, edges)
    table.reject(
        np.isin(table["edge-id"], legs.edge) & (2 * table["headway"] > period),
        lambda row: (
            f"the headway {table['headway'][row]} is over half of the period {period}, so no two "
            "vehicles could keep it. Give it in the time units of period_length."
        ),
    )
    rows = positions(table["edge-id"], legs.edge)
    return np.where(rows >= 0, table["headway"][rows], 0)


def _edge_rows(table: Table, edges: Table) -> Ints:
    remedy = "Add the edge, or correct the row."
    return table.look_up("edge-id", edges["edge-id"], edges.path.name, remedy)


def _stops(line: Table, edges: Table, undirected: bool) -> list[int]:
    """The stops of one line. An undirected first edge points whichever way the line goes on."""
    ends = list(zip(edges["left-stop"].tolist(), edges["right-stop"].tolist(), strict=True))
    starts = ends[0] if undirected else ends[0][:1]
    stops = max((_walk(start, ends, undirected) for start in starts), key=len)
    if (row := len(stops) - 1) < len(ends):
        hint = "" if undirected else " Edges are one-way, since ptn_is_undirected is false."
        raise InputError(
            f"{line.place(row)}: the edges of line {line['line-id'][row]} do not join up. It has "
            f"reached stop {stops[-1]}, but edge {line['edge-id'][row]} runs from stop "
            f"{ends[row][0]} to {ends[row][1]}.{hint} Correct the edge or the order."
        )
    return stops


def _walk(start: int, ends: list[tuple[int, int]], undirected: bool) -> list[int]:
    stops = [start]
    for left, right in ends:
        if stops[-1] != left and not (undirected and stops[-1] == right):
            break
        stops.append(right if stops[-1] == left else left)
    return stops
