"""(TTVS1) and (TTVS2) as in §3.1: a variable for each link, whose bounds hold if it is 1."""

import numpy as np
import pyomo.environ as pyo

from timvs.models.fleets import add_fleets, assign_fleets, fleet_of
from timvs.models.integrated import add_timetable, set_goal
from timvs.models.linear import assign
from timvs.models.prices import add_prices, assign_prices
from timvs.models.schedule import add_routes, cost, vehicles
from timvs.models.solver import Answer, Model, Solver, rounded
from timvs.models.timetable import times_of
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reduction import Reduction


class BigMProgram:
    """The model of one instance, which is solved for one goal after another."""

    def __init__(self, instance: Instance, reduction: Reduction) -> None:
        self._instance, self._reduction = instance, reduction
        self._model = big_m_model(instance, reduction)

    def solve(
        self, solver: Solver, goal: Goal, first: float | None, vehicles: int, start: Plan | None
    ) -> Answer:
        """Minimise the goal's first objective or, if the `first` is given, its second.

        No plan has fewer `vehicles`.
        """
        self._model.fleet.bounds = vehicles, self._instance.fleet.limit
        set_goal(self._model, goal, first)
        if start:
            start_from(self._model, self._instance, self._reduction, start)
        # With HiGHS's own tolerance, a big M lets links pass that do not fit.
        return solver.solve(self._model, warm_start=bool(start), mip_feasibility_tolerance=1e-7)

    def solution(self) -> Plan:
        """The solver's values, rounded. They may miss a constraint by its tolerance."""
        model, reduction = self._model, self._reduction
        return Plan(reduction.times + times_of(model), schedule_of(model, reduction))


def big_m_model(instance: Instance, reduction: Reduction) -> Model:
    """It has no objective until `set_goal` gives it one."""
    model, links = pyo.ConcreteModel(), reduction.links
    add_timetable(model, instance, reduction.constraints, reduction.times)
    add_routes(model, instance.fleet, links.tail, links.head, reduction.in_subtour, integral=True)
    model.fleet = pyo.Var(within=pyo.NonNegativeIntegers)
    model.fleet_size = pyo.Constraint(expr=vehicles(model) == model.fleet)
    model.cost = pyo.Expression(expr=cost(model, links.cost, instance.fleet))
    if instance.fleets is not None:
        add_fleets(model, instance.fleet, instance.fleets, links)
    add_prices(model, instance, reduction)
    _add_coupling(model, instance, reduction)
    _add_time_step(model, reduction)
    return model


def start_from(model: Model, instance: Instance, reduction: Reduction, plan: Plan) -> None:
    """Give each variable its value in a plan."""
    schedule, links = plan.schedule, reduction.links
    trips, shifts = np.arange(len(schedule.successor)), plan.times - reduction.times
    model.fleet.value = schedule.vehicles
    assign(model.time, np.append(shifts, 0))
    assign(model.steps, shifts // reduction.time_step if reduction.time_step else [])
    assign(model.link, schedule.successor[links.tail] == links.head)
    assign(model.pull_out, np.isin(trips, schedule.first_trips))
    assign(model.pull_in, np.isin(trips, schedule.last_trips))
    assign_prices(model, instance, plan)
    if schedule.fleet_of is not None:
        assign_fleets(model, links, schedule)
    served = [trip for route in schedule.routes() for trip in route.tolist() if trip in model.rank]
    for rank, trip in enumerate(served):
        model.rank[trip].value = rank


def schedule_of(model: Model, reduction: Reduction) -> Schedule:
    chosen = reduction.links[rounded(model.link) == 1]
    schedule = Schedule.of_links(len(model.pull_in), chosen.tail, chosen.head)
    return (
        Schedule(schedule.successor, fleet_of(model)) if hasattr(model, "commodity") else schedule
    )


def _add_coupling(model: Model, instance: Instance, reduction: Reduction) -> None:
    """The big-M rows. Each M is the most by which any timetable misses the link's bound."""
    links, trips = reduction.links, instance.trips
    gaps = links.gaps(trips, reduction.times)
    ends = np.column_stack([trips.last_event[links.tail], trips.first_event[links.head]]).tolist()
    model.coupling = pyo.ConstraintList()
    for sign, room, big_m in (
        (-1, gaps - links.lower, links.lower - reduction.shortest),
        (1, links.upper - gaps, reduction.longest - links.upper),
    ):
        for link in np.flatnonzero(big_m > 0).tolist():
            arrival, departure = (model.time[event] for event in ends[link])
            excess = sign * (departure - arrival) - int(room[link])
            model.coupling.add(excess <= int(big_m[link]) * (1 - model.link[link]))


def _add_time_step(model: Model, reduction: Reduction) -> None:
    """Shifts in whole steps let the solver round its bounds and branch on times."""
    events = range(len(reduction.times) if reduction.time_step else 0)
    model.steps = pyo.Var(events, within=pyo.Integers)
    model.in_steps = pyo.Constraint(
        events, rule=lambda _, event: model.time[event] == reduction.time_step * model.steps[event]
    )
