"""All that a report shows: the result beside the input."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from timvs.problem.guards import Margins
from timvs.problem.instance import Instance
from timvs.problem.plan import Figures
from timvs.problem.trips import Trips, walk
from timvs.report import canvas
from timvs.report.day import Day
from timvs.report.front import Moves
from timvs.report.passengers import Passengers
from timvs.report.section import Section
from timvs.report.wording import Wording, natural_order
from timvs.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class Publication:
    """What only a feed has. `blocks` has the operator's block for each trip, or nothing, and
    `operator` their day if it is known. `connections` are pairs of trips, and None if they are not
    protected.
    """

    dates: Sequence[datetime.date]
    blocks: Sequence[str]
    operator: Day | None
    connections: Margins | None


@dataclass(frozen=True, eq=False)
class AllDates:
    """A plan for several dates: a comparison for each of its `days`, and one for the `whole`.

    That one has every trip once, in the blocks of the planned feed, and the figures of all dates.
    """

    whole: "Comparison"
    days: Sequence["Comparison"]
    input_figures: Figures | None


class Home(NamedTuple):
    """A fleet as the user has stated it. None is no depot, no limit, or all lines."""

    id: int
    depot: int | None
    limit: int | None
    vehicle_cost: float
    lines: tuple[int, ...] | None


@dataclass(frozen=True, eq=False)
class Comparison:
    """`input` is the input timetable with its best schedule, if that timetable is feasible.

    `steps` and `status` are those of the run that has made the result, where they are known.
    `front_moves` has an entry for each point of the `front`, or none. With `all_dates`, this is
    the comparison of the one day type that the page shows in detail.
    """

    name: str
    instance: Instance
    input: Day | None
    result: Day
    words: Wording = field(default_factory=Wording)
    faults: Sequence[str] = ()
    steps: Sequence[Figures] = ()
    status: str | None = None
    front: Sequence[Figures] = ()
    front_moves: Sequence[Moves] = ()
    homes: Sequence[Home] = ()
    passengers: Passengers | None = None
    feed: Publication | None = None
    all_dates: AllDates | None = None
    sections: Sequence[Section] = ()

    @property
    def days(self) -> list[tuple[str, str, Day]]:
        """Label, colour and day of the operator, the input and the result, as far as they exist."""
        days = (
            ("operator", canvas.OPERATOR_COLOUR, self.feed.operator if self.feed else None),
            (self.words.input, canvas.INPUT_COLOUR, self.input),
            (self.words.result, canvas.RESULT_COLOUR, self.result),
        )
        return [(label, colour, day) for label, colour, day in days if day]

    @property
    def whole(self) -> "Comparison":
        """The comparison that has all trips."""
        return self.all_dates.whole if self.all_dates else self

    @property
    def day_types(self) -> Sequence["Comparison"]:
        return self.all_dates.days if self.all_dates else [self]

    @property
    def input_figures(self) -> Figures | None:
        """Over all dates."""
        if self.all_dates:
            return self.all_dates.input_figures
        return self.input.figures if self.input else None

    @property
    def figures(self) -> tuple[Figures | None, Figures]:
        """Those of the input and of the result, over all dates."""
        return self.input_figures, self.whole.result.figures

    @property
    def has_travel_time(self) -> bool:
        return bool(self.instance.network.activities.passengers.any())

    @cached_property
    def trips(self) -> Trips:
        return self.instance.trips[self.instance.trips.has_length]

    @cached_property
    def hours(self) -> tuple[int, int]:
        """The first and the last second of all days, with their depot runs."""
        parts = ((day.times, day.depot_runs.start, day.depot_runs.end) for *_, day in self.days)
        times = np.concatenate([times for part in parts for times in part])
        return int(times.min()), int(times.max())

    @cached_property
    def line_ranks(self) -> dict[int, int]:
        """The lines in the order of their names, each with its position."""
        lines = np.unique(self.instance.trips.line).tolist()
        lines.sort(key=lambda line: natural_order(self.words.line_name(line)))
        return {line: rank for rank, line in enumerate(lines)}

    def shifts(self, day: Day) -> Ints:
        """For each trip that a day serves, the seconds by which it leaves later."""
        return self.instance.shifts(day.times)[day.served]

    def departure_shifts(self) -> Ints:
        """For each of the `trips`, the seconds by which it leaves later."""
        return (self.result.times - self.instance.input_times)[self.trips.first_event]

    @cached_property
    def largest_shifts(self) -> Ints:
        """For each of the `trips`, the most seconds that any of its events has moved."""
        moved, trips = np.abs(self.result.times - self.instance.input_times), self.trips
        events, ends = walk(self.instance.network, trips.first_event, trips.last_event)
        return np.maximum.reduceat(moved[events], np.append(0, ends[:-1] + 1))

    def travel_times(self) -> dict[str, tuple[float, float]]:
        """The input's and the result's passenger-seconds, by kind of activity."""
        activities, by_kind = self.instance.network.activities, {}
        for kind in dict.fromkeys(activities.kinds.tolist()):
            own = activities[np.equal(activities.kinds, kind)]
            before, after = (
                float(own.passengers @ own.durations(times))
                for times in (self.instance.input_times, self.result.times)
            )
            if before or after:
                by_kind[kind] = before, after
        return by_kind
