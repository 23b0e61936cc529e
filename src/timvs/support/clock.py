"""The time that a run has taken and has left."""

import math
import time
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Clock:
    """It reads the system's monotonic clock, so a copy in another process agrees with it."""

    limit: float | None = None
    start: float = field(default_factory=time.monotonic)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.start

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
