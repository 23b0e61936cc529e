"""(PTT1) of §2.5.3, with the modulo parameters weighted by the passengers as well.

Times may leave the period, so the parameters of a spanning forest can be fixed at 0. That takes
the symmetry out of the model, and each cycle then bounds the parameter that closes it.
"""

import numpy as np
import pyomo.environ as pyo

from timvs.arrays import Ints
from timvs.models.linear import dot
from timvs.models.solver import Answer, Model, Solver, Stop, rounded
from timvs.prepare.timetabling.cycles import Cycles
from timvs.prepare.timetabling.pesp import Pesp
from timvs.problem.timetabling import Terms


def periodic_model(pesp: Pesp, cycles: Cycles) -> Model:
    """The objective is the weighted slack. No cycle may be impossible by itself."""
    model = pyo.ConcreteModel()
    model.time = _integers(cycles.earliest, cycles.latest)
    model.modulo = _integers(cycles.least, cycles.most)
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
    if start is not None:
        slack = pesp.slack(start)
        times = cycles.lift(slack)
        modulo = (pesp.lower + slack - times[pesp.head] + times[pesp.tail]) // pesp.period
        model.time.set_values(dict(enumerate(times.tolist())))
        model.modulo.set_values(dict(enumerate(modulo.tolist())))
    options = {} if most_nodes is None else {"mip_max_nodes": most_nodes}
    answer = solver.solve(model, warm_start=start is not None, **options)
    if not answer.has_solution:
        return answer, None
    times = rounded(model.time) % pesp.period
    return answer, None if pesp.broken(times).any() else times


def _integers(least: Ints, most: Ints) -> pyo.Var:
    bounds = np.column_stack([least, most]).tolist()
    return pyo.Var(range(len(bounds)), within=pyo.Integers, bounds=lambda _, i: tuple(bounds[i]))
