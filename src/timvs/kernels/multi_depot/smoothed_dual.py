"""The smoothed Lagrangian dual of serving each trip once, and its maximum within a box.

The method is L-BFGS with projection. It is written out here because a dive takes thousands of
small steps, on each of which SciPy's spends several times as long as the dual itself does.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import types

from timvs.kernels.compiled import compiled
from timvs.kernels.multi_depot.paths import Nodes, sums_ahead, sums_behind
from timvs.kernels.tuning import TUNING
from timvs.support.arrays import Floats, Ints

_MEMORY = TUNING.remembered_steps
_SUFFICIENT = TUNING.sufficient_gain
_SHORTEST_STEP = TUNING.shortest_step


class SmoothedDual(NamedTuple):
    """A path of fleet f has exp(`levels[f]`) vehicles, times its arcs' weights, times exp(move)
    for each of its trips. `bins` has each node's trip, or the number of trips if it has none.
    """

    tails: Nodes
    heads: Nodes
    weights: Floats
    bins: Nodes
    levels: Floats
    limits: Ints
    least: int
    most: int


_NODES, _FLOATS = types.uint32[::1], types.float64[::1]
_DUAL = types.NamedTuple(
    (_NODES, _NODES, _FLOATS, _NODES, _FLOATS, types.int64[::1], types.int64, types.int64),
    SmoothedDual,
)


@compiled(error_model="numpy")
def _sizes(dual: SmoothedDual, levels: Floats) -> Floats:
    """exp(level) for each fleet, within its limit; all levels move alike to keep the total's."""
    count, total = len(levels), 0.0
    sizes, is_open = np.zeros(count), np.zeros(count)
    for fleet in range(count):
        total += min(math.exp(levels[fleet]), dual.limits[fleet])
        is_open[fleet] = levels[fleet] > -math.inf
    total = min(max(total, dual.least), dual.most)
    while True:
        top, shares, rest = -math.inf, 0.0, total
        for fleet in range(count):
            top = max(top, levels[fleet]) if is_open[fleet] else top
        for fleet in range(count):
            shares += math.exp(levels[fleet] - top) if is_open[fleet] else 0
        for fleet in range(count):
            if is_open[fleet]:
                sizes[fleet] = math.exp(levels[fleet] - top) * total / shares
                if sizes[fleet] > dual.limits[fleet]:
                    sizes[fleet], is_open[fleet] = dual.limits[fleet], False
                    rest -= dual.limits[fleet]
        if rest == total:
            return sizes
        total = rest


@compiled(error_model="numpy")
def _evaluate(dual: SmoothedDual, moves: Floats, vehicles: Floats, served: Floats) -> float:
    """The negated value, whose gradient is `served` − 1. It fills that in, and `vehicles`."""
    fleets, trips, nodes = len(dual.levels), len(moves), len(dual.bins)
    of_trip, factors, value = np.zeros(trips + 1), np.zeros(nodes), 0.0
    of_trip[trips] = 1
    for trip in range(trips):
        of_trip[trip] = math.exp(moves[trip])
        value -= moves[trip]
    for node in range(nodes):
        factors[node] = of_trip[dual.bins[node]]
    ahead = sums_ahead(dual.tails, dual.heads, dual.weights, factors, fleets)
    levels, sinks = np.zeros(fleets), np.zeros(fleets)
    for fleet in range(fleets):
        levels[fleet] = np.log(ahead[nodes - fleets + fleet]) + dual.levels[fleet]
    sizes = _sizes(dual, levels)
    for fleet in range(fleets):
        size = sizes[fleet]
        if size > 0:
            sinks[fleet] = size / ahead[nodes - fleets + fleet]
            value += size * (1 + levels[fleet] - math.log(size))
    behind = sums_behind(dual.tails, dual.heads, dual.weights, factors, sinks)
    sums, total = np.zeros(trips + 1), 0.0
    for node in range(nodes):
        vehicles[node] = ahead[node] * behind[node] * factors[node]
        sums[dual.bins[node]] += vehicles[node]
    for trip in range(trips):
        served[trip] = sums[trip]
        total += sums[trip]
    return value if math.isfinite(total + value) else math.inf


