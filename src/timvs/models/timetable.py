"""(TT0) and (TT1) of §2.5.1.

The matrix is totally unimodular, so the linear program has whole times at its vertices.
"""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from timvs.models.linear import dot
from timvs.models.solver import Model, Solver, rounded
from timvs.problem.constraints import UNBOUNDED, Arcs, Constraints
from timvs.problem.timetable_step import Terms, TimetableProblem
from timvs.support.arrays import Floats, Ints


def feasibility_model(constraints: Constraints, event_count: int) -> Model:
    """(TT0): any timetable that meets the constraints."""
    model = pyo.ConcreteModel()
    add_times(model, constraints, event_count)
    model.objective = pyo.Objective(expr=0 * model.time[0])
    return model


def timetable_model(problem: TimetableProblem, soft: Arcs, prices: Floats) -> Model:
    """(TT1), and a variable for the excess of each soft arc."""
    model, node_count = pyo.ConcreteModel(), len(problem.start) + 1
    add_times(model, problem.constraints, len(problem.start))
    _add_excess(model, soft)
    travel_time = dot(problem.terms.by_node(node_count), model.time)
    model.objective = pyo.Objective(expr=travel_time + dot(prices, model.excess))
    return model


def add_times(model: Model, constraints: Constraints, event_count: int) -> None:
    """A variable `time` for each event and the origin, and the rows (3.2) and (3.3)."""
    rows = constraints.merged()
    on_event = rows.tail == event_count
    bounds: dict[int, tuple[int | None, int | None]] = {event_count: (0, 0)}
    crossed = on_event & (rows.lower > rows.upper)  # Pyomo takes these only as rows
    for _, head, lower, upper in _listed(rows[on_event & ~crossed]):
        bounds[head] = lower, upper
    model.time = pyo.Var(range(event_count + 1), bounds=lambda _, i: bounds.get(i, (None, None)))
    model.durations = pyo.ConstraintList()
    for tail, head, lower, upper in _listed(rows[~on_event | crossed]):
        span = model.time[head] - model.time[tail]
        if upper is not None and lower > upper:
            model.durations.add(span >= lower)
            model.durations.add(span <= upper)
        else:
            model.durations.add((lower, span, upper))


def times_of(model: Model) -> Ints:
    return rounded(model.time)[:-1]


def feasible_timetable(constraints: Constraints, event_count: int, solver: Solver) -> Ints | None:
    model = feasibility_model(constraints, event_count)
    return times_of(model) if solver.solve(model).has_solution else None


class ModelTimetabler:
    def __init__(self, problem: TimetableProblem, solver: Solver) -> None:
        self._problem, self._solver = problem, solver

    def weigh(self, terms: Terms) -> None:
        self._problem = replace(self._problem, terms=terms)

    def solve(self, soft: Arcs, prices: Floats, *, exactly: bool = True) -> Ints:
        model = timetable_model(self._problem, soft, prices)
        self._solver.solve_to_optimality(model)
        return times_of(model)


def _add_excess(model: Model, arcs: Arcs) -> None:
    model.excess = pyo.Var(range(len(arcs)), within=pyo.NonNegativeReals)
    model.soft = pyo.ConstraintList()
    for row, (tail, head, length) in enumerate(
        np.column_stack([arcs.tail, arcs.head, arcs.length]).tolist()
    ):
        model.soft.add(model.time[head] - model.time[tail] - model.excess[row] <= length)


def _listed(rows: Constraints) -> list[tuple[int, int, int, int | None]]:
    table = np.column_stack([rows.tail, rows.head, rows.lower, rows.upper]).tolist()
    return [(t, h, lower, upper if upper < UNBOUNDED else None) for t, h, lower, upper in table]
