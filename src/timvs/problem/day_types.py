"""Day types: the dates of a feed, grouped by the trips that run on them.

All day types share one timetable, and each has a vehicle schedule of its own. A trip on one day
type is a *dated trip*. Dated trips are numbered day type by day type, and within each in the order
of the trips, so that one `Schedule` over them holds the schedules of all day types.
"""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timvs.problem.plan import Schedule
from timvs.problem.terminals import OwnLinks
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class DayType:
    """The dates on which the same trips run, both in ascending order.

    `trips` are positions among the trips of all dates. The operator's `own` links on these dates
    refer to the day type's trips by their positions in `trips`.
    """

    dates: tuple[datetime.date, ...]
    trips: Ints
    own: OwnLinks

    @property
    def name(self) -> str:
        """The first date, as YYYYMMDD."""
        return f"{self.dates[0]:%Y%m%d}"


class DayTypes(tuple[DayType, ...]):
    """The day types of an instance, in the order of their first dates."""

    @cached_property
    def date_counts(self) -> Ints:
        return np.array([len(day_type.dates) for day_type in self])

    @cached_property
    def shares(self) -> Floats:
        """Each day type's share of all dates."""
        return np.divide(self.date_counts, self.date_counts.sum())

    @cached_property
    def starts(self) -> Ints:
        """The first dated trip of each day type, and at the end the number of dated trips."""
        return np.cumsum([0, *(len(day_type.trips) for day_type in self)])

    @cached_property
    def trips(self) -> Ints:
        """The trip of each dated trip."""
        return np.concatenate([day_type.trips for day_type in self])

    @cached_property
    def of_dated_trips(self) -> Ints:
        """The day type of each dated trip."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @property
    def own_links(self) -> OwnLinks:
        """The operator's links of all day types, between dated trips."""
        owns = zip((day_type.own for day_type in self), self.starts[:-1], strict=True)
        parts = [replace(own, tail=own.tail + start, head=own.head + start) for own, start in owns]
        return type(parts[0]).join(*parts)

    def distances(self, labels: Ints) -> Ints:
        """For each two day types, the number of the trips' labels that only one of them has."""
        runs = np.zeros((len(self), labels.max() + 1), dtype=np.float32)
        runs[self.of_dated_trips, labels[self.trips]] = 1
        common = (runs @ runs.T).astype(np.int64)
        return np.add.outer(common.diagonal(), common.diagonal()) - 2 * common

    def vehicles(self, schedule: Schedule) -> Ints:
        """Each day type's vehicles in a schedule of the dated trips."""
        return np.bincount(self.of_dated_trips[schedule.last_trips], minlength=len(self))

    def split_routes(self, routes: Sequence[Ints]) -> list[list[Ints]]:
        """Each day type's routes, from routes of dated trips."""
        parts: list[list[Ints]] = [[] for _ in self]
        for route in routes:
            day = self.of_dated_trips[route[0]]
            parts[day].append(route - self.starts[day])
        return parts

    def split_values(self, values: Ints | None) -> Sequence[Ints | None]:
        """Each day type's part of an array over the dated trips, if there is one."""
        return [None] * len(self) if values is None else np.split(values, self.starts[1:-1])

    def split(self, schedule: Schedule) -> list[Schedule]:
        """Each day type's part of a schedule of the dated trips."""
        successor = schedule.successor
        successor = np.where(successor == NONE, NONE, successor - self.starts[self.of_dated_trips])
        parts = np.split(successor, self.starts[1:-1]), self.split_values(schedule.fleet_of)
        return list(map(Schedule, *parts))

    def join(self, schedules: Sequence[Schedule]) -> Schedule:
        """The schedule of the dated trips that consists of one for each day type."""
        successors = [
            np.where(schedule.successor == NONE, NONE, schedule.successor + start)
            for schedule, start in zip(schedules, self.starts[:-1], strict=True)
        ]
        fleets = [schedule.fleet_of for schedule in schedules if schedule.fleet_of is not None]
        has_fleets = len(fleets) == len(schedules)
        return Schedule(np.concatenate(successors), np.concatenate(fleets) if has_fleets else None)
