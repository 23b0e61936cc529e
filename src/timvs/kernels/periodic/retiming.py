"""The move that gives all nodes of a block new times at once, by dynamic programming on its tree.

Each node has a table of what its subtree costs if the node shifts by 0, 1, ..., T − 1. The tables
are in single precision, and padded, so that their loops become vector instructions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.periodic.graph import (
    Graph,
    Record,
    Singles,
    cost_of,
    draw,
    inner,
    padded,
    slack_of,
    tolerance,
    uniform,
    wrapped,
)
from timvs.kernels.periodic.profile import Profile, add_jumps, tabulate
from timvs.support.arrays import Ints

_LONG_PERIOD = 400
"""Beyond it, the arcs of a table are summed up as a profile, and tabulated in one pass."""


class Tables(NamedTuple):
    """Working space. `row` has each node's table, which is its parent's if its branch is held."""

    costs: Singles
    windows: Singles
    ramp: Singles
    row: Ints
    shift: Ints


@compiled()
def new_tables(graph: Graph) -> Tables:
    size = 1
    for block in graph.blocks:
        size = max(size, block.last_node - block.first_node)
    width = padded(graph.period)
    ramp = np.empty(width, np.float32)
    for shift in range(width):
        ramp[shift] = shift
    costs, windows = np.zeros((size, width), np.float32), np.zeros((2, 4 * width), np.float32)
    count = len(graph.nodes)
    return Tables(costs, windows, ramp, np.zeros(count, np.int64), np.zeros(count, np.int64))


@inner
def retime(
    graph: Graph,
    times: Ints,
    number: int,
    flexible_share: float,
    temperature: float,
    tables: Tables,
    profile: Profile,
    random: NDArray[np.uint64],
) -> int:
    """Draw a shift for the block's root, give its other nodes the best shifts to go with it, and
    return the work. Of the branches without slack, only a random `flexible_share` may gain some.
    """
    block, period, row, shift = graph.blocks[number], graph.period, tables.row, tables.shift
    root, rows = block.first_node, 0
    for node in range(root, block.last_node):
        if node == root or _is_flexible(graph, times, node, flexible_share, random):
            row[node], rows = rows, rows + 1
            table = tables.costs[row[node]]
            for column in range(len(table)):
                table[column] = 0
        else:
            row[node] = row[graph.nodes[node].parent]

    passes, has_inner_arcs = _add_ends(graph, times, block, tables, profile)
    for node in range(block.last_node - 1, root, -1):
        if row[node] != row[graph.nodes[node].parent]:
            passes += _add_subtree(graph, times, node, tables)

    shift[root] = draw(tables.costs[0], period, temperature, random)
    for node in range(root + 1, block.last_node):
        parent = graph.nodes[node].parent
        is_held = row[node] == row[parent]
        shift[node] = shift[parent] if is_held else _best_shift(graph, times, node, tables)
    if not has_inner_arcs or _rise(graph, times, block, shift) <= tolerance(temperature, random):
        for node in range(root, block.last_node):
            times[node] = wrapped(times[node] + shift[node] - period, period)
    ends = block.last_end - block.first_end
    per_end = 30 if period > _LONG_PERIOD else 0
    return (
        (passes + rows) * (12 + period // 10)
        + period // 2
        + per_end * ends
        + 8 * (block.last_node - root)
    )


@inner
def _is_flexible(
    graph: Graph, times: Ints, node: int, share: float, random: NDArray[np.uint64]
) -> bool:
    branch = graph.arcs[graph.nodes[node].branch]
    return slack_of(branch, times, graph.period) > 0 or uniform(random) < share


@inner
def _add_ends(
    graph: Graph, times: Ints, block: Record, tables: Tables, profile: Profile
) -> tuple[int, bool]:
    """Add the arcs that leave a block to its tables. Return the passes over a table, and whether
    any arc stays within the block.
    """
    period, passes, has_inner_arcs, pending = graph.period, 0, False, -1
    for end in graph.ends[block.first_end : block.last_end]:
        if block.first_node <= end.other < block.last_node:
            has_inner_arcs = True
            continue
        arc, row = graph.arcs[end.arc], tables.row[end.node]
        slack = slack_of(arc, times, period)
        if period <= _LONG_PERIOD:
            _add_arc(tables.costs[row], tables.ramp, arc, slack, end.sign, period)
            passes += 1
            continue
        if row != pending and pending >= 0:
            tabulate(profile, period, tables.ramp, tables.costs[pending])
        passes, pending = passes + (row != pending), row
        add_jumps(profile, arc, slack, end.sign, 1.0, period)
    if pending >= 0:
        tabulate(profile, period, tables.ramp, tables.costs[pending])
    return passes, has_inner_arcs


@inner
def _add_arc(
    table: Singles, ramp: Singles, arc: Record, slack: int, sign: int, period: int
) -> None:
    """Add what an arc costs if its head (sign +1) or its tail (sign −1) shifts."""
    now, step, whole, zero = np.float32(slack), np.float32(sign), np.float32(period), np.float32(0)
    slope, curvature = np.float32(arc.weight + arc.curvature * period), np.float32(arc.curvature)
    span, penalty = np.float32(arc.span), np.float32(arc.penalty)
    for shift in range(len(table)):
        then = now + step * ramp[shift]
        then += (whole if then < zero else zero) - (whole if then >= whole else zero)
        table[shift] += then * (slope - curvature * then) + (penalty if then > span else zero)


@inner
def _window(graph: Graph, times: Ints, node: int) -> tuple[int, int, float]:
    """A node shifts by its parent's shift + offset + k, for a k in 0..span, at slope × k."""
    arc = graph.arcs[graph.nodes[node].branch]
    slack = slack_of(arc, times, graph.period)
    if arc.head == node:
        return wrapped(-slack, graph.period), arc.span, arc.weight
    return wrapped(slack - arc.span, graph.period), arc.span, -arc.weight


