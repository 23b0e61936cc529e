"""Closing the gap: first that of the goal's first objective, and then that of the second."""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact.formulations import Formulation
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.finish import finish
from timvs.clock import Clock
from timvs.models.integrated import set_goal
from timvs.models.solver import Answer, Stop
from timvs.problem.goal import Goal, proves, rounded_up
from timvs.problem.plan import Found, Plan
from timvs.problem.result import Bound, Proof

_SOLVER_SHARE = 0.93  # solvers overrun, and their result must be out before the run is ended
_FEASIBILITY_TOLERANCE = 1e-7
_SOLVER_NOISE = 1e-7


@dataclass(frozen=True)
class Prover:
    """It starts from the archive's best plan, and adds those that it finds."""

    bounds: Bounds
    formulations: Sequence[Formulation]
    archive: Archive

    def prove(self, goal: Goal, clock: Clock) -> Iterator[Plan | Bound | Proof]:
        """Better plans and bounds, and at last the Proof."""
        first = yield from self._close(goal, clock, 0, self.bounds.first(goal))
        is_whole = first == math.inf
        if self._is_met(goal, 0, first):
            second = yield from self._close(goal, clock, 1, self.bounds.second(goal))
            is_whole = self._is_met(goal, 1, second)
        yield Proof(first, is_whole)

    def _close(
        self, goal: Goal, clock: Clock, stage: int, bound: float
    ) -> Generator[Plan | Bound, None, float]:
        for formulation in self.formulations:
            if self._is_met(goal, stage, bound) or bound == math.inf or clock.expired:
                break
            answer = self._solve(formulation, goal, stage, clock)
            if answer.has_solution and (plan := formulation.plan()):
                yield from self._keep(plan)
            bound = max(bound, self._bound(answer, goal, stage))
            if stage == 0 and bound < math.inf:
                yield Bound(bound)
        return bound

    def _solve(self, formulation: Formulation, goal: Goal, stage: int, clock: Clock) -> Answer:
        model, best = formulation.model, self.archive.best(goal)
        model.fleet.bounds = self.bounds.vehicles, self.archive.instance.fleet.limit
        set_goal(model, goal, goal.objectives(best.figures)[0] if best and stage else None)
        if best:
            formulation.start_from(best.plan)
        solver = self.bounds.steps.engine.solver(clock.share(formulation.share * _SOLVER_SHARE))
        return solver.solve(
            model, warm_start=bool(best), mip_feasibility_tolerance=_FEASIBILITY_TOLERANCE
        )

    def _keep(self, plan: Plan) -> Iterator[Plan]:
        instance = self.archive.instance
        for better in finish(self.bounds.steps, plan):
            if better.schedule.vehicles <= instance.fleet.limit:
                self.archive.add(Found(better, instance.figures(better)))
                yield better

    def _bound(self, answer: Answer, goal: Goal, stage: int) -> float:
        """What the answer proves. One that contradicts a checked plan proves nothing."""
        best = self.archive.best(goal)
        if best is None:
            return math.inf if answer.stop is Stop.INFEASIBLE else answer.bound
        value = goal.objectives(best.figures)[stage]
        noise = _SOLVER_NOISE * max(abs(value), 100)
        if answer.stop in (Stop.INFEASIBLE, Stop.UNBOUNDED) or answer.bound > value + noise:
            return -math.inf
        if answer.is_optimal and answer.bound >= value - noise:
            return value
        counts = goal.counts_vehicles and goal.vehicles_first == (stage == 0)
        return rounded_up(answer.bound) if counts and answer.bound > 0 else answer.bound

    def _is_met(self, goal: Goal, stage: int, bound: float) -> bool:
        best = self.archive.best(goal)
        return best is not None and proves(bound, goal.objectives(best.figures)[stage])
