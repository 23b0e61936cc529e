"""A call of any solver that Pyomo's factory knows by name.

The interfaces agree on a proven optimum and on little else. At a limit, one reports an error,
one calls the model infeasible, and one hands back the relaxation as if it were a solution.
"""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from io import StringIO
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import SolverStatus
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from timvs.models.answer import Answer, Stop
from timvs.support.clock import Clock

_FAILURES = ("error", "solverFailure", "internalSolverError", "licensingProblems", "invalidProblem")
_NEARLY_ALL = 0.9  # of its time: a solver may stop a little early
_TOLERANCE = 1e-4  # wider than any solver's own; all that is kept is checked in integers later
_PRINTED_DIGITS = 1e-5  # some bounds are read from a log, with six digits
_INFINITY = 1e20  # the least number that a solver takes for it


@cache
def is_available(name: str) -> bool:
    with _silence():
        try:
            return bool(pyo.SolverFactory(name).available(exception_flag=False))
        except Exception:  # an interface that cannot load its library or its licence
            return False


def solve(
    name: str,
    model: Any,
    options: dict[str, object],
    *,
    warm_start: bool,
    clock: Clock,
    limits_nodes: bool,
) -> Answer:
    """`clock` holds the time that the options allow. Without options, Pyomo is to enforce it."""

    def is_late() -> bool:
        return clock.limit is not None and clock.elapsed >= _NEARLY_ALL * clock.limit

    with _silence():
        try:
            results = _run(name, model, options, warm_start, None if options else clock.limit)
        except Exception:
            if not is_late():
                raise
            return Answer(Stop.LIMIT, has_solution=False)
        condition = str(results.solver.termination_condition)
        stop = Stop.of(condition)
        if stop in (Stop.INFEASIBLE, Stop.UNBOUNDED):
            return Answer(Stop.LIMIT if is_late() else stop, has_solution=False)
        bound = _bound(results) if has_integers(model) else -math.inf
        is_loaded = _load(model, results, stop)

    if stop is Stop.OPTIMAL and is_loaded and _is_whole(model):
        return Answer(stop, has_solution=True, bound=_objective(model))
    if is_loaded and _is_whole(model) and _is_feasible(model):
        return Answer(Stop.LIMIT, True, bound if bound <= _objective(model) else -math.inf)
    if condition in _FAILURES and not (is_late() or limits_nodes):
        raise RuntimeError(results.solver.termination_message or condition)
    return Answer(Stop.LIMIT, has_solution=False, bound=bound)


def has_integers(model: Any) -> bool:
    return any(variable.is_integer() for variable in model.component_data_objects(pyo.Var))


def _run(
    name: str, model: Any, options: dict[str, object], warm_start: bool, seconds: float | None
) -> Any:
    solver = pyo.SolverFactory(name)
    for option, value in options.items():
        solver.options[option] = value
    if isinstance(solver, PersistentSolver):
        solver.set_instance(model)
    extras: dict[str, object] = {} if seconds is None else {"timelimit": math.ceil(seconds)}
    if warm_start and getattr(solver, "warm_start_capable", bool)():
        extras["warmstart"] = True
    elif warm_start and "warmstart_discrete_vars" in getattr(solver, "config", ()):
        solver.config.warmstart_discrete_vars = True
    return solver.solve(model, load_solutions=False, **extras)


def _load(model: Any, results: Any, stop: Stop) -> bool:
    """Whether there was a solution to load. At a limit, an empty one stands for none."""
    if not len(results.solution) or (stop is Stop.LIMIT and not results.solution(0).variable):
        return False
    results.solver.status = SolverStatus.ok  # Pyomo refuses an incumbent after some limits
    model.solutions.load_from(results)
    return True


def _bound(results: Any) -> float:
    """The dual bound of a branch and bound that was stopped."""
    bound = results.problem.lower_bound
    if not isinstance(bound, int | float) or not abs(bound) < _INFINITY:
        return -math.inf
    return bound - _PRINTED_DIGITS * abs(bound)


def _objective(model: Any) -> float:
    return pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))


def _is_whole(model: Any) -> bool:
    values = (v.value for v in model.component_data_objects(pyo.Var) if v.is_integer())
    return all(value is None or abs(value - round(value)) <= _TOLERANCE for value in values)


def _is_feasible(model: Any) -> bool:
    variables = (v for v in model.component_data_objects(pyo.Var) if v.value is not None)
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return all(_is_within(v.value, v.lb, v.ub) for v in variables) and all(
        _is_within(pyo.value(row.body, exception=False), row.lb, row.ub) for row in rows
    )


def _is_within(value: float | None, lower: float | None, upper: float | None) -> bool:
    if value is None:
        return False
    slack = _TOLERANCE * max(abs(value), 1)
    return (lower is None or value >= lower - slack) and (upper is None or value <= upper + slack)


@contextmanager
def _silence() -> Iterator[None]:
    """Pyomo logs tracebacks, and the solvers print and warn about their licences."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
            yield
    finally:
        logging.disable(before)
