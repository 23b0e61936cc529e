"""Journey time: from when a passenger is ready to leave until the arrival, on the best route."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from timvs.kernels.journeys.router import Router
from timvs.kernels.tuning import TUNING
from timvs.problem.journeys import JourneyComparison, Journeys, Sensitivity
from timvs.problem.plan import Figures
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class JourneyMeter:
    """Measures the mean journey time of timetables, by routing all passengers through each.

    Only the pairs of stops count that the input timetable serves. The passengers of a pair set out
    evenly within its departure window, and these `windows` are the input's for every timetable.
    """

    router: Router
    windows: Floats
    _before: Floats

    @classmethod
    def of(cls, journeys: Journeys) -> Self | None:
        """None if nobody is served."""
        if not len(journeys.pairs):
            return None
        router = Router.of(journeys, journeys.pairs)
        windows = router.windows()
        if not (is_served := ~np.isnan(windows[:, 0])).any():
            return None
        router, windows = router.only(is_served), windows[is_served]
        return cls(router, windows, router.means(journeys.input_times, windows))

    @cached_property
    def input_time(self) -> float:
        return self._mean(self._before)

    @property
    def size(self) -> int:
        return self.router.journeys.size

    @property
    def share_served(self) -> float:
        return self.passengers / self.router.journeys.all_passengers

    @cached_property
    def passengers(self) -> float:
        return math.fsum(self.router.pairs.passengers.tolist())

    def time(self, times: Ints) -> float:
        return self._mean(self._by_pair(times))

    def sensitivity(self, times: Ints, reach: int) -> Sensitivity:
        from timvs.kernels.journeys.sensitivity import sensitivity

        return sensitivity(self.router, self.windows, times, reach)

    def stated(self, figures: Figures, times: Ints) -> Figures:
        """The figures of a plan with its journey time."""
        if figures.journey_time is not None:
            return figures
        return replace(figures, journey_time=self.time(times))

    def compare(self, times: Ints) -> JourneyComparison:
        pairs, ids = self.router.pairs, self.router.journeys.stop_ids
        ends = ids[pairs.origin], ids[pairs.destination]
        return JourneyComparison(*ends, pairs.passengers, self._before, self._by_pair(times))

    def _by_pair(self, times: Ints) -> Floats:
        if np.array_equal(times, self.router.journeys.input_times):
            return self._before
        return self.router.means(times, self.windows)

    def _mean(self, by_pair: Floats) -> float:
        # Not a dot product: its rounding depends on the threads of the process.
        return float((self.router.pairs.passengers * by_pair).sum()) / self.passengers


def routing_seconds(journeys: Journeys) -> float:
    """An estimate for one timetable. It reads no clock, so that results do not depend on one."""
    return TUNING.seconds_per_entry * journeys.size + TUNING.seconds_per_drive * len(
        journeys.drives
    )
