"""The integer program for a periodic timetable and its circulations.

It adds to (PTT1) a binary for each link, of which each trip has one before it and one after. The
turn after a trip lasts its link's least time plus a slack below T. A big-M constraint makes it end,
modulo T, when the linked trip departs. All trips and turns together last T for each vehicle.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from timvs.models.linear import assign, dot, groups
from timvs.models.pesp import periodic_model, start_from
from timvs.models.solver import Model, rounded
from timvs.problem.periodic.cycles import Cycles
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.pesp import Pesp
from timvs.problem.periodic.plan import PeriodicPlan
from timvs.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class CirculationModel:
    """The model has the expressions `travel_time`, `vehicles` and `cost`, and no objective.

    `pesp` is the instance's problem with a further activity from one event to each trip's first,
    whose slack is the trip's departure within the period.
    """

    model: Model
    instance: PeriodicInstance
    pesp: Pesp
    cycles: Cycles

    @classmethod
    def of(cls, instance: PeriodicInstance) -> "CirculationModel":
        pesp = _with_departures(instance)
        built = cls(periodic_model(pesp, cycles := Cycles(pesp)), instance, pesp, cycles)
        built.model.del_component("objective")
        built.model.time.domain = pyo.Integers  # limits on the objectives spoil unimodularity
        built._add_assignment()
        built._add_turns()
        built._add_figures()
        return built

    def start_from(self, plan: PeriodicPlan, times: Ints) -> None:
        """Give the variables the values of a plan, whose `times` include any anchor."""
        model, instance, (tail, head) = self.model, self.instance, self._links
        lifted = start_from(model, self.pesp, self.cycles, times)
        turns = plan.turn_times(instance)
        assign(model.link, plan.successor[tail] == head)
        assign(
            model.turn_slack, turns - instance.turns.lower[np.arange(len(turns)), plan.successor]
        )
        ready = lifted[instance.trips.last_event] + turns - lifted[instance.trips.first_event[0]]
        assign(model.turn_modulo, ready // instance.period)
        assign(model.ready, ready % instance.period)
        model.vehicles.set_value(sum(plan.vehicles(instance)))

    def times(self) -> Ints:
        """Those of the solver's solution, with any anchor."""
        return rounded(self.model.time) % self.instance.period

    def successor(self) -> Ints:
        return self._links[1][rounded(self.model.link) == 1]

    @property
    def _links(self) -> tuple[Ints, ...]:
        return np.nonzero(np.isfinite(self.instance.turns.cost))

    def _add_assignment(self) -> None:
        model = self.model
        model.link = pyo.Var(range(len(self._links[0])), within=pyo.Binary)
        model.once = pyo.ConstraintList()
        for ends in self._links:
            for links in groups(ends, len(self.instance.trips)):
                model.once.add(dot(1, model.link, links) == 1)

    def _add_turns(self) -> None:
        model, instance, (tail, head) = self.model, self.instance, self._links
        count, period, least = (
            len(instance.trips),
            instance.period,
            instance.turns.lower[tail, head],
        )
        last, zero = instance.trips.last_event, int(instance.trips.first_event[0])
        earliest = (self.cycles.earliest[last] - self.cycles.latest[zero]) // period
        latest = (self.cycles.latest[last] - self.cycles.earliest[zero] + least.max()) // period + 1
        model.turn_slack = pyo.Var(range(count), bounds=(0, period - 1))
        model.turn_modulo = pyo.Var(
            range(count),
            within=pyo.Integers,
            bounds=lambda _, i: (int(earliest[i]), int(latest[i])),
        )
        model.ready = pyo.Var(range(count), bounds=(0, period - 1))
        model.turns = pyo.ConstraintList()
        first_departure = len(self.pesp.tail) - count
        for trip, links in enumerate(groups(tail, count)):
            turn = dot(least[links], model.link, links) + model.turn_slack[trip]
            ready = model.time[int(last[trip])] - model.time[zero] + turn
            model.turns.add(model.ready[trip] == ready - period * model.turn_modulo[trip])
            for link in links.tolist():
                gap = model.ready[trip] - self._duration(first_departure + int(head[link]))
                model.turns.add(gap <= (period - 1) * (1 - model.link[link]))
                model.turns.add(-gap <= (period - 1) * (1 - model.link[link]))

    def _add_figures(self) -> None:
        model, instance, prices = self.model, self.instance, self.instance.prices
        running = sum(map(self._duration, np.flatnonzero(self.pesp.in_vehicle).tolist()))
        slack = dot(1, model.turn_slack)
        turning = dot(instance.turns.lower[self._links], model.link) + slack
        model.vehicles = pyo.Var(within=pyo.Integers, bounds=(None, instance.vehicle_limit))
        model.fleet = pyo.Constraint(expr=instance.period * model.vehicles == running + turning)
        links = dot(instance.turns.cost[self._links], model.link)
        times = prices.running * running + prices.waiting * slack
        model.cost = pyo.Expression(expr=prices.vehicle * model.vehicles + links + times)
        busy = np.flatnonzero(self.pesp.weight).tolist()
        terms = (float(self.pesp.weight[row]) * self._duration(row) for row in busy)
        model.travel_time = pyo.Expression(expr=sum(terms, 0 * model.vehicles))

    def _duration(self, row: int) -> Any:
        time, tail, head = self.model.time, int(self.pesp.tail[row]), int(self.pesp.head[row])
        return time[head] - time[tail] + self.pesp.period * self.model.modulo[row]


def _with_departures(instance: PeriodicInstance) -> Pesp:
    pesp, first = instance.pesp, instance.trips.first_event
    pesp = pesp.only(np.flatnonzero(pesp.binding | pesp.in_vehicle | (pesp.weight > 0)))
    return pesp.with_free_activities(np.full(len(first), first[0]), first, np.zeros_like(first))
