"""`exact`: start from the plan of `search`, and close the gap by relaxations and branching.

The models are imported on demand, so that a refusal and the first plans need not wait for Pyomo.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from timvs.algorithms.blocking.multi_depot.tuning import PROOF
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.multi_depot import MultiDepotSearch
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.finish import finish
from timvs.algorithms.search.main import search, search_until_stalled, start_plan
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.models.answer import Answer, Stop
from timvs.problem.goal import Goal, proves, rounded_up
from timvs.problem.outcome import Bound, Proof
from timvs.problem.plan import Found, Plan
from timvs.problem.reduction import Reduction
from timvs.problem.slots import Slots
from timvs.support import limits
from timvs.support.clock import Clock
from timvs.support.errors import InputError, NoPlanError

if TYPE_CHECKING:
    from timvs.models.big_m import BigMProgram

FEWEST_VEHICLES = Goal(counts_vehicles=True)
_FIRST, _SECOND = 0, 1


@dataclass(frozen=True)
class ExactTuning:
    size_of_a_second: float = 2100
    set_up_seconds: float = 1.5
    """Measured: a time-indexed program takes (size ÷ the first)² seconds, plus the second."""
    usual_seconds: float = 600
    """Without a time limit, one that would take longer is left out."""
    solver_error: float = 1e-7
    """The share of a value by which the solver's tolerances can put it off."""


TUNING = ExactTuning()


def exact(job: Job) -> Iterator[Plan | Bound]:
    """Yield ever better plans and bounds, until they meet or the time is up."""
    if job.instance.fleets is not None:
        yield from _exact_for_fleets(job)
        return
    bounds = Bounds(job.steps, (start := start_plan(job)).times)
    check_size(bounds)
    yield start
    bounds.check(job.goal)
    yield Bound(bounds.first(job.goal))
    searching = job.clock.share(TIME_BUDGET.search_before_proof)
    archive = yield from search_until_stalled(job, bounds, start, searching)
    if not (yield from _may_have_plan(Prover(bounds, archive), job.goal, job.clock)):
        raise NoPlanError(
            f"no plan exists within {job.goal.demands(job.instance)}, as the solver has proved. "
            "Ask for less, or loosen the guards."
        )


def _exact_for_fleets(job: Job) -> Iterator[Plan | Bound]:
    """Prove the flow problem or, if that lacks some timetables, search and then branch."""
    run, clock = MultiDepotSearch(job), job.clock.share(TIME_BUDGET.before_verdict)
    yield from run.solve_as_flow(PROOF, clock)
    if not run.is_settled:
        check_size(run.pooled_bounds)
        yield from run.decompose(search, clock.share(TIME_BUDGET.search_before_proof))
        bounds = Bounds(job.steps, run.pooled_bounds.times)
        bounds.raise_vehicles(run.pooled_bounds.vehicles)
        if not (yield from _may_have_plan(Prover(bounds, run.archive), job.goal, clock)):
            raise run.failure(is_proven=True)
    if run.archive.best(job.goal) is None:
        raise run.failure(is_proven=False)


def _may_have_plan(
    prover: "Prover", goal: Goal, clock: Clock
) -> Generator[Plan | Bound, None, bool]:
    """Pass on what a proof finds, and return whether it has not ruled out every plan."""
    for finding in prover.prove(goal, clock):
        if isinstance(finding, Proof):
            return finding.bound < math.inf
        yield finding
    return True


def check_size(bounds: Bounds) -> None:
    """Raise if the model is too large. The count takes no shortest paths between trips."""
    instance, reach = bounds.steps.instance, bounds.reach
    trips, links = instance.trips, 0
    latest = (bounds.times + reach.later)[trips.first_event]
    earliest = (bounds.times - reach.earlier)[trips.last_event]
    for grid in instance.links.grids():
        links += int((grid.exists & (latest - earliest[grid.tail] >= grid.lower)).sum())
    events = len(bounds.times)
    if links + events > limits.MODEL_VARIABLES:
        raise InputError(
            f"tim_vs_algorithm = exact would need a model with up to {links:,} links and "
            f"{events:,} events, and takes at most {limits.MODEL_VARIABLES:,} together. "
            "Use tim_vs_algorithm=search, which also proves a bound."
        )


def linear_bound(bounds: Bounds, goal: Goal, clock: Clock) -> float:
    """Bound the goal's first objective by the time-indexed program with costs and passengers.

    The result is −∞ if that does not apply or would take too long. A bound on vehicles also raises
    `bounds`, which then hold for the plans that the goal admits.
    """
    instance, counts = bounds.steps.instance, goal.vehicles_first and goal.counts_vehicles
    seconds = TUNING.usual_seconds if clock.limit is None else clock.left - TUNING.set_up_seconds
    slots = (
        Slots.of(instance, bounds.reach, with_changes=goal.minds_travel_time)
        if seconds > 0
        else None
    )
    if slots is None or (slots.size / TUNING.size_of_a_second) ** 2 > seconds:
        return -math.inf
    from timvs.models.indexed import indexed_model

    model = indexed_model(instance, slots, bounds.times, goal)
    model.cost.expr += bounds.running_cost
    model.fleet.setlb(0 if counts else bounds.vehicles)
    # Only the value is wanted, and the simplex method is slow to find it in these models.
    answer = bounds.steps.engine.solver(clock).solve(model, solver="ipm", run_crossover="off")
    if not answer.is_optimal:
        return -math.inf
    if counts:
        bounds.raise_vehicles(rounded_up(answer.bound))
        return bounds.vehicles
    return answer.bound - TUNING.solver_error * max(abs(answer.bound), 1)


