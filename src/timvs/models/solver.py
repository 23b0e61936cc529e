"""The one place that calls a solver."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from timvs.models import factory, highs
from timvs.models.answer import Answer, Stop
from timvs.models.dialects import HIGHS, Dialect, Options, dialect_of
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import InputError, SolverError

__all__ = ["Answer", "Model", "Solver", "Stop", "rounded"]

Model = Any
"""A Pyomo `ConcreteModel`."""

_SECONDS_FOR_NODES = 60.0  # what stands in for a limit on nodes, where a solver takes none


@dataclass(frozen=True)
class Solver:
    """`auto` and `highs` are HiGHS, on one thread; any other name is handed to Pyomo."""

    name: str = "highs"
    seed: int = 0
    clock: Clock = field(default_factory=Clock)
    threads: int = 1

    @property
    def is_highs(self) -> bool:
        return self._dialect is HIGHS

    def check_installed(self) -> None:
        if not self.is_highs and not factory.is_available(self.name):
            usable = filter(factory.is_available, self._dialect.interfaces)
            raise InputError(
                f"tim_vs_solver = {self.name}: this solver is not installed, or Pyomo does not "
                f"know it. Install it, or use {next(usable, 'auto or highs')}."
            )

    def solve(self, model: Model, *, warm_start: bool = False, **highs_options: object) -> Answer:
        """Solve to a gap of zero, or until the clock runs out. A failure is a `SolverError`.

        With `warm_start`, every variable must hold its value in a feasible solution. Of the
        options, other solvers get only `mip_max_nodes`.
        """
        self.check_installed()
        answer = self._attempt(model, warm_start, highs_options, {})
        if answer.stop in (Stop.INFEASIBLE, Stop.UNBOUNDED) and self._dialect.no_presolve:
            return self._attempt(model, warm_start, highs_options, {**self._dialect.no_presolve})
        return answer

    def solve_to_optimality(self, model: Model) -> None:
        """Solve a model that is known to have an optimum.

        Bounds rest on that optimum, so HiGHS has the last word if the solver can prove nothing.
        """
        answer = self.solve(model)
        if answer.has_solution and not answer.is_optimal and not self._dialect.no_gap:
            answer = replace(self, name="highs").solve(model)
        if not answer.is_optimal:
            raise SolverError(
                f"the solver {self.name} failed on a subproblem that has an optimum (it said: "
                f"{answer.stop.value}). Try another tim_vs_solver."
            )

    @property
    def _dialect(self) -> Dialect:
        return dialect_of(self.name)

    def _attempt(self, model: Model, warm_start: bool, wanted: Options, more: Options) -> Answer:
        if self.clock.expired:
            return Answer(Stop.LIMIT, has_solution=False)
        try:
            if not self.is_highs:
                return self._by_name(model, warm_start, wanted.get("mip_max_nodes"), more)
            loaded = highs.load(model, warm_start=warm_start)  # which takes time off the clock
            return highs.solve(loaded, model, self._options(self.clock.left) | wanted | more)
        except MemoryError:
            raise
        except Exception as error:  # each solver has classes of its own
            cause = " ".join(str(error).split()).rstrip(".") or type(error).__name__
            raise SolverError(
                f"the solver {self.name} failed ({cause}). Try another tim_vs_solver."
            ) from error

    def _by_name(self, model: Model, warm_start: bool, nodes: object, more: Options) -> Answer:
        seconds = self.clock.left
        if nodes is not None and self._dialect.nodes is None:
            seconds = min(seconds, _SECONDS_FOR_NODES)
        answer = factory.solve(
            self.name,
            model,
            self._options(seconds, nodes) | more,
            warm_start=warm_start,
            clock=Clock(None if seconds == math.inf else seconds),
            limits_nodes=nodes is not None,
        )
        if self._dialect.no_gap or answer.stop in (Stop.INFEASIBLE, Stop.UNBOUNDED):
            return answer
        # Its "optimal" may be within a gap, which is a limit like any other.
        return Answer(Stop.LIMIT, answer.has_solution) if factory.has_integers(model) else answer

    def _options(self, seconds: float, nodes: object = None) -> Options:
        return self._dialect.options(
            seconds=seconds, nodes=nodes, threads=self.threads, seed=self.seed
        )


def rounded(variables: Any) -> Ints:
    """An indexed variable's values as whole numbers. One that no row uses takes a feasible 0."""
    values = (
        min(max(0, -math.inf if v.lb is None else v.lb), math.inf if v.ub is None else v.ub)
        if v.value is None
        else v.value
        for v in variables.values()
    )
    return np.rint(np.fromiter(values, dtype=np.float64)).astype(np.int64)