@inner
def _add_subtree(graph: Graph, times: Ints, node: int, tables: Tables) -> int:
    """Add the minima over a sliding window of a node's table to its parent's. The window doubles
    with each pass; return the passes.
    """
    period, (offset, span, slope) = graph.period, _window(graph, times, node)
    table = tables.costs[tables.row[node]]
    unrolled = tables.windows[0]
    for turn in range(2 if offset + span <= period else 3):
        copy = unrolled[turn * period :]
        for shift in range(len(table)):
            copy[shift] = table[shift]

    minima, width, passes = unrolled[offset:], 1, 0
    while 2 * width <= span:
        later, rise = minima[width:], np.float32(slope * width)
        width, passes = 2 * width, passes + 1
        wider = tables.windows[passes % 2]
        for shift in range(padded(period + span + 1 - width)):
            wider[shift] = _lesser(minima[shift], later[shift] + rise)
        minima = wider
    later, rise = minima[span + 1 - width :], np.float32(slope * (span + 1 - width))
    total = tables.costs[tables.row[graph.nodes[node].parent]]
    for shift in range(len(total)):
        total[shift] += _lesser(minima[shift], later[shift] + rise)
    return passes + 4


@inner
def _lesser(first: np.float32, second: np.float32) -> np.float32:
    """Unlike `min`, which looks after NaN, this is one vector instruction."""
    return first if first < second else second


@inner
def _best_shift(graph: Graph, times: Ints, node: int, tables: Tables) -> int:
    period, (offset, span, slope) = graph.period, _window(graph, times, node)
    table = tables.costs[tables.row[node]]
    shift = wrapped(tables.shift[graph.nodes[node].parent] + offset - period, period)
    best, least = shift, np.inf
    for k in range(span + 1):
        cost = table[shift] + slope * k
        if cost < least:
            best, least = shift, cost
        shift = shift + 1 if shift + 1 < period else 0
    return best


@inner
def _rise(graph: Graph, times: Ints, block: Record, shift: Ints) -> float:
    """The tables leave out the arcs within the block. This is what those cost more after the
    shifts, less whatever the others gain.
    """
    period, within, others = graph.period, 0.0, 0.0
    for end in graph.ends[block.first_end : block.last_end]:
        arc = graph.arcs[end.arc]
        if not block.first_node <= end.other < block.last_node:
            others += _change(arc, times, end.sign * shift[end.node], period)
        elif end.sign > 0:
            within += _change(arc, times, shift[arc.head] - shift[arc.tail], period)
    for node in graph.nodes[block.first_node + 1 : block.last_node]:
        arc = graph.arcs[node.branch]
        others += _change(arc, times, shift[arc.head] - shift[arc.tail], period)
    return within + min(others, 0.0)


@inner
def _change(arc: Record, times: Ints, longer: int, period: int) -> float:
    slack = slack_of(arc, times, period)
    then = wrapped(slack + longer - period, period)
    return cost_of(arc, then, period) - cost_of(arc, slack, period)
