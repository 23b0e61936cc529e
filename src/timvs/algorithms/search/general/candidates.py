"""The candidate links: the few links of each trip that the schedule step chooses among.

A day has up to 10^8 links, of which a good plan uses only those that fit its timetable or nearly
do. As in a granular neighbourhood search, all others are left out until the finish.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.search.general.tuning import TUNING
from timvs.problem.constraints import Arcs
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.neighbours import nearby_pairs
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reach import Reach
from timvs.problem.trips import Trips
from timvs.support.arrays import Floats, Ints, Mask, positions


@dataclass(frozen=True, eq=False)
class CandidateLinks:
    """Links in the order of tail and head. Only some can be too short or too long at all.

    Their bounds are on the grid of the shifts, which is `step` seconds wide and includes `grid`.
    """

    trips: Trips
    links: Links
    can_be_short: Mask
    can_be_long: Mask
    grid: Ints
    step: int

    @classmethod
    def of(cls, instance: Instance, reach: Reach, keys: Ints) -> Self:
        """Return the links with some keys, each of which is tail × trips + head."""
        trips = instance.trips
        links = instance.on_grid(instance.links.between(*np.divmod(np.unique(keys), len(trips))))
        links = links[links.exists]
        shortest, longest = reach.gap_range(trips, links)
        grid = instance.input_times, instance.guards.shift_step
        return cls(trips, links, shortest < links.lower, longest > links.upper, *grid)

    @classmethod
    def around(cls, plan: Plan, bounds: Bounds) -> Self:
        """Choose each trip's links that are nearest to just fitting the plan's timetable, and its
        cheapest. The bounds' schedules join them, so that every size of fleet can be matched.
        """
        instance, count = bounds.steps.instance, len(plan.schedule.successor)
        schedules = [plan.schedule, bounds.fewest]
        if not instance.counts_vehicles:
            schedules.append(bounds.cheapest)
        keys = [tails * count + heads for tails, heads in (s.pairs for s in schedules)]
        keys.append(_best_ranked(instance, plan.times, _grids(plan, bounds)))
        return cls.of(instance, bounds.reach, np.concatenate(keys))

    def rows_of(self, schedule: Schedule) -> Ints:
        """Return the rows of those links of a schedule that are candidates."""
        count, (tails, heads) = len(self.trips), schedule.pairs
        rows = positions(self.links.tail * count + self.links.head, tails * count + heads)
        return rows[rows >= 0]

    def schedule(self, rows: Ints) -> Schedule:
        return Schedule.of_links(len(self.trips), self.links.tail[rows], self.links.head[rows])

    def snapped(self, times: Ints) -> Ints:
        return times if self.step == 1 else times - (times - self.grid) % self.step

    def slack(self, times: Ints) -> Ints:
        """The seconds that each link has to spare, which are negative if it is violated."""
        gaps = times[self._events[1]] - times[self._events[0]]
        slack = gaps - self.links.lower
        return np.where(gaps > self.links.upper, self.links.upper - gaps, slack)

    def arcs(self, rows: Ints) -> Arcs:
        """Return some links as arcs of the timetable step, each with its row."""
        short, long = rows[self.can_be_short[rows]], rows[self.can_be_long[rows]]
        arrivals, departures = self._events
        return Arcs(
            np.append(departures[short], arrivals[long]),
            np.append(arrivals[short], departures[long]),
            np.append(-self.links.lower[short], self.links.upper[long]),
            np.append(short, long),
        )

    @cached_property
    def _events(self) -> tuple[Ints, Ints]:
        return self.trips.last_event[self.links.tail], self.trips.first_event[self.links.head]


def _best_ranked(instance: Instance, times: Ints, grids: Iterable[tuple[Links, Mask]]) -> Ints:
    """Return the keys of the best marked links in each row of some grids, by three rankings: those
    that just fit, those that just fail to, and the cheapest. Short empty runs come first.
    """
    count, found = len(instance.trips), []
    for grid, is_possible in grids:
        slack = grid.gaps(instance.trips, times) - grid.lower
        nearness = np.abs(slack + 0.5) + grid.lower / 2
        rankings = [(nearness, slack >= 0), (nearness, slack < 0)]
        if not instance.counts_vehicles:
            violation = grid.violation(instance.trips, times)
            cost = instance.links.costs(grid, times) + instance.shift_cost * violation
            rankings.append((cost + 1e-6 * (np.abs(slack) + 9 * violation), is_possible))
        for scores, is_ranked in rankings:
            best = _least(np.where(is_possible & is_ranked, scores, np.inf))
            found.append(grid.tail[best] * count + grid.head[best])
    return np.concatenate(found)


def _grids(plan: Plan, bounds: Bounds) -> Iterator[tuple[Links, Mask]]:
    """Yield grids with a row for each tail or for each head, and mark their possible links."""
    rule = bounds.steps.instance.links
    if bounds.steps.engine.by_terminals(rule):
        for pairs in nearby_pairs(rule, plan.times, TUNING.near_terminals, TUNING.near_trips):
            grid = rule.between(*pairs)
            yield grid, grid.exists & (bounds.reach.gap_range(rule.trips, grid)[1] >= grid.lower)
        return
    for grid in rule.grids():
        yield grid, bounds.possible[grid.tail[:, 0]]
        yield rule.between(grid.head, grid.tail), bounds.possible.T[grid.tail[:, 0]]


def _least(scores: Floats) -> tuple[Ints, Ints]:
    """Return the rows and columns of the least finite entries of each row."""
    take = min(TUNING.links_per_ranking, scores.shape[1])
    columns = np.argpartition(scores, take - 1, axis=1)[:, :take]
    rows, places = np.nonzero(np.isfinite(np.take_along_axis(scores, columns, axis=1)))
    return rows, columns[rows, places]
