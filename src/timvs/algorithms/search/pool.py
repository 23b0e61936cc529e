"""The few links of each trip that the search chooses among."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.problem.constraints import Arcs
from timvs.problem.links import Links
from timvs.problem.plan import Plan, Schedule
from timvs.problem.trips import Trips
from timvs.support.arrays import Floats, Ints, Mask, positions

_PER_RANKING = 10
_BLOCK_ENTRIES = 2**20
_MATCHINGS = 3


@dataclass(frozen=True, eq=False)
class Pool:
    """Links in the order of tail and head. Only some can be too short or too long at all."""

    trips: Trips
    links: Links
    can_be_short: Mask
    can_be_long: Mask

    @classmethod
    def around(cls, plan: Plan, bounds: Bounds, rng: np.random.Generator) -> Self:
        """Each trip's links that are nearest to just fitting the plan's timetable, and its
        cheapest. Whole schedules join them, so that even the smallest fleet can be matched.
        """
        instance = bounds.steps.instance
        trips, count = instance.trips, len(instance.trips)

        def slack(grid: Links) -> Ints:
            return grid.gaps(trips, plan.times) - grid.lower

        def lack(grid: Links) -> Ints:
            return grid.lack(trips, plan.times)

        def nearness(grid: Links, side: int) -> Floats:
            seconds = side * (slack(grid) + 0.5)
            return np.where(seconds > 0, seconds + grid.lower / 2, np.inf)

        keys = [_best(bounds.matrix(partial(nearness, side=side))) for side in (1, -1)]
        schedules = [plan.schedule, bounds.fewest]
        if not instance.counts_vehicles:
            cheap = bounds.matrix(
                lambda grid: grid.cost + 1e-6 * (np.abs(slack(grid)) + 9 * lack(grid))
            )
            keys.append(_best(cheap))
            del cheap
            schedules.append(bounds.cheapest)
        for vehicles in np.linspace(
            bounds.vehicles, plan.schedule.vehicles, _MATCHINGS, endpoint=False
        ):
            costs = bounds.matrix(
                lambda grid: (lack(grid) + 1) * rng.uniform(1, 2, grid.cost.shape)
            )
            schedules.append(bounds.match(costs, instance.fleet.valued(0, int(vehicles))))
        keys += [tails * count + heads for tails, heads in (s.pairs for s in schedules)]

        links = instance.links.between(*np.divmod(np.unique(np.concatenate(keys)), count))
        arrivals, departures = trips.last_event[links.tail], trips.first_event[links.head]
        gaps, reach = links.gaps(trips, bounds.times), bounds.reach
        shortest = gaps - reach.later[arrivals] - reach.earlier[departures]
        longest = gaps + reach.earlier[arrivals] + reach.later[departures]
        return cls(trips, links, shortest < links.lower, longest > links.upper)

    def rows_of(self, schedule: Schedule) -> Ints:
        """Those of a schedule's links that are in the pool."""
        count, (tails, heads) = len(self.trips), schedule.pairs
        rows = positions(self.links.tail * count + self.links.head, tails * count + heads)
        return rows[rows >= 0]

    def schedule(self, rows: Ints) -> Schedule:
        return Schedule.of_links(len(self.trips), self.links.tail[rows], self.links.head[rows])

    def slack(self, times: Ints) -> Ints:
        """The seconds that each link has to spare; what it lacks, if negative."""
        gaps = self.links.gaps(self.trips, times)
        return np.minimum(gaps - self.links.lower, self.links.upper - gaps)

    def arcs(self, rows: Ints) -> Arcs:
        """Some links as arcs, each with its row in the pool."""
        short, long = rows[self.can_be_short[rows]], rows[self.can_be_long[rows]]
        links, rows = self.links, np.append(short, long)
        arrivals = self.trips.last_event[links.tail[rows]]
        departures = self.trips.first_event[links.head[rows]]
        is_lower = np.arange(len(rows)) < len(short)
        return Arcs(
            np.where(is_lower, departures, arrivals),
            np.where(is_lower, arrivals, departures),
            np.append(-links.lower[short], links.upper[long]),
            rows,
        )


def _best(scores: Floats) -> Ints:
    """The least finite entries of each row and of each column, as positions in the flat matrix."""
    count, found = len(scores), []
    take = min(_PER_RANKING, count)
    for part in np.array_split(np.arange(count), 1 + count**2 // _BLOCK_ENTRIES):
        heads = np.argpartition(scores[part], take - 1, axis=1)[:, :take]
        tails = np.argpartition(scores.T[part], take - 1, axis=1)[:, :take]
        found += [(part[:, None] * count + heads).ravel(), (tails * count + part[:, None]).ravel()]
    keys = np.concatenate(found)
    return keys[np.isfinite(scores.ravel()[keys])]
