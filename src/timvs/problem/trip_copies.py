"""A copy of each trip for each time at which it may run."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.problem.instance import Instance
from timvs.problem.links import GivenLinks
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import follow
from timvs.support.arrays import Floats, Ints, Rows

# Beyond these, the copies lie on a coarser grid, so that their network stays small enough to solve.
_MOST_SHIFTS = 15
_MOST_COPIES = 40_000


@dataclass(frozen=True, eq=False)
class TripCopies(Rows):
    """The times at which trips may run, by trip and time. `cost` is that of the shift."""

    trip: Ints
    departure: Ints
    arrival: Ints
    cost: Floats

    @classmethod
    def of(cls, instance: Instance, times: Ints, trip: Ints, shift: Ints) -> Self:
        trips = instance.trips[trip]
        cost = instance.shift_cost * np.abs(instance.shifts(times)[trip] + shift)
        return cls(trip, times[trips.first_event] + shift, times[trips.last_event] + shift, cost)


@dataclass(frozen=True, eq=False)
class TimetableChoices:
    """Timetables that differ from `times` by a choice of one copy for each trip. All are feasible,
    and equally good for passengers. If `is_complete`, no other feasible timetable is better for
    them or for the vehicles. `owner` is the trip with which each event moves, or -1.
    """

    times: Ints
    copies: TripCopies
    owner: Ints
    is_complete: bool

    @classmethod
    def fixed(cls, instance: Instance, times: Ints) -> Self:
        """One timetable alone, which is complete only for the schedule step."""
        trips = np.arange(len(instance.trips))
        copies = TripCopies.of(instance, times, trips, np.zeros_like(trips))
        return cls(times, copies, np.full(len(times), -1), is_complete=True)

    @classmethod
    def free(cls, instance: Instance) -> Self | None:
        """None unless each trip moves as a whole, within limits and regardless of all others."""
        if not instance.input_is_feasible:
            return None
        times, trips = instance.input_times, instance.trips
        reach = Reach(instance.constraints, times)
        if not (reach.earlier + reach.later).any():
            return cls.fixed(instance, times)
        owner = np.full(len(times), -1)
        for trip, run in enumerate(follow(instance.network, trips.first_event, trips.last_event)):
            owner[run] = trip
        if not np.isfinite(reach.later).all() or not _are_independent(instance, reach, owner):
            return None
        earlier, later = (
            room[trips.first_event].astype(np.int64) for room in (reach.earlier, reach.later)
        )
        step = _time_step(instance, earlier, later)
        most = min(_MOST_SHIFTS, _MOST_COPIES // len(trips))
        if most < 3:
            return None
        stride = step * -(-int((earlier + later).max()) // (step * (most - 1)))
        shifts = stride * np.arange(-most, most + 1)
        moved, column = np.nonzero((-earlier[:, None] <= shifts) & (shifts <= later[:, None]))
        return cls(
            times, TripCopies.of(instance, times, moved, shifts[column]), owner, stride <= step
        )

    @property
    def is_fixed(self) -> bool:
        return bool((self.owner < 0).all())

    def timetable(self, instance: Instance, departures: Ints) -> Ints:
        shifts = departures - self.times[instance.trips.first_event]
        return self.times + np.append(shifts, 0)[self.owner]


def _are_independent(instance: Instance, reach: Reach, owner: Ints) -> bool:
    """Whether no trip can stretch, and neither a constraint nor a passenger joins two trips."""
    rows, legs, activities = instance.constraints, instance.legs, instance.network.activities
    arcs = rows[rows.tail < len(owner)].arcs()
    arcs = arcs[owner[arcs.tail] != owner[arcs.head]]
    may_bind = -arcs.excess(reach.times) < reach.earlier[arcs.tail] + reach.later[arcs.head]
    changes = activities[owner[activities.tail] != owner[activities.head]]
    may_stretch = (legs.lower < legs.upper) & (reach.earlier + reach.later > 0)[legs.head]
    may_stretch |= (legs.lower < legs.upper) & (reach.earlier + reach.later > 0)[legs.tail]
    return not (
        (owner < 0).any() or may_bind.any() or may_stretch.any() or changes.passengers.any()
    )


def _time_step(instance: Instance, earlier: Ints, later: Ints) -> int:
    """Some best timetable moves each trip by a multiple of this, since all the data are such."""
    rule, trips, times = instance.links, instance.trips, instance.input_times
    if (step := instance.guards.shift_step) > 1:
        return step
    parts = [earlier, later]
    if isinstance(rule, DistanceLinks):
        seconds, links = rule.terminals.seconds, rule.own_runs
        ends = times[np.append(trips.first_event, trips.last_event)]
        parts += [ends - ends[0], rule.layovers, seconds[np.isfinite(seconds)].astype(np.int64)]
        if rule.most_wait < np.ptp(ends) + earlier.max() + later.max():
            parts.append(np.array([rule.most_wait]))
    else:
        assert isinstance(rule, GivenLinks)
        links = rule.listed
    gaps, room = links.gaps(trips, times), earlier.max() + later.max()
    parts += [slack[np.abs(slack) < room] for slack in (gaps - links.lower, gaps - links.upper)]
    return int(np.gcd.reduce(np.concatenate(parts)))
