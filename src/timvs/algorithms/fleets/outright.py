"""A small network goes to HiGHS as it is, which takes less time than loading the kernels."""

import math
from collections.abc import Iterator
from dataclasses import replace

from timvs.algorithms.fleets.copies import Choices
from timvs.algorithms.fleets.days import best_days, plan_of
from timvs.algorithms.fleets.layers import Layers
from timvs.problem.goal import rounded_up
from timvs.problem.instance import Instance
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.support.clock import Clock

_MOST_NODES = 50


def outright(
    instance: Instance, choices: Choices, layers: Layers, clock: Clock
) -> Iterator[Plan | Bound]:
    """The best plans that it finds, and last a bound on the vehicle objective."""
    days, bound = best_days(
        layers.counting() if instance.counts_vehicles else layers, clock, math.inf, _MOST_NODES
    )
    if days is not None:
        yield plan_of(instance, choices, days)
    if days is not None and instance.counts_vehicles:
        cheapest, _ = best_days(replace(layers, most=len(days)), clock, math.inf, _MOST_NODES)
        yield plan_of(instance, choices, cheapest or days)
    yield Bound(rounded_up(bound) if instance.counts_vehicles and math.isfinite(bound) else bound)
