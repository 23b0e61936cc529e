"""Simulated annealing of a periodic timetable, with or without the turns of its vehicles."""

import math
from typing import NamedTuple

import numpy as np
from numba import typeof, types
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.periodic.clusters import grow, new_cluster, new_profile, shift_cluster
from timvs.kernels.periodic.graph import (
    ARC,
    BLOCK,
    END,
    NODE,
    TRIP,
    Assignment,
    Graph,
    below,
    inner,
    slack_of,
    uniform,
)
from timvs.kernels.periodic.retiming import new_tables, retime
from timvs.kernels.periodic.turns import assign, new_paths, shift_and_assign
from timvs.support.arrays import Ints


class Cooling(NamedTuple):
    """The temperature falls geometrically from `hot` to `cold` over so much `work`, whose unit is
    about a nanosecond. The penalty of an arc stays between `least_penalty` and `most_penalty`.
    """

    hot: float
    cold: float
    work: float
    least_penalty: float
    most_penalty: float


class MoveMix(NamedTuple):
    """Of the work on moves that keep the turns, a share goes into `retiming` and the rest into
    clusters; `turns` times as much goes into moves that change them. `hope` is the most that new
    turns are expected to save. The others are explained with the moves.
    """

    retiming: float
    turns: float
    flexible_share: float
    cluster_growth: float
    hope: float
    tight_turn_share: float


_PENALTY_GROWTH, _PENALTY_DECAY = 1.2, 0.98
_SHIFTS_PER_CLUSTER = 4
_TURN_MOVES_PER_ASSIGNMENT = 4
"""The moves that change turns come in batches that take this many times as long as the repair of
the assignment, which each batch begins with."""

_GRAPH = typeof(Graph(1, 0, *(np.empty(0, kind) for kind in (ARC, NODE, END, BLOCK))))
_ASSIGNMENT = typeof(
    Assignment(np.empty(0, TRIP), np.empty((0, 0), np.int32), np.empty((0, 0)), 0.0, 0.0)
)
_COOLING, _MIX = typeof(Cooling(*[0.0] * 5)), typeof(MoveMix(*[0.0] * 6))


@inner
def _adjust_penalties(graph: Graph, times: Ints, cooling: Cooling) -> int:
    """The penalty of an arc grows for as long as it is broken. Return the work."""
    for arc in graph.arcs:
        if arc.span < graph.period - 1:
            is_broken = slack_of(arc, times, graph.period) > arc.span
            penalty = arc.penalty * (_PENALTY_GROWTH if is_broken else _PENALTY_DECAY)
            arc.penalty = min(max(penalty, cooling.least_penalty), cooling.most_penalty)
    return 3 * len(graph.arcs)


@compiled(
    types.void(_GRAPH, types.int64[::1], _ASSIGNMENT, _COOLING, _MIX, types.uint64[::1]),
    nogil=True,
)
def anneal(
    graph: Graph,
    times: Ints,
    assignment: Assignment,
    cooling: Cooling,
    mix: MoveMix,
    random: NDArray[np.uint64],
) -> None:
    """Change the times in sweeps of all three kinds of move."""
    tables, paths = new_tables(graph), new_paths(assignment)
    cluster, profile = new_cluster(graph), new_profile(graph.period)
    has_turns, count = len(assignment.trips) > 0, len(graph.blocks)
    if has_turns:
        assign(graph, times, assignment, paths)
    retiming = clusters = upkeep = 0
    while True:
        progress = (retiming + clusters + upkeep + paths.work[0]) / cooling.work
        if progress >= 1:
            return
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** progress
        upkeep += _adjust_penalties(graph, times, cooling)
        for _ in range(count):
            block = below(count, random)
            if retiming < mix.retiming * (retiming + clusters + 1):
                share = mix.flexible_share
                retiming += retime(graph, times, block, share, temperature, tables, random)
            else:
                size = math.ceil(max(count / 2, 1.0) ** uniform(random))
                clusters += shift_cluster(
                    graph, times, block, size, temperature, cluster, profile, random
                )
        due = (retiming + clusters) * mix.turns
        before = paths.work[0]
        if has_turns and before <= due:
            cost = assign(graph, times, assignment, paths)
            until = paths.work[0] + _TURN_MOVES_PER_ASSIGNMENT * (paths.work[0] - before)
            while paths.work[0] < max(until, due):
                size = 1
                while uniform(random) < mix.cluster_growth:
                    size += 1
                grow(graph, times, below(count, random), size, cluster, random)
                paths.work[0] += 100 * size
                for _ in range(_SHIFTS_PER_CLUSTER):
                    hope = mix.hope * uniform(random) ** 3
                    cost = shift_and_assign(
                        graph,
                        times,
                        cluster,
                        assignment,
                        cost,
                        temperature,
                        hope,
                        mix.tight_turn_share,
                        paths,
                        random,
                    )
