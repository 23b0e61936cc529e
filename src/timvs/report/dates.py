"""Figures of each day type, and their means over the dates. A single day is its own mean."""

import datetime
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from timvs.report import costs
from timvs.report.canvas import HOUR
from timvs.report.comparison import Comparison
from timvs.report.day import Day


class Sides(NamedTuple):
    """A figure of the operator, of the input and of the result. None is unknown."""

    operator: float | None
    input: float | None
    result: float


class DayTypeRow(NamedTuple):
    dates: Sequence[datetime.date]
    trips: int
    moved: int
    vehicles: Sides
    hours: Sides


def vehicle_hours(day: Day) -> float:
    """From each vehicle's or block's first departure to its last arrival."""
    return day.blocks.seconds / HOUR


def day_type_rows(comparison: Comparison) -> list[DayTypeRow]:
    """Those with the most dates come first."""
    rows = [
        DayTypeRow(
            day.feed.dates,
            len(day.trips),
            int(np.count_nonzero(day.departure_shifts())),
            _sides(day, lambda side: side.figures.vehicles),
            _sides(day, vehicle_hours),
        )
        for day in comparison.day_types
        if day.feed
    ]
    return sorted(rows, key=lambda row: -len(row.dates))


def means(comparison: Comparison, figure: Callable[[Day], float]) -> Sides:
    operator, before, after = zip(*(_sides(d, figure) for d in comparison.day_types), strict=True)
    return Sides(
        _mean(comparison, operator), _mean(comparison, before), _mean(comparison, after) or 0
    )


def hours_by_use(comparison: Comparison) -> dict[str, Sides]:
    """How the vehicles spend their day."""
    figures: dict[str, Callable[[Day], float]] = {
        "Vehicle hours": vehicle_hours,
        "on trips": lambda day: day.service.seconds / HOUR,
        "running empty": lambda day: day.empty_runs.seconds / HOUR,
        "waiting": lambda day: day.idle_seconds / HOUR,
    }
    return {label: means(comparison, figure) for label, figure in figures.items()}


def cost_parts(comparison: Comparison) -> list[costs.Part]:
    """They add up to the cost, which for several dates also has a price for the fleet."""
    if (all_dates := comparison.all_dates) is None:
        return costs.cost_parts(comparison)
    days = [{part.label: part for part in costs.cost_parts(day)} for day in all_dates.days]
    price, (before, after) = all_dates.whole.instance.standing_cost, comparison.figures
    old_price = price * before.vehicles if before else None
    parts = [costs.Part("The fleet", old_price, price * after.vehicles)]
    for label in dict.fromkeys(label for day in days for label in day):
        _, old, new = zip(*(day.get(label, (label, 0, 0)) for day in days), strict=True)
        old_mean = _mean(comparison, old) if before else None
        parts.append(costs.Part(label, old_mean, _mean(comparison, new) or 0))
    return parts


def _sides(comparison: Comparison, figure: Callable[[Day], float]) -> Sides:
    operator, before = comparison.feed.operator if comparison.feed else None, comparison.input
    return Sides(
        figure(operator) if operator else None,
        figure(before) if before else None,
        figure(comparison.result),
    )


def _mean(comparison: Comparison, values: Sequence[float | None]) -> float | None:
    """Of a value for each day type; unknown if any is."""
    known = [value for value in values if value is not None]
    if len(known) < len(values):
        return None
    if comparison.all_dates is None:
        return known[0]
    return float(comparison.all_dates.whole.instance.day_types.shares @ known)
