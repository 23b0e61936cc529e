"""Closing the gap: first that of the goal's first objective, and then that of the second."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.relaxation import FEWEST_VEHICLES, relaxed_bound
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.finish import finish
from timvs.models.big_m import big_m_model, schedule_of, start_from
from timvs.models.integrated import set_goal
from timvs.models.solver import Answer, Model, Stop
from timvs.models.timetable import times_of
from timvs.problem.goal import Goal, proves, rounded_up
from timvs.problem.outcome import Bound, Proof
from timvs.problem.plan import Found, Plan
from timvs.problem.reduction import Reduction
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError

_FIRST, _SECOND = 0, 1
_CUT_SHARE = 0.2
_RELAXATION_SHARE = 0.6
_RELAXATION_SECONDS = 600
_SOLVER_SHARE = 0.93  # solvers overrun, and their result must be out before the run is ended
_FEASIBILITY_TOLERANCE = 1e-7
_SOLVER_NOISE = 1e-7


@dataclass(frozen=True)
class Prover:
    """It starts from the archive's best plan, and adds those that it finds."""

    bounds: Bounds
    archive: Archive
    _relaxed: dict[Goal, float] = field(default_factory=dict)

    def prove(self, goal: Goal, clock: Clock) -> Iterator[Plan | Bound | Proof]:
        """Better plans and bounds, and at last the Proof."""
        yield from self._cut(goal, clock.share(_CUT_SHARE))
        for easier in _ladder(goal):
            if self._is_met(goal, _FIRST, self._known(goal)):
                break
            self._relax(easier, goal, clock.share(_RELAXATION_SHARE))
            yield Bound(self._known(goal))

        first, second = self._known(goal), self.bounds.second(goal)
        if not self._is_met(goal, _FIRST, first):
            answer = self._solve(goal, _FIRST, clock)
            yield from self._plans(answer)
            if (first := max(first, self._proven(answer, goal, _FIRST))) < math.inf:
                yield Bound(first)
        if not self._is_met(goal, _FIRST, first):
            yield Proof(first, is_whole=first == math.inf)
            return
        if not self._is_met(goal, _SECOND, second):
            answer = self._solve(goal, _SECOND, clock)
            yield from self._plans(answer)
            second = self._proven(answer, goal, _SECOND)
        yield Proof(first, is_whole=self._is_met(goal, _SECOND, second))

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction.of(self.archive.instance, self.bounds.reach, self.bounds.growth)

    @cached_property
    def _model(self) -> Model:
        return big_m_model(self.archive.instance, self._reduction)

    def _known(self, goal: Goal) -> float:
        """The best bound on the first objective that takes no branching."""
        same = (goal, replace(goal, travel_limit=math.inf))
        return max(self.bounds.first(goal), *(self._relaxed.get(g, -math.inf) for g in same))

    def _cut(self, goal: Goal, clock: Clock) -> Iterator[Bound]:
        """The bound on the fleet that holds for all goals, and is the quickest to find."""
        limit = self.archive.instance.fleet.limit
        if FEWEST_VEHICLES not in self._relaxed:
            smallest = min(self.archive.by_vehicles, default=limit + 1)
            for _ in self.bounds.tighten(clock, enough=min(smallest, limit + 1)):
                yield Bound(self.bounds.first(goal))
            self._relaxed[FEWEST_VEHICLES] = self.bounds.vehicles

    def _relax(self, easier: Goal, goal: Goal, clock: Clock) -> None:
        best = self.archive.best(goal)
        is_settled = best is not None and best.figures.vehicles <= self.bounds.vehicles
        counts = easier.counts_vehicles and easier.vehicles_first
        if easier not in self._relaxed and not (counts and is_settled):
            self._relaxed[easier] = relaxed_bound(self.bounds, easier, clock, _RELAXATION_SECONDS)

    def _solve(self, goal: Goal, stage: int, clock: Clock) -> Answer:
        """The fleet's bound is the strongest cut that the model gets."""
        best, limit = self.archive.best(goal), self.archive.instance.fleet.limit
        if limit < self.bounds.vehicles:
            return Answer(Stop.INFEASIBLE, has_solution=False)
        model = self._model
        model.fleet.bounds = self.bounds.vehicles, limit
        set_goal(model, goal, goal.objectives(best.figures)[0] if best and stage else None)
        if best:
            start_from(model, self.archive.instance, self._reduction, best.plan)
        solver = self.bounds.steps.engine.solver(clock.share(_SOLVER_SHARE))
        return solver.solve(
            model, warm_start=bool(best), mip_feasibility_tolerance=_FEASIBILITY_TOLERANCE
        )

    def _plans(self, answer: Answer) -> Iterator[Plan]:
        """The solver's schedule, with its best timetable found anew in integers. Where the goal
        decides which is best, the solver's own is tried too, made feasible if it is not.
        """
        if not answer.has_solution:
            return
        steps, schedule = self.bounds.steps, schedule_of(self._model, self._reduction)
        try:
            timetables = [steps.best_timetable(schedule)]
        except NoPlanError:  # a tolerance times a big M has let a link pass
            return
        if steps.instance.trades_times:
            own = self._reduction.times + times_of(self._model)
            timetables.append(steps.problem(schedule, near=own).start)
        for times in timetables:
            for plan in finish(steps, Plan(times, schedule)):
                self.archive.add(Found(plan, steps.instance.figures(plan)))
                yield plan

    def _proven(self, answer: Answer, goal: Goal, stage: int) -> float:
        """The answer's bound. One that contradicts a checked plan proves nothing."""
        best = self.archive.best(goal)
        if best is None:
            return math.inf if answer.stop is Stop.INFEASIBLE else answer.bound
        value = goal.objectives(best.figures)[stage]
        noise = _SOLVER_NOISE * max(abs(value), 100)
        if answer.stop in (Stop.INFEASIBLE, Stop.UNBOUNDED) or answer.bound > value + noise:
            return -math.inf
        if answer.is_optimal and answer.bound >= value - noise:
            return value
        counts = goal.counts_vehicles and goal.vehicles_first == (stage == _FIRST)
        return rounded_up(answer.bound) if counts and answer.bound > 0 else answer.bound

    def _is_met(self, goal: Goal, stage: int, bound: float) -> bool:
        best = self.archive.best(goal)
        return best is not None and proves(bound, goal.objectives(best.figures)[stage])


def _ladder(goal: Goal) -> list[Goal]:
    """The goals whose relaxations bound this one, from the quickest to solve to the strongest."""
    if not goal.vehicles_first:
        return [goal]
    within_limit = replace(FEWEST_VEHICLES, travel_limit=goal.travel_limit)
    return [within_limit, replace(goal, travel_limit=math.inf), goal]
