"""(TTVS1) and (TTVS2) as in §3.1: a variable for each link, whose bounds hold if it is 1."""

import numpy as np
import pyomo.environ as pyo

from timvs.models.fleets import add_fleets, assign_fleets, fleet_of
from timvs.models.integrated import add_timetable
from timvs.models.linear import assign
from timvs.models.prices import add_prices, assign_prices
from timvs.models.schedule import add_routes, cost, vehicles
from timvs.models.solver import Model, rounded
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reduction import Reduction


def big_m_model(instance: Instance, reduction: Reduction) -> Model:
    """It has no objective until `set_goal` gives it one."""
    model, links = pyo.ConcreteModel(), reduction.links
    add_timetable(model, instance, reduction.constraints, reduction.times)
    add_routes(model, instance.fleet, links.tail, links.head, reduction.in_ring, integral=True)
    model.fleet = pyo.Var(within=pyo.NonNegativeIntegers)
    model.fleet_size = pyo.Constraint(expr=vehicles(model) == model.fleet)
    model.cost = pyo.Expression(expr=cost(model, links.cost, instance.fleet))
    if instance.fleets is not None:
        add_fleets(model, instance.fleet, instance.fleets, links)
    add_prices(model, instance, reduction)
    _add_coupling(model, instance, reduction)
    _add_grain(model, reduction)
    return model


def start_from(model: Model, instance: Instance, reduction: Reduction, plan: Plan) -> None:
    """Give each variable its value in a plan."""
    schedule, links = plan.schedule, reduction.links
    trips, shifts = np.arange(len(schedule.successor)), plan.times - reduction.times
    model.fleet.value = schedule.vehicles
    assign(model.time, np.append(shifts, 0))
    assign(model.grains, shifts // reduction.grain if reduction.grain else [])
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
    return Schedule(schedule.successor, fleet_of(model)) if hasattr(model, "layer") else schedule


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


def _add_grain(model: Model, reduction: Reduction) -> None:
    """Shifts in whole grains let the solver round its bounds and branch on times."""
    events = range(len(reduction.times) if reduction.grain else 0)
    model.grains = pyo.Var(events, within=pyo.Integers)
    model.in_grains = pyo.Constraint(
        events, rule=lambda _, event: model.time[event] == reduction.grain * model.grains[event]
    )
