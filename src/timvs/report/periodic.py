"""The report's section on a periodic plan: figures, clock-face tables and circulations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicPlan, PeriodicReview
from timvs.problem.plan import Figures
from timvs.report.front import plot_front
from timvs.report.section import Section


class ClockFaceRow(NamedTuple):
    """A row of a clock-face table: each run's time in the plan, and in any input."""

    stop: int
    is_arrival: bool
    times: list[str]
    input_times: list[str]


class ClockFace(NamedTuple):
    """The runs of a line that call at the same stops, in the order of their first departures."""

    line: int
    rows: list[ClockFaceRow]


class CirculationTrip(NamedTuple):
    """A trip and the turn after it. The durations are in seconds."""

    line: int
    first_stop: int
    departure: str
    last_stop: int
    running: int
    empty: int
    waiting: int


class Circulation(NamedTuple):
    vehicles: int
    trips: list[CirculationTrip]


def periodic_section(review: PeriodicReview, front: Sequence[Figures]) -> Section:
    instance, plan, recorded = review.instance, review.result.plan, review.recorded

    def in_seconds(figures: Figures) -> Figures:
        return replace(figures, travel_time=figures.travel_time * instance.seconds_per_unit)

    sequential = None
    if "sequential_vehicles" in recorded:
        sequential = int(recorded["sequential_vehicles"]), float(recorded["sequential_travel_time"])
    values = {
        "periodic": review,
        "sequential": sequential,
        "clock_faces": list(clock_faces(instance, plan)),
        "circulations": list(circulations(instance, plan)),
    }
    trade_off = partial(
        plot_front,
        [in_seconds(point) for point in front],
        in_seconds(review.input.figures) if review.input else None,
        counts_vehicles=instance.counts_vehicles,
    )
    return Section("periodic.html", values, {"periodic-front": trade_off} if front else {})


def clock_faces(instance: PeriodicInstance, plan: PeriodicPlan) -> Iterator[ClockFace]:
    """Each has the departures and the last arrival."""
    events = instance.network.events

    def pattern(run: list[int]) -> tuple[int, list[int]]:
        return int(events.line[run[0]]), events.stop[run].tolist()

    for (line, _), alike in groupby(sorted(instance.network.trip_events, key=pattern), pattern):
        runs, rows = np.array(sorted(alike, key=lambda run: plan.times[run[0]])), []
        for position, column in enumerate(runs.T):
            if (is_last := position == runs.shape[1] - 1) or events.is_departure[column[0]]:
                times = [_minute(instance, time) for time in plan.times[column]]
                before = [] if instance.input_times is None else instance.input_times[column]
                input_times = [_minute(instance, time) for time in before]
                rows.append(ClockFaceRow(int(events.stop[column[0]]), is_last, times, input_times))
        yield ClockFace(line, rows)


def circulations(instance: PeriodicInstance, plan: PeriodicPlan) -> Iterator[Circulation]:
    trips, unit = instance.trips, instance.seconds_per_unit
    running = np.rint(instance.running_times(plan.times) * unit).astype(int)
    turns = np.rint(plan.turn_times(instance) * unit).astype(int)
    empty = instance.turns.empty_seconds[np.arange(len(trips)), plan.successor]

    def listed(trip: int) -> CirculationTrip:
        departure = _minute(instance, plan.times[trips.first_event[trip]])
        return CirculationTrip(
            *(int(trips.line[trip]), int(trips.first_stop[trip]), departure),
            *(int(trips.last_stop[trip]), running[trip], empty[trip], turns[trip] - empty[trip]),
        )

    for cycle, vehicles in zip(plan.circulations(), plan.vehicles(instance), strict=True):
        yield Circulation(vehicles, [listed(trip) for trip in cycle])


def _minute(instance: PeriodicInstance, time: int) -> str:
    """A time as the minute of the period, with the seconds where it has some."""
    minutes, seconds = divmod(round(time % instance.period * instance.seconds_per_unit), 60)
    return f"{minutes:02}:{seconds:02}" if seconds else f"{minutes:02}"
