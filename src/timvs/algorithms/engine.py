"""The choice between the kernels and the Pyomo models, which solve the same subproblems.

The models are imported on demand, since Pyomo alone takes longer than many a run.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from timvs.kernels import flow
from timvs.kernels.blocking.all_pairs import best_links
from timvs.kernels.blocking.flow_matcher import FlowMatcher
from timvs.kernels.timetabling.flow_timetabler import FlowTimetabler
from timvs.kernels.tuning import TUNING
from timvs.problem.constraints import Constraints
from timvs.problem.cycles import timetable_or_cycle
from timvs.problem.fleets import Fleet
from timvs.problem.links import LinkRule
from timvs.problem.plan import Schedule
from timvs.problem.schedule_step import Matcher
from timvs.problem.terminals import DistanceLinks
from timvs.problem.timetable_step import TimetableProblem, Timetabler
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.clock import Clock

if TYPE_CHECKING:
    from timvs.kernels.blocking.by_terminals import TerminalMatcher
    from timvs.models.solver import Solver


@dataclass(frozen=True)
class Engine:
    """It hands out the solvers of the two steps. `name` is the value of tim_vs_solver."""

    name: str = "auto"
    seed: int = 0
    threads: int = 1

    @property
    def uses_kernels(self) -> bool:
        return self.name == "auto" and flow.IS_INSTALLED

    def check_installed(self) -> None:
        if self.name not in ("auto", "highs"):
            self.solver().check_installed()

    def solver(self, clock: Clock | None = None) -> "Solver":
        from timvs.models.solver import Solver

        return Solver(self.name, self.seed, clock or Clock(), self.threads)

    def timetable_or_cycle(self, constraints: Constraints, near: Ints) -> Ints | Constraints:
        """Solve (TT0): return a feasible timetable, or a negative cycle that rules out all."""
        if not constraints.broken_by(near).any():
            return near
        if not self.uses_kernels:
            from timvs.models.timetable import feasible_timetable

            if (times := feasible_timetable(constraints, len(near), self.solver())) is not None:
                return times
        return timetable_or_cycle(constraints, near)

    def timetabler(self, problem: TimetableProblem) -> Timetabler:
        if self.uses_kernels:
            return FlowTimetabler(problem)
        from timvs.models.timetable import ModelTimetabler

        return ModelTimetabler(problem, self.solver())

    def matcher(
        self, count: int, tails: Ints, heads: Ints, in_subtour: Mask | None = None
    ) -> Matcher:
        if self.uses_kernels and in_subtour is None:
            return FlowMatcher(count, tails, heads)
        from timvs.models.schedule import ModelMatcher

        return ModelMatcher(tails, heads, self.solver(), in_subtour)

    def by_terminals(self, rule: LinkRule) -> TypeGuard[DistanceLinks]:
        """Whether to plan without looking at every pair of trips."""
        is_large = len(rule.trips) > TUNING.most_trips_in_pairs
        return self.uses_kernels and isinstance(rule, DistanceLinks) and is_large

    def terminal_matcher(self) -> "TerminalMatcher":
        from timvs.kernels.blocking.by_terminals import TerminalMatcher  # it loads Numba

        return TerminalMatcher()

    def match(self, costs: Floats, departures: Ints, fleet: Fleet) -> Schedule:
        """Return the best schedule over the finite entries of a matrix with a row for each tail."""
        if self.uses_kernels:
            order = np.argsort(departures, kind="stable")
            return Schedule.of_links(len(costs), *best_links(costs, order, fleet))
        tails, heads = np.nonzero(np.isfinite(costs))
        chosen = self.matcher(len(costs), tails, heads).solve(costs[tails, heads], fleet)
        return Schedule.of_links(len(costs), tails[chosen], heads[chosen])
