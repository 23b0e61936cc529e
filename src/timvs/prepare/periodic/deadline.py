"""When a search must end."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from timvs.support.clock import Clock


@dataclass(frozen=True)
class Deadline:
    """The end of the time, or the user's interruption."""

    clock: Clock = field(default_factory=Clock)
    interrupted: Callable[[], bool] = lambda: False

    @property
    def is_set(self) -> bool:
        return self.clock.limit is not None

    @property
    def has_come(self) -> bool:
        return self.clock.expired or self.interrupted()

    def share(self, fraction: float) -> "Deadline":
        return replace(self, clock=self.clock.share(fraction))
