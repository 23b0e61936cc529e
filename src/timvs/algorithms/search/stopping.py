"""When a search has done enough."""

import math
from dataclasses import dataclass

from timvs.clock import Clock

_STALL_ROUNDS_PER_TRIP = 0.12
_STALL_ROUNDS = (3, 30)
_MOST_STALLS = 2.5
_NOTABLE_GAIN = 1e-4
_STEPS_TO_FINISH = 150


@dataclass
class Stopping:
    """With a time limit, in time to finish the plan. Without, after so many rounds that gain
    nothing notable, or so many in all; that rule does not read the clock.
    """

    clock: Clock
    trip_count: int
    steps_per_round: int
    _rounds: int = 0
    _last_gain: int = 0
    _best: float = math.inf
    _first_round_end: float = 0.0

    def __call__(self, value: float | None) -> bool:
        """Call it after each round, with the first objective of the best plan if there is one."""
        self._rounds += 1
        if value is not None and value < self._best - _NOTABLE_GAIN * abs(value):
            self._best, self._last_gain = value, self._rounds
        if self.clock.limit is None:
            return self.has_stalled or self._rounds >= _MOST_STALLS * self._patience
        if self._rounds == 1:
            self._first_round_end = self.clock.elapsed
        per_round = (self.clock.elapsed - self._first_round_end) / max(self._rounds - 1, 1)
        to_finish = min(per_round * _STEPS_TO_FINISH / self.steps_per_round, self.clock.limit / 8)
        return self.clock.left <= per_round + to_finish

    @property
    def has_stalled(self) -> bool:
        return self._rounds - self._last_gain >= self._patience

    @property
    def _patience(self) -> float:
        return min(
            max(_STALL_ROUNDS_PER_TRIP * self.trip_count, _STALL_ROUNDS[0]), _STALL_ROUNDS[1]
        )
