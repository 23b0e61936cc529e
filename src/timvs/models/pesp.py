"""(PTT1) of §2.5.3, with the modulo parameters weighted by the passengers as well.

Times may leave the period, so the parameters of a spanning forest can be fixed at 0. That takes
the symmetry out of the model, and each cycle then bounds the parameter that closes it. For
whole parameters the matrix is totally unimodular, so the times need not be declared integers.
"""

import numpy as np
import pyomo.environ as pyo

from timvs.models.linear import dot
from timvs.models.solver import Answer, Model, Solver, Stop
from timvs.problem.periodic.cycles import Cycles
from timvs.problem.periodic.pesp import Pesp
from timvs.problem.timetable_step import Terms
from timvs.support.arrays import Ints

_SHIFT = 0.123
"""Shifting all times alike and rounding them down keeps their differences within whole bounds."""
_WITHOUT_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""HiGHS's own heuristics seldom beat an annealed start, and take much of its time."""


def periodic_model(pesp: Pesp, cycles: Cycles) -> Model:
    """The objective is the weighted slack."""
    model = pyo.ConcreteModel()
    model.time = _variables(cycles.earliest, cycles.latest, pyo.Reals)
    model.modulo = _variables(cycles.least, cycles.most, pyo.Integers)
    model.durations = pyo.ConstraintList()
    rows = np.column_stack([pesp.tail, pesp.head, pesp.lower, pesp.lower + pesp.span])
    for activity, (tail, head, lower, upper) in enumerate(rows.tolist()):
        duration = model.time[head] - model.time[tail] + pesp.period * model.modulo[activity]
        model.durations.add((lower, duration, upper))
    by_event = Terms(pesp.tail, pesp.head, pesp.weight).by_node(pesp.event_count)
    travel_time = dot(by_event, model.time) + dot(pesp.period * pesp.weight, model.modulo)
    model.objective = pyo.Objective(expr=travel_time - float(pesp.weight @ pesp.lower))
    return model


def solve_periodic(
    pesp: Pesp, start: Ints | None, solver: Solver, most_nodes: int | None = None
) -> tuple[Answer, Ints | None]:
    """What the solver says, and its times if they are feasible in integers."""
    cycles = Cycles(pesp)
    if cycles.impossible():
        return Answer(Stop.INFEASIBLE, has_solution=False), None
    if not len(pesp.tail):
        return Answer(Stop.OPTIMAL, has_solution=True, bound=0), cycles.earliest
    model = periodic_model(pesp, cycles)
    options: dict[str, object] = {} if most_nodes is None else {"mip_max_nodes": most_nodes}
    if start is not None:
        start_from(model, pesp, cycles, start)
        options |= _WITHOUT_HEURISTICS
    answer = solver.solve(model, warm_start=start is not None, **options)
    if not answer.has_solution:
        return answer, None
    values = np.array([time.value or 0 for time in model.time.values()])
    times = np.floor(values + _SHIFT).astype(np.int64) % pesp.period
    return answer, None if pesp.broken(times).any() else times


def start_from(model: Model, pesp: Pesp, cycles: Cycles, start: Ints) -> Ints:
    """Give the variables the values of a feasible timetable, and return those of the times."""
    slack = pesp.slack(start)
    times = cycles.lift(slack)
    modulo = (pesp.lower + slack - times[pesp.head] + times[pesp.tail]) // pesp.period
    model.time.set_values(dict(enumerate(times.tolist())))
    model.modulo.set_values(dict(enumerate(modulo.tolist())))
    return times


def _variables(least: Ints, most: Ints, domain: pyo.Set) -> pyo.Var:
    bounds = np.column_stack([least, most]).tolist()
    return pyo.Var(range(len(bounds)), within=domain, bounds=lambda _, i: tuple(bounds[i]))
