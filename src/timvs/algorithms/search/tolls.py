"""The price that each link pays for a lacking second, as a negotiation drives it up."""

import numpy as np

from timvs.algorithms.search.tuning import TUNING
from timvs.support.arrays import Floats, Ints


class Tolls:
    """For links between so many ends of trips and as many starts. `unit` is a usual price."""

    def __init__(self, count: int, tails: Ints, heads: Ints, prices: Floats, unit: float) -> None:
        self._ends, self._unit = (tails, heads), unit
        self._resistance = np.zeros((2, count))
        self.prices = prices.copy()

    def raise_on(self, short: Ints, rng: np.random.Generator) -> None:
        """Both trips of a short link have withstood its price. Any other link between two trips
        that have would fare no better at a lower one.
        """
        rises = rng.uniform(*TUNING.price_growth, len(short))
        risen = np.minimum(self.prices[short] * rises, TUNING.highest_rise * self._unit)
        self.prices[short] = risen
        for side, ends in zip(self._resistance, self._ends, strict=True):
            side[ends[short]] = np.maximum(side[ends[short]], risen)
        floors = self._resistance[0][self._ends[0]], self._resistance[1][self._ends[1]]
        self.prices = np.maximum(self.prices, np.minimum(*floors))

    def fade(self, power: float) -> None:
        """Bring all prices nearer to the usual one."""
        factor = self._unit ** (1 - power)
        self.prices = factor * self.prices**power
        self._resistance = factor * self._resistance**power


def slack_costs(slack: Ints, prices: Floats | None, unit: float) -> tuple[Floats, Floats]:
    """What links pay for having little to spare, and for what they lack. Without prices, none
    may be short.
    """
    comfort = TUNING.comfort_seconds
    discomfort = np.clip(comfort - slack, 0, None) ** 2.0 / (2 * comfort)
    lacking = np.inf if prices is None else prices * (TUNING.toll_seconds - slack)
    return TUNING.comfort_share * unit * discomfort, np.where(slack < 0, lacking, 0)
