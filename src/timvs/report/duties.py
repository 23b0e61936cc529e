"""The report's section on drivers: their figures, their duties over the day, and their sheets."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from timvs.problem.duties import Duty
from timvs.problem.plan_duties import DayDuties, DutyFigures, PlanDuties, Task
from timvs.problem.trips import NONE
from timvs.report.section import Section
from timvs.report.strips import Scale
from timvs.report.wording import tidy
from timvs.support.arrays import Ints, Words

# A leg takes about 250 bytes of the page.
_MOST_LEGS = 25_000
_ROWS_ON_A_PAGE = 40


class SheetRow(NamedTuple):
    """A task, with the number of its vehicle and the line of its trip, or 0 where it has none.

    `trip` is the name of the trip that it serves, if that has one.
    """

    task: Task
    vehicle: int
    is_change: bool
    line: int
    trip: str


class DutySheet(NamedTuple):
    """One duty. `bars` have a kind of task, and a left edge and a width in percent of the day."""

    number: int
    duty: Duty
    rows: list[SheetRow]
    bars: list[tuple[str, float, float]]

    @property
    def type_size(self) -> float:
        """The factor by which its rows shrink to fit on a page."""
        return round(min(1, _ROWS_ON_A_PAGE / len(self.rows)), 2)


class DutyDay(NamedTuple):
    """The duties of one day type. A single day has no `date`."""

    date: str
    scale: Scale
    sheets: list[DutySheet]


class Baseline(NamedTuple):
    """The duties that a plan's are held against, and what they were cut from.

    Unless they had about as much time as the plan's, they are only a `quick` cut.
    """

    figures: DutyFigures
    name: str
    is_quick: bool = False


def duty_section(
    duties: PlanDuties, dates: Sequence[str], trips: Sequence[Words], before: Baseline | None
) -> Section:
    """With day types, `dates` names each, and `trips` has the names of its trips.

    The day types with the most dates come first, as long as the page has room for them.
    """
    order = np.argsort(np.negative(duties.date_counts), kind="stable")
    legs = np.cumsum([len(duties.days[k].duty_of) for k in order])
    shown = order[: max(int(np.count_nonzero(legs <= _MOST_LEGS)), 1)].tolist()
    values = {
        "plan_duties": duties,
        "duties_before": before,
        "duty_days": [_day(duties.days[k], dates[k] if dates else "", trips[k]) for k in shown],
        "duty_rules": duties.days[0].work.problem.rules,
    }
    return Section("duties.html", values, appendix="duty_sheets.html")


def _day(day: DayDuties, date: str, names: Words) -> DutyDay:
    scale = Scale.of(min(d.start for d in day.duties), max(d.end for d in day.duties))
    vehicles, lines = _vehicle_numbers(day).tolist(), day.work.day.instance.trips.line.tolist()

    def rows(tasks: list[Task]) -> Iterator[SheetRow]:
        latest = 0
        for task in tasks:
            if (trip := task.trip) != NONE:
                is_change, latest = latest not in (0, vehicles[trip]), vehicles[trip]
                name = tidy(names[trip]) if task.kind == "trip" else ""
                yield SheetRow(task, latest, is_change, lines[trip], name)
            elif task.kind != "wait":
                yield SheetRow(task, 0, False, 0, "")

    sheets = []
    for number, duty in enumerate(day.duties, start=1):
        listed = list(rows(day.tasks(duty)))
        sheets.append(DutySheet(number, duty, listed, _bars(listed, duty, scale)))
    return DutyDay(date, scale, sheets)


def _vehicle_numbers(day: DayDuties) -> Ints:
    """For each trip. Vehicles are numbered in the order of their first departures."""
    work, legs = day.work, day.work.problem.legs
    trips, firsts = work.day.instance.trips, np.flatnonzero(legs.position == 0)
    departures = work.times[trips.first_event[work.trips[firsts]]]
    ranks = np.empty_like(firsts)
    ranks[legs.vehicle[firsts[np.lexsort((legs.vehicle[firsts], departures))]]] = range(len(firsts))
    numbers = np.zeros(len(trips), dtype=np.int64)
    numbers[work.trips] = ranks[legs.vehicle] + 1
    return numbers


def _bars(rows: Sequence[SheetRow], duty: Duty, scale: Scale) -> list[tuple[str, float, float]]:
    """The whole spread, and on it each piece of work on one vehicle, each rest and each ride."""
    spans, is_driving = [("on", duty.start, duty.end)], False
    for row in rows:
        if row.vehicle and is_driving and not row.is_change:
            spans[-1] = (*spans[-1][:2], row.task.end)
        elif row.vehicle or row.task.kind in ("rest", "split", "ride"):
            kind = "change" if row.is_change else "drive" if row.vehicle else row.task.kind
            spans.append((kind, row.task.start, row.task.end))
        is_driving = bool(row.vehicle)
    first, per_second = scale.ticks[0], 100 / (scale.ticks[-1] - scale.ticks[0])
    return [
        (kind, round((start - first) * per_second, 2), round((end - start) * per_second, 2))
        for kind, start, end in spans
    ]
