"""What to try next: fewer vehicles in some district, or a lower cost in some neighbourhood."""

import math
from dataclasses import dataclass

import numpy as np

from timvs.algorithms.rigid.attempt import Attempt, Manner, Result
from timvs.algorithms.rigid.day import Day, Draft
from timvs.algorithms.rigid.districts import districts, neighbourhood, quarter
from timvs.algorithms.rigid.tuning import TUNING
from timvs.algorithms.search.kicks import log_uniform
from timvs.support.arrays import Mask


@dataclass(eq=False)
class _Topic:
    """`spent` is the work that it has had for little or nothing, and is due in its `share`."""

    share: float = 1.0
    spent: float = 0.0

    @property
    def turn(self) -> float:
        return self.spent / self.share


@dataclass(eq=False, kw_only=True)
class _Polish(_Topic):
    size: int


@dataclass(eq=False, kw_only=True)
class _Saving(_Topic):
    """It asks for `stride` vehicles at once. A rough one waits until its `gentle` twin is hard."""

    is_open: Mask
    stride: int
    gentle: "_Saving | None" = None
    is_hard: bool = False

    def learn(self, result: Result) -> None:
        easy, hard = TUNING.stride_steps
        self.is_hard |= not result.saved or result.steps > hard
        if not result.saved:
            self.spent += result.work * (TUNING.futility if result.is_futile else 1)
        if result.saved < self.stride or result.steps > hard:
            self.stride = max(self.stride // 2, 1)
        elif result.steps <= easy and not self.gentle:
            self.stride *= 2


def _first_stride(part: Mask, fleet: int) -> int:
    return math.ceil(TUNING.first_stride * fleet * min(TUNING.most_open_trips / part.sum(), 1))


class Agenda:
    """Savings come first. Once each district has resisted, each failure buys some polishing.

    Explorers of odd and even `number` begin in different districts.
    """

    def __init__(self, day: Day, start: Draft, number: int, rng: np.random.Generator) -> None:
        self._day, self._rng, self._district = day, rng, districts(day)
        fleets = np.bincount(self._district[start.schedule.last_trips])
        order = np.argsort(-fleets, kind="stable")[: np.count_nonzero(fleets > 1)]
        parts = [(self._district == district, int(fleets[district])) for district in order]
        parts = parts[number % 2 :: 2] + parts[1 - number % 2 :: 2]
        if len(parts) > 1:  # connections may tie one district's timetable to another's
            parts.append((np.ones(len(day), dtype=bool), start.vehicles))
        self._gentle = [
            _Saving(fleet**0.5, is_open=part, stride=_first_stride(part, fleet))
            for part, fleet in parts
        ]
        self._rough = [
            _Saving(TUNING.rough_share * twin.share, is_open=twin.is_open, stride=1, gentle=twin)
            for twin in self._gentle
        ]
        self._polishes = [_Polish(size=TUNING.least_open_trips)]
        largest = min(int(np.bincount(self._district).max()), TUNING.most_open_trips)
        while (size := self._polishes[-1].size) < largest:
            self._polishes.append(_Polish(size=min(TUNING.size_factor * size, largest)))
        self._polish_due, self._must_save = 0.0, False
        self._topic: _Saving | _Polish = self._polishes[0]

    def next(self, draft: Draft, fewest: int) -> Attempt:
        day, rng = self._day, self._rng
        self._must_save = draft.vehicles > day.free_vehicles
        if draft.vehicles > fewest and self._gentle and self._polish_due <= 0:
            rough = [topic for topic in self._rough if topic.gentle and topic.gentle.is_hard]
            self._topic = min(rough * self._must_save + self._gentle, key=lambda topic: topic.turn)
            self._topic.stride = min(self._topic.stride, draft.vehicles - fewest)
            return self._saving(self._topic)
        self._topic = min(self._polishes, key=lambda topic: topic.turn)
        return Attempt(
            neighbourhood(day, self._district, draft, self._topic.size, rng),
            Manner.EXACT,
            unit=day.unit * log_uniform(rng, *TUNING.polish_prices),
            patience=int(log_uniform(rng, *TUNING.patience)),
        )

    def learn(self, result: Result) -> None:
        """Take note of how the last attempt went."""
        if isinstance(self._topic, _Polish):
            self._topic.spent += result.work / (TUNING.reward if result.has_gained else 1)
            self._polish_due = self._polish_due - result.work if self._polish_due > 0 else 0
            return
        self._topic.learn(result)
        if not (result.saved or result.is_futile) and all(t.spent for t in self._gentle):
            self._polish_due += result.work * TUNING.polish_per_failure[self._must_save]

    def _saving(self, topic: _Saving) -> Attempt:
        day, rng, is_rough = self._day, self._rng, topic.gentle is not None
        worth = math.inf if self._must_save else day.instance.fleet.vehicle_cost
        return Attempt(
            quarter(day, topic.is_open, TUNING.most_open_trips, rng),
            Manner.ROUGH if is_rough else Manner.GENTLE,
            unit=day.unit * log_uniform(rng, *TUNING.saving_prices),
            patience=int(log_uniform(rng, *TUNING.rough_patience if is_rough else TUNING.patience)),
            fewer=topic.stride,
            breadth=rng.uniform(*TUNING.rough_breadth if is_rough else TUNING.saving_breadth),
            budget=TUNING.overspend * topic.stride * worth,
        )
