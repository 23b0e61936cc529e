"""Time in slots: when the events that matter to vehicles and passengers can be, on a grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timvs.problem.constraints import Arcs, Constraints
from timvs.problem.instance import Instance
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import on_board
from timvs.support.arrays import Ints, Mask, positions

_MOST_EXACT_SLOTS = 40
_MOST_COARSE_SLOTS = 12
_COARSE_LENGTHS = (10, 20, 30, 60, 120, 300)
_MOST_STOPS = 500
_MOVES_PER_MARK = 20


@dataclass(frozen=True, eq=False)
class Slots:
    """Slot k is the `length` seconds from k × length on.

    Each of the `events` falls into a slot from its `first` to its `last`. `arcs` join these
    events by position, and count in slots. All data are multiples of `time_step` seconds, and
    so is some best timetable. If that is the length too, the slots lose nothing.
    """

    links: DistanceLinks
    length: int
    time_step: int
    events: Ints
    first: Ints
    last: Ints
    arcs: Arcs

    @classmethod
    def of(cls, instance: Instance, reach: Reach, *, with_changes: bool) -> "Slots | None":
        """Slots for the trips' ends and, if asked, for the events at which passengers change.

        None for listed links, and where the guards leave too much room.
        """
        links, trips, activities = instance.links, instance.trips, instance.network.activities
        if not isinstance(links, DistanceLinks) or len(links.distances.stops) > _MOST_STOPS:
            return None
        if links.kinds is not None or links.own is not None:
            return None
        changes = activities[~on_board(activities) & (activities.passengers > 0) & with_changes]
        events = np.unique(
            np.concatenate([trips.first_event, trips.last_event, changes.tail, changes.head])
        )
        width = (reach.earlier + reach.later)[events].max()
        rides = instance.rides_between(events)
        arcs = reach.binding(Constraints.join(instance.constraints, rides).arcs())
        drives = links.distances.seconds[np.isfinite(links.distances.seconds)].astype(np.int64)
        time_step = int(np.gcd.reduce([*arcs.length, *drives, *np.unique(links.layovers)])) or 1
        lengths = [n for n in _COARSE_LENGTHS if width <= n * _MOST_COARSE_SLOTS]
        if width <= time_step * _MOST_EXACT_SLOTS:
            length = time_step
        elif lengths:
            length = time_step * -(-lengths[0] // time_step)
        else:
            return None

        times = reach.times[events]
        first = (times - reach.earlier[events].astype(np.int64)) // length
        last = (times + reach.later[events].astype(np.int64)) // length
        tails, heads = positions(events, arcs.tail), positions(events, arcs.head)
        between = Arcs(tails, heads, -(-arcs.length // length), arcs.row)
        return cls(
            links, length, time_step, events, first, last, between[(tails >= 0) & (heads >= 0)]
        )

    @cached_property
    def marks(self) -> tuple[Ints, Ints]:
        """Each event's slots but the first: the event's position, and the slot."""
        counts = self.last - self.first
        owners = np.repeat(np.arange(len(counts)), counts)
        return owners, np.arange(len(owners)) - self._offsets[owners]

    def mark(self, events: Ints, slots: Ints) -> Ints:
        """The position in `marks` of each event and slot, or -1."""
        exists = (self.first[events] < slots) & (slots <= self.last[events])
        return np.where(exists, self._offsets[events] + slots, -1)

    def implications(self) -> tuple[Ints, Ints]:
        """Pairs of marks: if the first's event is in its slot or later, so is the second's."""
        own = np.arange(len(self.events))
        arcs = Arcs.join(self.arcs, Arcs(own, own, np.ones_like(own), own))
        steps = np.arange(1, (self.last - self.first).max() + 1)
        slots = self.first[arcs.head, None] + steps
        pairs = np.stack(
            [
                self.mark(arcs.head[:, None], slots),
                self.mark(arcs.tail[:, None], slots - arcs.length[:, None]),
            ]
        ).reshape(2, -1)
        premises, conclusions = np.unique(pairs[:, (pairs >= 0).all(axis=0)], axis=1)
        return premises[premises != conclusions], conclusions[premises != conclusions]

    @cached_property
    def direct_runs(self) -> Mask:
        """The pairs of stops whose empty run is quicker than any by way of a third stop."""
        seconds = self.links.distances.seconds
        direct = np.isfinite(seconds) & ~np.eye(len(seconds), dtype=bool)
        if self.links.same_stop_only:
            return direct & False
        parts = np.where(seconds > 0, seconds, np.inf)
        for third in range(len(seconds)):
            direct &= seconds < parts[:, third, None] + parts[third]
        return direct

    @property
    def size(self) -> int:
        """A measure of the work in the time-indexed model, most of which the marks cause."""
        per_slot = len(self.direct_runs) + int(self.direct_runs.sum())
        moves = per_slot * int(self.last.max() - self.first.min() + 1)
        return len(self.marks[0]) + moves // _MOVES_PER_MARK

    @cached_property
    def _offsets(self) -> Ints:
        return np.cumsum(self.last - self.first) - self.last - 1
