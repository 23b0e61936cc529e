"""Random networks of a few trips with passengers, and their journey time by brute force.

The brute force lists every itinerary, and reads none of the product's code.
"""

import random
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import accumulate, islice, pairwise, permutations

import numpy as np

from support.tiny import STOPS, Tiny, tiny
from timvs.algorithms.journey_meter import JourneyMeter
from timvs.problem.journeys import Journeys, Pairs, TransferSettings
from timvs.problem.network import Activities, Events, Network
from timvs.problem.trips import Trips


@dataclass
class Travels:
    """Each of the `runs` lists a trip's events: a departure and an arrival for each drive."""

    runs: list
    stops: list
    times: list
    demand: dict
    change_time: float = 1
    penalty: float = 0.5
    period: float = 8

    @cached_property
    def meter(self):
        count = len(self.times)
        ids, stops = np.arange(count), np.array(self.stops)
        legs = [(e, ("drive", "wait")[i % 2]) for run in self.runs for i, e in enumerate(run[:-1])]
        tails, kinds = np.array([e for e, _ in legs]), np.array([k for _, k in legs], dtype=object)
        legs = Activities(tails, kinds, tails, tails + 1, 0 * tails, 0 * tails + 99, 0.0 * tails)
        network = Network(Events(ids, ids, np.array(self.times), stops), legs, legs[:0])
        first, last = (np.array([run[end] for run in self.runs]) for end in (0, -1))
        trips = Trips(first, first, last, stops[first], stops[last], first)
        pairs = Pairs(*np.array([*self.demand]).T, np.array([*self.demand.values()], dtype=float))
        transfers = TransferSettings(
            float(self.change_time), float(self.penalty), float(self.period)
        )
        return JourneyMeter.of(Journeys.of(network, trips, pairs, transfers))

    def by_pair(self, times):
        """The mean journey time of each pair that the input serves."""
        means = {}
        for pair in self.demand:
            given = set(self._itineraries(self.times, *pair))
            useful = sorted(
                a for a in given if not any(b[0] >= a[0] and b[1] <= a[1] for b in given - {a})
            )
            if not useful:
                continue
            first, last = useful[0][0], useful[-1][0]
            gap = (last - first) / (len(useful) - 1) if len(useful) > 1 else self.period
            begin, end, options = first - gap, last + gap, list(self._itineraries(times, *pair))
            cuts = sorted({begin, end, *(d for d, _ in options if begin < d < end)})
            total = 0
            for since, until in pairwise(cuts):
                wish = (since + until) / 2
                arrival = min([useful[-1][1] + gap, *(a for d, a in options if d >= wish)])
                total += (until - since) * (arrival - wish)
            means[pair] = total / (end - begin)
        return means

    def journey_time(self, times):
        means = self.by_pair(times)
        total = sum(self.demand[pair] * mean for pair, mean in means.items())
        return total / sum(self.demand[pair] for pair in means)

    def _itineraries(self, times, stop, target, ready=-np.inf):
        """The departure and the arrival, with its penalties, of every way."""
        for run in self.runs:
            for position in range(0, len(run), 2):
                if self.stops[run[position]] != stop or (leaves := times[run[position]]) < ready:
                    continue
                for off in run[position + 1 :: 2]:
                    if self.stops[off] == target:
                        yield leaves, times[off]
                        break
                    later = times[off] + self.change_time
                    for _, arrives in self._itineraries(times, self.stops[off], target, later):
                        yield leaves, arrives + self.penalty


def travels(seed):
    """A network, and a second timetable for it. Times often tie, and drives may take none."""
    rng = random.Random(seed)
    names, runs, stops = rng.sample(range(1, 99), 5), [], []
    for _ in range(rng.randint(1, 6)):
        route = rng.choices(names[:4], k=rng.randint(2, 4))
        runs.append(list(range(len(stops), len(stops) + 2 * len(route) - 2)))
        stops += [stop for stop in route for _ in range(2)][1:-1]

    def timetable():
        steps = ([rng.randint(0, 12), *rng.choices([0, 1, 2], k=len(run) - 1)] for run in runs)
        return [time for each in steps for time in accumulate(each)]

    pairs = rng.sample(list(permutations(names, 2)), rng.randint(1, 20))
    demand = {pair: rng.choice([0.25, 1, 7]) for pair in pairs}
    transfers = rng.choice([1, 1.5, 3]), rng.choice([0, 0.5, 4]), rng.choice([3, 20])
    return Travels(runs, stops, timetable(), demand, *transfers), np.array(timetable())


@dataclass
class Limited:
    """A tiny instance whose passengers go between all stops, and may take no longer."""

    case: Tiny

    @cached_property
    def travels(self):
        runs = [[event, event + 1] for event in range(0, len(self.case.times), 2)]
        demand = dict.fromkeys(permutations(range(STOPS), 2), 1)
        return Travels(runs, self.case.stops, self.case.times, demand)

    def job(self, solver="auto", **goal):
        meter = self.travels.meter
        job = self.case.job(solver, journey_limit=meter.input_time, **goal)
        return replace(job, instance=replace(job.instance, journeys=meter))

    @cached_property
    def admitted(self):
        """The same instance with only the timetables within the limit."""
        time, rows, case = self.travels.journey_time, self.case.timetables, replace(self.case)
        limit = time(self.case.times) + 1e-12
        case.timetables = rows[[time(row) <= limit for row in rows.tolist()]]
        return case


@cache
def limited(count):
    """So many instances in which the limit changes the front, and that brute force can bear."""
    cases = (Limited(case) for case in map(tiny, range(10**4)) if case.guards.max_shift)
    small = (each for each in cases if len(each.case.timetables) < 600 and each.travels.meter)
    return list(islice((e for e in small if e.admitted.front() != e.case.front()), count))
