"""The one rule by which every search decides that it has done enough."""

import math
import time
from dataclasses import dataclass, field

from timvs.support.clock import Clock

NOTABLE_GAIN = 1e-4
"""A round counts as a gain if it lowers the objective by at least this share."""


@dataclass
class StopRule:
    """Stop after `patience` rounds in a row without a notable gain, after `most_rounds` in all,
    or when the clock runs out.

    Only the last of the three reads the clock, so without a time limit one seed gives one result.
    A search whose rounds cannot be cut short stops while time for `rounds_in_reserve` of them is
    left, as measured so far. All but one of those may take at most half of the clock's limit.

        while not stop.is_due():
            ...
            stop.record(objective)
    """

    clock: Clock = field(default_factory=Clock)
    patience: float = math.inf
    most_rounds: float = math.inf
    rounds_in_reserve: float = 0.0
    round_seconds: float = 0.0
    rounds: int = field(default=0, init=False)
    _last_gain: int = field(default=0, init=False)
    _best: tuple[float, ...] | None = field(default=None, init=False)
    _began: float = field(default_factory=time.monotonic, init=False)

    def is_due(self) -> bool:
        """Whether to stop. If not, a round begins now."""
        self._began = time.monotonic()
        return self.has_stalled or self.is_out_of_time

    def record(self, *objective: float, is_timed: bool = True) -> None:
        """End a round with the best objective so far, or with none while there is no solution.

        An objective of several numbers is compared in their order, and only in the last does a
        gain have to be notable. A round that includes setting up should not be timed.
        """
        self.rounds += 1
        if self.baseline(*objective):
            self._last_gain = self.rounds
        if is_timed:
            self.round_seconds += (time.monotonic() - self._began - self.round_seconds) / 2

    def baseline(self, *objective: float) -> bool:
        """Measure gains from this objective if it is notably better, and return whether it is."""
        if not objective:
            return False
        *first, last = objective
        is_gain = self._best is None or (*first, last + NOTABLE_GAIN * abs(last)) < self._best
        if is_gain:
            self._best = objective
        return is_gain

    @property
    def has_stalled(self) -> bool:
        return self.rounds >= min(self._last_gain + self.patience, self.most_rounds)

    @property
    def is_out_of_time(self) -> bool:
        if self.clock.limit is None:
            return False
        reserve = self.rounds_in_reserve * self.round_seconds
        return self.clock.left <= min(reserve, self.round_seconds + self.clock.limit / 2)
