"""The time that a run has taken and has left."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_PAUSED_VARIABLE = "TIMVS_PAUSED_SECONDS"
_paused_seconds = float(os.environ.get(_PAUSED_VARIABLE, 0))


def now() -> float:
    """The system's monotonic time, less the pauses of this process and those that started it."""
    return time.monotonic() - _paused_seconds


@contextmanager
def paused() -> Iterator[None]:
    """Leave the block's time out of every clock, as a run does with the time for compiling."""
    global _paused_seconds
    began = time.monotonic()
    try:
        yield
    finally:
        _paused_seconds += time.monotonic() - began


def clock_environment() -> dict[str, str]:
    """The variables with which a new process reads the same time as this one."""
    return {_PAUSED_VARIABLE: repr(_paused_seconds)}


@dataclass(frozen=True)
class Clock:
    """A time limit, and when it began to run. A copy in a worker's process agrees with it."""

    limit: float | None = None
    start: float = field(default_factory=now)

    @property
    def elapsed(self) -> float:
        return now() - self.start

    @property
    def left(self) -> float:
        return math.inf if self.limit is None else max(self.limit - self.elapsed, 0.0)

    @property
    def expired(self) -> bool:
        return self.left == 0

    def share(self, fraction: float) -> "Clock":
        """A clock that starts now, with a part of the time that is left."""
        return Clock(None if self.limit is None else fraction * self.left)

    def leaving(self, seconds: float) -> "Clock":
        """A clock that starts now, and runs out so many seconds before this one."""
        return Clock(None if self.limit is None else max(self.left - seconds, 0.0))
