"""The copies of periodic events in a window of time."""

from dataclasses import dataclass

import numpy as np

from timvs.prepare.indexing import ranges, starts
from timvs.support import limits
from timvs.support.arrays import Ints


@dataclass(frozen=True)
class Window:
    """The seconds from `earliest` to `latest`, both included."""

    earliest: int
    latest: int
    time_units_per_minute: int

    def floor(self, time_units: Ints) -> Ints:
        """In seconds. Times and lower bounds go down and upper bounds up, so all bounds hold."""
        return time_units * 60 // self.time_units_per_minute

    def ceil(self, time_units: Ints) -> Ints:
        return -self.floor(-time_units)


class Copies:
    """Each event's copies stand together, in the order of their times."""

    def __init__(self, times: Ints, repeats: Ints, period: int, window: Window) -> None:
        """Event e recurs `repeats[e]` times a period, from `times[e]` on."""
        per_minute = window.time_units_per_minute

        def seconds(event: Ints, step: Ints) -> Ints:
            periods, i = np.divmod(step, repeats[event])
            later = window.floor(i * period) // repeats[event]
            return window.floor(times[event] + periods * period) + later

        # Unrounded, step n is at times + n·period/repeats. Rounding loses under two seconds.
        first, last = (
            np.floor((second * per_minute / 60 - times) * repeats / period).astype(np.int64)
            for second in (window.earliest, window.latest + 2)
        )
        event, step = ranges(last - first + 1, "events", limits.EVENTS + 2 * len(times))
        at = seconds(event, first[event] + step)
        inside = (window.earliest <= at) & (at <= window.latest)

        self.event: Ints = event[inside]
        self.times: Ints = at[inside]
        self.count: Ints = np.bincount(self.event, minlength=len(times))
        self.first: Ints = starts(self.count)
        self._beyond = window.latest + 1

    def __len__(self) -> int:
        return len(self.event)

    def next_from(self, event: Ints, seconds: Ints) -> Ints:
        """The first copy of each event at or after a time, or -1."""
        stride = self._beyond + 1
        wanted = event * stride + np.clip(seconds, 0, self._beyond)
        found = np.searchsorted(self.event * stride + self.times, wanted)
        return np.where(found < (self.first + self.count)[event], found, -1)
