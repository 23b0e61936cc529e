"""When a search has done enough."""

import math
import time
from dataclasses import dataclass, field

from timvs.algorithms.search.team import Team
from timvs.support.clock import Clock

_STALL_ROUNDS_PER_TRIP = 0.12
_STALL_ROUNDS = (3, 30)
_MOST_STALLS = 2.5
_NOTABLE_GAIN = 1e-4
_STEPS_TO_FINISH = 150


@dataclass
class Stopping:
    """After so many rounds that gain nothing notable, or so many in all; that rule does not read
    the clock, and `patience` scales it. With a time limit, also in time to finish the plan.
    """

    clock: Clock
    team: Team
    patience: float = 1.0
    _rounds: int = 0
    _last_gain: int = 0
    _best: float = math.inf
    _round_began: float = field(default_factory=time.monotonic)
    _round_seconds: float = 0.0

    def begin_round(self) -> None:
        self._round_began = time.monotonic()

    def end_round(self, value: float | None) -> None:
        """`value` is the first objective of the best plan, if there is one."""
        self._rounds += 1
        if value is not None and value < self._best - _NOTABLE_GAIN * abs(value):
            self._best, self._last_gain = value, self._rounds
        if self.team.rounds > 1:  # the first one includes setting up
            self._round_seconds += (time.monotonic() - self._round_began - self._round_seconds) / 2

    @property
    def is_due(self) -> bool:
        return self._has_stalled or self._is_out_of_time

    @property
    def _has_stalled(self) -> bool:
        usual = _STALL_ROUNDS_PER_TRIP * len(self.team.archive.instance.trips)
        rounds = self.patience * min(max(usual, _STALL_ROUNDS[0]), _STALL_ROUNDS[1])
        return self._rounds - self._last_gain >= rounds or self._rounds >= _MOST_STALLS * rounds

    @property
    def _is_out_of_time(self) -> bool:
        if self.clock.limit is None:
            return False
        to_finish = self._round_seconds * _STEPS_TO_FINISH / self.team.steps_per_round
        return self.clock.left <= self._round_seconds + min(to_finish, self.clock.limit / 2)
