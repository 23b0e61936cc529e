"""The move that re-times a whole line at once: a dynamic program over a tree of events."""

from dataclasses import dataclass

import numpy as np

from timvs.prepare.periodic.forest import incidence
from timvs.prepare.periodic.pesp import Pesp
from timvs.prepare.periodic.state import State, draw
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Block:
    """Events that only a tree of drives and waits joins: as a rule, one direction of a line."""

    events: Ints
    """The root first, and every event after its parent."""
    parent: list[int]
    """For each event but the root, its parent's position in `events`."""
    branches: Ints
    """For each event but the root, the activity that joins it to its parent."""
    branch_sign: Ints
    """+1 where the event is the head of its branch, else -1."""
    border: Ints
    """The activities with one end in the block."""
    border_sign: Ints
    border_position: Ints


def find_blocks(pesp: Pesp) -> list[Block]:
    """Partition the events. A line that meets itself falls into several blocks."""
    activities_at = incidence(pesp.event_count, pesp.tail, pesp.head)
    rides = (pesp.in_vehicle & pesp.binding).tolist()
    taken = [False] * pesp.event_count
    blocks = []
    for root in range(pesp.event_count):
        if taken[root]:
            continue
        taken[root] = True
        events, position, branches = [root], {root: 0}, []
        for event in events:
            for activity, child, sign in activities_at[event]:
                if not rides[activity] or taken[child]:
                    continue
                if sum(other in position for _, other, _ in activities_at[child]) == 1:
                    taken[child] = True
                    position[child] = len(events)
                    events.append(child)
                    branches.append((position[event], activity, sign))
        border = [
            (activity, -sign, position[event])
            for event in events
            for activity, other, sign in activities_at[event]
            if other not in position
        ]
        parent, *branch_columns = _columns(branches)
        blocks.append(Block(np.array(events), parent.tolist(), *branch_columns, *_columns(border)))
    return blocks


def retime(state: State, block: Block, temperature: float, rng: np.random.Generator) -> None:
    """Draw a time for the block's root, and give its other events the best times to go with it.

    At temperature 0, no other times of the block cost less while the rest stays as it is.
    """
    pesp, period = state.pesp, state.pesp.period
    costs = state.shift_costs(
        block.border, block.border_sign, block.border_position, len(block.events)
    )
    # An event shifts by its parent's shift + least + k, for a k in 0..span, at a cost of slope * k.
    slack, span = state.slack(block.branches), pesp.span[block.branches]
    least = (np.where(block.branch_sign > 0, -slack, slack - span) % period).tolist()
    slope = (block.branch_sign * pesp.weight[block.branches]).tolist()
    spans = span.tolist()

    count = np.arange(3 * period)
    ring = count % period
    unrolled = []
    for k in reversed(range(len(spans))):
        subtree = costs[k + 1][ring[least[k] : least[k] + period + spans[k]]]
        unrolled.append(subtree)
        costs[block.parent[k]] += _window_minima(subtree, spans[k], slope[k])

    shifts = [draw(costs[0], temperature, rng)]
    for k, subtree in enumerate(reversed(unrolled)):
        shift, width = shifts[block.parent[k]], spans[k] + 1
        best = int((subtree[shift : shift + width] + slope[k] * count[:width]).argmin())
        shifts.append((shift + least[k] + best) % period)
    state.times[block.events] += shifts


def _window_minima(values: Floats, span: int, slope: float) -> Floats:
    """For each d, the least values[d + k] + slope * k over k in 0..span, by doubling the window."""
    width = 1
    while width <= span:
        step = min(width, span + 1 - width)
        values = np.minimum(values[:-step], values[step:] + slope * step)
        width += step
    return values


def _columns(rows: list[tuple[int, int, int]]) -> Ints:
    return np.ascontiguousarray(np.array(rows, dtype=np.int64).reshape(-1, 3).T)
