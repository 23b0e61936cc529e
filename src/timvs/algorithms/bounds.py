"""Lower bounds from the two steps, each solved as if the other could always oblige."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timvs.algorithms.steps import Steps
from timvs.problem.fleets import Fleet
from timvs.problem.goal import Goal, proves
from timvs.problem.links import Links
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reach import Reach
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.errors import NoPlanError
from timvs.support.notation import format_value


@dataclass
class Bounds:
    """`times` is any feasible timetable. Each bound is worked out when it is first asked for."""

    steps: Steps
    times: Ints
    _least_vehicles: int = 1

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.steps.instance.constraints, self.times)

    @cached_property
    def possible(self) -> Mask:
        """Lemma 3.4: the links that some timetable allows, with a row for each tail."""
        trips, reach, rows = self.steps.instance.trips, self.reach, []
        growth = reach.growth(trips.last_event, trips.first_event)
        for grid in self.steps.instance.links.grids():
            gaps, tails = grid.gaps(trips, self.times), grid.tail[:, 0]
            shrinkage = (
                reach.later[trips.last_event[tails], None] + reach.earlier[trips.first_event]
            )
            rows.append(
                grid.exists
                & (gaps + growth[tails] >= grid.lower)
                & (gaps - shrinkage <= grid.upper)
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
        """The smallest fleet over the possible links."""
        return self.match(
            self.matrix(lambda grid: grid.cost), self.steps.instance.fleet.of_at_most(0)
        )

    @cached_property
    def cheapest(self) -> Schedule:
        fleet = self.steps.instance.fleet
        fleet = replace(fleet, least=min(self._least_vehicles, fleet.limit))
        return self.match(self.matrix(lambda grid: grid.cost), fleet)

    @cached_property
    def quickest(self) -> Ints:
        """(TT1)."""
        return self.steps.best_timetable(near=self.times)

    @cached_property
    def quickest_plan(self) -> Plan:
        return Plan(self.quickest, self.steps.best_schedule(self.quickest))

    def raise_vehicles(self, least: int) -> None:
        """Take in a bound on the fleet from elsewhere. It raises the bound on cost too."""
        if least > self.vehicles:
            self._least_vehicles = least
            vars(self).pop("cheapest", None)

    @cached_property
    def travel_time(self) -> float:
        return self.steps.instance.network.travel_time(self.quickest)

    @property
    def vehicles(self) -> int:
        return max(self.fewest.vehicles, self._least_vehicles)

    @property
    def vehicle_objective(self) -> float:
        instance = self.steps.instance
        return (
            self.vehicles
            if instance.counts_vehicles
            else instance.cost_of(Plan(self.times, self.cheapest))
        )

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
