"""What to try next: which size of fleet, and what a unit of cost is worth in travel time."""

import math
from collections import Counter
from dataclasses import dataclass, field

from timvs.algorithms.search.archive import Archive
from timvs.problem.goal import Goal
from timvs.problem.plan import Figures

_WORTH_STEP = 1.3
_WORTH_RANGE = 1e4


@dataclass
class Strategy:
    """`usual_worth` is a first guess of the travel time that a unit of cost is worth."""

    archive: Archive
    goal: Goal
    fewest_vehicles: int
    usual_worth: float
    _stride: int = 1
    _size: int | None = None
    _spent: Counter[int] = field(default_factory=Counter)
    _worths: dict[int, float] = field(default_factory=dict)

    def next_size(self) -> int:
        """Of the best plan's size and its neighbours, the one that has failed least for its
        promise. While smaller fleets keep succeeding, the steps down grow.
        """
        goal, instance = self.goal, self.archive.instance
        best = self.archive.best(goal)
        if best is None:
            return self._size_without_plan()
        size, has_costs = best.figures.vehicles, not goal.counts_vehicles
        if size != self._size:
            self._size, self._spent = size, Counter()
        smaller = max(size - self._stride, self.fewest_vehicles)
        if goal.budget is not None and goal.counts_vehicles:
            promise = {size - 1: 0.1, min(int(goal.budget), instance.fleet.limit): 1}
        else:
            promise = {size: 1, smaller: 2}
            if not goal.vehicles_first or (has_costs and self._vehicles_are_cheap(best.figures)):
                promise = {size: 1, smaller: 1, size + 1: 0.5}
        most = min(instance.fleet.limit, len(instance.trips))
        sizes = [n for n in promise if self.fewest_vehicles <= n <= most] or [size]
        return min(sizes, key=lambda n: (self._spent[n] / promise.get(n, 1), n))

    def worth(self, vehicles: int) -> float:
        if self.goal.counts_vehicles:
            return 0
        if self.goal.weight is not None:
            return self.goal.weight
        if self.goal.vehicles_first and self.goal.travel_limit == math.inf:
            return self.usual_worth * math.sqrt(_WORTH_RANGE)
        if vehicles not in self.archive.by_vehicles:
            return self.usual_worth / 10
        return self._worths.get(vehicles, self.usual_worth)

    def learn(self, vehicles: int, figures: Figures | None, steps: int, *, is_kept: bool) -> None:
        """Take note of an attempt's result, which the archive has seen."""
        reached = figures is not None and figures.vehicles <= vehicles
        if self._size is None or vehicles < self._size:
            best = self.archive.best(self.goal)
            went_down = reached and (best is None or best.figures.vehicles <= vehicles)
            self._stride = 2 * self._stride if went_down else max(self._stride // 2, 1)
        self._spent[vehicles] += steps // 3 if is_kept and reached else steps
        if figures is not None and reached:
            self._adjust_worth(vehicles, figures)

    def _adjust_worth(self, vehicles: int, figures: Figures) -> None:
        """Steer towards the limit on travel time or the budget, where the best plans lie."""
        is_within = self.goal.admits(figures)
        factor = _WORTH_STEP if is_within == self.goal.vehicles_first else 1 / _WORTH_STEP
        worth = self._worths.get(vehicles, self.usual_worth) * factor
        self._worths[vehicles] = min(
            max(worth, self.usual_worth / _WORTH_RANGE), self.usual_worth * _WORTH_RANGE
        )

    def _size_without_plan(self) -> int:
        """Head for the fleet's limit or the budget."""
        goal, fleet = self.goal, self.archive.instance.fleet
        smallest, wanted = min(self.archive.by_vehicles), fleet.limit
        if goal.budget is not None and goal.counts_vehicles:
            wanted = min(wanted, int(goal.budget))
        elif goal.budget is not None:
            size = min(self.archive.all(), key=lambda found: found.figures.cost).figures.vehicles
            sizes = {min(n, wanted) for n in (size, max(size - self._stride, self.fewest_vehicles))}
            wanted = min(sizes, key=lambda n: (self._spent[n], n))
        return max(wanted, smallest - self._stride)

    def _vehicles_are_cheap(self, figures: Figures) -> bool:
        """Whether one more vehicle could pay for itself in empty runs."""
        price = self.archive.instance.fleet.vehicle_cost
        return figures.cost - price * figures.vehicles > price
