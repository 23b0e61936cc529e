"""The goal by the integer program: first one objective, then the other among the ties."""

import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from timvs.models.circulations import CirculationModel
from timvs.models.solver import Solver, Stop
from timvs.problem.goal import Goal, rounded_up
from timvs.problem.outcome import Bound
from timvs.problem.periodic.fixed_times import with_anchor, without_anchor
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicPlan, figures_of

_TIE = 1e-9


def solve_exactly(
    instance: PeriodicInstance, goal: Goal, start: PeriodicPlan | None, solver: Solver
) -> Iterator[PeriodicPlan | Bound]:
    """Yield the solver's plans, and a bound that is infinite if there is none. The goal must admit
    the start. The model knows no journey time, so the plans may pass that limit.
    """
    program = CirculationModel.of(instance)
    model = program.model
    fleet = model.vehicles if goal.counts_vehicles else model.cost
    model.limits = pyo.ConstraintList()
    _limit(model, model.travel_time, goal.travel_limit)
    _limit(model, fleet, math.inf if goal.budget is None else goal.budget)
    first, second = (
        (fleet, model.travel_time) if goal.vehicles_first else (model.travel_time, fleet)
    )
    if goal.weight is not None:
        first = first + goal.weight * fleet

    for objective in (first, second):
        model.del_component("objective")
        model.objective = pyo.Objective(expr=objective)
        if start is not None:
            program.start_from(start, with_anchor(start.times, instance.pesp.event_count))
        answer = solver.solve(model, warm_start=start is not None)
        if answer.has_solution:
            times = without_anchor(program.times(), instance.network)
            yield (start := PeriodicPlan(times, program.successor()))
        if objective is first and answer.stop is Stop.INFEASIBLE and start is None:
            yield Bound(math.inf)
        elif objective is first and math.isfinite(answer.bound):
            yield Bound(rounded_up(answer.bound) if first is model.vehicles else answer.bound)
        if start is None or not answer.is_optimal:
            return
        least = goal.objectives(figures_of(instance, start))[0]
        _limit(model, first, least + _TIE * abs(least))


def _limit(model: Any, expression: Any, limit: float) -> None:
    if limit < math.inf and not pyo.is_constant(expression):
        model.limits.add(expression <= limit)
