"""The two subproblems of Lemma 3.11. Neither needs the M of (3.21)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import vstack

from timvs.generic.model import descent_model, direction_of, integer_model
from timvs.generic.problem import GenericProblem, Matrix, broken_rows, value
from timvs.models.solver import Solver, Stop, rounded
from timvs.support.arrays import Floats, Ints
from timvs.support.errors import InputError, NoPlanError

_LEAST_DESCENT = 1e-7


@dataclass(frozen=True)
class GenericSteps:
    """Each is given the old solution, if there is one, and returns none that is worse."""

    problem: GenericProblem
    solver: Solver

    def best_z(self, pi: Ints, old: Ints | None) -> Ints:
        """(IP1_π): the entries of z whose rows π breaks are 0."""
        problem = self.problem
        barred = broken_rows(problem.D, pi, problem.W).reshape(2, -1).any(axis=0)
        free = np.setdiff1d(np.arange(len(problem.C)), np.flatnonzero(barred))
        program = _Program("z", problem.C[free], problem.B[:, free], problem.V)
        z = np.zeros(len(problem.C), dtype=np.int64)
        z[free] = program.solve(self.solver, None if old is None else old[free])
        return z

    def best_pi(self, z: Ints, old: Ints | None) -> Ints:
        """(IP1_z): the rows of D that z switches on join those of A."""
        problem = self.problem
        rows = np.flatnonzero(np.tile(z[: len(problem.W) // 2], 2))
        matrix = vstack([problem.A, problem.D[rows]], format="csr")
        program = _Program("pi", problem.c, matrix, np.append(problem.U, problem.W[rows]))
        return program.solve(self.solver, old)


@dataclass(frozen=True, eq=False)
class _Program:
    """Minimise costs·x with matrix x ≤ bounds, where x is `pi` (whole) or `z` (binary)."""

    name: str
    costs: Floats
    matrix: Matrix
    bounds: Floats

    def solve(self, solver: Solver, old: Ints | None) -> Ints:
        stop, new = self._attempt(solver, self.costs)
        if stop is not Stop.OPTIMAL and not solver.clock.expired:
            # Solvers often do not tell infeasible from unbounded.
            if old is None and self._attempt(solver, 0 * self.costs)[0] is Stop.INFEASIBLE:
                raise NoPlanError(
                    f"the start is infeasible: no {self.name} fits it. Give another start."
                )
            self._check_bounded(solver)
        found = [x for x in (new, old) if x is not None]
        if not found or (new is None and stop is not Stop.LIMIT):
            raise NoPlanError(
                f"the solver {solver.name} found no {self.name} that meets every row (it said: "
                f"{stop.value}). Give it more time, scale the rows, or try another solver."
            )
        return min(found, key=lambda x: value(self.costs, x))

    def _attempt(self, solver: Solver, costs: Floats) -> tuple[Stop, Ints | None]:
        """Why the solver stopped, and its rounded solution if that meets the rows."""
        origin = np.zeros(len(costs), dtype=np.int64)
        is_empty = np.diff(self.matrix.indptr) == 0
        if broken_rows(self.matrix, origin, self.bounds)[is_empty].any():
            return Stop.INFEASIBLE, None
        if not len(costs):
            return Stop.OPTIMAL, origin
        model = integer_model(costs, self.matrix, self.bounds, binary=self.name == "z")
        answer = solver.solve(model)
        if not answer.has_solution:
            return answer.stop, None
        x = rounded(model.x)
        return answer.stop, None if broken_rows(self.matrix, x, self.bounds).any() else x

    def _check_bounded(self, solver: Solver) -> None:
        """A feasible program with rational data is unbounded just if it has a ray of descent."""
        if self.name == "z":
            return
        model = descent_model(self.costs, self.matrix, self.bounds)
        if not solver.solve(model).has_solution:
            return
        gains = self.costs * (direction := direction_of(model))
        if gains.sum() < -_LEAST_DESCENT * np.abs(gains).sum():
            entry = gains.argmin()
            raise InputError(
                f"the step for pi is unbounded: the objective falls without end as entry "
                f"{entry + 1} of pi {'rises' if direction[entry] > 0 else 'falls'}. Bound it by "
                "a row of A; pi may be negative unless a row forbids it."
            )
