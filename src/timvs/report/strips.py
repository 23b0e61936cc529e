"""Each vehicle's day as a strip of the page, which a browser draws and searches at any size."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from timvs.report import canvas
from timvs.report.comparison import Comparison
from timvs.report.day import Day, Spans
from timvs.report.listings import ServedTrip, legs
from timvs.support.arrays import Ints, Mask

_MOST_LISTED_TRIPS = 12_000
_JOINED_GAP = 20 * 60
_MOST_TICKS = 14
_MOST_LINES = 8
_LETTER = 0.62  # in percent of a strip


class Bar(NamedTuple):
    """Its style's classes, and its place in percent of the strip."""

    kind: str
    left: float
    width: float
    text: str = ""


class Strip(NamedTuple):
    """The `note` has its fleet and its lines."""

    name: str
    note: str
    bars: list[Bar]
    legs: list[ServedTrip]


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


def is_abridged(comparison: Comparison) -> bool:
    """Whether a bar and a row of a table for every trip would make the page heavy."""
    return len(comparison.trips) > _MOST_LISTED_TRIPS


def listed_vehicles(comparison: Comparison) -> Mask:
    """Those of the result whose trips the page lists. One with a moved trip comes first."""
    day = comparison.result
    has_moves = np.isin(range(len(day.blocks)), day.service.vehicle[comparison.shifts(day) != 0])
    order = np.argsort(~has_moves, kind="stable")
    return (np.diff(day.bounds)[order].cumsum() <= _MOST_LISTED_TRIPS)[order.argsort()]


def strips(comparison: Comparison, day: Day, scale: Scale) -> Iterator[Strip]:
    """Only those of the result list their trips."""
    listed: list[list[ServedTrip]] = [[] for _ in day.names]
    if day is comparison.result:
        rows = np.flatnonzero(listed_vehicles(comparison)[day.service.vehicle])
        for leg in legs(comparison, day, rows):
            listed[leg.vehicle].append(leg)
    return map(Strip, day.names, _notes(comparison, day), _bars(comparison, day, scale), listed)


def _notes(comparison: Comparison, day: Day) -> Iterator[str]:
    homes, names = comparison.homes, cache(comparison.words.line_name)
    for vehicle, (first, end) in enumerate(pairwise(day.bounds.tolist())):
        lines = [*map(names, dict.fromkeys(day.trips.line[first:end].tolist()))]
        note = ", ".join(lines[:_MOST_LINES]) + ", …" * (len(lines) > _MOST_LINES)
        if day.fleet is not None and len(homes) > 1:
            note = f"fleet {homes[day.fleet[vehicle]].id}, on {note}"
        yield note


def _bars(comparison: Comparison, day: Day, scale: Scale) -> list[list[Bar]]:
    """A name that does not fit is left out: cut short, it would pass for another."""
    bars: list[list[Bar]] = [[] for _ in day.names]
    for kind, spans in (("idle", day.blocks), ("depot", day.depot_runs), ("empty", day.empty_runs)):
        for vehicle, left, width in scale.bars(spans):
            bars[vehicle].append(Bar(kind, left, width))
    looks = {
        line: (f"c{rank % len(canvas.LINE_COLOURS)}", comparison.words.line_name(line))
        for line, rank in comparison.line_ranks.items()
    }
    marks = (comparison.shifts(day) != 0) & (comparison.feed is not None)
    rows, spans = _joined(day, marks) if is_abridged(comparison) else (slice(None), day.service)
    trips = zip(scale.bars(spans), day.trips.line[rows].tolist(), marks[rows].tolist(), strict=True)
    for (vehicle, left, width), line, is_marked in trips:
        kind, name = looks[line]
        text = name if len(name) * _LETTER <= width else ""
        bars[vehicle].append(Bar(kind + " moved" * is_marked, left, width, text))
    return bars


def _joined(day: Day, is_marked: Mask) -> tuple[Ints, Spans]:
    """Unmarked trips of a line that follow each other closely, as one span; and its first row."""
    service, trips = day.service, day.trips
    goes_on = (np.diff(service.vehicle) == 0) & (np.diff(trips.line) == 0)
    goes_on &= service.start[1:] - service.end[:-1] <= _JOINED_GAP
    goes_on &= ~is_marked[1:] & ~is_marked[:-1]
    firsts = np.flatnonzero(np.append(True, ~goes_on)[: len(service)])
    return firsts, replace(service[firsts], end=np.maximum.reduceat(service.end, firsts))
