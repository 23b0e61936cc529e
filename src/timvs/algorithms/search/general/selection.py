"""Operator selection: which size of fleet to try next, and how much cost weighs in that move."""

import math
from collections import Counter
from dataclasses import dataclass, field

from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.general.tuning import TUNING
from timvs.problem.goal import Goal
from timvs.problem.plan import Figures


@dataclass
class SizeSelection:
    """An adaptive choice among the sizes of fleet around the best plan's.

    Each size gets steps in proportion to its priority, and more while its moves succeed. The step
    down to a smaller fleet, the stride, grows while it succeeds. A size of None leaves it to the
    costs how many vehicles a move ends with. `usual_weight` is a first guess of the travel time
    that a unit of cost is worth.
    """

    archive: Archive
    goal: Goal
    fewest_vehicles: int
    usual_weight: float
    _stride: int = 1
    _size: int | None = None
    _spent: Counter[int | None] = field(default_factory=Counter)
    _factor: float = 1.0
    _streak: int = 0

    def __post_init__(self) -> None:
        # Moves with a surrogate are too slow to work their way up to the strides of a large fleet.
        if self._limits_journeys and len(sizes := self.archive.by_vehicles) == 1:
            room = min(sizes) - self.fewest_vehicles
            self._stride = max(int(TUNING.first_stride_share * room), 1)

    def next_size(self) -> int | None:
        """Return the size that has had the fewest steps for its priority."""
        best = self.archive.best(self.goal)
        if best is None:
            return self._size_without_plan()
        size = best.figures.vehicles
        if size != self._size:
            self._size, self._spent = size, Counter()
        priority = self._priorities(best.figures)
        if self._limits_journeys:
            for near_miss in priority.keys() & self.archive.by_vehicles.keys() & set(range(size)):
                priority[near_miss] *= TUNING.near_miss_priority
        most = min(self.archive.instance.fleet.limit, len(self.archive.instance.trips))
        sizes = [n for n in priority if n is None or self.fewest_vehicles <= n <= most] or [size]
        return min(sizes, key=lambda n: (self._spent[n] / priority.get(n, 1), n or 0))

    def cost_weight(self, vehicles: int | None) -> float:
        """The travel time that a unit of cost is worth in a move to that size."""
        goal = self.goal
        if goal.counts_vehicles:
            return 0
        if goal.weight is not None:
            return goal.weight
        if self.seeks_fewer(vehicles) and not self._vehicles_are_cheap(self._cheapest):
            return self.usual_weight / TUNING.weight_cut_for_fewer
        return self.usual_weight * self._factor

    def update(self, vehicles: int | None, figures: Figures, steps: int, *, is_kept: bool) -> None:
        """Take note of a move's result, which the archive has seen."""
        reached = vehicles is None or figures.vehicles <= vehicles
        if vehicles is not None and self.seeks_fewer(vehicles):
            best = self.archive.best(self.goal)
            went_down = reached and (best is None or best.figures.vehicles <= vehicles)
            cut = TUNING.surrogate_stride_cut if self._limits_journeys else 2
            longer, shorter = TUNING.stride_growth * self._stride, max(self._stride // cut, 1)
            self._stride = longer if went_down else shorter
        elif reached:
            self._adjust_weight(figures)
        self._spent[vehicles] += steps // TUNING.reward if is_kept and reached else steps

    def seeks_fewer(self, vehicles: int | None) -> bool:
        return vehicles is not None and (self._size is None or vehicles < self._size)

    @property
    def _limits_journeys(self) -> bool:
        return self.goal.journey_limit < math.inf

    @property
    def _cheapest(self) -> Figures:
        return min((found.figures for found in self.archive.all()), key=lambda f: f.cost)

    def _priorities(self, best: Figures) -> dict[int | None, float]:
        """The sizes that are worth a move under the goal, each with its share of the steps."""
        goal, size = self.goal, best.vehicles
        smaller = max(size - self._stride, self.fewest_vehicles)
        if goal.counts_vehicles and goal.budget is not None:
            largest = min(int(goal.budget), self.archive.instance.fleet.limit)
            return {size - 1: TUNING.below_budget_priority, largest: 1}
        if not goal.counts_vehicles and self._vehicles_are_cheap(best):
            return {
                None: TUNING.main_priority,
                size: 1,
                smaller: 1,
                size + 1: TUNING.larger_priority[1],
            }
        if goal.vehicles_first:
            return {size: 1, smaller: TUNING.main_priority}
        return {size: 1, smaller: 1, size + 1: TUNING.larger_priority[0]}

    def _adjust_weight(self, figures: Figures) -> None:
        """Turn the weight towards the limit on travel time or the budget, where the best plans lie.

        The longer the results stay on one side of it, the larger the steps.
        """
        goal, widest = self.goal, TUNING.weight_range
        is_to_rise = (
            goal.admits(figures) if goal.vehicles_first else not goal.admits_objectives(figures)
        )
        sign = 1 if is_to_rise else -1
        self._streak = sign * min(max(sign * self._streak, 0) + 1, TUNING.longest_streak)
        self._factor = min(max(self._factor * TUNING.weight_step**self._streak, 1 / widest), widest)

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
        """The largest fleet among plans that only journey time keeps out, or 0 if there is none."""
        figures = (found.figures for found in self.archive.within_fleet())
        return max((f.vehicles for f in figures if self.goal.admits_objectives(f)), default=0)

    def _vehicles_are_cheap(self, figures: Figures) -> bool:
        """Whether one more vehicle could pay for itself in empty runs."""
        price = self.archive.instance.fleet.vehicle_cost
        return figures.cost - price * figures.vehicles > price
