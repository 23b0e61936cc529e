"""The trips' ends as the time-indexed relaxation sees them, and the part of the day it looks at."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timvs.kernels.bounds.sweeps import paths_between
from timvs.problem.constraints import Arcs
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.plan import Schedule
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.support import limits
from timvs.support.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class TripEnds:
    """The arrivals and departures of all trips, with how far they can move.

    Of n trips, end t is the arrival of trip t, and end n + t its departure.
    `time` is when the vehicle is ready, or must be there. Events that can only move together are
    one *group*, and `arcs` limit the differences of the groups' shifts, which are multiples of
    `step`. `own_links` are the operator's links that the rule of the terminals does not cover.
    """

    rule: DistanceLinks
    time: Ints
    group: Ints
    earlier: Ints
    later: Ints
    arcs: Arcs
    step: int
    own_links: Links

    @classmethod
    def of(cls, instance: Instance, rule: DistanceLinks, reach: Reach) -> Self:
        trips, count = instance.trips, len(reach.times)
        events = np.append(trips.last_event, trips.first_event)
        time = reach.times[events] + np.pad(rule.layovers, (0, len(trips)))
        arcs = reach.rooms[np.maximum(reach.rooms.tail, reach.rooms.head) < count]
        tight = arcs[arcs.length == 0]
        ends = tight.tail.astype(np.int32), tight.head.astype(np.int32)
        graph = coo_array((np.ones(len(tight)), ends), shape=(count, count))
        groups, labels = connected_components(graph, connection="strong")
        group = labels.astype(np.int64)
        earlier, later = np.zeros((2, groups), dtype=np.int64)
        earlier[group], later[group] = np.minimum([reach.earlier, reach.later], limits.SECONDS)
        arcs = Arcs(group[arcs.tail], group[arcs.head], arcs.length, arcs.row)
        arcs = arcs[arcs.tail != arcs.head]
        arcs = arcs[np.argsort(arcs.tail, kind="stable")]
        step = instance.guards.shift_step
        return cls(rule, time, group[events], earlier, later, arcs, step, _own_links(rule))

    @property
    def trip_count(self) -> int:
        return len(self.time) // 2

    @cached_property
    def earliest(self) -> Ints:
        return self.time - self.earlier[self.group]

    @cached_property
    def latest(self) -> Ints:
        return self.time + self.later[self.group]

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
    def time_step(self) -> int:
        """Slots that are shorter than this tell no more."""
        seconds = self.rule.terminals.seconds
        drives = seconds[np.isfinite(seconds)].astype(np.int64)
        data = [self.earliest, self.latest, drives, self.arcs.length, self.own_links.lower]
        return max(int(np.gcd.reduce(np.concatenate(data))), self.step)

    def arcs_between(self, groups: Ints) -> Arcs:
        """What the constraints imply for some groups, also through the others."""
        every, arcs = np.arange(len(self.earlier) + 1), self.arcs
        graph = np.searchsorted(arcs.tail, every), arcs.head, arcs.length
        paths = paths_between(*graph, self.earlier, self.later, np.isin(every[:-1], groups))
        return Arcs(paths[::3], paths[1::3], paths[2::3], np.arange(len(paths) // 3))


def _own_links(rule: DistanceLinks) -> Links:
    own, terminals = rule.own_runs[rule.own_runs.exists], rule.terminals
    usual = terminals.seconds[terminals.source[own.tail], terminals.target[own.head]]
    is_bound = ~(rule.may_end[own.tail] & rule.may_start[own.head])
    return own[is_bound | (own.lower < usual + rule.layovers[own.tail])]


@dataclass(frozen=True, eq=False)
class TimeWindow:
    """The times within `radius` of a middle. Potentials are 0 before them, and 1 after them.

    Each terminal and each end has its own middle, and no vehicle gets from after one to before
    another. `ramp` is the radius within which the potentials rise at first.
    """

    of_terminal: Ints
    of_end: Ints
    radius: int
    ramp: int

    @classmethod
    def whole(cls, ends: TripEnds) -> Self:
        start, stop = int(ends.earliest.min()), int(ends.latest.max())
        middles = np.full(sum(ends.rule.terminals.seconds.shape), (start + stop) // 2)
        radius = (stop - start) // 2 + 1
        return cls(middles, _of_ends(ends, middles), radius, radius)

    @classmethod
    def at_peak(cls, ends: TripEnds, relaxed: Schedule, radius: int) -> Self:
        """Around the cut that holds up a smallest fleet for which each trip arrives as early as
        it can, and leaves as late. By König's theorem, the potential is 1 where blocks end, at
        each departure that their vehicles could serve, at the arrival before that, and so on.
        """
        count, seconds, links = ends.trip_count, ends.rule.terminals.seconds, ends.own_links
        ready, due, stop = ends.earliest[:count], ends.latest[count:], ends.latest.max()
        links = links[due[links.head] - ready[links.tail] >= _needs(ends)]
        (tails, heads), is_high, known = relaxed.pairs, relaxed.successor < 0, -1
        while known < (known := int(is_high.sum())):
            at_sources, free = np.full(len(seconds), stop), is_high & ends.is_public[:count]
            np.minimum.at(at_sources, ends.terminal[:count][free], ready[free])
            at_targets = (at_sources[:, None] + seconds).min(axis=0, initial=stop)
            is_caught = ends.is_public[count:] & (due >= at_targets[ends.rule.terminals.target])
            is_caught[links.head[is_high[links.tail]]] = True
            is_high[tails[is_caught[heads]]] = True
        at_sources = (at_targets - seconds).max(axis=1, initial=ready.min())
        middles = np.append(at_sources, at_targets).astype(np.int64)
        return cls(middles, _of_ends(ends, middles), radius, radius // 2)

    def first_potentials(self, offsets: Ints) -> Floats:
        return np.clip(0.5 + offsets / (2 * self.ramp + 1), 0, 1)


def _of_ends(ends: TripEnds, of_terminal: Ints) -> Ints:
    """An arrival's middle is later than its terminal's if an own link would lead back across."""
    middles, links = of_terminal[ends.terminal], ends.own_links
    np.maximum.at(middles, links.tail, middles[ends.trip_count + links.head] - _needs(ends))
    return middles


def _needs(ends: TripEnds) -> Ints:
    """The seconds that each own link takes from when the vehicle is ready."""
    return ends.own_links.lower - ends.rule.layovers[ends.own_links.tail]
