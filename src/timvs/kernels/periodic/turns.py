"""The best turns for a timetable, and the move that changes both at once.

The turns are a linear assignment of arrivals (rows) to departures (columns). After some trips have
moved, the Hungarian method repairs it by one shortest augmenting path for each. Its dual objective
is a lower bound all the while, so most bad moves are given up before the first path.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.periodic.clusters import Cluster, is_member, move
from timvs.kernels.periodic.graph import (
    Assignment,
    Graph,
    Records,
    below,
    cost_of,
    inner,
    slack_of,
    tolerance,
    uniform,
    wrapped,
)
from timvs.support.arrays import Floats, Ints

FREE = -1


class Paths(NamedTuple):
    """Working space: the trips before a move, Dijkstra's labels, and the work that is done."""

    saved: Records
    distance: Floats
    via: Ints
    columns: Ints
    work: Ints


@compiled()
def new_paths(assignment: Assignment) -> Paths:
    count = len(assignment.trips)
    via, columns = np.zeros(count, np.int64), np.zeros(count, np.int64)
    return Paths(assignment.trips.copy(), np.zeros(count), via, columns, np.zeros(1, np.int64))


@inner
def assign(graph: Graph, times: Ints, assignment: Assignment, paths: Paths) -> float:
    """Make the turns the best for the times, and return their cost."""
    cost = _repair(graph.period, times, assignment, np.inf, paths)
    _adopt(graph, assignment, paths)
    return cost


@inner
def shift_and_assign(
    graph: Graph,
    times: Ints,
    cluster: Cluster,
    assignment: Assignment,
    cost: float,
    temperature: float,
    hope: float,
    turn_share: float,
    paths: Paths,
    random: NDArray[np.uint64],
) -> float:
    """Try to shift a cluster so that some activity or turn has no slack, with the best turns for
    that. These cost `cost` so far, and are not looked for unless a saving of `hope` would do.
    Return their cost afterwards.
    """
    period, shift = (
        graph.period,
        _tight_shift(graph, times, cluster, assignment, turn_share, random),
    )
    paths.work[0] += 60
    if not shift:
        return cost
    allowance = tolerance(temperature, random)
    for number in cluster.order[: cluster.counts[0]]:
        block = graph.blocks[number]
        paths.work[0] += 5 * (block.last_end - block.first_end)
        for end in graph.ends[block.first_end : block.last_end]:
            if end.arc < graph.first_turn and not is_member(cluster, graph.nodes[end.other].block):
                arc = graph.arcs[end.arc]
                slack = slack_of(arc, times, period)
                then = wrapped(slack + end.sign * shift - period, period)
                allowance -= cost_of(arc, then, period) - cost_of(arc, slack, period)
    if allowance + hope < 0:
        return cost
    move(graph, times, cluster, shift)
    new = _repair(period, times, assignment, cost + allowance, paths)
    if new < np.inf:
        _adopt(graph, assignment, paths)
        return new
    move(graph, times, cluster, period - shift)
    for trip in range(len(paths.saved)):
        assignment.trips[trip] = paths.saved[trip]
    return cost


