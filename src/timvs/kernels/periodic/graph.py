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
from timvs.support.arrays import Ints

Records = NDArray[Any]
Record = Any
Singles = NDArray[np.float32]

_LANES = 32

_INNER = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}
inner = compiled(**_INNER)
"""For functions that only compiled code calls. They allocate nothing, so they need not count the
references to their arrays, which would take longer than most moves."""


def _record(integers: str, reals: str = "") -> np.dtype[Any]:
    fields = [(name, "i4") for name in integers.split()] + [(name, "f8") for name in reals.split()]
    return np.dtype(fields, align=True)


ARC = _record("tail head lower span", "weight curvature penalty")
NODE = _record("block parent branch")
"""`branch` is the arc that joins the node to its parent."""
END = _record("arc node other sign trip")
"""An arc that is no branch, seen from one of its nodes. `sign` is +1 at the head, else −1.
The ends of turns stay with their `trip`, whichever turn it takes."""
BLOCK = _record("first_node last_node first_end last_end")
"""The ranges of a block's nodes and ends, each without its last."""


class Graph(NamedTuple):
    """The arcs from `first_turn` on are the turns, one for each trip."""

    period: int
    first_turn: int
    arcs: Records
    nodes: Records
    ends: Records
    blocks: Records


@inner
def padded(length: int) -> int:
    """A length at which a vectorised loop leaves no remainder."""
    return (length + _LANES - 1) // _LANES * _LANES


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
def draw(costs: Singles, count: int, temperature: float, random: NDArray[np.uint64]) -> int:
    """An index below `count`, with probability about in proportion to exp(−cost / temperature):
    the heat-bath rule. The odds are integers, so that their sum becomes vector instructions.
    """
    least, coldness = _least(costs, count), np.float32(1 / (16 * temperature))
    total = 0
    for index in range(count):
        total += _odds(costs[index] - least, coldness)
    rest, first = below(total, random), 0
    while first + _LANES < count:
        part, piece = 0, costs[first:]
        for index in range(_LANES):
            part += _odds(piece[index] - least, coldness)
        if part > rest:
            break
        rest, first = rest - part, first + _LANES
    for index in range(first, count):
        rest -= _odds(costs[index] - least, coldness)
        if rest < 0:
            return index
    return 0


@inner
def _odds(rise: np.float32, coldness: np.float32) -> int:
    """exp(−x) is about (1 − x / 16) ** 16."""
    odds = np.float32(1) - rise * coldness
    odds = odds if odds > np.float32(0.25) else np.float32(0.25)
    for _ in range(4):
        odds *= odds
    return int(np.int32(odds * np.float32(2**20)))


@compiled(**_INNER, fastmath=True)
def _least(costs: Singles, count: int) -> np.float32:
    least = costs[0]
    for index in range(count):
        least = costs[index] if costs[index] < least else least
    return least
