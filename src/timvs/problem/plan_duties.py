"""The duties of a plan, day type by day type, with their figures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from timvs.problem.duties import Duty, DutyEvaluation, Pause, evaluate_duties
from timvs.problem.duty_instance import DayWork
from timvs.problem.instance import Instance
from timvs.problem.trips import NONE
from timvs.support.arrays import Ints, Words

TaskKind = Literal[
    "sign-on",
    "pull-out",
    "trip",
    "deadhead",
    "pull-in",
    "rest",
    "split",
    "wait",
    "ride",
    "sign-off",
]


class Task(NamedTuple):
    """One thing that a driver does, from one stop and second to another.

    `trip` is the position of the trip whose leg it belongs to, or NONE away from the wheel.
    """

    kind: TaskKind
    start: int
    end: int
    source: int
    target: int
    trip: int = NONE
    unpaid: int = 0


class DayDuties:
    """The duties of one day type, numbered from 1 in the order of their first legs."""

    def __init__(self, work: DayWork, duty_of: Ints) -> None:
        order = work.problem.order
        _, firsts, codes = np.unique(duty_of[order], return_index=True, return_inverse=True)
        self.work = work
        self.duty_of: Ints = np.empty_like(order)
        """For each leg, the position of its duty."""
        self.duty_of[order] = firsts.argsort().argsort()[codes]

    @cached_property
    def evaluation(self) -> DutyEvaluation:
        return evaluate_duties(self.work.problem, self.duty_of)

    @property
    def duties(self) -> tuple[Duty, ...]:
        return self.evaluation.duties

    @cached_property
    def number(self) -> Ints:
        """For each trip of the day, the number of its duty; 0 if no vehicle serves it."""
        number = np.zeros(len(self.work.day.instance.trips), dtype=np.int64)
        number[self.work.trips] = self.duty_of + 1
        return number

    def faults(self, names: Words | None = None) -> Iterator[str]:
        """What is illegal. `names` may give each leg's duty another name than its number."""
        ids = self.work.day.instance.trips.ids[self.work.trips]
        for trip in ids[self.evaluation.is_parted]:
            yield f"the driver changes after trip {trip}, at no relief point"
        for number, duty in enumerate(self.duties, start=1):
            name = number if names is None else names[duty.legs[0]]
            for rule in () if duty.is_breach else duty.broken:
                is_base = rule == "base"
                cause = "has several kinds or depots" if is_base else f"breaks tim_vs_duty_{rule}"
                yield f"duty {name}, which begins with trip {ids[duty.legs[0]]}, {cause}"

    def tasks(self, duty: Duty) -> list[Task]:
        """A duty from its start to its end. Of what takes no time, only trips are listed."""
        return [task for task in self._tasks(duty) if task.end > task.start or task.kind == "trip"]

    def _tasks(self, duty: Duty) -> Iterator[Task]:
        work, legs = self.work, self.work.problem.legs[duty.legs]
        starts, ends = legs.start.tolist(), legs.end.tolist()
        sources, targets = legs.source.tolist(), legs.target.tolist()
        trips = work.day.instance.trips[work.trips[duty.legs]]
        departures, arrivals = work.times[[trips.first_event, trips.last_event]].tolist()
        firsts, lasts = trips.first_stop.tolist(), trips.last_stop.tolist()

        yield Task("sign-on", duty.start, starts[0], sources[0], sources[0])
        for k, leg in enumerate(duty.legs.tolist()):
            trip = int(work.trips[leg])
            after: TaskKind = "pull-in" if self._ends_block[leg] else "deadhead"
            yield Task("pull-out", starts[k], departures[k], sources[k], firsts[k], trip)
            yield Task("trip", departures[k], arrivals[k], firsts[k], lasts[k], trip)
            yield Task(after, arrivals[k], ends[k], lasts[k], targets[k], trip)
            if k < len(duty.pauses):
                pause, here = duty.pauses[k], targets[k]
                yield Task(
                    _kind_of(pause), pause.since, pause.until, here, here, NONE, pause.unpaid
                )
                yield Task("ride", pause.until, starts[k + 1], here, sources[k + 1])
        yield Task("sign-off", ends[-1], duty.end, targets[-1], targets[-1])

    @cached_property
    def _ends_block(self) -> list[bool]:
        legs = self.work.problem.legs
        return (legs.position + 1 == np.bincount(legs.vehicle)[legs.vehicle]).tolist()


def _kind_of(pause: Pause) -> TaskKind:
    return "split" if pause.is_split else "rest" if pause.is_rest or pause.ends_stint else "wait"


@dataclass(frozen=True)
class DutyFigures:
    """What duties are judged by. `total` is their cost, and times are in seconds.

    With several dates, duties and breaches are the most of any date, and the rest are means.
    """

    count: int
    total: float
    paid_time: float
    driving_time: float
    breaches: int = 0


@dataclass(frozen=True, eq=False)
class PlanDuties:
    """Duties for each day type, which has `date_counts` dates.

    `bound` is a proven lower bound on the total for this plan. `before` are the figures of the
    duties that the plan is held against, where such have been cut.
    """

    days: Sequence[DayDuties]
    date_counts: Sequence[int]
    bound: float | None = None
    before: DutyFigures | None = None

    @cached_property
    def figures(self) -> DutyFigures:
        days = [day.evaluation for day in self.days]
        return DutyFigures(
            count=max(len(day.duties) for day in days),
            total=self.mean([day.cost for day in days]),
            paid_time=self.mean([day.paid for day in days]),
            driving_time=self.mean([day.driving for day in days]),
            breaches=max(len(day.breaches) for day in days),
        )

    def mean(self, of_days: Sequence[float]) -> float:
        """The mean over the dates of a figure of each day type."""
        weighted = (count * value for count, value in zip(self.date_counts, of_days, strict=True))
        return math.fsum(weighted) / sum(self.date_counts)


def date_counts(instance: Instance) -> list[int]:
    """The number of dates of each of an instance's days."""
    return [len(day_type.dates) for day_type in instance.day_types] or [1]
