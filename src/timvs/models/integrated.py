"""(TTVS1) and (TTVS2) of §3.1, and what all their formulations share.

A formulation has a whole variable `fleet` and an expression `cost`. Its variables `time` are
shifts from a reference timetable, which keeps the sum of the travel time small enough to add up
within a solver's tolerance.
"""

import math

import numpy as np
import pyomo.environ as pyo

from timvs.arrays import Ints
from timvs.models.linear import assign, dot
from timvs.models.schedule import add_routes, cost, vehicles
from timvs.models.solver import Model, rounded
from timvs.models.timetable import add_times
from timvs.problem.constraints import Constraints
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.plan import Figures, Plan, Schedule
from timvs.problem.reduction import Reduction
from timvs.problem.timetabling import Terms

_LEEWAY = 1e-11  # a limit is widened by this share, so that rounding cuts off no plan


def big_m_model(instance: Instance, reduction: Reduction) -> Model:
    """A variable for each link, whose bounds bind the timetable if it is 1."""
    model, links = pyo.ConcreteModel(), reduction.links
    add_timetable(model, instance, reduction.constraints, reduction.times)
    add_routes(model, len(instance.trips), links.tail, links.head, reduction.in_ring, integral=True)
    model.fleet = pyo.Var(within=pyo.NonNegativeIntegers)
    model.fleet_size = pyo.Constraint(expr=vehicles(model) == model.fleet)
    model.cost = pyo.Expression(expr=cost(model, links.cost, instance.fleet))
    _add_coupling(model, instance, reduction)
    return model


def start_big_m(model: Model, reduction: Reduction, plan: Plan) -> None:
    """Give each variable its value in a plan."""
    schedule, links = plan.schedule, reduction.links
    trips = np.arange(len(schedule.successor))
    start_timetable(model, reduction.times, plan)
    assign(model.link, schedule.successor[links.tail] == links.head)
    assign(model.pull_out, np.isin(trips, schedule.first_trips))
    assign(model.pull_in, np.isin(trips, schedule.last_trips))
    served = [trip for route in schedule.routes() for trip in route.tolist() if trip in model.rank]
    for rank, trip in enumerate(served):
        model.rank[trip].value = rank


def schedule_of(model: Model, reduction: Reduction) -> Schedule:
    chosen = reduction.links[rounded(model.link) == 1]
    return Schedule.of_links(len(model.pull_in), chosen.tail, chosen.head)


def add_timetable(model: Model, instance: Instance, rows: Constraints, reference: Ints) -> None:
    """The variables `time`, their rows, and the expression `travel_time`."""
    add_times(model, rows.measured_from(reference), len(reference))
    weights = Terms.travel_time(instance.network.activities).by_node(len(reference) + 1)
    constant = instance.network.travel_time(reference)
    model.travel_time = pyo.Expression(expr=dot(weights, model.time) + constant)


def start_timetable(model: Model, reference: Ints, plan: Plan) -> None:
    assign(model.time, np.append(plan.times - reference, 0))
    model.fleet.value = plan.schedule.vehicles


def set_goal(model: Model, goal: Goal, first_objective: float | None = None) -> None:
    """Minimise the goal's first objective or, given the least value of that, the second."""
    model.del_component("goal")
    model.goal = block = pyo.Block()
    figures = Figures(model.travel_time, model.fleet, model.cost)
    first, second = goal.objectives(figures)
    block.limits = pyo.ConstraintList()
    for expression, limit in (
        (figures.travel_time, goal.travel_limit),
        (goal.vehicle_objective(figures), goal.budget),
        (first, first_objective),
    ):
        if limit is not None and limit < math.inf:
            block.limits.add(expression + 0 * model.fleet <= limit + _LEEWAY * abs(limit))
    objective = first if first_objective is None else second
    block.objective = pyo.Objective(expr=objective + 0 * model.fleet)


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
