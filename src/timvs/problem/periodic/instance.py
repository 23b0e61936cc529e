"""The periodic timetabling and vehicle scheduling problem. Times are in time units."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from timvs.problem.periodic.demand import Demand
from timvs.problem.periodic.fixed_times import FixedTimes, anchored
from timvs.problem.periodic.network import PeriodicNetwork
from timvs.problem.periodic.pesp import Pesp
from timvs.problem.trips import NONE, Trips, on_board
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Turns:
    """From each trip (row) to each trip (column): the seconds of the empty run, the least turn,
    and what the least turn costs. Where there is no link, the cost is infinite.
    """

    empty_seconds: Ints
    lower: Ints
    cost: Floats


@dataclass(frozen=True)
class PeriodicPrices:
    """The cost of a vehicle, of a time unit on a trip, and of one of a turn's slack."""

    vehicle: float
    running: float = 0.0
    waiting: float = 0.0


@dataclass(frozen=True, eq=False)
class PeriodicInstance:
    """`input_times` is the timetable that the guards and slacks are measured from, if any."""

    network: PeriodicNetwork
    trips: Trips
    turns: Turns
    prices: PeriodicPrices
    counts_vehicles: bool
    seconds_per_unit: float = 60.0
    input_times: Ints | None = None
    fixed_times: FixedTimes = field(default_factory=FixedTimes.none)
    fixed_lines: tuple[int, ...] = ()
    max_shift: int | None = None
    vehicle_limit: int | None = None
    demand: Demand | None = None
    change_penalty: float = 0.0

    @property
    def period(self) -> int:
        return self.network.period

    @cached_property
    def guards(self) -> FixedTimes:
        """The windows around the input's times that the fixed lines and the largest shift leave."""
        if (times := self.input_times) is None:
            return FixedTimes.none()
        room = np.full(len(times), self.period if self.max_shift is None else self.max_shift)
        room[np.isin(self.network.events.line, self.fixed_lines)] = 0
        events = np.flatnonzero(2 * room < self.period - 1)
        return FixedTimes(events, (times - room)[events], (times + room)[events])

    @cached_property
    def pesp(self) -> Pesp:
        """All that binds the timetable. If any time is fixed or guarded, there is one more event,
        which stands for the time 0, and more activities, after the network's own.
        """
        return Pesp.of(anchored(self.network, FixedTimes.join(self.fixed_times, self.guards)))

    @cached_property
    def typical_turn_cost(self) -> float:
        """That of a link at random, and of half a period of running and of waiting."""
        links = self.turns.cost[np.isfinite(self.turns.cost)]
        return float(links.mean()) + (self.prices.running + self.prices.waiting) * self.period / 2

    def turn_slack(self, times: Ints) -> Ints:
        """For each pair of trips, by how much the turn between them exceeds its least time."""
        gaps = times[self.trips.first_event] - times[self.trips.last_event, None]
        return (gaps - self.turns.lower) % self.period

    def running_times(self, times: Ints) -> Ints:
        """The duration of each trip."""
        rides = on_board(self.network.activities)
        trip = self.trip_of_event[self.network.activities.tail[rides]]
        durations = self.network.durations(times)[rides]
        return np.bincount(trip, durations, len(self.trips)).astype(np.int64)

    def shifts(self, times: Ints) -> Ints:
        """How far each event is from its input time, the shorter way round."""
        half = self.period // 2
        before = times if self.input_times is None else self.input_times
        return (times - before + half) % self.period - half

    @cached_property
    def trip_of_event(self) -> Ints:
        trip = np.full(len(self.network.events), NONE)
        for number, events in enumerate(self.network.trip_events):
            trip[events] = number
        return trip
