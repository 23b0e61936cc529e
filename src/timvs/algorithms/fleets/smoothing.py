"""The linear relaxation, solved nearly, by smoothing its Lagrangian.

At a temperature T each path has exp(−length / T) vehicles. The dual is then smooth, its gradient
is how far each trip is from being served once, and two sweeps of the network yield that. As T
falls, the prices approach the linear program's, and the vehicles its most central solution.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import fmin_l_bfgs_b

from timvs.algorithms.fleets.layers import Layers
from timvs.algorithms.fleets.pricing import Pricing
from timvs.kernels.paths import sums_ahead, sums_behind
from timvs.support.arrays import Floats

# Both in temperatures.
_REACH = 10  # paths that are longer by more than this carry next to nothing
_STRIDE = 5  # how far a price may move before all paths are looked at anew
_MEMORY = 6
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
    dual, count = _Dual(pricing, temperature), pricing.layers.trip_count
    with np.errstate(all="ignore"):  # a step that overflows is taken back
        moves, *_ = fmin_l_bfgs_b(
            dual.at,
            np.zeros(count),
            bounds=[(-_STRIDE, _STRIDE)] * count,
            m=_MEMORY,
            factr=0,
            pgtol=tolerance,
            maxfun=steps,
        )
        error = float(np.nan_to_num(np.abs(dual.at(moves)[1]).max(), nan=math.inf))
    vehicles = np.zeros(len(pricing.layers.nodes))
    vehicles[dual.places] = dual.vehicles
    return Spread(pricing.prices + temperature * moves, temperature, vehicles, error, pricing.bound)


class _Dual:
    """On the arcs that matter. Weights are relative to the shortest paths, so none overflows."""

    def __init__(self, pricing: Pricing, temperature: float) -> None:
        layers, ahead = pricing.layers, pricing.ahead
        near = np.flatnonzero(pricing.surplus <= pricing.covering + _REACH * temperature)
        arcs = layers.arcs[near]
        detours = ahead[arcs.tail] + pricing.lengths[near] - ahead[arcs.head]
        self._weights = np.exp(-detours / temperature)
        self._layers, self.places = layers.with_arcs(near).compact()
        arcs = self._layers.arcs  # Numba indexes faster with numbers that cannot be negative
        self._ends = arcs.tail.astype(np.uint32), arcs.head.astype(np.uint32)
        self._levels = -pricing.shortest / temperature
        self._bins = self._layers.nodes.trip + 1
        self.vehicles = np.zeros(len(self.places))

    def at(self, moves: Floats) -> tuple[float, Floats]:
        """The negated value and gradient, with the prices moved by so many temperatures."""
        layers = self._layers
        factors = np.append(1, np.exp(moves))[self._bins]
        ahead = sums_ahead(*self._ends, self._weights, factors, layers.fleet_count)
        totals = ahead[-layers.fleet_count :]
        levels = np.log(totals) + self._levels
        sizes = _sizes(levels, layers)
        behind = sums_behind(
            *self._ends, self._weights, factors, np.where(sizes > 0, sizes / totals, 0)
        )
        self.vehicles = ahead * behind * factors
        served = np.bincount(self._bins, self.vehicles, len(moves) + 1)[1:]
        value = np.sum(sizes * (1 + levels - np.log(sizes)), where=sizes > 0) - moves.sum()
        gradient = np.subtract(served, 1, dtype=np.float64)
        return float(value) if np.isfinite(served).all() else math.inf, gradient


def _sizes(levels: Floats, layers: Layers) -> Floats:
    """exp(level) for each fleet, within its limit; all levels move alike to keep the total's."""
    sizes = np.minimum(np.exp(levels), layers.limits)
    total = min(max(sizes.sum(), layers.least), layers.most)
    if total == sizes.sum():
        return sizes
    is_full = levels == -math.inf
    sizes[:] = 0
    while not is_full.all():
        shares = np.exp(levels[~is_full] - levels[~is_full].max())
        sizes[~is_full] = shares * (total - sizes[is_full].sum()) / shares.sum()
        if not (over := sizes > layers.limits).any():
            break
        sizes[over], is_full = layers.limits[over], is_full | over
    return sizes