@compiled(fastmath=True)
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@compiled(fastmath=True)
def _add(vector: Floats, factor: float, other: Floats) -> None:
    for index in range(len(vector)):
        vector[index] += factor * other[index]


@compiled("f8[::1](f8[::1], f8[::1], f8[:, ::1], f8[:, ::1], i8)", error_model="numpy")
def _direction(slope: Floats, served: Floats, steps: Floats, changes: Floats, pairs: int) -> Floats:
    """The two-loop recursion over the last steps, and how the gradient changed along each.

    Its first guess is the move that would serve a trip once if no other moved: −log(served).
    """
    direction, factors, curvatures = np.zeros(len(slope)), np.zeros(_MEMORY), np.zeros(_MEMORY)
    _add(direction, -1.0, slope)
    oldest, scale = max(pairs - _MEMORY, 0), 0.5
    for pair in range(pairs - 1, oldest - 1, -1):
        row = pair % _MEMORY
        curvatures[row] = _dot(steps[row], changes[row])
        factors[row] = _dot(steps[row], direction) / curvatures[row]
        _add(direction, -factors[row], changes[row])
    last, weight = (pairs - 1) % _MEMORY, 0.0
    for trip in range(len(slope)):
        excess = served[trip] - 1
        is_near = abs(excess) < 0.1  # where the quotient is about 1, and cancels badly
        guess = 1.0 if is_near else math.log(max(served[trip], 1e-3)) / excess
        direction[trip] *= guess
        weight += guess * changes[last, trip] ** 2
    if pairs:
        scale = curvatures[last] / weight
    _add(direction, scale - 1, direction)
    for pair in range(oldest, pairs):
        row = pair % _MEMORY
        _add(direction, factors[row] - _dot(changes[row], direction) / curvatures[row], steps[row])
    return direction


@compiled((_DUAL, types.int64, types.float64, types.int64, types.float64), error_model="numpy")
def maximise(
    dual: SmoothedDual, trips: int, box: float, evaluations: int, tolerance: float
) -> tuple[Floats, Floats, Floats]:
    """Each trip's move from 0 by at most `box`, the vehicles at each node, and those at each
    trip. It stops where all trips that may still move are served once, within the tolerance.
    """
    moves, vehicles, served = np.zeros(trips), np.zeros(len(dual.bins)), np.zeros(trips)
    tried, its_vehicles, its_served = np.zeros(trips), np.zeros(len(vehicles)), np.zeros(trips)
    steps, changes, pairs = np.zeros((_MEMORY, trips)), np.zeros((_MEMORY, trips)), 0
    value, slope = _evaluate(dual, moves, vehicles, served), np.zeros(trips)
    while evaluations > 0 and value < math.inf:
        steepest = 0.0
        for trip in range(trips):
            is_held = abs(moves[trip]) >= box and moves[trip] * (served[trip] - 1) < 0
            slope[trip] = 0 if is_held else served[trip] - 1
            steepest = max(steepest, abs(slope[trip]))
        if steepest <= tolerance:
            break
        direction, length = _direction(slope, served, steps, changes, pairs), 1.0
        while length > _SHORTEST_STEP:
            promise = 0.0
            for trip in range(trips):
                move = moves[trip] + length * direction[trip] if slope[trip] else moves[trip]
                tried[trip] = min(max(move, -box), box)
                promise += slope[trip] * (tried[trip] - moves[trip])
            if promise < 0:
                its_value = _evaluate(dual, tried, its_vehicles, its_served)
                evaluations -= 1
                if its_value <= value + _SUFFICIENT * promise:
                    break
            length /= 3
        else:
            if not pairs:
                break
            pairs = 0
            continue
        row = pairs % _MEMORY
        for trip in range(trips):
            steps[row, trip] = tried[trip] - moves[trip]
            changes[row, trip] = its_served[trip] - served[trip] if slope[trip] else 0
        pairs = pairs + 1 if _dot(steps[row], changes[row]) > 1e-12 else 0
        value, moves, tried = its_value, tried, moves
        vehicles, its_vehicles, served, its_served = its_vehicles, vehicles, its_served, served
    return moves, vehicles, served
