"""The multi-commodity flow model, handed whole to HiGHS: what one would write without timvs.

It has a commodity for each fleet and, where trips may move, a copy of each for each minute. Its
network is the one that timvs builds, with queues at the terminals in place of pairs of copies,
so that only the ways of solving it are compared. It has no start, and no bound on the fleet.
"""

import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

from timvs.algorithms.fleets.copies import Choices
from timvs.algorithms.fleets.days import program
from timvs.algorithms.fleets.layers import Layers
from timvs.algorithms.fleets.ways import ways
from timvs.problem.instance import Instance
from timvs.support.clock import Clock
from timvs.support.worker import Worker

_GRACE = 1.25  # HiGHS overruns its time limit


class Plain(NamedTuple):
    """Infinite where there is no plan, or no bound."""

    cost: float = math.inf
    bound: float = -math.inf


def plain_fleets(instance: Instance, seconds: float) -> Plain:
    """The best cost and the bound after so many seconds, for trips that move on their own."""
    choices = Choices.free(instance)
    if instance.fleets is None or choices is None or not choices.is_whole:
        raise ValueError("the plain model needs several fleets, and trips that move on their own")
    with Worker(_solve, instance, choices, Clock(seconds)) as worker:
        answer = worker.receive(_GRACE * seconds)
    return answer if isinstance(answer, Plain) else Plain()


def _solve(instance: Instance, choices: Choices, clock: Clock) -> Iterator[Plain]:
    if (network := ways(instance.links, choices.copies, sys.maxsize)) is None:
        return
    model = program(Layers.of(instance, network))
    solution = model.solve(clock, math.inf)
    cost = math.inf if solution.values is None else float(model.costs @ solution.values)
    yield Plain(cost, solution.bound)
