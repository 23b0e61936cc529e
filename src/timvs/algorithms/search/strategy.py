"""What to try next: which size of fleet, and what a unit of cost is worth in travel time."""

import math
from collections import Counter
from dataclasses import dataclass, field

from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.tuning import TUNING
from timvs.problem.goal import Goal
from timvs.problem.plan import Figures


@dataclass
class Strategy:
    """`usual_worth` is a first guess of the travel time that a unit of cost is worth.

    A size of None leaves it to the prices how many vehicles an attempt ends with.
    """

    archive: Archive
    goal: Goal
    fewest_vehicles: int
    usual_worth: float
    _stride: int = 1
    _size: int | None = None
    _spent: Counter[int | None] = field(default_factory=Counter)
    _factor: float = 1.0
    _streak: int = 0

    def __post_init__(self) -> None:
        # Steered attempts are too slow to work their way up to the strides of a large fleet.
        if self._is_steered and len(sizes := self.archive.by_vehicles) == 1:
            room = min(sizes) - self.fewest_vehicles
            self._stride = max(int(TUNING.first_stride_share * room), 1)

    def next_size(self) -> int | None:
        """Of the sizes that have promise, the one that has failed least for it."""
        best = self.archive.best(self.goal)
        if best is None:
            return self._size_without_plan()
        size = best.figures.vehicles
        if size != self._size:
            self._size, self._spent = size, Counter()
        promise = self._promise(best.figures)
        if self._is_steered:
            for near_miss in promise.keys() & self.archive.by_vehicles.keys() & set(range(size)):
                promise[near_miss] *= TUNING.near_miss_promise
        most = min(self.archive.instance.fleet.limit, len(self.archive.instance.trips))
        sizes = [n for n in promise if n is None or self.fewest_vehicles <= n <= most] or [size]
        return min(sizes, key=lambda n: (self._spent[n] / promise.get(n, 1), n or 0))

    def worth(self, vehicles: int | None) -> float:
        goal = self.goal
        if goal.counts_vehicles:
            return 0
        if goal.weight is not None:
            return goal.weight
        if self.seeks_fewer(vehicles) and not self._vehicles_are_cheap(self._cheapest):
            return self.usual_worth / 10
        return self.usual_worth * self._factor

    def learn(
        self, vehicles: int | None, figures: Figures | None, steps: int, *, is_kept: bool
    ) -> None:
        """Take note of an attempt's result, which the archive has seen."""
        reached = figures is not None and (vehicles is None or figures.vehicles <= vehicles)
        if vehicles is not None and self.seeks_fewer(vehicles):
            best = self.archive.best(self.goal)
            went_down = reached and (best is None or best.figures.vehicles <= vehicles)
            shorter = max(self._stride // (TUNING.steered_stride_cut if self._is_steered else 2), 1)
            self._stride = 2 * self._stride if went_down else shorter
        elif figures is not None and reached:
            self._adjust_worth(figures)
        self._spent[vehicles] += steps // 3 if is_kept and reached else steps

    def seeks_fewer(self, vehicles: int | None) -> bool:
        return vehicles is not None and (self._size is None or vehicles < self._size)

    @property
    def _is_steered(self) -> bool:
        return self.goal.journey_limit < math.inf

    @property
    def _cheapest(self) -> Figures:
        return min((found.figures for found in self.archive.all()), key=lambda f: f.cost)

    def _promise(self, best: Figures) -> dict[int | None, float]:
        """While smaller fleets keep succeeding, the steps down grow."""
        goal, size = self.goal, best.vehicles
        smaller = max(size - self._stride, self.fewest_vehicles)
        if goal.counts_vehicles and goal.budget is not None:
            return {size - 1: 0.1, min(int(goal.budget), self.archive.instance.fleet.limit): 1}
        if not goal.counts_vehicles and self._vehicles_are_cheap(best):
            return {None: 2, size: 1, smaller: 1, size + 1: 0.2}
        if goal.vehicles_first:
            return {size: 1, smaller: 2}
        return {size: 1, smaller: 1, size + 1: 0.5}

    def _adjust_worth(self, figures: Figures) -> None:
        """Steer towards the limit on travel time or the budget, where the best plans lie.

        The longer the results stay on one side of it, the larger the steps.
        """
        goal, widest = self.goal, TUNING.worth_range
        is_to_rise = (
            goal.admits(figures) if goal.vehicles_first else not goal.admits_objectives(figures)
        )
        sign = 1 if is_to_rise else -1
        self._streak = sign * min(max(sign * self._streak, 0) + 1, TUNING.longest_streak)
        self._factor = min(max(self._factor * TUNING.worth_step**self._streak, 1 / widest), widest)

    def _size_without_plan(self) -> int | None:
        """Head for the fleet's limit or the budget."""
        goal, fleet = self.goal, self.archive.instance.fleet
        smallest, wanted = min(self.archive.by_vehicles), fleet.limit
        if goal.budget is not None and goal.counts_vehicles:
            wanted = min(wanted, int(goal.budget))
        elif goal.budget is not None and (size := self._largest_within_budget()):
            self._size = wanted = size
        elif goal.budget is not None:
            cheapest = self._cheapest
            self._size = cheapest.vehicles
            smaller = max(cheapest.vehicles - self._stride, self.fewest_vehicles)
            sizes = {min(n, wanted) for n in (cheapest.vehicles, smaller)}
            wanted = min(sizes, key=lambda n: (self._spent[n], n))
        return max(wanted, smallest - self._stride)

    def _largest_within_budget(self) -> int:
        """Of the plans that only journey time keeps out, or 0. It has the most room for that."""
        figures = (found.figures for found in self.archive.within_fleet())
        return max((f.vehicles for f in figures if self.goal.admits_objectives(f)), default=0)

    def _vehicles_are_cheap(self, figures: Figures) -> bool:
        """Whether one more vehicle could pay for itself in empty runs."""
        price = self.archive.instance.fleet.vehicle_cost
        return figures.cost - price * figures.vehicles > price
