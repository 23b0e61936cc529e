"""The guards, which keep a plan close to the input timetable."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from timvs.problem.constraints import UNBOUNDED, Constraints, Reason
from timvs.problem.network import Network
from timvs.problem.trips import Trips, follow
from timvs.support.arrays import Ints


@dataclass(frozen=True)
class Guards:
    """In seconds. The defaults are off."""

    window: tuple[int, int] | None = None
    max_shift: int | None = None
    spacing_tolerance: int | None = None
    keep_headways: bool = False

    @property
    def any(self) -> bool:
        return self != Guards()


def timetable_constraints(network: Network, trips: Trips, guards: Guards) -> Constraints:
    """The activities' bounds, that no time is negative, and the guards."""
    return Constraints.join(*_families(network, trips, guards))


def _families(network: Network, trips: Trips, guards: Guards) -> Iterator[Constraints]:
    given, a = network.events.times, network.activities
    origin, events = len(given), np.arange(len(given))
    yield Constraints.of(Reason.ACTIVITY, a.tail, a.head, a.lower, a.upper, a.ids)
    yield Constraints.of(Reason.NOT_NEGATIVE, origin, events, 0)
    if guards.window is not None:
        earliest = min(guards.window[0], given.min())
        latest = max(guards.window[1], given.max())
        yield Constraints.of(Reason.WINDOW, origin, events, earliest, latest)
    if (shift := guards.max_shift) is not None:
        yield Constraints.of(Reason.SHIFT, origin, events, given - shift, given + shift)
    if (tolerance := guards.spacing_tolerance) is not None:
        earlier, later = _successive_events(network, trips)
        gap = given[later] - given[earlier]
        lower = np.where(gap >= 0, np.maximum(gap - tolerance, 0), gap - tolerance)
        yield Constraints.of(Reason.SPACING, earlier, later, lower, gap + tolerance)
    if guards.keep_headways:
        met = network.headways[network.headways.durations(given) >= network.headways.lower]
        yield Constraints.of(Reason.HEADWAY, met.tail, met.head, met.lower, UNBOUNDED, met.ids)


def _successive_events(network: Network, trips: Trips) -> tuple[Ints, Ints]:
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
    return earlier, later
