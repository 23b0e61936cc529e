"""The best turns for a timetable: a linear assignment of arrivals to departures.

After some trips have moved, the Hungarian method repairs it by one shortest augmenting path for
each. Its dual objective is a lower bound all the while, so a bad move is given up early. Costs are
32-bit integers in padded rows, so that each loop over the trips becomes vector instructions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.periodic.graph import Graph, inner, padded, wrapped
from timvs.support.arrays import Floats, Ints

Words = NDArray[np.int32]

ARRIVAL, DEPARTURE = 0, 1
"""The two sides of the assignment. A trip's arrival is a row, and its departure a column."""
TIME, DUAL, MATE = 0, 2, 4
"""Add a side to get a row of `Assignment.state`."""
FREE = -1

_DEAREST_TURN, _NO_LINK, _FAR = 2**20, 2**25, 2**29
"""In integer costs. Sums of a few stay within 32 bits."""


class Assignment(NamedTuple):
    """`lower[side, i, j]` is that of the turn between trip i on that side and trip j on the other,
    and `cost` is what it costs without slack. A slack s adds s × (slope − curvature × s). One of
    these costs is a `unit` of the graph's.

    `state` has the trips' times, and the duals and mates that are optimal for those.
    """

    ends: Ints
    """For each side and trip, the row of the graph's `ends` that its turn has there."""
    nearest: Words
    """For each side and trip, the other trips by the cost of the turn."""
    lower: Words
    cost: Words
    state: Words
    slope: float
    curvature: float
    unit: float


class PathLabels(NamedTuple):
    """Working space: the state before a move, Dijkstra's labels, and the work that is done.

    `open_duals` are those of the columns, but far below zero once a column is settled. `settled`
    has the columns in that order, and their distances.
    """

    saved: Words
    distances: Words
    open_duals: Words
    settled: Ints
    work: Ints


