"""The guards, which keep a plan close to the input timetable."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from timvs.problem.constraints import UNBOUNDED, Constraints, Reason
from timvs.problem.network import Network
from timvs.problem.trips import Trips, follow
from timvs.support.arrays import Ints, Rows


@dataclass(frozen=True, eq=False)
class Margins(Rows):
    """Pairs of events, with the seconds by which the head may move earlier against the tail."""

    tail: Ints
    head: Ints
    seconds: Ints

    @classmethod
    def none(cls) -> "Margins":
        return cls(*np.empty((3, 0), dtype=np.int64))


@dataclass(frozen=True)
class Guards:
    """In seconds. The defaults are off.

    Where trips move as a whole, `successions` may stand in for the rule on which of them are
    spaced: a margin is then the least gap at any stop. `connections` only keep their margins,
    and the pairs of events in `alike` their gaps.
    `least_times` keeps from turning negative the times of a trip that have no event.
    """

    window: tuple[int, int] | None = None
    max_shift: int | None = None
    spacing_tolerance: int | None = None
    keep_headways: bool = False
    shift_step: int = 1
    fixed_lines: tuple[int, ...] = ()
    fixed_periodic_events: tuple[int, ...] = ()
    successions: Margins | None = None
    connections: Margins | None = None
    least_times: Ints | int = field(default=0, compare=False)
    alike: Margins | None = None

    @property
    def ties_to_the_clock(self) -> bool:
        """Whether some guard keeps the plan as a whole from moving."""
        fixes = self.fixed_lines or self.fixed_periodic_events
        return self.window is not None or self.max_shift is not None or bool(fixes)

    @property
    def any(self) -> bool:
        return self != Guards(successions=self.successions)


def timetable_constraints(network: Network, trips: Trips, guards: Guards) -> Constraints:
    """The activities' bounds, that no time is negative, and the guards."""
    return Constraints.join(*_families(network, trips, guards))


def _families(network: Network, trips: Trips, guards: Guards) -> Iterator[Constraints]:
    given, a = network.events.times, network.activities
    origin, events = len(given), np.arange(len(given))
    yield Constraints.of(Reason.ACTIVITY, a.tail, a.head, a.lower, a.upper, a.ids)
    yield Constraints.of(Reason.NOT_NEGATIVE, origin, events, guards.least_times)
    if guards.window is not None:
        earliest = min(guards.window[0], given.min())
        latest = max(guards.window[1], given.max())
        yield Constraints.of(Reason.WINDOW, origin, events, earliest, latest)
    if (shift := guards.max_shift) is not None:
        yield Constraints.of(Reason.SHIFT, origin, events, given - shift, given + shift)
    if (tolerance := guards.spacing_tolerance) is not None:
        pairs = _successions(network, trips) if guards.successions is None else guards.successions
        gap = given[pairs.head] - given[pairs.tail]
        margin = np.where(pairs.seconds >= 0, np.minimum(pairs.seconds, tolerance), tolerance)
        yield Constraints.of(Reason.SPACING, pairs.tail, pairs.head, gap - margin, gap + tolerance)
    if (waits := guards.connections) is not None:
        lower = given[waits.head] - given[waits.tail] - waits.seconds
        yield Constraints.of(Reason.CONNECTION, waits.tail, waits.head, lower)
    if (alike := guards.alike) is not None:
        gap = given[alike.head] - given[alike.tail]
        yield Constraints.of(Reason.ALIKE, alike.tail, alike.head, gap, gap)
    if len(fixed := trips[np.isin(trips.line, guards.fixed_lines)]):
        held = np.concatenate(follow(network, fixed.first_event, fixed.last_event))
        yield Constraints.of(Reason.FIXED_LINE, origin, held, given[held], given[held])
    if guards.fixed_periodic_events:
        held = np.flatnonzero(np.isin(network.events.periodic_ids, guards.fixed_periodic_events))
        yield Constraints.of(Reason.FIXED_TIME, origin, held, given[held], given[held])
    if guards.keep_headways:
        met = network.headways[network.headways.durations(given) >= network.headways.lower]
        yield Constraints.of(Reason.HEADWAY, met.tail, met.head, met.lower, UNBOUNDED, met.ids)


def _successions(network: Network, trips: Trips) -> Margins:
    """The matching events of successive trips that have the same line and stops."""
    trips = trips[trips.has_length]
    trips = trips[np.argsort(network.events.times[trips.first_event], kind="stable")]
    groups = defaultdict(list)
    for trip, run in enumerate(follow(network, trips.first_event, trips.last_event)):
        stops = network.events.stops[run].tobytes()
        groups[trips.line[trip], trips.first_stop[trip], trips.last_stop[trip], stops].append(run)
    none = np.empty(0, dtype=np.int64)
    earlier = np.concatenate([none, *(run for runs in groups.values() for run in runs[:-1])])
    later = np.concatenate([none, *(run for runs in groups.values() for run in runs[1:])])
    return Margins(earlier, later, network.events.times[later] - network.events.times[earlier])
