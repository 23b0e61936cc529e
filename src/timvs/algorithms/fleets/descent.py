"""Quick schedules: one flow for all fleets, whole vehicles to fleets, and a local search."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timvs.algorithms.fleets.housing import Housing
from timvs.algorithms.fleets.views import pooled, tied
from timvs.algorithms.steps import Steps
from timvs.problem.plan import Plan
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError

_MOST_ROUNDS = 8
_NOTABLE_GAIN = 1e-4  # of the cost, in one round


@dataclass(frozen=True, eq=False)
class Descent:
    """Its plans may break the fleets' rules, where it finds none that keeps them."""

    steps: Steps

    @cached_property
    def housing(self) -> Housing:
        return Housing(self.steps.instance)

    @cached_property
    def pooled(self) -> Steps:
        return replace(self.steps, instance=pooled(self.steps.instance))

    def first(self, times: Ints) -> Plan:
        return self.housed(Plan(times, self.pooled.best_schedule(times)))

    def fewest(self, times: Ints) -> int:
        """The vehicles that a timetable needs if the fleets are pooled."""
        counting = replace(self.pooled.instance, counts_vehicles=True)
        return replace(self.steps, instance=counting).best_schedule(times).vehicles

    def housed(self, plan: Plan) -> Plan:
        """The same routes, each with its best fleet."""
        return Plan(plan.times, self.housing.housed(plan.schedule.routes()))

    def improved(self, plan: Plan, clock: Clock, rounds: int = _MOST_ROUNDS) -> Plan:
        """The timetable stays. Exchanges move trips between fleets, and flows within them."""
        from timvs.algorithms.fleets.exchange import exchanged  # SciPy's solvers load slowly

        rank, rng = self.housing.rank, np.random.default_rng(self.steps.engine.seed)
        if self.housing.breaches(plan.schedule)[0]:
            plan = min(plan, self._by_fleet(plan), key=rank)
        for _ in range(rounds):
            *counts, cost, _ = rank(plan)
            plan = exchanged(self.housing, plan, rng)
            if clock.expired:
                break
            plan = min(plan, self._by_fleet(plan), key=rank)
            if rank(plan) >= (*counts, cost - _NOTABLE_GAIN * abs(cost)) or clock.expired:
                break
        return plan

    def lawful(self, plan: Plan) -> Ints:
        """Each trip's fleet or, if that may not serve it, the largest one that may."""
        fleet_of, housing = plan.schedule.fleet_of, self.housing
        assert fleet_of is not None
        largest = (housing.may_serve * housing.fleets.limit[:, None]).argmax(axis=0)
        return np.where(housing.may_serve[fleet_of, np.arange(len(fleet_of))], fleet_of, largest)

    def _by_fleet(self, plan: Plan) -> Plan:
        """The best schedule in which each trip stays with its fleet."""
        instance = tied(self.steps.instance, self.lawful(plan), self.housing.tolls(plan.schedule))
        try:
            schedule = replace(self.steps, instance=instance).best_schedule(plan.times)
        except NoPlanError:  # some trip is out of its fleet's reach
            return plan
        return self.housed(Plan(plan.times, schedule))
