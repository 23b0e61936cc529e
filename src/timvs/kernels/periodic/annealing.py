"""Simulated annealing of a periodic timetable, with or without the turns of its vehicles."""

import math
from typing import NamedTuple

import numpy as np
from numba import typeof, types
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.periodic.clusters import Cluster, grow, new_cluster, shift_cluster
from timvs.kernels.periodic.graph import (
    ARC,
    BLOCK,
    END,
    NODE,
    Graph,
    below,
    inner,
    slack_of,
    uniform,
)
from timvs.kernels.periodic.profile import new_profile
from timvs.kernels.periodic.retiming import new_tables, retime
from timvs.kernels.periodic.turn_shifts import ClusterCut, ShiftAims, new_cut, shift_and_assign
from timvs.kernels.periodic.turns import Assignment, PathLabels, assign, new_assignment, new_labels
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
    turns are expected to save. See `PeriodicTuning` for the others.
    """

    retiming: float
    turns: float
    flexible_share: float
    cluster_growth: float
    hope: float
    tight_turn_share: float
    shifts_per_cluster: int
    turn_batch: float


_PENALTY_GROWTH, _PENALTY_DECAY = 1.2, 0.98
"""In each sweep, for an arc that is broken and for one that is not."""

_NO_GRAPH = Graph(1, 0, *(np.empty(0, kind) for kind in (ARC, NODE, END, BLOCK)))
NO_TURNS = new_assignment(_NO_GRAPH, np.empty((0, 0), np.int64), np.empty((0, 0)), 0.0)
_GRAPH, _ASSIGNMENT = typeof(_NO_GRAPH), typeof(NO_TURNS)
_COOLING, _MIX = typeof(Cooling(*[0.0] * 5)), typeof(MoveMix(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0, 0.0))


@inner
def _adjust_penalties(graph: Graph, times: Ints, cooling: Cooling) -> int:
    """The penalty of an arc grows for as long as it is broken. Return the work."""
    for arc in graph.arcs:
        if arc.span < graph.period - 1:
            is_broken = slack_of(arc, times, graph.period) > arc.span
            penalty = arc.penalty * (_PENALTY_GROWTH if is_broken else _PENALTY_DECAY)
            arc.penalty = min(max(penalty, cooling.least_penalty), cooling.most_penalty)
    return 3 * len(graph.arcs)


@inner
def _change_turns(
    graph: Graph,
    times: Ints,
    assignment: Assignment,
    temperature: float,
    work: float,
    mix: MoveMix,
    cluster: Cluster,
    cut: ClusterCut,
    labels: PathLabels,
    random: NDArray[np.uint64],
) -> None:
    """Repair the assignment after the other moves, and make a batch of those that change turns,
    at least until they have had so much `work` in all.
    """
    before, count = labels.work[0], len(graph.blocks)
    assign(graph, times, assignment, labels)
    until = max(work, labels.work[0] + mix.turn_batch * (labels.work[0] - before))
    aims = ShiftAims(mix.shifts_per_cluster, mix.tight_turn_share, mix.hope)
    while labels.work[0] < until:
        size = 1
        while uniform(random) < mix.cluster_growth:
            size += 1
        grow(graph, times, below(count, random), size, cluster, random)
        labels.work[0] += 50 + (size - 1) * 8 * len(graph.ends) // count
        shift_and_assign(graph, times, cluster, assignment, temperature, aims, cut, labels, random)


@compiled(
    types.float64(_GRAPH, types.int64[::1], _ASSIGNMENT, _COOLING, _MIX, types.uint64[::1]),
    nogil=True,
)
def anneal(
    graph: Graph,
    times: Ints,
    assignment: Assignment,
    cooling: Cooling,
    mix: MoveMix,
    random: NDArray[np.uint64],
) -> float:
    """Change the times in sweeps of all three kinds of move, and return the work."""
    tables, labels = new_tables(graph), new_labels(assignment)
    cluster, profile, cut = new_cluster(graph), new_profile(graph.period), new_cut(graph)
    has_turns, count = assignment.ends.shape[1] > 0, len(graph.blocks)
    if has_turns:
        assign(graph, times, assignment, labels)
    retiming = clusters = upkeep = 0
    while True:
        work = retiming + clusters + upkeep + labels.work[0]
        if work >= cooling.work:
            return float(work)
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** (work / cooling.work)
        upkeep += _adjust_penalties(graph, times, cooling)
        for _ in range(count):
            block = below(count, random)
            if retiming < mix.retiming * (retiming + clusters + 1):
                share = mix.flexible_share
                retiming += retime(graph, times, block, share, temperature, tables, profile, random)
            else:
                size = math.ceil(max(count / 2, 1.0) ** uniform(random))
                clusters += shift_cluster(
                    graph, times, block, size, temperature, cluster, profile, random
                )
        due = (retiming + clusters) * mix.turns
        if has_turns and labels.work[0] <= due:
            _change_turns(
                graph, times, assignment, temperature, due, mix, cluster, cut, labels, random
            )
