"""A plan is a timetable and a vehicle schedule."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timvs.problem.trips import NONE
from timvs.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class Schedule:
    """For each trip, the one that its vehicle serves next, or NONE; and, where there are
    several fleets, the position of the one that serves it.
    """

    successor: Ints
    fleet_of: Ints | None = None

    @classmethod
    def of_links(cls, trip_count: int, tails: Ints, heads: Ints) -> "Schedule":
        successor = np.full(trip_count, NONE)
        successor[tails] = heads
        return cls(successor)

    @classmethod
    def of_routes(cls, trip_count: int, routes: Iterable[Ints]) -> "Schedule":
        successor = np.full(trip_count, NONE)
        for route in routes:
            successor[route[:-1]] = route[1:]
        return cls(successor)

    @property
    def pairs(self) -> tuple[Ints, Ints]:
        """The tails and the heads of its links."""
        tails = np.flatnonzero(self.successor != NONE)
        return tails, self.successor[tails]

    @property
    def first_trips(self) -> Ints:
        is_first = np.ones(len(self.successor), dtype=bool)
        is_first[self.pairs[1]] = False
        return np.flatnonzero(is_first)

    @property
    def last_trips(self) -> Ints:
        return np.flatnonzero(self.successor == NONE)

    @property
    def vehicles(self) -> int:
        return len(self.last_trips)

    def routes(self) -> list[Ints]:
        """Algorithm 1: follow the links from each trip that none leads to."""
        successor, routes = self.successor.tolist(), []
        for trip in self.first_trips.tolist():
            route = [trip]
            while successor[route[-1]] != NONE and len(route) <= len(successor):
                route.append(successor[route[-1]])
            routes.append(np.array(route))
        return routes

    @property
    def has_cycle(self) -> bool:
        """Trips of no duration can be linked in a subtour that no vehicle serves (Lemma 3.1)."""
        ahead = np.append(self.successor, NONE)
        for _ in range(len(ahead).bit_length()):  # pointer doubling
            ahead = ahead[ahead]
        return bool((ahead != NONE).any())


@dataclass(frozen=True, eq=False)
class Plan:
    """With day types, the schedule is one of the dated trips: see `Instance.day_plans`."""

    times: Ints
    schedule: Schedule

    @property
    def key(self) -> bytes:
        """Equal for equal plans."""
        parts = self.times, self.schedule.successor, self.schedule.fleet_of
        return b"".join(part.tobytes() for part in parts if part is not None)


@dataclass(frozen=True)
class Figures:
    """What a plan is judged by. Travel time is in passenger-seconds. Journey time is in
    seconds, and None where it has not been measured.

    With day types, `vehicles` is the most of any date, and `mean_vehicles` the mean of the dates.
    """

    travel_time: float
    vehicles: int
    cost: float
    journey_time: float | None = None
    mean_vehicles: float | None = None


class Found(NamedTuple):
    plan: Plan
    figures: Figures
