"""The penalty that a chosen link pays for each second by which it is violated."""

from dataclasses import dataclass

import numpy as np

from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True)
class PenaltyTuning:
    noise: float = 0.3
    """The first penalties vary by a log-normal factor, so that two moves from one plan differ."""
    growth: tuple[float, float] = (1.5, 3.0)
    """A violated link's penalty rises by a random factor, which breaks ties between such links."""
    highest: float = 1e6
    """Penalties stay within this factor of the usual one, so that the flows' integers hold them."""
    propagates: bool = True
    """Whether other links between trips that have withstood a penalty are raised to it."""
    steps_per_decay: int = 5
    """A power of every penalty is slow to compute, so the decay of several steps is joined."""
    fixed_seconds: int = 30
    """Charged on top of any violation, so that few links are violated and not many a little."""
    buffer_seconds: int = 120
    """Of links that fit, those with this much slack leave the timetable most room."""
    buffer_share: float = 0.02
    """Of the usual penalty, so that slack only decides among links that are otherwise alike."""


TUNING = PenaltyTuning()


class Penalties:
    """The penalties of some candidate links, as an alternation drives them up.

    `ends` numbers each link's tail and head, and `unit` is a usual penalty. After each step, all
    penalties are multiplied by `inflation`. Measured in that unit, each penalty p also becomes
    p ** `decay`, so that old violations weigh less.
    """

    def __init__(
        self,
        values: Floats,
        ends: tuple[Ints, Ints],
        unit: float,
        rng: np.random.Generator,
        inflation: float = 1.0,
        decay: float = 1.0,
    ) -> None:
        self.values, self._ends, self._unit, self._rng = values.copy(), ends, unit, rng
        self._inflation, self._decay, self._steps = inflation, decay, 0
        self._withstood = np.zeros((2, 1 + max(side.max(initial=0) for side in ends)))

    def update(self, violated: Ints) -> None:
        """Raise the penalties of the links that a timetable step has left violated.

        Both trips of such a link have withstood its penalty. Any other link between two trips that
        have would fare no better at a lower one, so it is raised too.
        """
        self._drift()
        factors = self._rng.uniform(*TUNING.growth, len(violated))
        raised = np.minimum(self.values[violated] * factors, TUNING.highest * self._unit)
        self.values[violated] = raised
        if TUNING.propagates:
            for withstood, trips in zip(self._withstood, self._ends, strict=True):
                withstood[trips[violated]] = np.maximum(withstood[trips[violated]], raised)
            tails, heads = self._withstood[0][self._ends[0]], self._withstood[1][self._ends[1]]
            self.values = np.maximum(self.values, np.minimum(tails, heads))

    def _drift(self) -> None:
        if self._inflation != 1:
            self.values *= self._inflation
        if self._decay != 1 and not self._steps % TUNING.steps_per_decay:
            power = self._decay**TUNING.steps_per_decay
            factor = self._unit ** (1 - power)
            self.values = factor * self.values**power
            self._withstood = factor * self._withstood**power
        self._steps += 1


def noisy_penalties(unit: float, count: int, rng: np.random.Generator) -> Floats:
    """Return first penalties of about `unit` for so many links."""
    return unit * rng.lognormal(0, TUNING.noise, count)


def penalised(costs: Floats, slack: Ints, penalties: Floats | None, unit: float) -> Floats:
    """Return the links' costs in the schedule step: with the penalty for their violation, and a
    little for having no slack to spare. Without penalties, a violated link is barred.
    """
    buffer = TUNING.buffer_seconds
    tightness = np.clip(buffer - slack, 0, None) ** 2.0 / (2 * buffer)
    violation = np.inf if penalties is None else penalties * (TUNING.fixed_seconds - slack)
    return costs + TUNING.buffer_share * unit * tightness + np.where(slack < 0, violation, 0)
