"""Tiny feeds of several day types, and their optimum by brute force, without the product's code.

Each trip is a loop from one stop on a route of its own, so no guard joins two trips unless they
are twins. Every vehicle is there after each trip, and only a change of route costs anything.
"""

import itertools
from typing import NamedTuple

import numpy as np

from gtfs.feeds import feed_of, table

STEP, LAYOVER, SHIFT_COST, CHANGE_COST = 120, 300, 2, 300
SETTINGS = {
    "tim_vs_gtfs_date": "all",
    "tim_vs_gtfs_connection_wait": -1,
    "tim_vs_max_shift": STEP,
    "tim_vs_shift_step": STEP,
}


class TinyFeed(NamedTuple):
    """Starts and ends are minutes. `days` has each day type's trips, and `dates` how often."""

    starts: list
    ends: list
    days: list
    dates: list

    def tables(self):
        """A trip with an even number is repeated for each day type, under an id of its own."""
        lines, services = [], {}
        for trip, (start, end) in enumerate(zip(self.starts, self.ends, strict=True)):
            days = [day for day, trips in enumerate(self.days) if trip in trips]
            for group in [days] if trip % 2 else [[day] for day in days]:
                if group:
                    services[name := f"{trip}-{group[0]}"] = group
                    times = (f"{minute // 60:02}:{minute % 60:02}" for minute in (start, end))
                    lines.append("{} r{} - A@{} A@{}".format(name, trip, *times))
        feed, firsts = feed_of(*lines), np.cumsum([1, *self.dates])
        del feed["calendar"]
        for row in feed["trips"]:
            row["service_id"] = row["trip_id"]
        routes = " | ".join(f"r{trip},a,{trip},3" for trip in range(len(self.starts)))
        return feed | {
            "routes": table(f"route_id,agency_id,route_short_name,route_type | {routes}"),
            "calendar_dates": [
                {"service_id": name, "date": f"202701{date:02}", "exception_type": "1"}
                for name, days in services.items()
                for day in days
                for date in range(firsts[day], firsts[day + 1])
            ],
        }

    def figures(self, shifts, vehicle_cost):
        """The fleet, the mean and the cost of the best schedules for some shifts in seconds."""
        vehicles, costs = [], []
        for trips in self.days:
            spans = [
                (60 * self.starts[t] + shifts[t], 60 * self.ends[t] + shifts[t] + LAYOVER)
                for t in trips
            ]
            count = max(sum(a <= start < b for a, b in spans) for start, _ in spans)
            moving = SHIFT_COST * sum(abs(shifts[t]) for t in trips)
            vehicles.append(count)
            costs.append(vehicle_cost * count + CHANGE_COST * (len(trips) - count) + moving)
        mean, cost = (np.average(values, weights=self.dates) for values in (vehicles, costs))
        return max(vehicles), mean, cost + vehicle_cost * max(vehicles)

    def all_figures(self, vehicle_cost):
        choices = itertools.product((-STEP, 0, STEP), repeat=len(self.starts))
        return [self.figures(shifts, vehicle_cost) for shifts in choices]


def tiny_feed(seed, trips=6, day_types=3):
    """Trips follow each other in waves, and mostly lack a few minutes to share a vehicle."""
    rng = np.random.default_rng(seed)
    starts = 480 + 30 * (np.arange(trips) % 3) + rng.integers(0, 3, trips)
    ends = starts + rng.integers(25, 30, trips)
    days = set()
    while len(days) < day_types:
        days.add(tuple(sorted(rng.choice(trips, rng.integers(3, trips), replace=False).tolist())))
    dates = rng.choice([1, 2, 6], day_types).tolist()
    return TinyFeed(starts.tolist(), ends.tolist(), sorted(days), dates)
