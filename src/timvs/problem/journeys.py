"""What journey time is measured on: the trips' drives, and who wants to go where."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from timvs.problem.network import Network
from timvs.problem.timetable_step import Terms
from timvs.problem.trips import NONE, Trips, follow, next_events
from timvs.support.arrays import Floats, Ints, Rows, positions


@dataclass(frozen=True, eq=False)
class Drives(Rows):
    """From event `tail` at stop `here` to event `head` at stop `there`, trip by trip.

    `staying` is the drive that a passenger takes who stays on board, or NONE.
    """

    tail: Ints
    head: Ints
    here: Ints
    there: Ints
    staying: Ints


@dataclass(frozen=True, eq=False)
class Pairs(Rows):
    origin: Ints
    destination: Ints
    passengers: Floats


@dataclass(frozen=True, eq=False)
class JourneyComparison(Pairs):
    """The mean journey time of each pair in the input and in a plan. Stops are given by id."""

    before: Floats
    after: Floats


@dataclass(frozen=True)
class TransferSettings:
    """In seconds: what a change needs and what passengers would give to avoid it, and the gap
    that they expect where there is only one departure.
    """

    change_time: float
    change_penalty: float
    period: float


@dataclass(frozen=True, eq=False)
class Journeys:
    """Stops are positions in `stop_ids`. `all_passengers` includes those at other stops."""

    stop_ids: Ints
    drives: Drives
    pairs: Pairs
    all_passengers: float
    transfers: TransferSettings
    input_times: Ints

    @classmethod
    def of(cls, network: Network, trips: Trips, demand: Pairs, transfers: TransferSettings) -> Self:
        """`demand` has stops by id."""
        tail, head, staying = _drives(network, trips)
        stop_ids, ends = np.unique(network.events.stops[np.append(tail, head)], return_inverse=True)
        drives = Drives(tail, head, ends[: len(tail)], ends[len(tail) :], staying)
        origin, destination = (positions(stop_ids, e) for e in (demand.origin, demand.destination))
        pairs = Pairs(origin, destination, demand.passengers)
        pairs = pairs[np.isin(origin, drives.here) & np.isin(destination, drives.there)]
        total = float(demand.passengers.sum())
        return cls(stop_ids, drives, pairs, total, transfers, network.events.times)

    @property
    def size(self) -> int:
        """The work of routing everybody once: each drive is tried for each destination."""
        return len(self.drives) * len(np.unique(self.pairs.destination))


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """How journey time answers to small moves of a timetable's events.

    Beside the `gradient`, it rises by about weight × (change of the span)² for each of the
    `gaps`. Each of the `changes` saves its weight as long as its span is at least `change_time`.
    """

    gradient: Floats
    gaps: Terms
    changes: Terms
    change_time: int


class JourneyTimes(Protocol):
    """What measures journey time, in seconds. `size` is that of its `Journeys`."""

    @property
    def size(self) -> int: ...

    @property
    def input_time(self) -> float: ...

    def time(self, times: Ints) -> float: ...

    def sensitivity(self, times: Ints, reach: int) -> Sensitivity: ...


def _drives(network: Network, trips: Trips) -> tuple[Ints, Ints, Ints]:
    """The tail and head of each, and the one that follows it at once or after a wait."""
    activities, following = network.activities, next_events(network)
    starts_drive = np.zeros(len(following), dtype=bool)
    starts_drive[activities.tail[np.equal(activities.kinds, "drive")]] = True
    runs = follow(network, trips.first_event, trips.last_event)
    tail = np.concatenate([np.empty(0, dtype=np.int64), *(run[:-1] for run in runs)])
    tail = tail[starts_drive[tail]]
    head = following[tail]
    drive_at = np.full(len(following) + 1, NONE)  # the last entry answers for NONE
    drive_at[tail] = np.arange(len(tail))
    return tail, head, drive_at[np.where(starts_drive[head], head, following[head])]
