"""Random instances of a few trips, and all their plans by brute force.

Trip t has the events 2t and 2t + 1. The brute force reads only this module's plain description
of an instance, and none of the product's code.
"""

import itertools
import math
import random
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from timvs.algorithms.baseline import input_plan
from timvs.algorithms.engine import Engine
from timvs.algorithms.job import Job
from timvs.problem.distances import Distances
from timvs.problem.fleets import Fleet
from timvs.problem.goal import Goal
from timvs.problem.guards import Guards
from timvs.problem.instance import Instance
from timvs.problem.links import GivenLinks, Links
from timvs.problem.network import Activities, Events, Network
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import Trips

STOPS = 3
HORIZON = 30  # no best plan of three unguarded trips needs more


@dataclass
class Tiny:
    """Activities are (kind, tail, head, lower, upper, passengers), and links map a pair of trips
    to (lower, upper, cost). `rule` has the arguments of DistanceLinks, if they come from one.
    """

    times: list
    stops: list
    lines: list
    activities: list
    links: dict
    rule: tuple | None = None
    headways: tuple = ()
    vehicle_cost: float = 1
    depot: tuple = (0,) * STOPS
    limit: int = 100
    guards: Guards = Guards()  # noqa: RUF009
    counts_vehicles: bool = True

    @cached_property
    def instance(self):
        count, stops = len(self.lines), np.array(self.stops)
        ids, first = np.arange(2 * count) + 1, 2 * np.arange(count)
        events = Events(ids, ids, np.array(self.times), stops)
        network = Network(events, _activities(self.activities), _activities(self.headways))
        trips = Trips(ids[:count], first, first + 1, stops[::2], stops[1::2], np.array(self.lines))
        if self.rule:
            links = DistanceLinks(trips, Distances(np.arange(STOPS), self.rule[0]), *self.rule[1:])
        else:
            rows = np.array([(*pair, *link) for pair, link in sorted(self.links.items())])
            *whole, costs = rows.reshape(-1, 5).T
            links = GivenLinks(trips, Links(*np.array(whole, dtype=np.int64), costs * 1.0))
        depot = np.array(self.depot, dtype=float)
        fleet = Fleet(self.vehicle_cost, self.limit, depot[stops[::2]], depot[stops[1::2]])
        return Instance(network, trips, links, fleet, self.guards, self.counts_vehicles)

    def job(self, solver="auto", **goal):
        goal = Goal(self.counts_vehicles, **goal)
        return Job(self.instance, goal, input_plan(self.instance), Engine(solver))

    @cached_property
    def timetables(self):
        """Every feasible one, as a row."""
        guards, given, choices = self.guards, self.times, []
        earliest, latest = 0, math.inf if guards.max_shift is not None else HORIZON
        if guards.window:
            earliest, latest = min(guards.window[0], *given), max(guards.window[1], *given)
        shift = 100 if guards.max_shift is None else guards.max_shift
        for _, tail, head, lower, upper, _ in self.activities[: len(self.lines)]:
            starts, ends = (
                range(max(earliest, given[event] - shift), min(latest, given[event] + shift) + 1)
                for event in (tail, head)
            )
            choices.append(
                np.array([(s, e) for s in starts for e in ends if lower <= e - s <= upper])
            )
        picks = np.indices([len(choice) for choice in choices]).reshape(len(choices), -1)
        rows = np.hstack([choice[pick] for choice, pick in zip(choices, picks, strict=True)])
        for tail, head, lower, upper in self._differences():
            span = rows[:, head] - rows[:, tail]
            rows = rows[(lower <= span) & (span <= upper)]
        moves, is_fixed = rows - given, np.isin(np.repeat(self.lines, 2), guards.fixed_lines)
        return rows[~np.where(is_fixed, moves, moves % guards.shift_step).any(axis=1)]

    @cached_property
    def schedules(self):
        """Every one within the fleet's limit: its links, vehicles and cost."""
        count, found = len(self.lines), []
        for successors in itertools.product([None, *range(count)], repeat=count):
            pairs = [(tail, head) for tail, head in enumerate(successors) if head is not None]
            firsts = set(range(count)) - set(successors)
            served = set(firsts)
            for _ in range(count):
                served |= {head for tail, head in pairs if tail in served}
            is_valid = len(served) == count == len(firsts) + len(pairs)
            if is_valid and set(pairs) <= set(self.links) and len(firsts) <= self.limit:
                ends = [2 * trip for trip in firsts]
                ends += [2 * trip + 1 for trip in range(count) if successors[trip] is None]
                cost = self.vehicle_cost * len(firsts) + sum(self.links[p][2] for p in pairs)
                found.append(
                    (pairs, len(firsts), cost + sum(self.depot[self.stops[e]] for e in ends))
                )
        return found

    def fits(self, pairs, rows):
        fits = np.ones(len(rows), dtype=bool)
        for tail, head in pairs:
            gap, (lower, upper, _) = (
                rows[:, 2 * head] - rows[:, 2 * tail + 1],
                self.links[tail, head],
            )
            fits &= (lower <= gap) & (gap <= upper)
        return fits

    def travel_times(self, rows):
        return sum(a[5] * (rows[:, a[2]] - rows[:, a[1]]) for a in self.activities)

    @cached_property
    def input_travel_time(self):
        return float(self.travel_times(np.array([self.times]))[0])

    @cached_property
    def values(self):
        """For each schedule that has a timetable: the least travel time, and its own objective."""
        travel_times = self.travel_times(self.timetables)
        return {
            (float(travel_times[fits].min()), vehicles if self.counts_vehicles else cost)
            for pairs, vehicles, cost in self.schedules
            if (fits := self.fits(pairs, self.timetables)).any()
        }

    def front(self):
        beaten = {
            a for a in self.values for b in self.values - {a} if b[0] <= a[0] and b[1] <= a[1]
        }
        return sorted(self.values - beaten)

    def optimum(self, travel_limit=math.inf, budget=None, weight=None):
        """The goal's first and second objective, or None."""
        if weight is not None:
            ranked = [(time + weight * own, own) for time, own in self.values]
        elif budget is not None:
            ranked = [(time, own) for time, own in self.values if own <= budget]
        else:
            ranked = [(own, time) for time, own in self.values if time <= travel_limit]
        return min(ranked, default=None)

    def goals(self):
        """The keywords of one goal of each kind."""
        own = sorted({own for _, own in self.values}) or [1]
        limited = {"travel_limit": self.input_travel_time}
        return [limited, {}, {"budget": own[len(own) // 3]}, {"weight": 0.75}]

    def _differences(self):
        yield from (activity[1:5] for activity in self.activities)
        given, tolerance = self.times, self.guards.spacing_tolerance
        for _, tail, head, lower, *_ in self.headways if self.guards.keep_headways else ():
            if given[head] - given[tail] >= lower:
                yield tail, head, lower, math.inf
        alike = {}
        for trip in sorted(range(len(self.lines)), key=lambda trip: given[2 * trip]):
            alike.setdefault((self.lines[trip], *self.stops[2 * trip : 2 * trip + 2]), []).append(
                trip
            )
        for trips in alike.values() if tolerance is not None else ():
            for (earlier, later), end in itertools.product(itertools.pairwise(trips), (0, 1)):
                gap = given[2 * later + end] - given[2 * earlier + end]
                least = max(gap - tolerance, 0) if gap >= 0 else gap - tolerance
                yield 2 * earlier + end, 2 * later + end, least, gap + tolerance


@cache
def tiny(seed):
    """All numbers are exact in binary, so that equal objectives are equal."""
    rng = random.Random(seed)
    window = rng.choice([None, (0, 9), (2, 5)])
    guards = Guards(window, rng.choice([1, 2, 2]), rng.choice([None, 0, 1]), rng.random() < 0.7)
    guards = rng.choice([guards, guards, guards, Guards(), Guards((0, 9), keep_headways=True)])
    count = 3 if guards.max_shift is None else 4
    times, activities, longest = [], [], rng.choice([0, 2, 3, 3])
    for trip in range(count):
        lower = rng.randint(0, longest)
        upper, departure = lower + rng.randint(0, 1), rng.randint(0, 6)
        times += [departure, departure + rng.randint(lower, upper)]
        activities.append(("drive", 2 * trip, 2 * trip + 1, lower, upper, rng.choice([0, 1, 2.5])))
    pairs = list(itertools.permutations(range(count), 2))
    for tail, head in rng.sample(pairs, rng.randint(0, len(pairs))):
        if 0 <= (wait := times[2 * head] - times[2 * tail + 1]) <= 4:
            bounds = rng.randint(0, wait), wait + rng.randint(1, 4)
            activities.append(("change", 2 * tail + 1, 2 * head, *bounds, rng.choice([0.25, 1, 3])))
    ends = rng.choice([(0, 1), range(STOPS)])
    stops = [rng.choice(ends) for _ in times]
    links, rule = _by_distance(rng, stops, pairs) if rng.random() < 0.6 else _listed(rng, pairs)
    return Tiny(
        times,
        stops,
        [rng.randint(1, 2) for _ in range(count)],
        activities,
        links,
        rule,
        headways=[("headway", *ends, 1, 9, 0) for ends in ((0, 2), (2, 0))],
        vehicle_cost=rng.choice([0, 1.5, 4, 1000]),
        depot=[rng.choice([0, 0, 0.5, 2]) for _ in range(STOPS)],
        limit=rng.choice([100, 100, 100, 2]),
        guards=guards,
        counts_vehicles=rng.random() < 0.4,
    )


def _by_distance(rng, stops, pairs):
    seconds = np.array(
        [[rng.choice([0, 1, 2, 3, np.inf]) for _ in range(STOPS)] for _ in range(STOPS)]
    )
    np.fill_diagonal(seconds, 0)
    least, most, factor = rng.randint(0, 1), rng.choice([2, 100]), rng.choice([0, 0.5, 2])
    same_stop, links = rng.random() < 0.2, {}
    for tail, head in pairs:
        source, target = stops[2 * tail + 1], stops[2 * head]
        if (drive := seconds[source, target]) < np.inf and (source == target or not same_stop):
            links[tail, head] = drive + least, drive + most, drive * factor
    return links, (seconds.astype(float), least, most, factor, same_stop)


def _listed(rng, pairs):
    lowers = {pair: rng.randint(0, 3) for pair in pairs if rng.random() < 0.8}
    costs = [0, 0, 0.5, 3]
    return {p: (n, n + rng.choice([0, 2, 50]), rng.choice(costs)) for p, n in lowers.items()}, None


def _activities(rows):
    kinds, *whole, passengers = np.array(list(rows), dtype=object).reshape(-1, 6).T
    ids = np.arange(len(kinds)) + 1
    return Activities(ids, kinds, *np.array(whole, dtype=np.int64), passengers.astype(float))
