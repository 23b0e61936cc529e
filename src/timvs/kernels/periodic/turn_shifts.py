"""The move that shifts a cluster of blocks and chooses the turns anew, by the Metropolis rule.

The shift is one that leaves some activity, or some turn that could be made, without slack. It is
priced in two steps: first the activities that leave the cluster, and only then the turns.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.periodic.clusters import Cluster, is_member, move
from timvs.kernels.periodic.graph import (
    Graph,
    Singles,
    below,
    inner,
    padded,
    slack_of,
    tolerance,
    uniform,
    wrapped,
)
from timvs.kernels.periodic.turns import (
    Assignment,
    PathLabels,
    adopt,
    release,
    repair,
    turn_slack,
    undo,
)
from timvs.support.arrays import Ints

_SLACK, _SIGN, _SLOPE, _CURVATURE, _SPAN, _PENALTY, _COST = range(7)


class ShiftAims(NamedTuple):
    """Of so many `attempts`, a `turn_share` aims at a turn. New turns are not looked for unless a
    saving of a random part of `hope` would make up for the activities.
    """

    attempts: int
    turn_share: float
    hope: float


class ClusterCut(NamedTuple):
    """The activities that leave a cluster, a column each, and the `ends` of its trips' turns.
    `counts` says how many there are of both.
    """

    activities: Singles
    ends: Ints
    counts: Ints


@compiled()
def new_cut(graph: Graph) -> ClusterCut:
    width = padded(len(graph.ends))
    return ClusterCut(
        np.zeros((7, width), np.float32), np.zeros(width, np.int64), np.zeros(2, np.int64)
    )


@inner
def shift_and_assign(
    graph: Graph,
    times: Ints,
    cluster: Cluster,
    assignment: Assignment,
    temperature: float,
    aims: ShiftAims,
    cut: ClusterCut,
    labels: PathLabels,
    random: NDArray[np.uint64],
) -> None:
    """Try shifts until one is accepted."""
    period = graph.period
    labels.work[0] += _gather(graph, times, cluster, cut)
    if not cut.counts[1]:
        return
    before = _cost_of_cut(cut, 0, period)
    for _ in range(aims.attempts):
        labels.work[0] += 60 + cut.counts[0] // 3
        if not cut.counts[0] or uniform(random) < aims.turn_share:
            shift = _shift_for_turn(graph, cluster, assignment, cut, random)
        else:
            shift = _shift_for_activity(cut, period, random)
        if not shift:
            continue
        allowance = tolerance(temperature, random) + before - _cost_of_cut(cut, shift, period)
        if allowance + aims.hope * uniform(random) ** 3 < 0:
            continue
        lost = 0
        for row in cut.ends[: cut.counts[1]]:
            end = graph.ends[row]
            time = wrapped(times[end.node] + shift - period, period)
            lost += release(assignment, (end.sign + 1) // 2, end.trip, time)
        if repair(period, assignment, allowance, lost, labels):
            move(graph, times, cluster, shift)
            adopt(graph, assignment, labels)
            return
        undo(assignment, labels)


@inner
def _gather(graph: Graph, times: Ints, cluster: Cluster, cut: ClusterCut) -> int:
    """Fill the cut of a cluster, and return the work."""
    period, table, count, turns, work = graph.period, cut.activities, 0, 0, 20
    for number in cluster.order[: cluster.counts[0]]:
        block = graph.blocks[number]
        work += 6 * (block.last_end - block.first_end)
        for row in range(block.first_end, block.last_end):
            end = graph.ends[row]
            if end.arc >= graph.first_turn:
                cut.ends[turns], turns = row, turns + 1
            elif not is_member(cluster, graph.nodes[end.other].block):
                arc = graph.arcs[end.arc]
                table[_SLACK, count], table[_SIGN, count] = slack_of(arc, times, period), end.sign
                table[_SLOPE, count] = arc.weight + arc.curvature * period
                table[_CURVATURE, count], table[_SPAN, count] = arc.curvature, arc.span
                table[_PENALTY, count], count = arc.penalty, count + 1
    for column in range(count, padded(count)):
        table[_SLOPE, column] = table[_CURVATURE, column] = table[_PENALTY, column] = 0
    cut.counts[0], cut.counts[1] = count, turns
    return work


@inner
def _cost_of_cut(cut: ClusterCut, shift: int, period: int) -> float:
    table, count = cut.activities, padded(cut.counts[0])
    step, whole, zero = np.float32(shift), np.float32(period), np.float32(0)
    slacks, signs, slopes, bends = table[_SLACK], table[_SIGN], table[_SLOPE], table[_CURVATURE]
    spans, penalties, costs = table[_SPAN], table[_PENALTY], table[_COST]
    for arc in range(count):
        slack = slacks[arc] + signs[arc] * step
        slack += (whole if slack < zero else zero) - (whole if slack >= whole else zero)
        penalty = penalties[arc] if slack > spans[arc] else zero
        costs[arc] = slack * (slopes[arc] - bends[arc] * slack) + penalty
    even = odd = zero
    for arc in range(0, cut.counts[0], 4):  # a vectorised sum would depend on the processor
        even, odd = even + (costs[arc] + costs[arc + 2]), odd + (costs[arc + 1] + costs[arc + 3])
    return np.float64(even + odd)


@inner
def _shift_for_activity(cut: ClusterCut, period: int, random: NDArray[np.uint64]) -> int:
    """It takes all slack from the heavier of two random activities."""
    table, arc, rival = cut.activities, below(cut.counts[0], random), below(cut.counts[0], random)
    arc = rival if table[_SLOPE, rival] > table[_SLOPE, arc] else arc
    return wrapped(-int(table[_SIGN, arc] * table[_SLACK, arc]), period)


@inner
def _shift_for_turn(
    graph: Graph,
    cluster: Cluster,
    assignment: Assignment,
    cut: ClusterCut,
    random: NDArray[np.uint64],
) -> int:
    """It takes all slack from a turn between a trip of the cluster and another. The cheaper the
    turn, the likelier it is.
    """
    end = graph.ends[cut.ends[below(cut.counts[1], random)]]
    side, count = (end.sign + 1) // 2, assignment.ends.shape[1]
    other = assignment.nearest[side, end.trip, int(count * uniform(random) ** 4)]
    if is_member(cluster, graph.nodes[graph.ends[assignment.ends[1 - side, other]].node].block):
        return 0
    slack = turn_slack(graph.period, assignment, side, end.trip, other)
    return wrapped(-end.sign * slack, graph.period)
