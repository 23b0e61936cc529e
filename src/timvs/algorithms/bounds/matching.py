"""Lower bounds from the two steps, each solved without the constraints that join them.

A best matching over the links that some timetable allows bounds the vehicle objective, and the
quickest timetable bounds the travel time.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timvs.algorithms.steps import Steps
from timvs.problem.fleets import Fleet
from timvs.problem.goal import Goal, proves
from timvs.problem.links import LinkRule, Links
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.problem.timetable_step import Terms
from timvs.support import limits
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError
from timvs.support.notation import format_value


@dataclass
class Bounds:
    """An instance's bounds, each worked out on first use. `times` is any feasible timetable."""

    steps: Steps
    times: Ints
    _least_vehicles: int = 1

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.steps.instance.constraints, self.times)

    @cached_property
    def growth(self) -> Floats:
        """By how much the gap between each two trips can grow, with a row for each tail."""
        trips = self.steps.instance.trips
        return self.reach.growth(trips.last_event, trips.first_event)

    @cached_property
    def possible(self) -> Mask:
        """Lemma 3.4: the links that some timetable allows, with a row for each tail."""
        instance, rows = self.steps.instance, []
        for grid in map(instance.on_grid, instance.links.grids()):
            longest = grid.gaps(instance.trips, self.times) + self.growth[grid.tail[:, 0]]
            rows.append(
                grid.exists & (longest >= grid.lower) & (self._shortest(grid) <= grid.upper)
            )
        return np.concatenate(rows)

    def matrix(self, entries: Callable[[Links], Floats]) -> Floats:
        """Some value for each possible link, and infinity for all other pairs."""
        matrix = self.steps.instance.links.matrix(entries)
        matrix[~self.possible] = np.inf
        return matrix

    def match(self, costs: Floats, fleet: Fleet) -> Schedule:
        return self.steps.engine.match(
            costs, self.times[self.steps.instance.trips.first_event], fleet
        )

    @cached_property
    def fewest(self) -> Schedule:
        """The smallest fleet over the possible links or, in large instances, over some more."""
        return self._relaxed(self.steps.instance.fleet.of_at_most(0))

    @cached_property
    def cheapest(self) -> Schedule:
        """The cheapest schedule over the same links."""
        fleet = self.steps.instance.fleet
        if self._by_terminals:  # a flow less, unless one more vehicle could pay for itself
            runs = self._least_cost_of(self.fewest) - fleet.vehicle_cost * self.fewest.vehicles
            return self.fewest if runs <= fleet.vehicle_cost else self._relaxed(fleet)
        return self._relaxed(replace(fleet, least=min(self._least_vehicles, fleet.limit)))

    @cached_property
    def cost(self) -> float:
        """No plan costs less than the cheapest schedule, nor than the fewest vehicles alone."""
        instance = self.steps.instance
        vehicles = instance.fleet.vehicle_cost * self.vehicles if self._by_terminals else -math.inf
        return max(self._least_cost_of(self.cheapest), vehicles) + self.running_cost

    @cached_property
    def running_cost(self) -> float:
        """The least that any timetable pays for the trips' running times."""
        instance, trips, times = self.steps.instance, self.steps.instance.trips, self.times
        if instance.running_cost and (instance.legs.lower < instance.legs.upper).any():
            running = Terms(trips.first_event, trips.last_event, np.ones(len(trips)))
            times = self.steps.solve(replace(self.steps.problem(None, times), terms=running))
        return instance.running_cost * int(instance.durations(times).sum())

    @cached_property
    def quickest(self) -> Ints:
        """The timetable with the least travel time (TT1)."""
        return self.steps.best_timetable(near=self.times)

    @cached_property
    def quickest_plan(self) -> Plan:
        return Plan(self.quickest, self.steps.best_schedule(self.quickest))

    def tighten(self, clock: Clock, enough: float = math.inf) -> Iterator[int]:
        """Raise the bound on the fleet by the time-indexed relaxation, and yield it each time.

        It ends at `enough`, when it stalls, with the clock or, without a limit, after some work.
        """
        instance, rule = self.steps.instance, self.steps.instance.links
        if self.vehicles >= enough or clock.expired or not isinstance(rule, DistanceLinks):
            return
        from timvs.algorithms.bounds.time_indexed import fleet_bounds  # it loads Numba

        relaxed = self.fewest if self._by_terminals else None
        if relaxed is None and self.steps.engine.uses_kernels:
            relaxed = self._stretched(rule, instance.fleet.of_at_most(0))
        for least in fleet_bounds(instance, rule, self.reach, relaxed, self.vehicles, clock):
            self.raise_vehicles(least)
            yield least
            if least >= enough:
                return

    def raise_vehicles(self, least: int) -> None:
        """Take in a bound on the fleet from elsewhere. It raises the bound on cost too."""
        if least > self.vehicles:
            self._least_vehicles = least
            vars(self).pop("cost", None)
            if not self._by_terminals:  # there, the cheapest schedule does not depend on the bound
                vars(self).pop("cheapest", None)

    @cached_property
    def travel_time(self) -> float:
        return self.steps.instance.network.travel_time(self.quickest)

    @property
    def vehicles(self) -> int:
        return max(self.fewest.vehicles, self._least_vehicles)

    @property
    def vehicle_objective(self) -> float:
        return self.vehicles if self.steps.instance.counts_vehicles else self.cost

    def first(self, goal: Goal) -> float:
        """The bound on a goal's first objective."""
        if goal.vehicles_first:
            return self.vehicle_objective
        return self.travel_time + (goal.weight or 0) * self.vehicle_objective

    def second(self, goal: Goal) -> float:
        return self.travel_time if goal.vehicles_first else self.vehicle_objective

    def check(self, goal: Goal) -> None:
        """Raise if the bounds show that no plan is within the fleet's limit or the budget."""
        if (fleet := self.steps.instance.fleet).limit < self.vehicles:
            raise NoPlanError(
                f"no plan exists: {fleet.limit_name} = {fleet.limit} is below the lower bound of "
                f"{self.vehicles} vehicles. Raise it, or loosen the guards."
            )
        if goal.budget is not None and not proves(goal.budget, self.vehicle_objective):
            raise NoPlanError(
                f"no plan exists: tim_vs_budget = {format_value(goal.budget)} is below the lower "
                f"bound of {format_value(self.vehicle_objective)}. Raise it, or loosen the guards."
            )

    @property
    def _by_terminals(self) -> bool:
        return self.steps.engine.by_terminals(self.steps.instance.links)

    def _relaxed(self, fleet: Fleet) -> Schedule:
        if self._by_terminals and isinstance(self._rule, DistanceLinks):
            return self._stretched(self._rule, fleet)
        return self.match(self.matrix(self._least_costs), fleet)

    def _stretched(self, rule: DistanceLinks, fleet: Fleet) -> Schedule:
        """The best schedule if each trip arrives as early as it can, and leaves as late."""
        trips = rule.trips
        earlier, later = (
            np.minimum(seconds, limits.SECONDS).astype(np.int64)
            for seconds in (self.reach.earlier, self.reach.later)
        )
        arrivals, departures = self.times - earlier, self.times + later
        return self.steps.engine.terminal_matcher().best_schedule(
            rule, arrivals[trips.last_event], departures[trips.first_event], fleet
        )

    @cached_property
    def _rule(self) -> LinkRule:
        """The rule for links. Stretched times overstate the waiting, so there it has no price."""
        rule = self.steps.instance.links
        can_move = rule.waiting_cost and (self.reach.earlier + self.reach.later).any()
        return replace(rule, waiting_cost=0.0) if self._by_terminals and can_move else rule

    def _least_cost_of(self, schedule: Schedule) -> float:
        """The least cost of a relaxed schedule, in which a trip may follow itself for nothing."""
        fleet, links = self.steps.instance.fleet, self._rule.between(*schedule.pairs)
        parts = [
            np.array([fleet.vehicle_cost * schedule.vehicles]),
            self._least_costs(links[links.exists]),
            fleet.pull_out[schedule.first_trips],
            fleet.pull_in[schedule.last_trips],
        ]
        return math.fsum(np.nan_to_num(np.concatenate(parts), posinf=0).tolist())

    def _least_costs(self, links: Links) -> Floats:
        if not (price := self._rule.waiting_cost):
            return links.cost
        return links.cost + price * np.maximum(self._shortest(links) - links.lower, 0)

    def _shortest(self, links: Links) -> Floats:
        """The shortest gap that any timetable gives each link."""
        return self.reach.gap_range(self.steps.instance.trips, links)[0]
