"""The ends of the trips, and how the constraints tie their shifts together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timvs.kernels.closure import paths_between
from timvs.problem.constraints import Arcs
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.support import limits
from timvs.support.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Ends:
    """Of n trips, end t is the arrival of trip t, and end n + t its departure.

    `time` is when the vehicle is ready, or must be there. Events that can only move together are
    one *body*, and `ties` limit the differences of the bodies' shifts, which are multiples of
    `step`. `shortcuts` are the operator's links that the rule of the terminals does not cover.
    """

    rule: DistanceLinks
    time: Ints
    body: Ints
    earlier: Ints
    later: Ints
    ties: Arcs
    step: int
    shortcuts: Links

    @classmethod
    def of(cls, instance: Instance, rule: DistanceLinks, reach: Reach) -> Self:
        trips, count = instance.trips, len(reach.times)
        events = np.append(trips.last_event, trips.first_event)
        time = reach.times[events] + np.pad(rule.layovers, (0, len(trips)))
        arcs = reach.rooms[np.maximum(reach.rooms.tail, reach.rooms.head) < count]
        tight = arcs[arcs.length == 0]
        ends = tight.tail.astype(np.int32), tight.head.astype(np.int32)
        graph = coo_array((np.ones(len(tight)), ends), shape=(count, count))
        bodies, labels = connected_components(graph, connection="strong")
        body = labels.astype(np.int64)
        earlier, later = np.zeros((2, bodies), dtype=np.int64)
        earlier[body], later[body] = np.minimum([reach.earlier, reach.later], limits.SECONDS)
        ties = Arcs(body[arcs.tail], body[arcs.head], arcs.length, arcs.row)
        ties = ties[ties.tail != ties.head]
        ties = ties[np.argsort(ties.tail, kind="stable")]
        step = instance.guards.shift_step
        return cls(rule, time, body[events], earlier, later, ties, step, _shortcuts(rule))

    @property
    def trip_count(self) -> int:
        return len(self.time) // 2

    @cached_property
    def soonest(self) -> Ints:
        return self.time - self.earlier[self.body]

    @cached_property
    def latest(self) -> Ints:
        return self.time + self.later[self.body]

    @cached_property
    def terminal(self) -> Ints:
        """The sources come first, and then the targets."""
        source, target, seconds, _ = self.rule.terminals
        return np.append(source, len(seconds) + target)

    @cached_property
    def is_public(self) -> Mask:
        """The ends at which any vehicle at the terminal may take over, or be left."""
        return np.append(self.rule.may_end, self.rule.may_start)

    @cached_property
    def grain(self) -> int:
        """Slots that are shorter than this tell no more."""
        seconds = self.rule.terminals.seconds
        drives = seconds[np.isfinite(seconds)].astype(np.int64)
        data = [self.soonest, self.latest, drives, self.ties.length, self.shortcuts.lower]
        return max(int(np.gcd.reduce(np.concatenate(data))), self.step)

    def ties_between(self, bodies: Ints) -> Arcs:
        """What the ties imply for some bodies, also by way of the others."""
        every, ties = np.arange(len(self.earlier) + 1), self.ties
        graph = np.searchsorted(ties.tail, every), ties.head, ties.length
        paths = paths_between(*graph, self.earlier, self.later, np.isin(every[:-1], bodies))
        return Arcs(paths[:, 0], paths[:, 1], paths[:, 2], np.arange(len(paths)))


def _shortcuts(rule: DistanceLinks) -> Links:
    own, terminals = rule.own_runs[rule.own_runs.exists], rule.terminals
    usual = terminals.seconds[terminals.source[own.tail], terminals.target[own.head]]
    is_bound = ~(rule.may_end[own.tail] & rule.may_start[own.head])
    return own[is_bound | (own.lower < usual + rule.layovers[own.tail])]
