"""The linear relaxation, solved nearly, by smoothing its Lagrangian.

At a temperature T each path has exp(−length / T) vehicles. The dual is then smooth, its gradient
is how far each trip is from being served once, and two sweeps of the network yield that. As T
falls, the prices approach the linear program's, and the vehicles its most central solution.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from timvs.algorithms.fleets.layers import Layers
from timvs.algorithms.fleets.pricing import Pricing
from timvs.kernels.smoothed import Dual, maximise
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats, Ints

# Both in temperatures.
_REACH = 10  # paths that are longer by more than this carry next to nothing
_STRIDE = 5  # how far a price may move before all paths are looked at anew
_HEATING, _MOST_HEATINGS = 8, 4
_COOLING_ROUNDS, _COOLING_STEPS, _COOLING_ERROR = 4, 100, 0.1
_AIM = 0.2  # of the error that is tolerated


@dataclass(frozen=True, eq=False)
class Spread:
    """`vehicles` pass each node. `error` is the most by which a trip is not served once, and
    `bound` that of the prices before their last stride.
    """

    prices: Floats
    temperature: float
    vehicles: Floats
    error: float
    bound: float


def cooled(layers: Layers, prices: Floats, hottest: float, coldest: float) -> Iterator[Spread]:
    """The spread at each temperature, which is halved until it is the coldest."""
    last = None
    for halvings in range(max(math.ceil(math.log2(hottest / coldest)), 0), -1, -1):
        temperature = coldest * 2**halvings
        spread = settled(
            layers, prices, temperature, _COOLING_ERROR, _COOLING_ROUNDS, _COOLING_STEPS
        )
        yield spread
        # The prices are nearly linear in the temperature.
        prices = spread.prices if last is None else 1.5 * spread.prices - 0.5 * last
        last = spread.prices


def annealed(layers: Layers, prices: Floats, temperature: float) -> Spread:
    """For prices that may be far off: heat until they settle, and then cool again."""
    for heatings in range(1, _MOST_HEATINGS + 1):
        hottest = temperature * _HEATING**heatings
        spread = settled(layers, prices, hottest, _COOLING_ERROR, _COOLING_ROUNDS, _COOLING_STEPS)
        if spread.error <= 2 * _COOLING_ERROR:
            *_, spread = cooled(layers, spread.prices, hottest / 2, temperature)
            return spread
        if spread.error == math.inf:
            break
        prices = spread.prices
    return replace(spread, error=math.inf)


def settled(
    layers: Layers, prices: Floats, temperature: float, error: float, rounds: int, steps: int
) -> Spread:
    """Within the error, or after so many rounds of so many steps of a quasi-Newton method."""
    for _ in range(rounds):
        pricing = Pricing.of(layers, prices)
        if not pricing.is_feasible:
            return Spread(prices, temperature, np.zeros(len(layers.nodes)), math.inf, math.inf)
        spread = _stride(pricing, temperature, steps, _AIM * error)
        if spread.error <= error:
            break
        prices = spread.prices
    return spread


def _stride(pricing: Pricing, temperature: float, steps: int, tolerance: float) -> Spread:
    count = pricing.layers.trip_count
    dual, places = _dual(pricing, temperature)
    moves, passing, served = maximise(dual, count, _STRIDE, steps, tolerance)
    error = float(np.nan_to_num(np.abs(served - 1).max(), nan=math.inf))
    vehicles = np.zeros(len(pricing.layers.nodes))
    vehicles[places] = passing
    return Spread(pricing.prices + temperature * moves, temperature, vehicles, error, pricing.bound)


def _dual(pricing: Pricing, temperature: float) -> tuple[Dual, Ints]:
    """On the arcs that matter; and which nodes these have.

    Weights are relative to the shortest paths, so none overflows.
    """
    near = np.flatnonzero(pricing.surplus <= pricing.covering + _REACH * temperature)
    layers, places = pricing.layers.with_arcs(near).compact()
    arcs, ahead = layers.arcs, pricing.ahead[places]
    detours = ahead[arcs.tail] + pricing.lengths[near] - ahead[arcs.head]
    bins = np.where(layers.nodes.trip == NONE, layers.trip_count, layers.nodes.trip)
    # Numba indexes faster with numbers that cannot be negative.
    tails, heads, bins = (each.astype(np.uint32) for each in (arcs.tail, arcs.head, bins))
    weights, levels = np.exp(-detours / temperature), -pricing.shortest / temperature
    return Dual(
        tails, heads, weights, bins, levels, layers.limits, layers.least, layers.most
    ), places
