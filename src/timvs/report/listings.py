"""The numbers of the page."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from timvs.problem.goal import significant
from timvs.report.canvas import HOUR
from timvs.report.comparison import Comparison
from timvs.support.notation import format_clock


class Headline(NamedTuple):
    """A figure of input and result, of which less is better."""

    label: str
    before: float | None
    after: float
    decimals: int = 0

    def text(self, value: float) -> str:
        return f"{value:,.{self.decimals if abs(self.after) < 1000 else 0}f}"

    @property
    def change(self) -> float:
        if self.before is None or significant(self.before) == significant(self.after):
            return 0
        return self.after - self.before

    @property
    def percent(self) -> str:
        """The size of the change, as in `1.2 %`; empty where it has none."""
        share = abs(100 * self.change / self.before) if self.before else 0
        if 0 < share < 0.01:
            return "under 0.01 %"
        return f"{share:,.{1 if share >= 1 else 2}f} %" if share else ""

    @property
    def direction(self) -> str:
        return "less" if self.change < 0 else "more"


class LineShifts(NamedTuple):
    """Shifts are in seconds."""

    line: int
    ends: list[str]
    trips: int
    moved: int
    earliest: int
    latest: int
    mean: int
    largest: int


class Leg(NamedTuple):
    line: int
    departure: str
    origin: str
    arrival: str
    destination: str
    shift: int


def headlines(comparison: Comparison) -> list[Headline]:
    """Vehicles, cost and travel time come first."""
    values = [
        (
            day.figures.vehicles,
            day.figures.cost,
            day.figures.travel_time / HOUR,
            day.empty_runs.seconds / HOUR,
            day.idle_seconds / HOUR,
        )
        for *_, day in comparison.days
    ]
    labels = ("Vehicles", "Cost", "Travel time (h)", "Empty runs (h)", "Idle time (h)")
    before = values[0] if comparison.input else [None] * len(labels)
    return list(map(Headline, labels, before, values[-1], (0, 2, 1, 1, 1)))


def shifts_by_line(comparison: Comparison) -> Iterator[LineShifts]:
    trips, shifts = comparison.trips, comparison.departure_shifts()
    largest = comparison.largest_shifts()
    for line in np.unique(trips.line).tolist():
        own = trips.line == line
        ends, counts = np.unique(
            np.column_stack([trips.first_stop[own], trips.last_stop[own]]),
            axis=0,
            return_counts=True,
        )
        yield LineShifts(
            line,
            ends=[comparison.stop_name(stop) for stop in ends[counts.argmax()].tolist()],
            trips=int(own.sum()),
            moved=int((largest[own] > 0).sum()),
            earliest=int(shifts[own].min()),
            latest=int(shifts[own].max()),
            mean=round(np.abs(shifts[own]).mean()),
            largest=int(largest[own].max()),
        )


def duties(comparison: Comparison) -> list[list[Leg]]:
    """The trips of each vehicle of the result."""
    day, name = comparison.result, comparison.stop_name
    trips, service = day.trips, day.service
    shifts = service.start - comparison.instance.input_times[trips.first_event]
    legs: list[list[Leg]] = [[] for _ in range(len(day.duties))]
    for row, vehicle in enumerate(service.vehicle):
        start = format_clock(service.start[row]), name(trips.first_stop[row])
        end = format_clock(service.end[row]), name(trips.last_stop[row])
        legs[vehicle].append(Leg(trips.line[row], *start, *end, shifts[row]))
    return legs
