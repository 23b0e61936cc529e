"""The tiny instances with several fleets, and all their plans by brute force."""

import itertools
import math
import random
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property

import numpy as np

from support.tiny import STOPS, Tiny, tiny
from timvs.problem.fleets import Fleets
from timvs.problem.guards import Guards
from timvs.problem.terminals import OwnLinks


@dataclass
class TinyFleets(Tiny):
    """A fleet is (price, size, cost of the depot run for each stop, lines). Passengers stay
    seated from the first trip of `through` into the second.
    """

    fleets: tuple = ()
    shift_cost: float = 0
    running_cost: float = 0
    waiting_cost: float = 0
    line_change_cost: float = 0
    through: tuple | None = None

    @cached_property
    def instance(self):
        one = Tiny(**{field.name: getattr(self, field.name) for field in fields(Tiny)}).instance
        links = replace(
            one.links, waiting_cost=self.waiting_cost, line_change_cost=self.line_change_cost
        )
        if self.through:
            tail, head = self.through
            gap = self.times[2 * head] - self.times[2 * tail + 1]
            links = replace(
                links, own=OwnLinks(*np.array([[tail], [head], [gap]]), np.ones(1, bool))
            )
        prices, sizes, runs, lines = zip(*self.fleets, strict=True)
        runs, stops = np.array(runs, dtype=float), np.array(self.stops)
        fleets = Fleets(
            np.arange(len(prices)) + 1,
            np.array(prices, dtype=float),
            np.array(sizes),
            runs[:, stops[::2]],
            runs[:, stops[1::2]],
            np.array([np.isin(self.lines, own) for own in lines]),
        ).held_to(links.through)
        pooled = fleets.pooled(self.limit)
        prices = {"shift_cost": self.shift_cost, "running_cost": self.running_cost}
        several = fleets if len(fleets) > 1 else None
        return replace(one, links=links, fleet=pooled, fleets=several, **prices)

    @cached_property
    def schedules(self):
        """Every one that the fleets can run, with the cheapest fleets for its vehicles."""
        free = {field.name: getattr(self, field.name) for field in fields(Tiny)}
        found = []
        for pairs, vehicles, cost in Tiny(
            **free | {"vehicle_cost": 0, "depot": (0,) * STOPS}
        ).schedules:
            cost += self._cheapest_fleets(dict(pairs))
            cost += self.line_change_cost * sum(self.lines[t] != self.lines[h] for t, h in pairs)
            if cost < math.inf and self.through in (None, *pairs):
                found.append((pairs, vehicles, cost))
        return found

    @cached_property
    def values(self):
        return self.values_over(self.timetables)

    def values_over(self, rows):
        """The travel time and vehicle objective of each plan with one of some timetables."""
        travel_times, values = self.travel_times(rows), set()
        moves = self.shift_cost * np.abs(rows - self.times)[:, ::2].sum(axis=1)
        moves = moves + self.running_cost * (rows[:, 1::2] - rows[:, ::2]).sum(axis=1)
        for pairs, vehicles, cost in self.schedules:
            waits = sum(rows[:, 2 * h] - rows[:, 2 * t + 1] - self._drive(t, h) for t, h in pairs)
            own = cost + moves + self.waiting_cost * waits
            own = np.full(len(rows), vehicles) if self.counts_vehicles else own
            plans = np.column_stack([travel_times, own])[self.fits(pairs, rows)]
            values |= set(map(tuple, np.unique(plans, axis=0).tolist()))
        return values

    def _drive(self, tail, head):
        return self.rule[0][self.stops[2 * tail + 1], self.stops[2 * head]] if self.rule else 0

    def _cheapest_fleets(self, successors):
        routes = [[trip] for trip in range(len(self.lines)) if trip not in successors.values()]
        for route in routes:
            while route[-1] in successors:
                route.append(successors[route[-1]])

        def cost(route, fleet):
            price, _, runs, lines = self.fleets[fleet]
            if any(self.lines[trip] not in lines for trip in route):
                return math.inf
            return price + runs[self.stops[2 * route[0]]] + runs[self.stops[2 * route[-1] + 1]]

        choices = itertools.product(range(len(self.fleets)), repeat=len(routes))
        return min(
            (
                sum(map(cost, routes, choice))
                for choice in choices
                if all(choice.count(fleet) <= self.fleets[fleet][1] for fleet in choice)
            ),
            default=math.inf,
        )


@cache
def with_fleets(seed):
    """A tiny instance with its passengers and guards."""
    base, rng = tiny(seed), random.Random(-seed)
    parts = {field.name: getattr(base, field.name) for field in fields(Tiny)}
    return TinyFleets(**parts, fleets=_fleets(rng, base.vehicle_cost))


@cache
def rigid(seed):
    """Five trips that move as a whole and regardless of each other, with prices on times."""
    rng, count = random.Random(seed), 5
    times, activities = [], []
    for trip in range(count):
        departure, duration = rng.randint(1, 12), rng.randint(1, 3)
        times += [departure, departure + duration]
        activities.append(("drive", 2 * trip, 2 * trip + 1, duration, duration, 1))
    stops = [rng.randrange(STOPS) for _ in times]
    seconds = np.array(
        [[rng.choice([1, 2, 3, np.inf]) for _ in range(STOPS)] for _ in range(STOPS)]
    )
    np.fill_diagonal(seconds, 0)
    least, most, factor = rng.randint(0, 1), rng.choice([3, 100, 100]), rng.choice([0, 0.5, 2])
    links = {
        (tail, head): (drive + least, drive + most, drive * factor)
        for tail, head in itertools.permutations(range(count), 2)
        if (drive := seconds[stops[2 * tail + 1], stops[2 * head]]) < np.inf
    }
    shift = rng.choice([0, 1, 1])
    fitting = [
        (t, h)
        for (t, h), link in links.items()
        if link[0] <= times[2 * h] - times[2 * t + 1] <= link[1]
    ]
    return TinyFleets(
        times,
        stops,
        [rng.randint(1, 2) for _ in range(count)],
        activities,
        links,
        (seconds, least, most, factor),
        guards=Guards(max_shift=shift),
        counts_vehicles=rng.random() < 0.3,
        fleets=_fleets(rng, rng.choice([0, 4, 1000])),
        shift_cost=rng.choice([0, 0, 0.25]),
        waiting_cost=rng.choice([0, 0, 0.5]),
        through=rng.choice(fitting) if fitting and rng.random() < 0.3 else None,
        line_change_cost=rng.choice([0, 0, 2]),
    )


def _fleets(rng, price):
    """Each line has a fleet that may serve it."""
    lines = rng.choice([[(1, 2), (1, 2)], [(1,), (2,)], [(1, 2), (2,)], [(1,), (2,), (1, 2)]])
    return tuple(
        (
            price + rng.choice([0, 0, 1.5]),
            rng.choice([1, 2, 2, 100]),
            [rng.choice([0, 0.5, 2, 5]) for _ in range(STOPS)],
            own,
        )
        for own in lines
    )
