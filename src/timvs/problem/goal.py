"""What `search` and `exact` aim at: one of three ways to rank travel time against vehicles."""

import math
from dataclasses import dataclass

from timvs.problem.instance import Instance
from timvs.problem.plan import Figures
from timvs.support.notation import format_value

# Two sums of the same true value differ by rounding, though only in the last digits.
_ROUNDING = 1e-14
_DIGITS = 13
# A bound comes from a solver that counts in floating point.
_PROOF_TOLERANCE = 1e-9
_COUNT_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Goal:
    """The least vehicle objective within `travel_limit`; or the least travel time with a vehicle
    objective within `budget`; or the least travel time + `weight` × vehicle objective.

    Beside each of them, journey time may be at most `journey_limit`.
    """

    counts_vehicles: bool
    travel_limit: float = math.inf
    budget: float | None = None
    weight: float | None = None
    journey_limit: float = math.inf

    @property
    def vehicles_first(self) -> bool:
        return self.budget is None and self.weight is None

    @property
    def minds_travel_time(self) -> bool:
        """Whether the least first objective depends on the passengers."""
        return not self.vehicles_first or self.travel_limit < math.inf

    @property
    def first_name(self) -> str:
        vehicles = "vehicles" if self.counts_vehicles else "cost"
        if self.weight is not None:
            return f"travel time + weight × {vehicles}"
        return vehicles if self.budget is None else "travel time"

    def within(self, budget: float | None) -> "Goal":
        """A point of the front: the quickest plan within a budget or, for None, its far end."""
        return Goal(self.counts_vehicles, budget=budget, journey_limit=self.journey_limit)

    def vehicle_objective(self, figures: Figures) -> float:
        return figures.vehicles if self.counts_vehicles else figures.cost

    def admits(self, figures: Figures) -> bool:
        return self.admits_objectives(figures) and self.admits_journeys(figures)

    def admits_journeys(self, figures: Figures) -> bool:
        time = math.inf if figures.journey_time is None else figures.journey_time
        return _at_most(time, self.journey_limit)

    def admits_objectives(self, figures: Figures) -> bool:
        budget = math.inf if self.budget is None else self.budget
        within_budget = _at_most(self.vehicle_objective(figures), budget)
        return within_budget and _at_most(figures.travel_time, self.travel_limit)

    def objectives(self, figures: Figures) -> tuple[float, float]:
        """The first objective, and the one that breaks its ties."""
        travel_time, vehicles = figures.travel_time, self.vehicle_objective(figures)
        if self.weight is not None:
            return travel_time + self.weight * vehicles, vehicles
        return (vehicles, travel_time) if self.budget is None else (travel_time, vehicles)

    def rank(self, figures: Figures) -> tuple[float, ...]:
        """Less is better. Where both objectives tie, a cheaper or smaller fleet decides.

        With day types, (TTVS1) minimises the mean of the dates' vehicles before their cost.
        """
        mean = [figures.mean_vehicles] if self.counts_vehicles and figures.mean_vehicles else []
        values = *self.objectives(figures), *mean, figures.cost, figures.vehicles
        return tuple(significant(value) for value in values)

    def meets(self, figures: Figures, bound: float) -> bool:
        """Whether a lower bound on the first objective proves the plan optimal."""
        return proves(bound, self.objectives(figures)[0])

    def trivial_bound(self, instance: Instance) -> float:
        """A bound that takes no solving: one vehicle, and each activity at its lower bound."""
        activities = instance.network.activities
        travel_time = math.fsum((activities.passengers * activities.lower).tolist())
        cost = instance.fleet.vehicle_cost + len(instance.trips) * instance.links.least_cost
        if instance.running_cost:
            cost += instance.running_cost * int(instance.least_durations.clip(max=0).sum())
        return self.objectives(Figures(travel_time, 1, cost))[0]

    def demands(self, instance: Instance) -> str:
        """The settings that a plan can fail to meet, in words."""
        demands = []
        if instance.fleet.limit < len(instance.trips):
            demands.append(f"{instance.fleet.limit_name} = {instance.fleet.limit}")
        if self.budget is not None:
            demands.append(f"tim_vs_budget = {format_value(self.budget)}")
        if self.travel_limit < math.inf and instance.network.activities.passengers.any():
            demands.append("the travel time that tim_vs_travel_slack allows")
        if self.journey_limit < math.inf:
            demands.append("the journey time that tim_vs_journey_slack allows")
        return " and ".join(demands)


def proves(bound: float, value: float) -> bool:
    """Whether a value is no more than its lower bound."""
    return value <= bound + _PROOF_TOLERANCE * max(abs(value), 1)


def rounded_up(bound: float) -> int:
    """A solver's bound on a number of vehicles, which may be a little too high."""
    return math.ceil(bound - _COUNT_TOLERANCE)


def significant(value: float) -> float:
    """A sum without the digits that rounding has touched."""
    return float(f"{value:.{_DIGITS}g}")


def _at_most(value: float, limit: float) -> bool:
    return value <= limit + _ROUNDING * abs(limit)
