"""The relaxation of a whole network: its bounds, and the prices that dives start from."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from timvs.algorithms.fleets.layers import Layers
from timvs.algorithms.fleets.pricing import Pricing
from timvs.algorithms.fleets.smoothing import Spread, cooled
from timvs.support.arrays import Floats
from timvs.support.clock import Clock

_HOTTEST = 1 / 8  # of the dearest arc
_HOTTER = 6
_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Relaxed:
    """`pricing` has the best bound of all `spreads`, which run from hot to cold."""

    pricing: Pricing
    spreads: list[Spread]

    @classmethod
    def of(cls, layers: Layers, coldest: float, enough: float, clock: Clock) -> Self:
        """It stops early at a bound above `enough`."""
        hottest = max(_HOTTEST * np.abs(layers.arcs.cost).max(initial=0), coldest)
        # Prices below 0 keep the long paths, of which there are far more, from overflowing.
        prices = np.full(layers.trip_count, -hottest * math.log(layers.trip_count) / 2)
        best, spreads = Pricing.of(layers, prices), []
        for spread in cooled(layers, prices, hottest, coldest):
            spreads.append(spread)
            best = max(best, Pricing.of(layers, spread.prices), key=lambda pricing: pricing.bound)
            if best.bound > enough or clock.expired:
                break
        return cls(best, spreads)

    @cached_property
    def grain(self) -> float:
        """Each schedule's cost is a multiple of this, unless it is 0."""
        costs = self.pricing.layers.arcs.cost
        is_whole = (costs == np.rint(costs)).all()
        return float(np.gcd.reduce(costs.astype(np.int64))) if is_whole else 0.0

    @property
    def bound(self) -> float:
        return self.rounded(self.pricing.bound)

    def rounded(self, bound: float) -> float:
        if not self.grain or math.isinf(bound):
            return bound
        return self.grain * math.ceil((bound - self._noise) / self.grain)

    def below(self, cost: float) -> float:
        """Any schedule that is cheaper costs less than this."""
        return cost - max(self.grain - 10 * self._noise, self.grain / 2)

    def core(self, cutoff: float) -> Layers:
        """The arcs that a schedule below the cutoff can use."""
        return self.pricing.within(cutoff - self.pricing.bound + self._noise)

    def prices_at(self, temperature: float) -> Floats:
        """A start for annealing to a temperature: those of a somewhat higher one."""
        hotter = [each for each in self.spreads if each.temperature >= _HOTTER * temperature]
        return (hotter or self.spreads[:1])[-1].prices

    @cached_property
    def _noise(self) -> float:
        return _ROUNDING * float(np.abs(self.pricing.prices).sum()) + 1e-6 * self.grain
