"""The one place that calls a solver."""

import logging
import math
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.appsi.solvers import Highs

from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import InputError, NoPlanError

Model = Any
"""A Pyomo `ConcreteModel`."""

_TIME_LIMIT_OPTIONS = {"glpk": "tmlim", "gurobi": "TimeLimit", "xpress": "maxtime", "cbc": "sec"}
_GAP_OPTIONS = {"glpk": "mipgap", "gurobi": "MIPGap", "xpress": "miprelstop", "cbc": "ratio"}


class Stop(Enum):
    """Why a solver stopped. Whether it has a solution is another matter."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"


@dataclass(frozen=True)
class Answer:
    """If there is a solution, it is in the model's variables. Models minimise."""

    stop: Stop
    has_solution: bool
    bound: float = -math.inf

    @property
    def is_optimal(self) -> bool:
        return self.stop is Stop.OPTIMAL and self.has_solution


@dataclass(frozen=True)
class Solver:
    """`auto` and `highs` are HiGHS; any other name is handed to Pyomo."""

    name: str = "highs"
    seed: int = 0
    clock: Clock = field(default_factory=Clock)

    @property
    def is_highs(self) -> bool:
        return self.name in ("auto", "highs", "appsi_highs")

    def check_installed(self) -> None:
        if not self.is_highs and not _is_available(self.name):
            raise InputError(
                f"tim_vs_solver = {self.name}: this solver is not installed, or Pyomo does not "
                "know it. Install it, or use auto or highs."
            )

    def solve(self, model: Model, *, warm_start: bool = False, **highs_options: object) -> Answer:
        """Solve to a gap of zero, or until the clock runs out.

        With `warm_start`, every variable must hold its value in a feasible solution.
        """
        if self.clock.expired:
            return Answer(Stop.LIMIT, has_solution=False)
        if not self.is_highs:
            return self._solve_by_name(model, warm_start)
        answer = self._solve_by_highs(model, warm_start, highs_options)
        if answer.stop in (Stop.INFEASIBLE, Stop.UNBOUNDED):  # presolve is known to err here
            return self._solve_by_highs(model, warm_start, highs_options | {"presolve": "off"})
        return answer

    def solve_to_optimality(self, model: Model) -> None:
        """Solve a model that is known to have an optimum."""
        answer = self.solve(model)
        if not answer.is_optimal:
            raise NoPlanError(
                f"the solver {self.name} failed on a subproblem that has an optimum (it said: "
                f"{answer.stop.value}). Try another tim_vs_solver."
            )

    def _solve_by_highs(self, model: Model, warm_start: bool, options: dict[str, object]) -> Answer:
        highs = Highs(only_child_vars=True)
        highs.config.load_solution = False
        highs.config.warmstart = warm_start
        highs.config.log_level = logging.DEBUG
        highs.set_instance(model)
        for check in list(highs.update_config):  # nothing changes between here and the solve
            if check.startswith(("check_", "update_")):
                highs.update_config[check] = False
        if self.clock.limit is not None:
            highs.config.time_limit = self.clock.left
        # One thread gives one result, and HiGHS fixes the count at a process's first solve.
        fixed = {"threads": 1, "mip_rel_gap": 0.0, "random_seed": self.seed % 2**31}
        highs.highs_options = fixed | options
        results = highs.solve(model)
        stop = _stop(results.termination_condition.name)
        found = results.best_feasible_objective
        has_solution = stop in (Stop.OPTIMAL, Stop.LIMIT) and found is not None
        if has_solution and stop is Stop.LIMIT and not math.isfinite(found):
            has_solution = False
        if has_solution:
            results.solution_loader.load_vars()
        bound = results.best_objective_bound
        return Answer(stop, has_solution, -math.inf if bound is None else bound)

    def _solve_by_name(self, model: Model, warm_start: bool) -> Answer:
        self.check_installed()
        solver, family = pyo.SolverFactory(self.name), self.name.split("_")[0]
        if family in _GAP_OPTIONS or family == "cplex":
            solver.options[_GAP_OPTIONS.get(family, "mip_tolerances_mipgap")] = 0
        if self.clock.limit is not None:
            solver.options[_TIME_LIMIT_OPTIONS.get(family, "timelimit")] = math.ceil(
                self.clock.left
            )
        takes_start = warm_start and getattr(solver, "warm_start_capable", bool)()
        results = solver.solve(
            model, load_solutions=False, **({"warmstart": True} if takes_start else {})
        )
        stop = _stop(str(results.solver.termination_condition))
        has_solution = stop in (Stop.OPTIMAL, Stop.LIMIT) and len(results.solution) > 0
        if has_solution:
            model.solutions.load_from(results)
        if stop is Stop.OPTIMAL and has_solution:
            objective = next(model.component_data_objects(pyo.Objective, active=True))
            return Answer(stop, has_solution, pyo.value(objective))
        return Answer(stop, has_solution)


def rounded(variables: Any) -> Ints:
    """An indexed variable's values as whole numbers. One that no row uses takes a feasible 0."""
    values = (
        min(max(0, -math.inf if v.lb is None else v.lb), math.inf if v.ub is None else v.ub)
        if v.value is None
        else v.value
        for v in variables.values()
    )
    return np.rint(np.fromiter(values, dtype=np.float64)).astype(np.int64)


def _stop(condition: str) -> Stop:
    stops = {
        "optimal": Stop.OPTIMAL,
        "infeasible": Stop.INFEASIBLE,
        "infeasibleOrUnbounded": Stop.INFEASIBLE,
        "unbounded": Stop.UNBOUNDED,
    }
    return stops.get(condition, Stop.LIMIT)


def _is_available(name: str) -> bool:
    logging.disable(logging.WARNING)  # Pyomo logs a traceback for a name that it does not know
    try:
        return bool(pyo.SolverFactory(name).available(exception_flag=False))
    finally:
        logging.disable(logging.NOTSET)
