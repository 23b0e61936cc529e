"""The move that shifts several blocks together, and so keeps the connections among them.

A cluster grows from one block by the neighbour that it would cost most to leave behind. Its
shift is drawn by the heat-bath rule, among those at which an arc reaches one of its bounds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.periodic.graph import (
    Graph,
    Record,
    cost_of,
    draw,
    inner,
    slack_of,
    uniform,
    wrapped,
)
from timvs.kernels.periodic.profile import Profile, add_jumps, clear, price_shifts
from timvs.support.arrays import Floats, Ints

OUTSIDE = -1


class Cluster(NamedTuple):
    """`order` lists the members and then their neighbours, as many of both as `counts` says.
    `place` is each block's position there. A neighbour's `attraction` is weighted by its `noise`.
    """

    order: Ints
    place: Ints
    counts: Ints
    attraction: Floats
    noise: Floats


@compiled()
def new_cluster(graph: Graph) -> Cluster:
    count = len(graph.blocks)
    order, place = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for block in range(count):
        place[block] = OUTSIDE
    return Cluster(order, place, np.zeros(2, np.int64), np.zeros(count), np.zeros(count))


@inner
def shift_cluster(
    graph: Graph,
    times: Ints,
    first: int,
    most_blocks: int,
    temperature: float,
    cluster: Cluster,
    profile: Profile,
    random: NDArray[np.uint64],
) -> int:
    """Grow a cluster, and draw a shift at each size until one is not 0. Return the work."""
    period, work = graph.period, 0
    begin(cluster, first)
    while True:
        number = cluster.order[cluster.counts[0] - 1]
        block = graph.blocks[number]
        for end in graph.ends[block.first_end : block.last_end]:
            other = graph.nodes[end.other].block
            if other != number:
                arc = graph.arcs[end.arc]
                slack = slack_of(arc, times, period)
                if is_member(cluster, other):  # it left the cluster by its other end until now
                    add_jumps(profile, arc, slack, -end.sign, -1.0, period)
                else:
                    add_jumps(profile, arc, slack, end.sign, 1.0, period)
                    _attract(cluster, other, arc, slack, period, random)
        count = price_shifts(profile, period)
        shift = profile.shifts[draw(profile.costs, count, temperature, random)]
        work += 50 + 16 * (block.last_end - block.first_end) + 5 * count + cluster.counts[1]
        if shift:
            move(graph, times, cluster, shift)
        if shift or cluster.counts[0] >= most_blocks or not _admit_neighbour(cluster):
            clear(profile)
            return work + period // 32


@inner
def grow(
    graph: Graph, times: Ints, first: int, size: int, cluster: Cluster, random: NDArray[np.uint64]
) -> None:
    """Make a cluster of so many blocks, if that many are connected."""
    begin(cluster, first)
    while cluster.counts[0] < size:
        block = graph.blocks[cluster.order[cluster.counts[0] - 1]]
        for end in graph.ends[block.first_end : block.last_end]:
            other = graph.nodes[end.other].block
            if not is_member(cluster, other):
                arc = graph.arcs[end.arc]
                slack = slack_of(arc, times, graph.period)
                _attract(cluster, other, arc, slack, graph.period, random)
        if not _admit_neighbour(cluster):
            return


@inner
def begin(cluster: Cluster, first: int) -> None:
    for block in cluster.order[: cluster.counts[1]]:
        cluster.place[block] = OUTSIDE
    cluster.order[0], cluster.place[first] = first, 0
    cluster.counts[0] = cluster.counts[1] = 1


@inner
def is_member(cluster: Cluster, block: int) -> bool:
    return 0 <= cluster.place[block] < cluster.counts[0]


@inner
def move(graph: Graph, times: Ints, cluster: Cluster, shift: int) -> None:
    """Shift the members by 0 to T."""
    for number in cluster.order[: cluster.counts[0]]:
        block = graph.blocks[number]
        for node in range(block.first_node, block.last_node):
            times[node] = wrapped(times[node] + shift - graph.period, graph.period)


@inner
def _attract(
    cluster: Cluster, block: int, arc: Record, slack: int, period: int, random: NDArray[np.uint64]
) -> None:
    """Add what the arc would lose, on average, by a random shift."""
    if cluster.place[block] == OUTSIDE:
        cluster.order[cluster.counts[1]], cluster.place[block] = block, cluster.counts[1]
        cluster.counts[1] += 1
        cluster.attraction[block], cluster.noise[block] = 0.0, uniform(random) ** 2
    mean = (arc.weight * 0.5 + arc.curvature * period * (1 / 6)) * period
    if arc.span < period - 1:
        mean += arc.penalty * (period - 1 - arc.span) / period
    cluster.attraction[block] += mean - cost_of(arc, slack, period)


@inner
def _admit_neighbour(cluster: Cluster) -> bool:
    """Make the most attracted neighbour a member, if there is any."""
    size, best, most = cluster.counts[0], OUTSIDE, -np.inf
    for block in cluster.order[size : cluster.counts[1]]:
        attraction = cluster.attraction[block] * cluster.noise[block]
        if attraction > most:
            best, most = block, attraction
    if best == OUTSIDE:
        return False
    place, other = cluster.place[best], cluster.order[size]
    cluster.order[size], cluster.order[place] = best, other
    cluster.place[other], cluster.place[best] = place, size
    cluster.counts[0] += 1
    return True
