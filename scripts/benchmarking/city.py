"""A city's buses as a GTFS feed. A larger city has more routes and terminals, on more land."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from timvs.support.arrays import Floats, Ints

_TRIPS_PER_ROUTE = 100
_TERMINALS_PER_ROUTE = 0.8
_SQUARE_KILOMETRES_PER_TERMINAL = 4
_NEAR_TERMINALS = 30  # a route leads to one of so many, which are up to about 6 km away
_MINUTES_PER_KILOMETRE = 5
_KILOMETRES_PER_DEGREE = 111.2
# The hours at which the service changes, and the share of a day's trips that has left by then.
_HOURS, _SHARES = (5, 7, 9, 15, 18, 23), (0, 0.08, 0.26, 0.58, 0.83, 1)


def write_city(folder: Path, trips: int, seed: int = 0) -> None:
    """The trips are rounded to whole routes."""
    rng, routes = np.random.default_rng(seed), max(round(trips / _TRIPS_PER_ROUTE), 1)
    count = max(round(_TERMINALS_PER_ROUTE * routes), 2)
    places = rng.uniform(0, np.sqrt(_SQUARE_KILOMETRES_PER_TERMINAL * count), (count, 2))
    runs = [run for route in range(routes) for run in _runs(route, places, rng)]
    tables = {
        "agency": ["agency_name,agency_url,agency_timezone", "City,https://example.org,UTC"],
        "calendar_dates": ["service_id,date,exception_type", "day,20270104,1"],
        "routes": ["route_id,route_short_name,route_type", *(f"{r},{r},3" for r in range(routes))],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"],
        "trips": ["route_id,service_id,trip_id"],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence"],
    }
    for stop, (north, east) in enumerate(places / _KILOMETRES_PER_DEGREE):
        tables["stops"].append(f"{stop},Terminal {stop},{north:.5f},{east:.5f}")
    for trip, (route, stops, minutes) in enumerate(runs):
        tables["trips"].append(f"{route},day,{trip}")
        for nth, (stop, minute) in enumerate(zip(stops, minutes, strict=True)):
            time = f"{minute // 60:02}:{minute % 60:02}:00"
            tables["stop_times"].append(f"{trip},{time},{time},{stop},{nth}")
    folder.mkdir()
    for name, lines in tables.items():
        (folder / f"{name}.txt").write_text("\n".join(lines) + "\n")


def _runs(route: int, places: Floats, rng: np.random.Generator) -> Iterator[tuple[int, Ints, Ints]]:
    """The two terminals of each trip of a route, and its minutes there."""
    start = route % len(places)
    kilometres = np.linalg.norm(places - places[start], axis=1)
    end = rng.choice(np.argsort(kilometres)[1 : 1 + _NEAR_TERMINALS])
    duration = round(_MINUTES_PER_KILOMETRE * kilometres[end] + rng.uniform(10, 30))
    each_way = _TRIPS_PER_ROUTE // 2
    for stops in np.array([[start, end], [end, start]]):
        shares = (np.arange(each_way) + rng.random()) / each_way
        for minute in np.rint(60 * np.interp(shares, _SHARES, _HOURS)).astype(np.int64):
            yield route, stops, np.array([minute, minute + duration])