@inner
def _tight_shift(
    graph: Graph,
    times: Ints,
    cluster: Cluster,
    assignment: Assignment,
    turn_share: float,
    random: NDArray[np.uint64],
) -> int:
    """A shift that takes all slack from a random arc of the cluster. In place of a turn, it takes
    one between the same trip and another, the nearest of a few.
    """
    period, trips = graph.period, assignment.trips
    block = graph.blocks[cluster.order[below(cluster.counts[0], random)]]
    ends = graph.ends[block.first_end : block.last_end]
    if not len(ends):
        return 0
    end = ends[below(len(ends), random)]
    if uniform(random) < turn_share:
        for _ in range(len(ends)):
            if end.arc < graph.first_turn:
                end = ends[below(len(ends), random)]
            else:
                break
    else:
        rival = ends[below(len(ends), random)]
        if graph.arcs[rival.arc].weight > graph.arcs[end.arc].weight:
            end = rival
    slack, other = slack_of(graph.arcs[end.arc], times, period), end.other
    if end.arc >= graph.first_turn:
        row = end.arc - graph.first_turn
        column, least = trips[row].successor, np.inf
        for _ in range(1 + below(2 + len(trips) // 4, random)):
            partner = below(len(trips), random)
            pair = (partner, column) if end.sign > 0 else (row, partner)
            if assignment.cost[pair] < least:
                (row, column), least = pair, assignment.cost[pair]
        other = trips[row].last if end.sign > 0 else trips[column].first
        slack = _slack(assignment, row, column, period)
    is_within = is_member(cluster, graph.nodes[other].block)
    return 0 if is_within else wrapped(-end.sign * slack, period)


@inner
def _slack(assignment: Assignment, row: int, column: int, period: int) -> int:
    gap = assignment.trips[column].departure - assignment.trips[row].arrival
    return wrapped(gap - assignment.lower[row, column], period)


@inner
def _turn_cost(assignment: Assignment, row: int, column: int, period: int) -> float:
    slack = _slack(assignment, row, column, period)
    price = assignment.weight + assignment.curvature * (period - slack)
    return assignment.cost[row, column] + slack * price


@inner
def _repair(period: int, times: Ints, assignment: Assignment, limit: float, paths: Paths) -> float:
    """The cost of the best turns, or infinity as soon as it is sure to exceed the limit."""
    bound = _release_moved(period, times, assignment, paths)
    for row in range(len(assignment.trips)):
        if bound <= limit and assignment.trips[row].successor == FREE:
            bound += _augment(period, assignment, row, limit - bound, paths)
    return bound if bound <= limit else np.inf


@inner
def _release_moved(period: int, times: Ints, assignment: Assignment, paths: Paths) -> float:
    """Undo the turns of the trips that have moved, give their rows and columns the largest duals
    that are feasible, and return the dual objective.
    """
    trips, count, bound = assignment.trips, len(assignment.trips), 0.0
    for trip in trips:
        if trip.arrival != times[trip.last]:
            trip.arrival, trip.row_dual = times[trip.last], -np.inf
            if trip.successor != FREE:
                trips[trip.successor].predecessor = FREE
            trip.successor = FREE
    for column in range(count):
        trip = trips[column]
        if trip.departure != times[trip.first]:
            if trip.predecessor != FREE:
                trips[trip.predecessor].successor = FREE
            trip.departure, trip.predecessor, least = times[trip.first], FREE, np.inf
            for row in range(count):
                reduced = _turn_cost(assignment, row, column, period) - trips[row].row_dual
                least = reduced if reduced < least else least
            trip.column_dual = least if least < np.inf else 0.0
            paths.work[0] += 3 * count
    for row in range(count):
        if trips[row].row_dual == -np.inf:
            least = np.inf
            for column in range(count):
                reduced = _turn_cost(assignment, row, column, period) - trips[column].column_dual
                least = reduced if reduced < least else least
            trips[row].row_dual = least
            paths.work[0] += 3 * count
        bound += trips[row].row_dual + trips[row].column_dual
    paths.work[0] += 8 * count
    return bound


@inner
def _augment(period: int, assignment: Assignment, first: int, limit: float, paths: Paths) -> float:
    """Assign a free row along a shortest augmenting path, found by Dijkstra's algorithm, and
    return its length. If that exceeds the limit, return infinity and change nothing.
    """
    trips, distance, via, columns = assignment.trips, paths.distance, paths.via, paths.columns
    for column in range(len(trips)):
        columns[column], distance[column] = column, np.inf
    row, length, settled = first, 0.0, 0
    while row != FREE:
        base, nearest, length = length - trips[row].row_dual, settled, np.inf
        for place in range(settled, len(trips)):
            column = columns[place]
            reach = base + _turn_cost(assignment, row, column, period) - trips[column].column_dual
            if reach < distance[column]:
                distance[column], via[column] = reach, row
            if distance[column] < length:
                nearest, length = place, distance[column]
        paths.work[0] += 20 + 4 * (len(trips) - settled)
        if length > limit:
            return np.inf
        column = columns[nearest]
        columns[nearest], columns[settled] = columns[settled], column
        row, settled = trips[column].predecessor, settled + 1

    trips[first].row_dual += length
    for column in columns[: settled - 1]:
        trips[column].column_dual -= length - distance[column]
        trips[trips[column].predecessor].row_dual += length - distance[column]
    column = columns[settled - 1]
    while column != FREE:
        row = via[column]
        trips[column].predecessor = row
        trips[row].successor, column = column, trips[row].successor
    return length


@inner
def _adopt(graph: Graph, assignment: Assignment, paths: Paths) -> None:
    """Let the graph's arcs follow the assignment, and save it for undoing the next move."""
    trips = assignment.trips
    for row in range(len(trips)):
        trip = paths.saved[row] = trips[row]
        following, arc = trips[trip.successor], graph.arcs[graph.first_turn + row]
        arc.head, arc.lower = following.first, assignment.lower[row, trip.successor]
        graph.ends[trip.leaving_end].other = following.first
        entering = graph.ends[following.entering_end]
        entering.arc, entering.other = graph.first_turn + row, trip.last
    paths.work[0] += 6 * len(trips)
