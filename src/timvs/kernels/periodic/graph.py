"""The arrays that the moves of the periodic search work on.

An arc's slack s is (time of head − time of tail − lower) mod T. It costs

    weight × s + curvature × s × (T − s) + (penalty if s > span).

The nodes fall into blocks, each a tree of drives and waits: as a rule, one direction of a line.
A block's nodes are numbered consecutively, and each after its parent.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Floats, Ints

Records = NDArray[Any]
Record = Any

inner = compiled(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy")
"""For functions that only compiled code calls. They allocate nothing, so they need not count the
references to their arrays, which would take longer than most moves."""


def _record(integers: str, reals: str = "") -> np.dtype[Any]:
    fields = [(name, "i4") for name in integers.split()] + [(name, "f8") for name in reals.split()]
    return np.dtype(fields, align=True)


ARC = _record("tail head lower span", "weight curvature penalty")
NODE = _record("block parent branch")
"""`branch` is the arc that joins the node to its parent."""
END = _record("arc node other sign")
"""An arc that is no branch, seen from one of its nodes. `sign` is +1 at the head, else −1."""
BLOCK = _record("first_node last_node first_end last_end")
"""The ranges of a block's nodes and ends, each without its last."""
TRIP = _record(
    "first last entering_end leaving_end departure arrival successor predecessor",
    "row_dual column_dual",
)
"""A trip runs from node `first` to node `last`, where its turns have their ends. The successor,
the predecessor and the duals are optimal for the times `departure` and `arrival`."""


class Graph(NamedTuple):
    """The arcs from `first_turn` on are the turns, one for each trip."""

    period: int
    first_turn: int
    arcs: Records
    nodes: Records
    ends: Records
    blocks: Records


class Assignment(NamedTuple):
    """The choice of turns. For each pair of trips, the turn's `lower` and its cost without slack,
    which is infinite if there is no link. All turns have one weight and one curvature.
    """

    trips: Records
    lower: NDArray[np.int32]
    cost: Floats
    weight: float
    curvature: float


@inner
def wrapped(difference: int, period: int) -> int:
    """A number from −2T to T − 1, modulo T. Two comparisons are quicker than a division."""
    difference += period if difference < 0 else 0
    return difference + (period if difference < 0 else 0)


@inner
def slack_of(arc: Record, times: Ints, period: int) -> int:
    return wrapped(times[arc.head] - times[arc.tail] - arc.lower, period)


@inner
def cost_of(arc: Record, slack: int, period: int) -> float:
    penalty = arc.penalty if slack > arc.span else 0.0
    return slack * (arc.weight + arc.curvature * (period - slack)) + penalty


@inner
def uniform(random: NDArray[np.uint64]) -> float:
    """A number from [0, 1), by the generator xorshift64*, whose state is `random[0]`."""
    state = random[0]
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    random[0] = state
    return np.int64((state * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11)) * 2.0**-53


@inner
def below(count: int, random: NDArray[np.uint64]) -> int:
    return int(uniform(random) * count)


@inner
def tolerance(temperature: float, random: NDArray[np.uint64]) -> float:
    """The rise in cost that the Metropolis rule accepts this time."""
    return -temperature * math.log(1 - uniform(random))


@inner
def draw(costs: NDArray[Any], temperature: float, random: NDArray[np.uint64]) -> int:
    """An index, with probability in proportion to exp(−cost / temperature): the heat-bath rule."""
    least, chosen = costs[0], 0
    for cost in costs:
        least = cost if cost < least else least
    hopeless, total = least + 8 * temperature, 0.0
    for index in range(len(costs)):
        if costs[index] <= hopeless:
            odds = math.exp((least - costs[index]) / temperature)
            total += odds
            if uniform(random) * total <= odds:
                chosen = index
    return chosen
