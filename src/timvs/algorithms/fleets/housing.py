"""Giving whole vehicles to fleets, and how well a schedule keeps the fleets' rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timvs.algorithms.fleets.transport import transport
from timvs.algorithms.fleets.views import fleets_of, may_serve
from timvs.problem.fleets import Fleets
from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.support.arrays import Floats, Ints, Mask

_SAMPLE = 100  # trips whose links show the scale of the costs
_PENALTY = 10_000
_TIERS = 100  # from a counted vehicle to one too many, and from that to a forbidden trip


@dataclass(frozen=True, eq=False)
class Housing:
    """What breaks a rule is not barred but dear, so that there always is a schedule to mend."""

    instance: Instance

    @property
    def fleets(self) -> Fleets:
        return fleets_of(self.instance)

    @cached_property
    def may_serve(self) -> Mask:
        return may_serve(self.instance)

    @cached_property
    def penalty(self) -> float:
        """Far more than any vehicle's day costs: the price of a vehicle too many."""
        fleets, links, trips = self.fleets, self.instance.links, len(self.instance.trips)
        sample = np.linspace(0, trips - 1, min(trips, _SAMPLE)).astype(np.int64)
        grid = links.between(*np.broadcast_arrays(sample[:, None], sample))
        parts = fleets.vehicle_cost, fleets.pull_out, fleets.pull_in, grid.cost
        dearest = sum(np.abs(part[np.isfinite(part)]).max(initial=0) for part in parts)
        day = float(np.ptp(self.instance.input_times))
        return _PENALTY * (1 + float(dearest) + links.waiting_cost * day)

    @cached_property
    def starts(self) -> Floats:
        """For each fleet and trip, the cost of a vehicle that begins its day there."""
        fleets = self.fleets
        count = self.penalty / _TIERS if self.instance.counts_vehicles else 0
        return self._finite(fleets.pull_out) + fleets.vehicle_cost[:, None] + count

    @cached_property
    def ends(self) -> Floats:
        return self._finite(self.fleets.pull_in)

    def housed(self, routes: Sequence[Ints]) -> Schedule:
        """The routes as they are, each with the fleet that makes the whole cheapest."""
        trips, lengths = np.concatenate(routes), np.array([len(route) for route in routes])
        stops = np.cumsum(lengths)
        barred = np.add.reduceat(~self.may_serve[:, trips], stops - lengths, axis=1, dtype=np.int64)
        costs = self.starts[:, trips[stops - lengths]] + self.ends[:, trips[stops - 1]]
        fleet_of = np.zeros(len(trips), dtype=np.int64)
        chosen = transport(costs + _TIERS * self.penalty * barred, self.fleets.limit, self.penalty)
        fleet_of[trips] = np.repeat(chosen, lengths)
        return Schedule(Schedule.of_routes(len(trips), routes).successor, fleet_of)

    def used(self, schedule: Schedule) -> Ints:
        """The vehicles of each fleet."""
        assert schedule.fleet_of is not None
        return np.bincount(schedule.fleet_of[schedule.last_trips], minlength=len(self.fleets))

    def breaches(self, schedule: Schedule) -> tuple[int, int]:
        """The trips and depot runs that a fleet cannot make, and the vehicles too many."""
        fleets, fleet_of = self.fleets, schedule.fleet_of
        assert fleet_of is not None
        firsts, lasts = schedule.first_trips, schedule.last_trips
        runs = fleets.pull_out[fleet_of[firsts], firsts] + fleets.pull_in[fleet_of[lasts], lasts]
        barred = ~self.may_serve[fleet_of, np.arange(len(fleet_of))]
        excess = int(np.maximum(self.used(schedule) - fleets.limit, 0).sum())
        excess = max(excess, schedule.vehicles - self.instance.fleet.limit)
        return int(barred.sum() + np.isinf(runs).sum()), excess

    def is_valid(self, schedule: Schedule) -> bool:
        return not any(self.breaches(schedule))

    def rank(self, plan: Plan) -> tuple[float, ...]:
        """Of the schedules for one timetable, the best has the least."""
        schedule, instance = plan.schedule, self.instance
        count = schedule.vehicles if instance.counts_vehicles else 0
        cost = significant(instance.cost_of(plan))
        return *self.breaches(schedule), count, cost, schedule.vehicles

    def objective(self, plan: Plan) -> float:
        """The vehicles or the cost; infinite for a plan that breaks a rule."""
        if not self.is_valid(plan.schedule):
            return np.inf
        instance = self.instance
        return plan.schedule.vehicles if instance.counts_vehicles else instance.cost_of(plan)

    def tolls(self, schedule: Schedule) -> Floats:
        """A price on the vehicles of each fleet that has too many."""
        over = self.used(schedule) > self.fleets.limit
        return np.where(over | (schedule.vehicles > self.instance.fleet.limit), self.penalty, 0.0)

    def _finite(self, runs: Floats) -> Floats:
        return np.where(np.isfinite(runs), runs, _TIERS * self.penalty)