@dataclass(frozen=True)
class Prover:
    """Proves a goal's first objective, and then its second.

    It starts from the archive's best plan, and adds those that it finds.
    """

    bounds: Bounds
    archive: Archive
    _relaxed: dict[Goal, float] = field(default_factory=dict)

    def prove(self, goal: Goal, clock: Clock) -> Iterator[Plan | Bound | Proof]:
        """Yield better plans and bounds, and at last the Proof."""
        yield from self._relax(goal, clock)
        bounds = [self._known(goal), self.bounds.second(goal)]
        for stage in (_FIRST, _SECOND):
            if not self._is_met(goal, stage, bounds[stage]):
                answer = self._branch(goal, stage, clock.share(TIME_BUDGET.integer_program))
                yield from self._plans() if answer.has_solution else ()
                bounds[stage] = max(bounds[stage], self._proven(answer, goal, stage))
                if stage == _FIRST and bounds[stage] < math.inf:
                    yield Bound(bounds[stage])
            if not self._is_met(goal, stage, bounds[stage]):
                yield Proof(bounds[_FIRST], is_whole=bounds[_FIRST] == math.inf)
                return
        yield Proof(bounds[_FIRST], is_whole=True)

    def _relax(self, goal: Goal, clock: Clock) -> Iterator[Bound]:
        """Solve the relaxations from the quickest to the strongest, while a gap is left."""
        if FEWEST_VEHICLES not in self._relaxed:
            enough = min(self.archive.instance.fleet.limit + 1, math.inf, *self.archive.by_vehicles)
            for _ in self.bounds.tighten(clock.share(TIME_BUDGET.first_order_bound), enough):
                yield Bound(self.bounds.first(goal))
            self._relaxed[FEWEST_VEHICLES] = self.bounds.vehicles
        fewest = replace(FEWEST_VEHICLES, travel_limit=goal.travel_limit)
        easier = [fewest, replace(goal, travel_limit=math.inf)] if goal.vehicles_first else []
        for each in [*easier, goal]:
            if self._is_met(goal, _FIRST, self._known(goal)):
                return
            best, counts = self.archive.best(goal), each.counts_vehicles and each.vehicles_first
            is_settled = counts and best and best.figures.vehicles <= self.bounds.vehicles
            if each not in self._relaxed and not is_settled:
                share = clock.share(TIME_BUDGET.linear_program)
                self._relaxed[each] = linear_bound(self.bounds, each, share)
            yield Bound(self._known(goal))

    def _known(self, goal: Goal) -> float:
        """The best bound on the first objective that takes no branching."""
        same = (goal, replace(goal, travel_limit=math.inf))
        return max(self.bounds.first(goal), *(self._relaxed.get(g, -math.inf) for g in same))

    @cached_property
    def _program(self) -> "BigMProgram":
        from timvs.models.big_m import BigMProgram

        instance, bounds = self.archive.instance, self.bounds
        return BigMProgram(instance, Reduction.of(instance, bounds.reach, bounds.growth))

    def _branch(self, goal: Goal, stage: int, clock: Clock) -> Answer:
        """Solve the integer program. The bound on the fleet is the strongest cut that it gets."""
        best, least = self.archive.best(goal), self.bounds.vehicles
        if self.archive.instance.fleet.limit < least:
            return Answer(Stop.INFEASIBLE, has_solution=False)
        first = goal.objectives(best.figures)[0] if best and stage == _SECOND else None
        solver = self.bounds.steps.engine.solver(clock)
        return self._program.solve(solver, goal, first, least, best.plan if best else None)

    def _plans(self) -> Iterator[Plan]:
        """The solver's schedule, with its best timetable found anew in integers. Where the goal
        decides which is best, the solver's own is tried too, made feasible if it is not.
        """
        steps, solution = self.bounds.steps, self._program.solution()
        try:
            timetables = [steps.best_timetable(solution.schedule)]
        except NoPlanError:  # a tolerance times a big M has let a link pass
            return
        if steps.instance.trades_times:
            timetables.append(steps.problem(solution.schedule, near=solution.times).start)
        for times in timetables:
            for plan in finish(steps, Plan(times, solution.schedule)):
                self.archive.add(Found(plan, steps.instance.figures(plan)))
                yield plan

    def _proven(self, answer: Answer, goal: Goal, stage: int) -> float:
        """The answer's bound. One that contradicts a checked plan proves nothing."""
        best = self.archive.best(goal)
        if best is None:
            return math.inf if answer.stop is Stop.INFEASIBLE else answer.bound
        value = goal.objectives(best.figures)[stage]
        noise = TUNING.solver_error * max(abs(value), 100)
        if answer.stop in (Stop.INFEASIBLE, Stop.UNBOUNDED) or answer.bound > value + noise:
            return -math.inf
        if answer.is_optimal and answer.bound >= value - noise:
            return value
        counts = goal.counts_vehicles and goal.vehicles_first == (stage == _FIRST)
        return rounded_up(answer.bound) if counts and answer.bound > 0 else answer.bound

    def _is_met(self, goal: Goal, stage: int, bound: float) -> bool:
        best = self.archive.best(goal)
        return best is not None and proves(bound, goal.objectives(best.figures)[stage])
