"""Pooled fleets whose sizes are priced in, by Lagrangian relaxation.

Pooled as they are, a few cheap vehicles would make all vehicles look cheap. So each vehicle of a
full fleet pays a toll, and the tolls for the fleet's whole size are refunded. No plan within the
sizes costs more for that.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from timvs.algorithms.fleets.housing import Housing
from timvs.algorithms.fleets.views import pooled
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.plan import Schedule


@dataclass(frozen=True, eq=False)
class Pooling:
    """The costs of `instance` are before the `refund`."""

    instance: Instance
    refund: float

    @classmethod
    def of(cls, housing: Housing, schedule: Schedule) -> Self:
        """A toll raises a fleet's price to that of the cheapest with room that could stand in."""
        instance, fleets, allowed = housing.instance, housing.fleets, housing.may_serve
        prices, is_full = fleets.vehicle_cost, housing.used(schedule) >= fleets.limit
        shares_trips = allowed @ allowed.T
        dearest = np.where(shares_trips, prices, 0).max(axis=1)
        with_room = np.where(shares_trips & ~is_full, prices, np.inf).min(axis=1)
        tolls = is_full * np.maximum(np.minimum(with_room, dearest) - prices, 0)
        if instance.counts_vehicles or not tolls.any():
            return cls(pooled(instance), 0.0)
        fleet = replace(fleets, vehicle_cost=prices + tolls).pooled(instance.fleet.limit)
        fleet = replace(fleet, limit_name=instance.fleet.limit_name)
        return cls(replace(pooled(instance), fleet=fleet), float(tolls @ fleets.limit))

    def goal(self, goal: Goal) -> Goal:
        return goal if goal.budget is None else replace(goal, budget=goal.budget + self.refund)

    def bound(self, goal: Goal, bound: float) -> float:
        """From a bound on the first objective before the refund."""
        return bound - self.refund * (1 if goal.vehicles_first else goal.weight or 0)
