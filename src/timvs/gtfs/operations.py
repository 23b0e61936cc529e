"""A feed's plan as the operator runs it: vehicles, their runs without passengers, and blocks."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from timvs.gtfs.record import Record
from timvs.problem.trips import NONE
from timvs.support.arrays import Ints, Rows, Words

TRIP, PULL_OUT, DEADHEAD, PULL_BACK = "trip", "pull-out", "deadhead", "pull-back"

_UNSEEN, _VARIES = -2, -3


@dataclass(frozen=True, eq=False)
class Deadheads(Rows):
    """A day's runs without passengers, between rows of the record's stops.

    The `kind` is PULL_OUT before its `trip`, and DEADHEAD or PULL_BACK after it.
    """

    kind: Words
    trip: Ints
    source: Ints
    target: Ints
    start: Ints
    end: Ints


class RunEvent(NamedTuple):
    """One thing that a driver does in a duty, which TODS calls a run, between rows of the stops.

    The `kind` is TRIP, that of one of the `Deadheads` of the `trip`, or any other word.
    """

    kind: str
    trip: int
    source: int
    target: int
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class DaySchedule:
    """The vehicles of one day type, whose `routes` are positions among the feed's trips.

    Vehicles and duties are numbered from 1 in the order given, and `fleets` has each vehicle's
    fleet where there are several. `seated` has a row for each pair of trips that a block of the
    input binds.
    """

    dates: Sequence[datetime.date]
    routes: Sequence[Ints]
    seated: Ints
    deadheads: Deadheads
    fleets: Ints | None = None
    duties: Sequence[Sequence[RunEvent]] | None = None

    @property
    def name(self) -> str:
        return f"{self.dates[0]:%Y%m%d}"

    @cached_property
    def served(self) -> Ints:
        """The day's trips, vehicle by vehicle."""
        return np.concatenate([np.empty(0, dtype=np.int64), *self.routes])

    @cached_property
    def vehicle(self) -> Ints:
        """The number of the vehicle of each trip that is `served`."""
        return np.repeat(np.arange(len(self.routes)) + 1, list(map(len, self.routes)))


@dataclass(frozen=True, eq=False)
class Operations:
    """All that is published of a plan: the seconds by which each trip moves, and its day types."""

    record: Record
    shifts: Ints
    days: Sequence[DaySchedule]

    @cached_property
    def blocks(self) -> Ints:
        """Each trip's block_id, which for a single day is the number of its vehicle.

        A trip has one block_id, but its vehicle may differ by date. Two trips share a block if the
        input's blocks bind them, or if they follow each other whenever either runs. Blocks grow by
        union-find, which passes over a link that would put a block on two vehicles of one date.
        """
        parent = list(range(len(self.shifts)))
        vehicles = np.zeros((len(parent), len(self.days)), dtype=np.int32)  # 0 where none runs
        for column, day in enumerate(self.days):
            vehicles[day.served, column] = day.vehicle

        def root(trip: int) -> int:
            while parent[trip] != trip:
                parent[trip] = parent[parent[trip]]
                trip = parent[trip]
            return trip

        for tail, head in np.concatenate([self.seated, self._steady_links()]).tolist():
            first, second = root(tail), root(head)
            ours, theirs = vehicles[first], vehicles[second]
            if not np.any((ours != theirs) & (np.minimum(ours, theirs) > 0)):
                parent[second], vehicles[first] = first, np.maximum(ours, theirs)
        numbers: dict[int, int] = {}
        for trip in self._as_first_served.tolist():
            numbers.setdefault(root(trip), len(numbers) + 1)
        return np.array([numbers.get(root(trip), 0) for trip in range(len(parent))])

    @cached_property
    def seated(self) -> Ints:
        """A row for each pair of trips that the input's blocks bind on some date."""
        return np.unique(np.concatenate([day.seated for day in self.days]), axis=0)

    @cached_property
    def by_block(self) -> Ints:
        """All trips, block by block. Those at one instant are in the order of their vehicle."""
        order, trips = self._as_first_served, self.record.trips
        keys = trips.end + self.shifts, trips.start + self.shifts, self.blocks
        return order[np.lexsort([key[order] for key in keys])]

    def block_links(self, day: DaySchedule) -> tuple[Ints, Ints]:
        """The trips that follow each other in a block on a day type: the earlier and the later."""
        trips = day.served[np.argsort(self.blocks[day.served], kind="stable")]
        follows = np.diff(self.blocks[trips]) == 0
        return trips[:-1][follows], trips[1:][follows]

    @cached_property
    def _as_first_served(self) -> Ints:
        served = np.concatenate([day.served for day in self.days])
        return served[np.sort(np.unique(served, return_index=True)[1])]

    def _steady_links(self) -> Ints:
        """A row for each pair of trips that follow each other whenever either runs."""
        successor, predecessor = neighbours = np.full((2, len(self.shifts)), _UNSEEN)
        for day in self.days:
            for known, today in zip(neighbours, _neighbours(day), strict=True):
                agrees = (known[day.served] == _UNSEEN) | (known[day.served] == today)
                known[day.served] = np.where(agrees, today, _VARIES)
        tails = np.flatnonzero(successor >= 0)
        tails = tails[predecessor[successor[tails]] == tails]
        return np.column_stack([tails, successor[tails]])


def _neighbours(day: DaySchedule) -> tuple[Ints, Ints]:
    """For each trip that is served, the one after it on its vehicle and the one before, or NONE."""
    goes_on = np.append(np.diff(day.vehicle) == 0, False)
    return (
        np.where(goes_on, np.roll(day.served, -1), NONE),
        np.where(np.roll(goes_on, 1), np.roll(day.served, 1), NONE),
    )
