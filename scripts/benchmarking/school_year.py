"""A city's buses for a year as a GTFS feed, with many day types that differ in school trips.

Each school has its own days off, and ends at another time on each weekday. At weekends the
schools are closed, and only some of the city's trips run, under ids of their own.
"""

import datetime
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarking.city import write_city
from timvs.support.arrays import Mask

_FIRST_MONDAY, _WEEKS, _WEEKDAYS = datetime.date(2027, 1, 4), 52, 5
_WEEKEND_TRIPS = {"saturday": 2, "sunday": 3}  # one in so many of the city's trips runs
_SCHOOLS = 12
_SCHOOL_SHARE = 0.06  # of a school day's trips
_CLOSED_SHARE = 0.25  # of the schools, on a day when some are
_BEGINS, _ENDS, _RIDES = (7 * 60 + 45, 8 * 60 + 30), (12 * 60 + 30, 16 * 60 + 30), (20, 45)  # min


def write_school_year(folder: Path, trips: int, day_types: int, seed: int = 0) -> None:
    """Write a feed with about so many trips on a school day, and from 7 to 200 day types."""
    rng = np.random.default_rng(seed)
    write_city(folder, round((1 - _SCHOOL_SHARE) * trips), seed)
    names = ("routes", "stops", "trips", "stop_times")
    city = {name: pd.read_csv(folder / f"{name}.txt", dtype=str) for name in names}
    routes = max(round(_SCHOOL_SHARE * trips / 2), _SCHOOLS)
    parts = [city, *_weekends(city), *_school_routes(routes, len(city["stops"]), rng)]
    for name in names:
        table = pd.concat([part[name] for part in parts if name in part])
        table.to_csv(folder / f"{name}.txt", index=False)
    calendar = pd.DataFrame(_calendar(day_types, rng), columns=["service_id", "date"])
    calendar.assign(exception_type=1).to_csv(folder / "calendar_dates.txt", index=False)


def _weekends(city: dict[str, pd.DataFrame]) -> Iterator[dict[str, pd.DataFrame]]:
    for service, stride in _WEEKEND_TRIPS.items():
        trips = city["trips"][::stride]
        calls = city["stop_times"][city["stop_times"]["trip_id"].isin(trips["trip_id"])]
        yield {
            "trips": trips.assign(service_id=service, trip_id=trips["trip_id"] + service),
            "stop_times": calls.assign(trip_id=calls["trip_id"] + service),
        }


def _school_routes(
    count: int, stops: int, rng: np.random.Generator
) -> Iterator[dict[str, pd.DataFrame]]:
    """Each has a trip to its school every morning, and one back for each weekday."""
    sites, begins = rng.integers(stops, size=_SCHOOLS), rng.integers(*_BEGINS, _SCHOOLS)
    ends = rng.integers(*_ENDS, (_SCHOOLS, _WEEKDAYS))
    for number in range(count):
        route, school, ride = f"school{number}", number % _SCHOOLS, rng.integers(*_RIDES)
        way = [(sites[school] + rng.integers(1, stops)) % stops, sites[school]]
        runs = {f"{school}": (way, begins[school] - ride)}
        runs |= {f"{school}-{day}": (way[::-1], end) for day, end in enumerate(ends[school])}
        calls = [
            (f"{route}-{service}", *[f"{minute // 60:02}:{minute % 60:02}:00"] * 2, stop, nth)
            for service, (ends_at, start) in runs.items()
            for nth, (stop, minute) in enumerate(zip(ends_at, (start, start + ride), strict=True))
        ]
        ids = [f"{route}-{service}" for service in runs]
        columns = ["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]
        yield {
            "routes": pd.DataFrame(
                {"route_id": [route], "route_short_name": route, "route_type": 3}
            ),
            "trips": pd.DataFrame({"route_id": route, "service_id": [*runs], "trip_id": ids}),
            "stop_times": pd.DataFrame(calls, columns=columns),
        }


def _calendar(day_types: int, rng: np.random.Generator) -> Iterator[tuple[str, str]]:
    """Each service with each of its dates. A rare day type has one date."""
    is_open: Mask = np.ones((_WEEKS * _WEEKDAYS, _SCHOOLS), dtype=bool)
    seen = {(day, is_open[day].tobytes()) for day in range(_WEEKDAYS)}
    for date in rng.permutation(np.arange(_WEEKDAYS, len(is_open))):
        if len(seen) + len(_WEEKEND_TRIPS) < day_types:
            is_open[date] = rng.random(_SCHOOLS) > _CLOSED_SHARE
            seen.add((date % _WEEKDAYS, is_open[date].tobytes()))
    for week, day in np.ndindex(_WEEKS, 7):
        if day < _WEEKDAYS:
            schools = np.flatnonzero(is_open[week * _WEEKDAYS + day])
            services = ["day", *(name for s in schools for name in (f"{s}", f"{s}-{day}"))]
        else:
            services = [[*_WEEKEND_TRIPS][day - _WEEKDAYS]]
        name = f"{_FIRST_MONDAY + datetime.timedelta(7 * week + day):%Y%m%d}"
        yield from ((service, name) for service in services)
