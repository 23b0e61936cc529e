"""The periodic event scheduling problem, which the thesis calls (PTT1)."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from timvs.problem.periodic.network import PeriodicNetwork
from timvs.problem.trips import on_board
from timvs.support.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Pesp:
    """Find times modulo the period that keep each slack within its span, at least weighted slack.

    The slack of an activity is (time of head - time of tail - lower) mod period. Travel time is
    weighted slack plus a constant.
    """

    period: int
    event_count: int
    tail: Ints
    head: Ints
    lower: Ints
    span: Ints
    """Upper minus lower bound, at most period - 1, which every timetable meets."""
    weight: Floats
    leg: Ints
    """A number that the copies of one drive or wait share; -1 for the other activities."""

    @classmethod
    def of(cls, network: PeriodicNetwork) -> Self:
        rows, period = network.activities, network.period
        span = np.minimum(rows.upper - rows.lower, period - 1)
        start, end = network.events[rows.tail], network.events[rows.head]
        ways = np.column_stack([start.line, start.backward, start.stop, end.stop])
        leg, rides = np.full(len(rows), -1), on_board(rows)
        leg[rides] = np.unique(ways[rides], axis=0, return_inverse=True)[1].ravel()
        ends = rows.tail, rows.head
        return cls(period, len(network.events), *ends, rows.lower, span, rows.passengers, leg)

    def only(self, rows: Ints) -> Self:
        """The same events with some of the activities."""
        ends, bounds = (self.tail[rows], self.head[rows]), (self.lower[rows], self.span[rows])
        weight, leg = self.weight[rows], self.leg[rows]
        return type(self)(self.period, self.event_count, *ends, *bounds, weight, leg)

    def with_free_activities(self, tail: Ints, head: Ints, lower: Ints) -> Self:
        """With further activities, which neither bind nor weigh."""
        more = {"tail": tail, "head": head, "lower": lower}
        for name, value in (("span", self.period - 1), ("weight", 0.0), ("leg", -1)):
            more[name] = np.full(len(tail), value)
        return replace(self, **{k: np.append(getattr(self, k), v) for k, v in more.items()})  # type: ignore[arg-type]

    def relevant(self) -> Self:
        """Without the activities that neither bind nor weigh."""
        return self.only(np.flatnonzero(self.binding | (self.weight != 0)))

    @property
    def in_vehicle(self) -> Mask:
        """Drives and waits. They tell the heuristics which events form a line."""
        return self.leg >= 0

    @property
    def binding(self) -> Mask:
        """The activities that a timetable can break."""
        return self.span < self.period - 1

    def slack(self, times: Ints) -> Ints:
        return (times[self.head] - times[self.tail] - self.lower) % self.period

    def broken(self, times: Ints) -> Mask:
        return self.slack(times) > self.span

    def weighted_slack(self, times: Ints) -> float:
        return float((self.weight * self.slack(times)).sum())

    def score(self, times: Ints) -> tuple[int, float]:
        """Less is better: first the number of broken activities, then the weighted slack."""
        return int(self.broken(times).sum()), self.weighted_slack(times)
