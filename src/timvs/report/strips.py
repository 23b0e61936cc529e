"""Each vehicle's day as a strip of the page, which a browser draws and searches at any size."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from timvs.report import canvas
from timvs.report.comparison import Comparison
from timvs.report.day import Day, Spans
from timvs.report.listings import Leg, legs

_MOST_LISTED_TRIPS = 12_000
_MOST_TICKS = 14
_LONGEST_LABEL = 16


class Bar(NamedTuple):
    """Its style's classes, and its place in percent of the strip."""

    kind: str
    left: float
    width: float
    text: str = ""


class Strip(NamedTuple):
    name: str
    fleet: int | None
    bars: list[Bar]
    legs: list[Leg]


@dataclass(frozen=True)
class Scale:
    """The clock above the strips. It starts and ends with a tick."""

    ticks: range

    @classmethod
    def of(cls, start: int, end: int) -> Self:
        step = canvas.clock_step(end - start, _MOST_TICKS)
        return cls(range(start // step * step, (end // step + 2) * step, step))

    def bars(self, spans: Spans) -> Iterator[tuple[int, float, float]]:
        """The vehicle, the left edge and the width of each."""
        per_second = 100 / (self.ticks[-1] - self.ticks[0])
        places = np.array([spans.start - self.ticks[0], spans.end - spans.start]) * per_second
        return zip(spans.vehicle.tolist(), *places.round(2).tolist(), strict=True)


def listed_vehicles(day: Day) -> int:
    """How many vehicles, from the first on, can have their trips in a page that stays light."""
    return int(np.searchsorted(day.bounds[1:], _MOST_LISTED_TRIPS, side="right"))


def strips(comparison: Comparison, day: Day, scale: Scale) -> Iterator[Strip]:
    """Only those of the result list their trips."""
    bars, homes = _bars(comparison, day, scale), comparison.homes
    listed = day.bounds[listed_vehicles(day)] if day is comparison.result else 0
    rows = legs(comparison, day, np.arange(listed))
    for vehicle, (first, end) in enumerate(pairwise(day.bounds.tolist())):
        fleet = homes[day.fleet[vehicle]].id if day.fleet is not None and len(homes) > 1 else None
        yield Strip(day.names[vehicle], fleet, bars[vehicle], rows[first:end])


def _bars(comparison: Comparison, day: Day, scale: Scale) -> list[list[Bar]]:
    bars: list[list[Bar]] = [[] for _ in range(len(day.duties))]
    for kind, spans in (("idle", day.duties), ("depot", day.depot_runs), ("empty", day.empty_runs)):
        for vehicle, left, width in scale.bars(spans):
            bars[vehicle].append(Bar(kind, left, width))
    looks = {
        line: (f"c{rank % len(canvas.LINE_COLOURS)}", comparison.words.line_name(line))
        for line, rank in comparison.line_ranks.items()
    }
    marks = (comparison.shifts(day) != 0) & (comparison.feed is not None)
    trips = zip(scale.bars(day.service), day.trips.line.tolist(), marks.tolist(), strict=True)
    for (vehicle, left, width), line, is_marked in trips:
        kind, name = looks[line]
        bars[vehicle].append(Bar(kind + " moved" * is_marked, left, width, name[:_LONGEST_LABEL]))
    return bars
