"""What the models of (TTVS1) and (TTVS2) share: the timetable, and the goals.

Each has a variable `fleet` and an expression `cost`. Its variables `time` are shifts from a
reference timetable, which keeps the terms of the travel time small enough to add up within a
solver's tolerance.
"""

import math

import pyomo.environ as pyo

from timvs.models.linear import dot
from timvs.models.solver import Model
from timvs.models.timetable import add_times
from timvs.problem.constraints import Constraints
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.plan import Figures
from timvs.problem.timetable_step import Terms
from timvs.support.arrays import Ints

_LEEWAY = 1e-11  # a limit is widened by this share, so that rounding cuts off no plan


def add_timetable(model: Model, instance: Instance, rows: Constraints, reference: Ints) -> None:
    """The variables `time`, their rows, and the expression `travel_time`."""
    add_times(model, rows.measured_from(reference), len(reference))
    weights = Terms.travel_time(instance.network.activities).by_node(len(reference) + 1)
    constant = instance.network.travel_time(reference)
    model.travel_time = pyo.Expression(expr=dot(weights, model.time) + constant)


def set_goal(model: Model, goal: Goal, first_objective: float | None = None) -> None:
    """Minimise the goal's first objective or, given the least value of that, the second."""
    model.del_component("goal")
    model.goal = block = pyo.Block()
    figures = Figures(getattr(model, "travel_time", 0), model.fleet, model.cost)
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
