"""Periodic events whose times are given, such as those of another operator's trains."""

from dataclasses import dataclass, replace

import numpy as np

from timvs.problem.network import Activities
from timvs.problem.periodic.network import PeriodicEvents, PeriodicNetwork, activities_of_kind
from timvs.support.arrays import Ints, Mask, Rows

FIXING = "fixed time of event"
"""The kind of the activities from the anchor. Each has the id of the event that it fixes."""


@dataclass(frozen=True, eq=False)
class FixedTimes(Rows):
    """Each event, given by its position, lies from `earliest` to `latest` modulo the period."""

    event: Ints
    earliest: Ints
    latest: Ints

    @classmethod
    def none(cls) -> "FixedTimes":
        return cls(*np.empty((3, 0), dtype=np.int64))

    def missed(self, times: Ints, period: int) -> Mask:
        return (times[self.event] - self.earliest) % period > self.latest - self.earliest


def give_way(network: PeriodicNetwork, fixed: FixedTimes) -> tuple[PeriodicNetwork, Ints]:
    """Admit the durations between events that have one time each; and say where that took a change.

    A duration is given only modulo the period, so the nearer bound moves, but not below 0.
    """
    pinned, rows = fixed[fixed.earliest == fixed.latest], network.activities
    times = np.zeros_like(network.events.ids)
    times[pinned.event] = pinned.earliest
    between = np.isin(rows.tail, pinned.event) & np.isin(rows.head, pinned.event)
    broken = between & network.broken(times)
    longer = network.durations(times)
    shorter = longer - network.period
    shortens = (shorter >= 0) & (rows.lower - shorter <= longer - rows.upper)
    widened = replace(
        rows,
        lower=np.where(broken & shortens, shorter, rows.lower),
        upper=np.where(broken & ~shortens, longer, rows.upper),
    )
    return replace(network, activities=widened), np.flatnonzero(broken)


def anchored(network: PeriodicNetwork, fixed: FixedTimes) -> PeriodicNetwork:
    """With one further, last event that stands for the time 0, and activities from it."""
    if not len(fixed):
        return network
    events = network.events
    anchor = np.full(len(fixed), len(events))
    fixings = activities_of_kind(FIXING, anchor, fixed.event, fixed.earliest, fixed.latest)
    return PeriodicNetwork(
        network.period,
        PeriodicEvents.join(events, events[-1:]),
        Activities.join(network.activities, replace(fixings, ids=events.ids[fixed.event])),
    )


def with_anchor(times: Ints, event_count: int) -> Ints:
    """A timetable for an `anchored` network of so many events."""
    return np.pad(times, (0, event_count - len(times)))


def without_anchor(times: Ints, network: PeriodicNetwork) -> Ints:
    """The network's own times, turned so that the anchor, if there is one, is at 0."""
    count = len(network.events)
    return (times[:count] - times[count:].sum()) % network.period
