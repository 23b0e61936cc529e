"""The ways with a layer for each fleet. A vehicle's day is a path from its fleet's source to
that fleet's sink, and a schedule is a set of paths that serve each trip once.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from timvs.algorithms.fleets.queues import Moves
from timvs.algorithms.fleets.views import fleets_of, may_serve
from timvs.algorithms.fleets.ways import Ways
from timvs.problem.instance import Instance
from timvs.problem.trips import NONE
from timvs.support.arrays import Ints, Mask, Rows


@dataclass(frozen=True, eq=False)
class Nodes(Rows):
    """`trip` and `departure` are those of a copy; other nodes have NONE."""

    fleet: Ints
    trip: Ints
    departure: Ints


@dataclass(frozen=True, eq=False)
class Layers:
    """The first nodes are the fleets' sources, and the last their sinks. Arcs lead forwards and
    are ordered by tail. A schedule has from `least` to `most` paths, and `limits` in each layer.
    """

    nodes: Nodes
    arcs: Moves
    trip_count: int
    limits: Ints
    least: int
    most: int

    @classmethod
    def of(cls, instance: Instance, ways: Ways) -> Self:
        fleets, copies, moves = fleets_of(instance), ways.copies, ways.moves
        count, size, trip_count = len(fleets), len(ways.order), len(instance.trips)
        padding = np.full(size - len(copies), NONE)
        trip, departure = np.append(copies.trip, padding), np.append(copies.departure, padding)
        entry = np.append(copies.cost, np.zeros(len(padding)))
        place, each, parts = np.argsort(ways.order), np.arange(len(copies)), []
        for fleet, allowed in enumerate(may_serve(instance)):
            node = count + fleet * size + place
            source, sink = (np.full(len(copies), end + fleet) for end in (0, count * (size + 1)))
            pull_out = fleets.vehicle_cost[fleet] + fleets.pull_out[fleet, copies.trip]
            is_open = np.append(allowed, True)[trip]
            inner = moves[is_open[moves.tail] & is_open[moves.head]]
            parts += [
                Moves(source, node[each], pull_out + copies.cost)[is_open[each]],
                Moves(node[inner.tail], node[inner.head], inner.cost + entry[inner.head]),
                Moves(node[each], sink, fleets.pull_in[fleet, copies.trip])[is_open[each]],
            ]
        arcs = Moves.join(*parts)
        arcs = arcs[np.isfinite(arcs.cost)]
        depots = Nodes(np.arange(count), np.full(count, NONE), np.full(count, NONE))
        layers = (
            Nodes(np.full(size, fleet), trip[ways.order], departure[ways.order])
            for fleet in range(count)
        )
        limits = np.minimum(fleets.limit, trip_count)
        return cls(
            Nodes.join(depots, *layers, depots),
            arcs[np.argsort(arcs.tail, kind="stable")],
            trip_count,
            limits,
            least=0,
            most=min(instance.fleet.limit, trip_count, int(limits.sum())),
        )

    @property
    def fleet_count(self) -> int:
        return len(self.limits)

    def counting(self) -> Self:
        """With the number of vehicles for a cost."""
        costs = (self.arcs.tail < self.fleet_count).astype(np.float64)
        return replace(self, arcs=replace(self.arcs, cost=costs))

    def surcharged(self, price: float) -> Self:
        costs = self.arcs.cost + price * (self.arcs.tail < self.fleet_count)
        return replace(self, arcs=replace(self.arcs, cost=costs))

    def part(self, trips: Ints, busy: Ints) -> Self:
        """For some trips, which are numbered anew, while `busy` vehicles serve the others."""
        number = np.full(self.trip_count + 1, NONE)
        number[trips] = np.arange(len(trips))
        own = number[self.nodes.trip]
        return replace(
            self.with_nodes((own != NONE) | (self.nodes.trip == NONE)),
            nodes=replace(self.nodes, trip=own),
            trip_count=len(trips),
            limits=self.limits - busy,
            least=max(self.least - int(busy.sum()), 0),
            most=self.most - int(busy.sum()),
        )

    def with_arcs(self, kept: Ints) -> Self:
        return replace(self, arcs=self.arcs[kept])

    def with_nodes(self, kept: Mask) -> Self:
        return self.with_arcs(np.flatnonzero(kept[self.arcs.tail] & kept[self.arcs.head]))

    def compact(self) -> tuple[Self, Ints]:
        """Without the nodes that no arc touches; and where the others were."""
        is_used = np.zeros(len(self.nodes), dtype=bool)
        is_used[: self.fleet_count] = is_used[-self.fleet_count :] = True
        is_used[self.arcs.tail] = is_used[self.arcs.head] = True
        number = np.cumsum(is_used) - 1
        arcs = Moves(number[self.arcs.tail], number[self.arcs.head], self.arcs.cost)
        places = np.flatnonzero(is_used)
        return replace(self, nodes=self.nodes[places], arcs=arcs), places
