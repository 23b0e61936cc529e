"""Trips: the paths of drives and waits that one vehicle serves without a break."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from timvs.problem.network import Activities, Network
from timvs.support.arrays import Ints, Mask, Rows

NONE = -1


@dataclass(frozen=True, eq=False)
class Trips(Rows):
    """Events by position; trips, stops and lines by id."""

    ids: Ints
    first_event: Ints
    last_event: Ints
    first_stop: Ints
    last_stop: Ints
    line: Ints

    @property
    def has_length(self) -> Mask:
        return np.not_equal(self.first_event, self.last_event)


@dataclass(frozen=True, eq=False)
class TripLegs(Rows):
    """The drives and waits of all trips, trip by trip and in driving order."""

    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints

    @classmethod
    def of(cls, network: Network, trips: Trips) -> "TripLegs":
        """A trip that starts where another ends stays apart from it: its first leg is left out."""
        tails = np.delete(*walk(network, trips.first_event, trips.last_event))
        shared = np.intersect1d(trips.first_event, trips.last_event)
        legs = network.activities[on_board(network.activities)]
        row_at = np.zeros(len(network.events), dtype=np.int64)
        row_at[legs.tail] = np.arange(len(legs))
        legs = legs[row_at[tails[~np.isin(tails, shared)]]]
        return cls(legs.tail, legs.head, legs.lower, legs.upper)

    def chained(self, node_count: int) -> Ints:
        """All nodes, so that each leg's head follows its tail, and those without a leg are last."""
        nodes = np.column_stack([self.tail, self.head]).ravel()
        nodes = nodes[np.diff(nodes, prepend=-1) != 0]
        return np.append(nodes, np.setdiff1d(np.arange(node_count), nodes))


def on_board(activities: Activities) -> Mask:
    """Mark the drives and waits."""
    return np.equal(activities.kinds, "drive") | np.equal(activities.kinds, "wait")


def next_events(network: Network) -> Ints:
    """For each event, the one that its drive or wait leads to."""
    legs = network.activities[on_board(network.activities)]
    following = np.full(len(network.events), NONE)
    following[legs.tail] = legs.head
    return following


def walk(
    network: Network, first_events: Ints, last_events: Ints | None = None
) -> tuple[Ints, Ints]:
    """The events from each first one up to its last one, or as far as drives and waits lead.

    They come in one array, and with it the position at which each run ends.
    """
    following = next_events(network).tolist()
    lasts = [NONE] * len(first_events) if last_events is None else last_events.tolist()
    events, ends = [], []
    for first, last in zip(first_events.tolist(), lasts, strict=True):
        events.append(event := first)
        while event != last and (event := following[event]) not in (NONE, first):
            events.append(event)
        ends.append(len(events) - 1)
    return np.array(events, dtype=np.int64), np.array(ends, dtype=np.int64)


def follow(network: Network, first_events: Ints, last_events: Ints | None = None) -> list[Ints]:
    """As `walk`, with an array for each run."""
    events, ends = walk(network, first_events, last_events)
    return [events[start:stop] for start, stop in pairwise([0, *(ends + 1).tolist()])]


def end_events(network: Network) -> tuple[Ints, Ints]:
    """The first and last event of every longest path of drives and waits."""
    following = next_events(network)
    starts = np.setdiff1d(np.flatnonzero(following != NONE), following)
    events, ends = walk(network, starts)
    return starts, events[ends]
