"""Random instances with an operator's rules and prices, and their plans by brute force.

They have layovers by trip, kinds of vehicle, the operator's own links, through-running, a grid of
shifts, fixed lines, spacing and connections. Trip t has the events 2t and 2t + 1, and moves as a
whole. The brute force reads only the plain description, and none of the product's code.
"""

import itertools
import math
import random
from functools import cache, cached_property

import numpy as np

from timvs.algorithms.baseline import input_plan
from timvs.algorithms.engine import Engine
from timvs.algorithms.job import Job
from timvs.problem.distances import Distances
from timvs.problem.fleets import Fleet
from timvs.problem.goal import Goal
from timvs.problem.guards import Guards, Margins
from timvs.problem.instance import Instance
from timvs.problem.network import Activities, Events, Network
from timvs.problem.terminals import DistanceLinks, Kinds, OwnLinks
from timvs.problem.trips import Trips

STOPS = 3


class Operated:
    """All numbers are exact in binary, so that equal objectives are equal."""

    def __init__(self, seed, count):
        rng, trips = random.Random(seed), range(count)
        self.count, self.step = count, rng.choice([1, 1, 2, 3])
        self.max_shift = rng.choice([1, 2]) * self.step + rng.randint(0, self.step - 1)
        self.starts = [rng.randint(0, 4 * count) for _ in trips]
        self.ends = [start + rng.randint(1, 6) for start in self.starts]
        self.stops = [(rng.randrange(STOPS), rng.randrange(STOPS)) for _ in trips]
        self.lines = [rng.randint(1, 3) for _ in trips]
        self.kinds = [rng.random() < 0.15 for _ in trips]  # the second kind cannot run empty
        self.layovers = [rng.randint(0, 3) for _ in trips]
        self.seconds = [
            [rng.choice([0, 1, 2, 4, math.inf]) if a != b else 0 for b in range(STOPS)]
            for a in range(STOPS)
        ]
        self.most_wait = rng.choice([6, 10_000, 10_000])
        self.depot = [rng.choice([0, 0, 0.5]) for _ in range(STOPS)]
        self.vehicle_cost, self.per_second = rng.choice([3, 64, 64]), rng.choice([0, 0.5, 1])
        self.shift_cost, self.waiting_cost = rng.choice([0, 0.25, 2]), rng.choice([0, 0, 0.125, 1])
        self.line_change_cost, self.counts_vehicles = rng.choice([0, 1.5]), rng.random() < 0.25
        self.fixed_lines, self.tolerance = rng.choice([(), (), (1,)]), rng.randint(0, 2 * self.step)

        def gap(pair):
            return self.starts[pair[1]] - self.ends[pair[0]]

        pairs = list(itertools.permutations(trips, 2))
        near = [pair for pair in pairs if 0 <= gap(pair) <= 6]

        def some(pairs, most):
            return sorted(rng.sample(pairs, rng.randint(0, min(len(pairs), most))))

        alike = [(a, b) for a, b in near if self.kinds[a] == self.kinds[b]]
        self.own, self.through = {pair: gap(pair) for pair in some(alike, count // 2)}, []
        for a, b in self.own:
            if rng.random() < 0.3 and all(a != c and b != d for c, d in self.through):
                self.through.append((a, b))
        self.spaced = [(*pair, rng.randint(0, 4)) for pair in some(pairs[: 2 * count], 2)]
        self.connections = [(*pair, rng.randint(0, 2)) for pair in some(near, 2)]
        self.changes = [(*pair, rng.choice([0.5, 2])) for pair in some(near, rng.choice([0, 3]))]

    @cached_property
    def instance(self):
        count, stops = self.count, np.array(self.stops)
        ids, first = np.arange(2 * count) + 1, 2 * np.arange(count)
        times = np.column_stack([self.starts, self.ends]).ravel()
        spans = (times[1::2] - times[::2]).tolist()
        rows = [("drive", 2 * t, 2 * t + 1, span, span, 0) for t, span in enumerate(spans)]
        rows += [("change", 2 * a + 1, 2 * b, 0, 50, weight) for a, b, weight in self.changes]
        kinds, *whole, passengers = np.array(rows, dtype=object).T
        whole = np.array(whole, dtype=np.int64)
        activities = Activities(np.arange(len(rows)), kinds, *whole, passengers.astype(float))
        network = Network(Events(ids, ids, times, stops.ravel()), activities, activities[:0])
        trips = Trips(ids[:count], first, first + 1, *stops.T, np.array(self.lines))
        kind = np.array(self.kinds)
        binds = np.array([pair in self.through for pair in self.own], dtype=bool)
        links = DistanceLinks(
            *(trips, Distances(np.arange(STOPS), np.array(self.seconds, dtype=float))),
            *(np.array(self.layovers), self.most_wait, self.per_second),
            kinds=Kinds(kind.astype(np.int64), ~kind, np.zeros((STOPS, STOPS), dtype=bool)),
            own=OwnLinks(*_columns((*pair, gap) for pair, gap in self.own.items()), binds),
            line_change_cost=self.line_change_cost,
            waiting_cost=self.waiting_cost,
        )
        fleet = Fleet(self.vehicle_cost, 1000, *np.array(self.depot, dtype=float)[stops.T])
        guards = Guards(
            max_shift=self.max_shift,
            spacing_tolerance=self.tolerance,
            shift_step=self.step,
            fixed_lines=self.fixed_lines,
            successions=Margins(*_columns((2 * a, 2 * b, s) for a, b, s in self.spaced)),
            connections=Margins(*_columns((2 * a + 1, 2 * b, s) for a, b, s in self.connections)),
        )
        fleet = fleet.held_to(links.through)
        return Instance(network, trips, links, fleet, guards, self.counts_vehicles, self.shift_cost)

    def job(self, solver="auto", **goal):
        goal = Goal(self.counts_vehicles, **goal)
        return Job(self.instance, goal, input_plan(self.instance), Engine(solver))

    def link(self, a, b):
        """The least and the most gap, and the seconds of the empty run; or None."""
        source, target = self.stops[a][1], self.stops[b][0]
        drive, gap = self.seconds[source][target], self.own.get((a, b))
        if gap is not None:
            drive = min(drive, gap)
            return min(drive + self.layovers[a], gap), max(drive + self.most_wait, gap), drive
        can_run = source == target or (drive < math.inf and not self.kinds[a])
        if a != b and self.kinds[a] == self.kinds[b] and can_run:
            return drive + self.layovers[a], drive + self.most_wait, drive
        return None

    @cached_property
    def shifts(self):
        """Those of every feasible timetable, as a row."""
        most = self.max_shift // self.step * self.step
        choices = [
            [0] if line in self.fixed_lines else range(-most, most + 1, self.step)
            for line in self.lines
        ]
        rows = np.array(list(itertools.product(*choices)))
        holds = (rows + self.starts >= 0).all(axis=1)
        for a, b, margin in self.spaced:
            change = rows[:, b] - rows[:, a]
            holds &= (-min(margin, self.tolerance) <= change) & (change <= self.tolerance)
        for a, b, margin in self.connections:
            holds &= rows[:, b] - rows[:, a] >= -margin
        for a, b, _ in self.changes:
            holds &= self._gaps(rows, a, b) >= 0
        for a, b in self.through:
            holds &= self._fits(rows, a, b)
        return rows[holds]

    @cached_property
    def values(self):
        """The travel time, vehicles and cost of every plan."""
        rows, trips, found = self.shifts, range(self.count), set()
        travel = sum((w * self._gaps(rows, a, b) for a, b, w in self.changes), np.zeros(len(rows)))

        def extend(a, firsts, fits, cost):
            if a == self.count:
                cost = cost + sum(self.vehicle_cost + self.depot[self.stops[b][0]] for b in firsts)
                plans = zip(travel[fits].tolist(), cost[fits].tolist(), strict=True)
                found.update((time, len(firsts), own) for time, own in plans)
                return
            bound = dict(self.through)
            if a not in bound:
                extend(a + 1, firsts, fits, cost + self.depot[self.stops[a][1]])
            for b in [bound[a]] if a in bound else firsts - set(bound.values()):
                if self.link(a, b) and (both := fits & self._fits(rows, a, b)).any():
                    drive = self.link(a, b)[2]
                    own = self.per_second * drive
                    own += self.line_change_cost * (self.lines[a] != self.lines[b])
                    own += self.waiting_cost * (self._gaps(rows, a, b) - drive)
                    extend(a + 1, firsts - {b}, both, cost + own)

        extend(0, set(trips), np.ones(len(rows), bool), self.shift_cost * np.abs(rows).sum(axis=1))
        return found

    @cached_property
    def fewest(self):
        return min(vehicles for _, vehicles, _ in self.values)

    def optimum(self, travel_limit=math.inf, budget=None, weight=None):
        """The goal's first and second objective."""
        values = {(t, v if self.counts_vehicles else cost) for t, v, cost in self.values}
        if weight is not None:
            return min((time + weight * own, own) for time, own in values)
        if budget is not None:
            return min((time, own) for time, own in values if own <= budget)
        return min((own, time) for time, own in values if time <= travel_limit)

    def goals(self):
        """The keywords of one goal of each kind."""
        limit = sum(w * (self.starts[b] - self.ends[a]) for a, b, w in self.changes)
        return [{"travel_limit": limit}, {}, {"budget": self.optimum()[0] + 1}, {"weight": 0.75}]

    def _gaps(self, rows, a, b):
        return self.starts[b] + rows[:, b] - self.ends[a] - rows[:, a]

    def _fits(self, rows, a, b):
        (lower, upper, _), gaps = self.link(a, b), self._gaps(rows, a, b)
        return (lower <= gaps) & (gaps <= upper)


@cache
def operated(seed, count=5):
    return Operated(seed, count)


def _columns(rows):
    return np.array(list(rows), dtype=np.int64).reshape(-1, 3).T
