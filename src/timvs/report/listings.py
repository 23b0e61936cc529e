"""The page's tables of what has moved: by line, by trip, and among the connections."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from timvs.problem.guards import Margins
from timvs.report.comparison import Comparison
from timvs.report.day import Day
from timvs.support.arrays import Ints

_MOST_MOVED = 2000
_MOST_CONNECTIONS = 10


class LineShifts(NamedTuple):
    """Shifts are in seconds."""

    line: int
    ends: list[int]
    trips: int
    moved: int
    earliest: int
    latest: int
    mean: int
    largest: int


class ServedTrip(NamedTuple):
    """A trip, by its position, as some vehicle serves it."""

    trip: int
    vehicle: int
    line: int
    departure: int
    origin: int
    arrival: int
    destination: int
    shift: int


class Connection(NamedTuple):
    """`change` is the seconds by which the wait grows."""

    feeder: ServedTrip
    onward: ServedTrip
    change: int


class ConnectionChanges(NamedTuple):
    """Counts of pairs of trips, and those pairs whose wait changes most, with no trip twice."""

    total: int
    lost: int
    shorter: int
    longer: int
    most_changed: list[Connection]


def shifts_by_line(comparison: Comparison) -> Iterator[LineShifts]:
    trips, shifts = comparison.trips, comparison.departure_shifts()
    largest = comparison.largest_shifts
    for line in comparison.line_ranks:
        if not (own := trips.line == line).any():
            continue
        ends, counts = np.unique(
            np.column_stack([trips.first_stop[own], trips.last_stop[own]]),
            axis=0,
            return_counts=True,
        )
        yield LineShifts(
            line,
            ends=ends[counts.argmax()].tolist(),
            trips=int(own.sum()),
            moved=int((largest[own] > 0).sum()),
            earliest=int(shifts[own].min()),
            latest=int(shifts[own].max()),
            mean=round(np.abs(shifts[own]).mean()),
            largest=int(largest[own].max()),
        )


def legs(comparison: Comparison, day: Day, rows: Ints) -> list[ServedTrip]:
    trips, service = day.trips[rows], day.service[rows]
    columns = (
        *(day.served[rows], service.vehicle, trips.line),
        *(service.start, trips.first_stop, service.end, trips.last_stop),
        comparison.shifts(day)[rows],
    )
    return list(map(ServedTrip, *(column.tolist() for column in columns)))


def moved_trips(comparison: Comparison) -> list[ServedTrip]:
    """By line and time. Of very many, those that move furthest."""
    sizes = np.abs(comparison.shifts(comparison.result))
    rows = np.argsort(-sizes, kind="stable")[: min(np.count_nonzero(sizes), _MOST_MOVED)]
    return sorted(
        legs(comparison, comparison.result, rows),
        key=lambda leg: (comparison.line_ranks[leg.line], leg.departure - leg.shift),
    )


def connections(comparison: Comparison, pairs: Margins) -> ConnectionChanges:
    day, shifts = comparison.result, comparison.instance.shifts(comparison.result.times)
    changes = shifts[pairs.head] - shifts[pairs.tail]
    is_lost = changes < -pairs.seconds

    row_of = np.full(len(shifts), -1)
    row_of[day.served] = np.arange(len(day.served))
    shown = np.flatnonzero((changes != 0) & (row_of[pairs.tail] >= 0) & (row_of[pairs.head] >= 0))
    shown = shown[np.lexsort((-np.abs(changes[shown]), ~is_lost[shown]))]
    shown = shown[list(islice(_apart(pairs[shown]), _MOST_CONNECTIONS))]
    ends = (legs(comparison, day, row_of[trips[shown]]) for trips in (pairs.tail, pairs.head))
    return ConnectionChanges(
        total=len(pairs),
        lost=int(is_lost.sum()),
        shorter=int(((changes < 0) & ~is_lost).sum()),
        longer=int((changes > 0).sum()),
        most_changed=list(map(Connection, *ends, changes[shown].tolist())),
    )


def _apart(pairs: Margins) -> Iterator[int]:
    """The rows that share no trip with one before. One trip that moves changes many waits alike."""
    seen: set[int] = set()
    for row, trips in enumerate(zip(pairs.tail.tolist(), pairs.head.tolist(), strict=True)):
        if seen.isdisjoint(trips):
            seen.update(trips)
            yield row
