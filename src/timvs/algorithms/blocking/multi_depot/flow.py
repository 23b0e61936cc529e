"""The multi-commodity flow problem: a copy of the time-space network for each fleet.

A block is a path from its fleet's source to that fleet's sink, and a schedule is a set of paths
that serve each trip once.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import scipy  # it loads `sparse` only on first use

from timvs.algorithms.blocking.multi_depot.network import CostArcs, TimeSpaceNetwork
from timvs.models.integer_program import IntegerProgram
from timvs.problem.instance import Instance
from timvs.problem.multi_depot import fleets_of, may_serve
from timvs.problem.plan import Plan, Schedule
from timvs.problem.trip_copies import TimetableChoices
from timvs.problem.trips import NONE
from timvs.support.arrays import Ints, Mask, Rows
from timvs.support.clock import Clock


class VehiclePath(NamedTuple):
    """One vehicle's block, with its fleet and the departure of each trip."""

    fleet: int
    trips: Ints
    departures: Ints


@dataclass(frozen=True, eq=False)
class FlowNodes(Rows):
    """`trip` and `departure` are those of a trip's copy; other nodes have NONE."""

    fleet: Ints
    trip: Ints
    departure: Ints


@dataclass(frozen=True, eq=False)
class FleetFlow:
    """The networks of all fleets as one acyclic graph, with the limits on their vehicles.

    The first nodes are the fleets' sources, and the last their sinks. Arcs lead forwards and are
    ordered by tail. A schedule has from `least` to `most` paths, within each fleet's limit.
    """

    nodes: FlowNodes
    arcs: CostArcs
    trip_count: int
    limits: Ints
    least: int
    most: int

    @classmethod
    def of(cls, instance: Instance, network: TimeSpaceNetwork, least: int = 0) -> Self:
        fleets, copies, order = fleets_of(instance), network.copies, network.order
        count, size, trip_count = len(fleets), len(order), len(instance.trips)
        padding = np.full(size - len(copies), NONE)
        trip, departure = np.append(copies.trip, padding), np.append(copies.departure, padding)
        entry = np.append(copies.cost, np.zeros(len(padding)))
        place, each, parts = np.argsort(order), np.arange(len(copies)), []
        for fleet, allowed in enumerate(may_serve(instance)):
            node = count + fleet * size + place
            source, sink = (np.full(len(copies), end + fleet) for end in (0, count * (size + 1)))
            pull_out = fleets.vehicle_cost[fleet] + fleets.pull_out[fleet, copies.trip]
            is_open = np.append(allowed, True)[trip]
            inner = network.arcs[is_open[network.arcs.tail] & is_open[network.arcs.head]]
            parts += [
                CostArcs(source, node[each], pull_out + copies.cost)[is_open[each]],
                CostArcs(node[inner.tail], node[inner.head], inner.cost + entry[inner.head]),
                CostArcs(node[each], sink, fleets.pull_in[fleet, copies.trip])[is_open[each]],
            ]
        arcs = CostArcs.join(*parts)
        arcs = arcs[np.isfinite(arcs.cost)]
        depots = FlowNodes(np.arange(count), np.full(count, NONE), np.full(count, NONE))
        own = (FlowNodes(np.full(size, f), trip[order], departure[order]) for f in range(count))
        nodes, limits = FlowNodes.join(depots, *own, depots), np.minimum(fleets.limit, trip_count)
        most = min(instance.fleet.limit, trip_count, int(limits.sum()))
        return cls(
            nodes, arcs[np.argsort(arcs.tail, kind="stable")], trip_count, limits, least, most
        )

    @property
    def fleet_count(self) -> int:
        return len(self.limits)

    def weighted(self, cost: float, vehicles: float) -> Self:
        """With a weighted sum of the cost and the number of vehicles as its objective."""
        costs = cost * self.arcs.cost + vehicles * (self.arcs.tail < self.fleet_count)
        return replace(self, arcs=replace(self.arcs, cost=costs))

    def subproblem(self, trips: Ints, busy: Ints) -> Self:
        """For some trips, numbered anew, while each fleet's `busy` vehicles serve the others."""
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

    def with_nodes(self, kept: Mask) -> Self:
        """Without the arcs that touch any other node. Nodes keep their numbers."""
        arcs = self.arcs
        return replace(self, arcs=arcs[np.flatnonzero(kept[arcs.tail] & kept[arcs.head])])

    def with_arcs(self, kept: Ints) -> tuple[Self, Ints]:
        """With only some arcs and the nodes that they touch, whose old numbers come with it."""
        arcs, is_used = self.arcs[kept], np.zeros(len(self.nodes), dtype=bool)
        is_used[: self.fleet_count] = is_used[-self.fleet_count :] = True
        is_used[arcs.tail] = is_used[arcs.head] = True
        number, old = np.cumsum(is_used) - 1, np.flatnonzero(is_used)
        arcs = CostArcs(number[arcs.tail], number[arcs.head], arcs.cost)
        return replace(self, nodes=self.nodes[old], arcs=arcs), old

    def branch_and_cut(
        self, clock: Clock, cutoff: float, most_nodes: int | None
    ) -> tuple[list[VehiclePath] | None, float]:
        """The cheapest schedule that HiGHS finds, if any, and a bound on those below the cutoff."""
        if not len(self.arcs):
            return None, cutoff
        flows, bound = self.program().solve(clock, cutoff, most_nodes)
        return None if flows is None else self.paths(flows), bound

    def program(self) -> IntegerProgram:
        """It has a row for each node's balance, for each trip, and for the number of vehicles."""
        arcs, fleets, trips, size = self.arcs, self.fleet_count, self.trip_count, len(self.nodes)
        each, served = np.arange(len(arcs)), self.nodes.trip[arcs.head]
        serving, leaving = each[served != NONE], each[arcs.tail < fleets]
        rows = [arcs.tail, arcs.head, size + served[serving], np.full(len(leaving), size + trips)]
        columns = np.concatenate([each, each, serving, leaving])
        entries = np.where(np.arange(len(columns)) < len(arcs), -1.0, 1.0)
        shape = size + trips + 1, len(arcs)
        matrix = scipy.sparse.coo_array((entries, (np.concatenate(rows), columns)), shape)
        lower = np.hstack([-self.limits, np.zeros(size - fleets), np.ones(trips), self.least])
        upper = np.hstack([np.zeros(size - fleets), self.limits, np.ones(trips), self.most])
        at_trip = (served != NONE) | (self.nodes.trip[arcs.tail] != NONE)
        return IntegerProgram(arcs.cost, np.where(at_trip, 1.0, self.most), matrix, lower, upper)

    def paths(self, flows: Ints) -> list[VehiclePath]:
        """Decompose a flow. In a queue, the first vehicle to come is the first to leave."""
        nodes, fleets = self.nodes, self.fleet_count
        present: dict[int, list[list[int]]] = defaultdict(list)
        used = self.arcs[np.repeat(np.arange(len(flows)), flows)]
        used = used[np.lexsort((nodes.trip[used.head] == NONE, used.tail))]
        for tail, head in zip(used.tail.tolist(), used.head.tolist(), strict=True):
            path = [] if tail < fleets else present[tail].pop(0)
            present[head].append(path if nodes.trip[head] == NONE else [*path, head])
        return [
            VehiclePath(fleet, nodes.trip[path], nodes.departure[path])
            for fleet in range(fleets)
            for path in present[len(nodes) - fleets + fleet]
        ]


def plan_of(instance: Instance, choices: TimetableChoices, paths: list[VehiclePath]) -> Plan:
    fleets, blocks, departures = zip(*paths, strict=True)
    order = np.argsort(np.concatenate(blocks))
    fleet_of = np.repeat(fleets, [len(block) for block in blocks])[order]
    times = choices.timetable(instance, np.concatenate(departures)[order])
    return Plan(times, Schedule(Schedule.of_routes(len(order), blocks).successor, fleet_of))
