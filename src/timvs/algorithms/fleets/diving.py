"""From the relaxation to a schedule: settle the surest trips' fleet and time, and solve again.

Once each trip has a single node, what is left is a flow.
"""

import math

import numpy as np

from timvs.algorithms.fleets.days import Day, best_days
from timvs.algorithms.fleets.layers import Layers
from timvs.algorithms.fleets.pricing import Pricing
from timvs.algorithms.fleets.smoothing import Spread, annealed, settled
from timvs.problem.trips import NONE
from timvs.support.arrays import Ints, Mask, repeats
from timvs.support.clock import Clock

_ERROR, _ROUNDS, _STEPS = 0.25, 6, 40
_DOUBT = 0.5  # vehicles that one step may displace, for each thousand trips and at least
_NOISE = 0.1
_MOST_FORKS = 8
_LAST_REACHES = (30, 300, 3000)  # in temperatures
_LAST_NODES = 10


def dive(
    layers: Layers, spread: Spread, cutoff: float, rng: np.random.Generator, clock: Clock
) -> list[Day] | None:
    """None if it runs into a dead end, out of time, or up to the cutoff.

    A step after which the prices do not settle is taken back for a smaller one. If it had only
    one node, the bound decides whether that is taken or barred.
    """
    trip, forks, most = layers.nodes.trip, 0, math.inf
    is_open = np.isin(np.arange(len(trip)), layers.arcs.head) | (trip == NONE)
    while len(surest := _surest(layers, is_open, spread, most, rng)):
        if clock.expired or spread.error == math.inf or spread.bound >= cutoff:
            return None
        remaining = is_open & ~np.isin(trip, trip[surest])
        remaining[surest] = True
        narrower = layers.with_nodes(remaining)
        after = settled(narrower, spread.prices, spread.temperature, _ERROR, _ROUNDS, _STEPS)
        if after.error <= max(_ERROR, 2 * min(spread.error, _ERROR)):
            layers, is_open, spread, most = narrower, remaining, after, 2 * most
        elif len(surest) > 1:
            most = max(len(surest) // 4, 1)
        elif (forks := forks + 1) > _MOST_FORKS:
            return None
        else:
            is_open[surest] = False
            layers, is_open, spread = _better(layers, spread, remaining, is_open)
    return _flow(Pricing.of(layers, spread.prices), spread.temperature, cutoff, clock)


def _flow(pricing: Pricing, temperature: float, cutoff: float, clock: Clock) -> list[Day] | None:
    """The prices are only nearly right, so the arcs that they favour may not suffice."""
    for reach in _LAST_REACHES if pricing.bound < cutoff else ():
        surplus = pricing.covering + reach * temperature
        days, _ = best_days(pricing.within(surplus), clock, math.inf, _LAST_NODES)
        if days or pricing.bound + surplus >= cutoff:
            return days
    return None


def _better(layers: Layers, spread: Spread, *choices: Mask) -> tuple[Layers, Mask, Spread]:
    """Of some choices of open nodes, the one with the lowest bound."""
    branches = []
    for is_open in choices:
        narrower = layers.with_nodes(is_open)
        branches.append((narrower, is_open, annealed(narrower, spread.prices, spread.temperature)))
    return min(branches, key=lambda branch: (branch[2].error == math.inf, branch[2].bound))


def _surest(
    layers: Layers, is_open: Mask, spread: Spread, most: float, rng: np.random.Generator
) -> Ints:
    """The busiest nodes of some trips that have several, the surest first."""
    trip, count = layers.nodes.trip, layers.trip_count
    nodes = np.flatnonzero(is_open & (trip != NONE))
    nodes = nodes[np.bincount(trip[nodes], minlength=count)[trip[nodes]] > 1]
    totals = np.bincount(trip[nodes], spread.vehicles[nodes], count)[trip[nodes]]
    shares = spread.vehicles[nodes] / np.maximum(totals, np.finfo(float).tiny)
    order = np.argsort(-shares * rng.uniform(1 - _NOISE, 1, len(nodes)))
    order = order[~repeats(trip[nodes[order]])]
    doubts = np.cumsum(1 - shares[order])
    sure = int(np.searchsorted(doubts, _DOUBT * max(count / 1000, 1)))
    return nodes[order[: int(np.clip(sure, 1, most))]]
