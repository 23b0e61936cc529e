"""What to try next: fewer vehicles in some district, or a lower cost in some neighbourhood."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timvs.algorithms.rigid.day import Day, Draft
from timvs.algorithms.rigid.districts import districts, neighbourhood
from timvs.algorithms.rigid.tuning import TUNING
from timvs.algorithms.search.kicks import log_uniform
from timvs.support.arrays import Mask


class Attempt(NamedTuple):
    """To serve some trips with `fewer` vehicles, from prices of about `unit` for a lacking second.

    It is given up after `patience` steps that leave no fewer seconds lacking. Without `friction`,
    trips are drawn back to their published times. With it, they stay where the last step left
    them unless a link pays that share of the price of moving, and the share wears off: so cheap
    moves are tried first, and no step undoes the last.
    """

    is_open: Mask
    fewer: int
    unit: float
    patience: int
    friction: float | None = None


@dataclass(eq=False)
class _Topic:
    """`spent` is the work that it has had for little or nothing, and is due in its `share`."""

    share: float
    spent: float = 0.0

    @property
    def turn(self) -> float:
        return self.spent / self.share


@dataclass(eq=False, kw_only=True)
class _Saving(_Topic):
    is_open: Mask
    stride: int
    failures: int = 0


@dataclass(eq=False, kw_only=True)
class _Polish(_Topic):
    size: int


class Agenda:
    def __init__(self, day: Day, start: Draft, rng: np.random.Generator) -> None:
        self._day, self._rng, self._district = day, rng, districts(day)
        sizes = np.bincount(self._district[start.schedule.last_trips])
        parts = [self._district == number for number in np.flatnonzero(sizes > 1)]
        if len(parts) > 1:  # connections may tie one district's timetable to another's
            parts.append(np.ones(len(day), dtype=bool))
        fleets = np.array([part[start.schedule.last_trips].sum() for part in parts])
        self._savings = [
            _Saving(float(share), is_open=part, stride=max(int(TUNING.first_stride * fleet), 1))
            for part, fleet, share in zip(parts, fleets, fleets**0.5, strict=True)
        ]
        self._savings.sort(key=lambda saving: (saving.is_open.all(), -saving.share))
        largest, least = np.bincount(self._district).max(), TUNING.least_open_trips
        self._polishes = [
            _Polish(TUNING.size_share**power, size=least * 3**power)
            for power in range(1 + max(int(np.ceil(np.log(largest / least) / np.log(3))), 0))
        ]
        self._balance = 0.0
        self._topic: _Topic = self._polishes[0]

    def next(self, draft: Draft, fewest: int) -> Attempt:
        day, rng = self._day, self._rng
        patience = int(log_uniform(rng, *TUNING.patience))
        if draft.vehicles > fewest and self._savings and self._balance <= 0:
            self._topic = saving = min(self._savings, key=lambda topic: topic.turn)
            is_rough = (
                saving.failures % (2 if draft.vehicles > day.free_vehicles else TUNING.rough) == 1
            )
            unit = day.unit * log_uniform(rng, *TUNING.saving_prices)
            return Attempt(saving.is_open, saving.stride, unit, patience, 0.0 if is_rough else 1.0)
        self._topic = polish = min(self._polishes, key=lambda topic: topic.turn)
        is_open = neighbourhood(day, self._district, draft, polish.size, rng)
        return Attempt(is_open, 0, day.unit * log_uniform(rng, *TUNING.polish_prices), patience)

    def learn(self, work: int, old: Draft, new: Draft) -> None:
        """Take note of what the last attempt made of a draft."""
        topic, day = self._topic, self._day
        if not isinstance(topic, _Saving):
            topic.spent += work / (3 if day.rank(new) < day.rank(old) else 1)
            self._balance -= work
        elif (saved := old.vehicles - new.vehicles) > 0:
            topic.stride = 2 * topic.stride if saved >= topic.stride else max(topic.stride // 2, 1)
        else:
            topic.failures += topic.stride == 1
            topic.stride, topic.spent = max(topic.stride // 2, 1), topic.spent + work
            self._balance += work * TUNING.polish_per_failure[new.vehicles > day.free_vehicles]
