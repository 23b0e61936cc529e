"""Lower bounds for day types, from those of each day type as if it had a timetable of its own."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from timvs.algorithms.blocking.day_types import engine_for_days, similar_first
from timvs.algorithms.bounds.matching import Bounds
from timvs.algorithms.engine import Engine
from timvs.algorithms.steps import Steps
from timvs.problem.goal import Goal, proves
from timvs.problem.instance import Instance
from timvs.problem.plan import Figures
from timvs.problem.reach import Reach
from timvs.support.arrays import Ints
from timvs.support.clock import Clock


class DatedBounds:
    """The bounds of an instance with day types and one fleet, whose input timetable is feasible.

    A day type has the bound of a matching once that is asked for. Until then, it has the most
    trips that are under way at once in every timetable, which takes no solving.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._engine = engine_for_days(instance, Engine())
        self._order = similar_first(instance)
        self._matched: dict[int, Bounds] = {}

    @cached_property
    def reach(self) -> Reach:
        return Reach(self._instance.constraints, self._instance.input_times)

    def match(self, days: Iterable[int]) -> None:
        """From now on, some day types have the bound of a matching."""
        for day in sorted(set(days) - self._matched.keys(), key=self._order.index):
            bounds = Bounds(Steps(self._instance.days[day], self._engine), self.reach.times)
            bounds.reach = self.reach
            self._matched[day] = bounds

    @property
    def vehicles_by_day(self) -> Ints:
        least = self._under_way.copy()
        for day, bounds in self._matched.items():
            least[day] = max(least[day], bounds.vehicles)
        return least

    @property
    def vehicles(self) -> int:
        return int(self.vehicles_by_day.max())

    def first(self, goal: Goal) -> float:
        """The bound on the fleet or on the cost, whichever the goal puts first."""
        if goal.counts_vehicles:
            return self.vehicles
        instance = self._instance
        costs = instance.fleet.vehicle_cost * self.vehicles_by_day.astype(np.float64)
        for day, bounds in self._matched.items():
            costs[day] = max(costs[day], bounds.cost)
        return float(instance.day_types.shares @ costs) + instance.standing_cost * self.vehicles

    def proves_mean(self, figures: Figures) -> bool:
        """Whether no plan has fewer vehicles on average."""
        least = float(self._instance.day_types.shares @ self.vehicles_by_day)
        return figures.mean_vehicles is not None and proves(least, figures.mean_vehicles)

    def check(self, goal: Goal) -> None:
        """Raise if some day type needs more vehicles than the fleet's limit."""
        self._busiest().check(goal)

    def tighten(self, clock: Clock, enough: float) -> Iterator[int]:
        """Match the other day types, and then tighten the busiest. Yield the bound on the fleet."""
        for day in self._order:
            if day not in self._matched and not clock.expired:
                self.match([day])
                yield self.vehicles
        for _ in self._busiest().tighten(clock, enough):
            yield self.vehicles

    def _busiest(self) -> Bounds:
        least = self.vehicles_by_day
        self.match([day := int(least.argmax())])
        self._matched[day].raise_vehicles(int(least[day]))
        return self._matched[day]

    @cached_property
    def _under_way(self) -> Ints:
        """For each day type, counting each trip from its latest start to its earliest end."""
        reach, counts = self.reach, []
        for day in self._instance.days:
            starts = (reach.times + reach.later)[day.trips.first_event]
            ends = (reach.times - reach.earlier)[day.trips.last_event]
            starts, ends = np.sort(starts[starts < ends]), np.sort(ends[starts < ends])
            at_once = np.arange(1, len(starts) + 1) - np.searchsorted(ends, starts, "right")
            counts.append(at_once.max(initial=1))
        return np.array(counts)
