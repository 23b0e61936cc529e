"""The schedule step without pairs of trips: a flow through terminals and time.

Each terminal has a line of its arrivals and one of its departures, along which vehicles wait. An
empty run leads only from the last arrival that just catches a departure to the first departure
that it catches; all others wait for that one or after it. Where a change of line has a price, a
second layer has such lines for each line of service, and no price.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timvs.kernels.schedule import VehicleFlow
from timvs.problem.fleets import Fleet
from timvs.problem.links import Links
from timvs.problem.plan import Schedule
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints, Rows, ranges

_BLOCK_ENTRIES = 2**19


@dataclass(frozen=True, eq=False)
class _Arcs(Rows):
    tail: Ints
    head: Ints
    cost: Floats


class _Lines(NamedTuple):
    """A node for each group and time at which a trip has its end, numbered from `first`."""

    trips: Ints
    node_of: Ints
    group: Ints
    time: Ints
    first: int

    @classmethod
    def of(cls, trips: Ints, groups: Ints, times: Ints, first: int) -> "_Lines":
        order = np.lexsort((times, groups))
        trips, groups, times = trips[order], groups[order], times[order]
        is_new = (np.diff(groups, prepend=-1) != 0) | (np.diff(times, prepend=0) != 0)
        return cls(trips, first + np.cumsum(is_new) - 1, groups[is_new], times[is_new], first)

    @property
    def end(self) -> int:
        return self.first + len(self.time)

    def waits(self, price: float) -> _Arcs:
        steps = np.flatnonzero(np.diff(self.group) == 0)
        return _Arcs(self.first + steps, self.first + steps + 1, price * np.diff(self.time)[steps])


class _Layer(NamedTuple):
    """`entries` lead onto the arrivals' lines, `runs` across, and `exits` off the departures'."""

    entries: _Arcs
    runs: _Arcs
    exits: _Arcs
    waits: _Arcs

    def links(self, entering: Ints, running: Ints, leaving: Ints) -> tuple[Ints, Ints]:
        """The ends and the starts that flows join, if vehicles leave each line as they came."""
        used = self.runs[np.repeat(np.arange(len(running)), running)]
        used = used[np.argsort(used.tail, kind="stable")]
        ends = self.entries.tail[entering > 0][np.argsort(used.head, kind="stable")]
        return ends, self.exits.head[leaving > 0]


def best_schedule(rule: DistanceLinks, arrivals: Ints, departures: Ints, fleet: Fleet) -> Schedule:
    """What a `Matcher` would choose if no link had an upper bound, and no ring were barred.

    Each kind of vehicle is a flow of its own, unless the fleet's limit binds them together.
    """
    count = len(arrivals)

    def solved(groups: list[Ints], fleet: Fleet) -> Schedule:
        pairs = [_best_links(rule, trips, arrivals, departures, fleet) for trips in groups]
        return Schedule.of_links(count, *np.concatenate(pairs, axis=1))

    if rule.kinds is not None and not fleet.least:
        kinds = [np.flatnonzero(rule.kinds.of_trip == k) for k in np.unique(rule.kinds.of_trip)]
        schedule = solved(kinds, fleet)
        if len(kinds) == 1 or not 0 < fleet.limit < schedule.vehicles:
            return schedule
    return solved([np.arange(count)], fleet)


def _best_links(
    rule: DistanceLinks, trips: Ints, arrivals: Ints, departures: Ints, fleet: Fleet
) -> tuple[Ints, Ints]:
    count, place = len(trips), np.full(len(arrivals), -1)
    place[trips] = np.arange(count)
    own = _own_links(rule, place, arrivals, departures)
    parts, layers, node_count = [_Arcs(place[own.tail], count + place[own.head], own.cost)], [], 0
    for by_line in (False, True)[: 1 + bool(rule.line_change_cost)]:
        layer, node_count = _layer(
            rule, trips, place, arrivals, departures, node_count or 2 * count, by_line=by_line
        )
        layers.append(layer)
        parts += layer
    arcs = _Arcs.join(*parts)
    flows = VehicleFlow(count, node_count, arcs.tail, arcs.head).solve(arcs.cost, fleet.on(trips))
    on_own, *on_layers = np.split(flows, np.cumsum([len(part) for part in parts[:-1]]))
    pairs = [(parts[0].tail[on_own > 0], parts[0].head[on_own > 0])]
    pairs += [layer.links(*on_layers[4 * n : 4 * n + 3]) for n, layer in enumerate(layers)]
    ends, starts = np.concatenate(pairs, axis=1)
    return trips[ends], trips[starts - count]


def _own_links(rule: DistanceLinks, place: Ints, arrivals: Ints, departures: Ints) -> Links:
    """Those that fit, at their cost with the waiting."""
    own = rule.own_runs[place[rule.own_runs.tail] >= 0]
    own = rule.between(own.tail, own.head)
    waits = departures[own.head] - arrivals[own.tail] - own.lower
    priced = Links(own.tail, own.head, own.lower, own.upper, own.cost + rule.waiting_cost * waits)
    return priced[own.exists & (waits >= 0)]


def _layer(
    rule: DistanceLinks,
    trips: Ints,
    place: Ints,
    arrivals: Ints,
    departures: Ints,
    first_node: int,
    *,
    by_line: bool,
) -> tuple[_Layer, int]:
    """The layer, and the number of nodes up to its last."""
    terminals, price = rule.terminals, rule.waiting_cost
    width = max(terminals.seconds.shape)
    line = np.unique(rule.trips.line, return_inverse=True)[1] * by_line
    tails = trips[(rule.may_end & (rule.layovers <= rule.most_wait))[trips]]
    heads = trips[rule.may_start[trips]]
    ready = arrivals + rule.layovers
    ends = _Lines.of(tails, (line * width + terminals.source)[tails], ready[tails], first_node)
    starts = _Lines.of(heads, (line * width + terminals.target)[heads], departures[heads], ends.end)
    surcharge = 0 if by_line else rule.line_change_cost
    none = _Arcs(tails[:0], tails[:0], np.empty(0))
    layer = _Layer(
        _Arcs(place[ends.trips], ends.node_of, price * rule.layovers[ends.trips] + surcharge),
        _Arcs.join(none, *_runs(rule, ends, starts, width)),
        _Arcs(starts.node_of, len(trips) + place[starts.trips], np.zeros(len(heads))),
        _Arcs.join(ends.waits(price), starts.waits(price)),
    )
    return layer, starts.end


def _runs(rule: DistanceLinks, ends: _Lines, starts: _Lines, width: int) -> Iterator[_Arcs]:
    if not len(ends.time) or not len(starts.time):
        return
    terminals, dawn = rule.terminals, starts.time.min()
    span = starts.time.max() - dawn + 2
    sources, firsts, sizes = np.unique(ends.group, return_index=True, return_counts=True)
    targets, rank = np.unique(starts.group, return_inverse=True)
    keys = np.append(rank * span + starts.time - dawn, len(targets) * span)
    # Each group of arrivals is paired with the groups of departures that have its line.
    lows, highs = np.searchsorted(targets // width, [sources // width, sources // width + 1])
    work = np.cumsum(sizes * (highs - lows)) // _BLOCK_ENTRIES
    for block in np.split(np.arange(len(sources)), np.flatnonzero(np.diff(work)) + 1):
        source, target = np.repeat(block, (highs - lows)[block]), ranges(lows[block], highs[block])
        way = sources[source] % width, targets[target] % width
        exists = np.isfinite(terminals.seconds[way])
        source, target, way = source[exists], target[exists], (way[0][exists], way[1][exists])
        pair = np.repeat(np.arange(len(source)), sizes[source])
        tail = ranges(firsts[source], firsts[source] + sizes[source])
        there = ends.time[tail] + terminals.seconds[way].astype(np.int64)[pair]
        head = np.searchsorted(keys, target[pair] * span + np.clip(there - dawn, 0, span - 1))
        is_last = (np.diff(head, append=-1) != 0) | (np.diff(pair, append=-1) != 0)
        kept = np.flatnonzero(is_last & (keys[head] // span == target[pair]))
        waiting = rule.waiting_cost * (starts.time[head[kept]] - there[kept])
        cost = terminals.cost[way][pair[kept]] + waiting
        yield _Arcs(ends.first + tail[kept], starts.first + head[kept], cost)
