"""Trips: the paths of drives and waits that one vehicle serves without a break."""

from dataclasses import dataclass

import numpy as np

from timvs.arrays import Ints, Mask, Rows
from timvs.problem.network import Activities, Network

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


def on_board(activities: Activities) -> Mask:
    """Mark the drives and waits."""
    return np.equal(activities.kinds, "drive") | np.equal(activities.kinds, "wait")


def next_events(network: Network) -> Ints:
    """For each event, the one that its drive or wait leads to."""
    legs = network.activities[on_board(network.activities)]
    following = np.full(len(network.events), NONE)
    following[legs.tail] = legs.head
    return following


def follow(network: Network, first_events: Ints, last_events: Ints | None = None) -> list[Ints]:
    """The events from each first one up to its last one, or as far as drives and waits lead."""
    following = next_events(network).tolist()
    lasts = [NONE] * len(first_events) if last_events is None else last_events.tolist()
    runs = []
    for first, last in zip(first_events.tolist(), lasts, strict=True):
        run = [first]
        while run[-1] != last and following[run[-1]] not in (NONE, first):
            run.append(following[run[-1]])
        runs.append(np.array(run))
    return runs


def end_events(network: Network) -> tuple[Ints, Ints]:
    """The first and last event of every longest path of drives and waits."""
    following = next_events(network)
    starts = np.setdiff1d(np.flatnonzero(following != NONE), following)
    return starts, np.array([run[-1] for run in follow(network, starts)], dtype=np.int64)