def new_assignment(graph: Graph, lower: Ints, cost: Floats, slope: float) -> Assignment:
    """No turn is assigned yet. The `cost` is infinite where there is no link, and each time unit
    of slack adds the `slope`.
    """
    count, graph.arcs["weight"][graph.first_turn :] = len(cost), slope
    rows = np.flatnonzero(graph.ends["arc"] >= graph.first_turn)
    ends = np.zeros((2, count), np.int64)
    ends[(graph.ends["sign"][rows] + 1) // 2, graph.ends["trip"][rows]] = rows

    dearest = cost.max(where=np.isfinite(cost), initial=0.0) + slope * graph.period
    unit, width = float(dearest or 1.0) / _DEAREST_TURN, padded.py_func(count)  # type: ignore[attr-defined]
    lowers, costs = (
        np.zeros((2, count, width), np.int32),
        np.full((2, count, width), _FAR, np.int32),
    )
    for table, values in ((lowers, lower), (costs, np.minimum(cost / unit, _NO_LINK))):
        table[ARRIVAL, :, :count], table[DEPARTURE, :, :count] = values, values.T
    nearest = np.argsort(costs[:, :, :count], kind="stable").astype(np.int32)
    return Assignment(
        ends, nearest, lowers, costs, _no_state(count, width), slope / unit, 0.0, unit
    )


def with_concavity(graph: Graph, assignment: Assignment, concavity: float) -> Assignment:
    """Price a slack s like s − concavity × s² / T, in the graph too. No turn is assigned then."""
    curvature, turns = concavity * assignment.slope / graph.period, graph.arcs[graph.first_turn :]
    turns["weight"] = (1 - concavity) * assignment.slope * assignment.unit
    turns["curvature"] = curvature * assignment.unit
    return assignment._replace(state=_no_state(*assignment.cost.shape[1:]), curvature=curvature)


def _no_state(count: int, width: int) -> Words:
    state = np.zeros((6, width), np.int32)
    state[TIME : TIME + 2, :count] = state[MATE : MATE + 2] = FREE
    return state


@compiled()
def new_labels(assignment: Assignment) -> PathLabels:
    width = assignment.state.shape[1]
    saved, settled = np.zeros((6, width), np.int32), np.zeros((width, 2), np.int64)
    distances, duals = np.zeros(width, np.int32), np.zeros(width, np.int32)
    return PathLabels(saved, distances, duals, settled, np.zeros(1, np.int64))


@inner
def assign(graph: Graph, times: Ints, assignment: Assignment, labels: PathLabels) -> None:
    """Make the turns the best for the times."""
    for side in range(2):
        for trip in range(assignment.ends.shape[1]):
            time = times[graph.ends[assignment.ends[side, trip]].node]
            if time != assignment.state[TIME + side, trip]:
                release(assignment, side, trip, time)
    repair(graph.period, assignment, np.inf, 0, labels)
    adopt(graph, assignment, labels)


@inner
def release(assignment: Assignment, side: int, trip: int, time: int) -> int:
    """Give one end of a trip a new time, and undo its turn. Return the dual that it had."""
    state = assignment.state
    mate, dual = state[MATE + side, trip], state[DUAL + side, trip]
    if mate != FREE:
        state[MATE + 1 - side, mate] = FREE
    state[TIME + side, trip], state[MATE + side, trip] = time, FREE
    state[DUAL + side, trip] = -_FAR
    return dual


@inner
def repair(
    period: int, assignment: Assignment, allowance: float, lost: int, labels: PathLabels
) -> bool:
    """Assign the ends that were released, whose duals added up to `lost`. Give up, and return
    False, as soon as the turns are sure to cost more than the `allowance` above the former ones.
    """
    state, count = assignment.state, assignment.ends.shape[1]
    left = allowance / assignment.unit + lost
    for side in range(1, -1, -1):
        for trip in range(count):
            if state[DUAL + side, trip] == -_FAR:
                dual = _largest_dual(period, assignment, side, trip)
                state[DUAL + side, trip] = dual = dual if dual < _FAR // 2 else 0
                left -= dual
                labels.work[0] += 15 + state.shape[1] // 4
    labels.work[0] += 2 * count
    for row in range(count):
        if left >= 0 and state[MATE + ARRIVAL, row] == FREE:
            left -= _augment(period, assignment, row, left, labels)
    return left >= 0


@inner
def adopt(graph: Graph, assignment: Assignment, labels: PathLabels) -> None:
    """Let the graph's arcs follow the assignment, and save it for `undo`."""
    state, ends = assignment.state, assignment.ends
    drift = state[DUAL + ARRIVAL, 0]
    for row in range(ends.shape[1]):
        state[DUAL + ARRIVAL, row] -= drift
        state[DUAL + DEPARTURE, row] += drift
        column, arc = state[MATE + ARRIVAL, row], graph.arcs[graph.first_turn + row]
        leaving, entering = graph.ends[ends[ARRIVAL, row]], graph.ends[ends[DEPARTURE, column]]
        arc.head, arc.lower = entering.node, assignment.lower[ARRIVAL, row, column]
        leaving.other, entering.other = entering.node, leaving.node
        entering.arc = graph.first_turn + row
    _copy(state, labels.saved)
    labels.work[0] += 4 * ends.shape[1]


@inner
def undo(assignment: Assignment, labels: PathLabels) -> None:
    _copy(labels.saved, assignment.state)
    labels.work[0] += 20 + assignment.state.shape[1] // 4


@inner
def turn_slack(period: int, assignment: Assignment, side: int, trip: int, other: int) -> int:
    gap = assignment.state[TIME + 1 - side, other] - assignment.state[TIME + side, trip]
    return wrapped((1 - 2 * side) * gap - assignment.lower[side, trip, other], period)


@inner
def _copy(source: Words, target: Words) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inner
def _slack_cost(
    difference: np.int32, period: np.int32, slope: np.float32, bend: np.float32
) -> np.int32:
    """What the slack of a turn costs. Numba would widen each sum to 64 bits without the casts."""
    slack = np.int32(difference + (period if difference < 0 else np.int32(0)))
    slack = np.int32(slack + (period if slack < 0 else np.int32(0)))
    return np.int32(np.float32(slack) * (slope - bend * np.float32(slack)))


@inner
def _largest_dual(period: int, assignment: Assignment, side: int, trip: int) -> int:
    """That which leaves no turn of a trip's end with a negative reduced cost."""
    lower, cost = assignment.lower[side, trip], assignment.cost[side, trip]
    times, duals = assignment.state[TIME + 1 - side], assignment.state[DUAL + 1 - side]
    own, sign = assignment.state[TIME + side, trip], np.int32(1 - 2 * side)
    slope, bend = np.float32(assignment.slope), np.float32(assignment.curvature)
    least = np.int32(_FAR)
    for other in range(len(cost)):
        difference = np.int32(sign * (times[other] - own) - lower[other])
        slack_cost = _slack_cost(difference, np.int32(period), slope, bend)
        least = min(least, np.int32(cost[other] + slack_cost - duals[other]))
    return int(least)


@inner
def _scan(period: int, assignment: Assignment, row: int, length: int, labels: PathLabels) -> int:
    """Relax the turns of a row at a distance of `length`, and return the nearest open column."""
    lower, cost = assignment.lower[ARRIVAL, row], assignment.cost[ARRIVAL, row]
    state, distances, duals = assignment.state, labels.distances, labels.open_duals
    times, own = state[TIME + DEPARTURE], state[TIME + ARRIVAL, row]
    slope, bend = np.float32(assignment.slope), np.float32(assignment.curvature)
    base, least = np.int32(length - state[DUAL + ARRIVAL, row]), np.int32(_FAR)
    for column in range(len(cost)):
        difference = np.int32(times[column] - own - lower[column])
        slack_cost = _slack_cost(difference, np.int32(period), slope, bend)
        reach = np.int32(base + cost[column] + slack_cost - duals[column])
        distances[column] = reach = min(reach, distances[column])
        least = min(least, reach)
    mates, width = state[MATE + DEPARTURE], np.int32(len(cost))
    nearest = np.int32(2 * width)
    for column in range(len(cost)):  # of equals, a free one ends the path soonest
        place = np.int32(column + (width & ~(mates[column] >> 31)))
        nearest = min(nearest, place if distances[column] == least else np.int32(2 * width))
    return int(nearest - (width if nearest >= width else 0))


@inner
def _augment(
    period: int, assignment: Assignment, first: int, limit: float, labels: PathLabels
) -> int:
    """Assign a free row along a shortest augmenting path, found by Dijkstra's algorithm, and
    return its length. If that exceeds the limit, return what it has reached, and change nothing.
    """
    state, settled, width = assignment.state, labels.settled, len(labels.distances)
    for column in range(width):
        labels.distances[column] = _FAR
    for column in range(width):
        labels.open_duals[column] = state[DUAL + DEPARTURE, column]
    row, length, count = first, 0, 0
    while row != FREE:
        column = _scan(period, assignment, row, length, labels)
        labels.work[0] += 30 + width // 4
        length = labels.distances[column]
        if length > limit:
            return length
        labels.distances[column], labels.open_duals[column] = _FAR, -_FAR
        settled[count, 0], settled[count, 1] = column, length
        row, count = state[MATE + DEPARTURE, column], count + 1

    state[DUAL + ARRIVAL, first] += length
    for place in range(count - 1):
        column, rise = settled[place, 0], length - settled[place, 1]
        state[DUAL + DEPARTURE, column] -= rise
        state[DUAL + ARRIVAL, state[MATE + DEPARTURE, column]] += rise
    # The path is traced back along turns without reduced cost, each from a row that came sooner.
    place = count - 1
    while place >= 0:
        column, before, row = settled[place, 0], -1, first
        while _reduced_cost(period, assignment, row, column):
            before += 1
            row = state[MATE + DEPARTURE, settled[before, 0]]
        state[MATE + DEPARTURE, column], state[MATE + ARRIVAL, row], place = row, column, before
        labels.work[0] += 10 + 3 * before
    return length


@inner
def _reduced_cost(period: int, assignment: Assignment, row: int, column: int) -> int:
    slack = np.int32(turn_slack(period, assignment, ARRIVAL, row, column))
    slope, bend = np.float32(assignment.slope), np.float32(assignment.curvature)
    duals = assignment.state[DUAL + ARRIVAL, row] + assignment.state[DUAL + DEPARTURE, column]
    slack_cost = _slack_cost(slack, np.int32(period), slope, bend)
    return assignment.cost[ARRIVAL, row, column] + slack_cost - duals
