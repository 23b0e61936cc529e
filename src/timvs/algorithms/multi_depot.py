"""The search for several fleets: a loop around their schedule step and the search for one fleet.

Where trips move as a whole and independently of each other, the schedule step decides the timetable
too. Otherwise the search runs on the pooled fleets, whose bounds hold. Schedule steps then move
trips between fleets, in turn with searches in which each trip stays with its fleet.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from timvs.algorithms.blocking.multi_depot.solver import MultiDepotSolver
from timvs.algorithms.blocking.multi_depot.tuning import SCHEDULE_STEP, SEARCH, TUNING, Effort
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.finish import least_deviation
from timvs.algorithms.search.main import search
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem import shortage
from timvs.problem.front import Front
from timvs.problem.goal import Goal, proves
from timvs.problem.instance import Instance
from timvs.problem.multi_depot import pooled_with_sizes, with_fixed_fleets
from timvs.problem.outcome import Bound
from timvs.problem.plan import Found, Plan, Schedule
from timvs.problem.trip_copies import TimetableChoices
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError, SolverError
from timvs.support.stopping import StopRule
from timvs.support.worker import WorkerLostError

OneFleetMethod = Callable[[Job], Iterator[Plan | Bound] | Iterator[Front]]


def search_several_fleets(job: Job) -> Iterator[Plan | Bound]:
    run, clock = MultiDepotSearch(job), job.clock.share(TIME_BUDGET.before_verdict)
    effort = SEARCH if clock.limit is None else replace(SEARCH, cores=job.cores)
    yield from run.solve_as_flow(effort, clock)
    if not run.is_settled:
        yield from run.decompose(search, clock)
    if not run.has_plan:
        raise run.failure(is_proven=False)


class MultiDepotSearch:
    """The stages of a run. They yield only plans within the fleets' rules, and `archive` those.

    `best` is the plan to go on from: the best one or, while there is none, the nearest to being
    feasible. The run `is_settled` once a flow problem has held all timetables that matter.
    `front_bounds` are those of a front of the pooled fleets.
    """

    def __init__(self, job: Job) -> None:
        self.job, self.archive, self.is_settled = job, Archive(job.instance), False
        self._solver, self._bound = MultiDepotSolver(job.instance, job.engine), -math.inf
        self._assignment = self._solver.assignment
        shortage.check_lines(job.instance)
        if (start := job.input_plan) is None:
            times = job.steps.best_timetable()
            start = Plan(times, self._solver.quick_schedule(times))
        self.best = Found(start, job.instance.figures(start))
        self.pooled_bounds = Bounds(replace(job.steps, instance=self._solver.pooled), start.times)
        self.front_bounds: list[tuple[float, float]] = []
        self._results = [start]

    @property
    def has_plan(self) -> bool:
        return not any(self._rank(self.best)[:3])

    def solve_as_flow(self, effort: Effort, clock: Clock) -> Iterator[Plan | Bound]:
        """Schedule the first timetable, and solve the whole problem if it is one of flows."""
        job, start, bounds = self.job, self.best.plan, self.pooled_bounds
        yield from self._offer(start)
        if not self._assignment.is_valid(start.schedule):
            shortage.check_sizes(job.instance, bounds.reach, bounds.fewest)
        choices, first = (
            TimetableChoices.free(job.instance),
            clock.share(TIME_BUDGET.first_schedule),
        )
        if choices is not None and choices.is_fixed:
            yield from self._offer(self._solver.search_locally(start, first, sweeps=1))
            yield from self._raise_bound(bounds.first(job.goal))
            # Under a budget or in TTVS1, the cost is left open even then.
            self.is_settled = self._is_proven and job.goal.budget is None
            self.is_settled &= not job.goal.counts_vehicles
        else:
            yield from self._reschedule(start, first)
            # Where trips move, journeys change, even if no passenger's change is on record.
            if choices is None or job.goal.journey_limit < math.inf:
                return
            if not choices.is_complete:
                effort, clock = (
                    Effort(SEARCH.seconds, SEARCH.patience),
                    clock.share(TIME_BUDGET.coarse_flow),
                )
            effort = replace(effort, seconds=min(effort.seconds, clock.left))
        if not self.is_settled:
            yield from self._solve(choices, effort, clock)

    def decompose(self, method: OneFleetMethod, clock: Clock) -> Iterator[Plan | Bound]:
        """Run a method for one fleet on the pooled fleets, and then in turn on fixed fleets."""
        yield from self._run_pooled(method, clock.share(self._pooled_share()))
        stop = StopRule(clock, patience=1 if clock.limit is None else math.inf)
        while True:
            steps = clock.share(TIME_BUDGET.decomposition)
            for done, plan in enumerate(self._results):
                yield from self._reschedule(plan, steps.share(1 / (len(self._results) - done)))
            stop.record(*self._rank(self.best)[:4])
            is_done = self._is_proven and self._results == [self.best.plan]
            if is_done or stop.is_due() or stop.rounds > TUNING.fixed_fleet_rounds:
                return
            yield from self._run_fixed(method, clock.share(TIME_BUDGET.decomposition))

    def failure(self, *, is_proven: bool) -> NoPlanError:
        """The error that says what no plan has met."""
        job, schedule = self.job, self.best.plan.schedule
        verdict = "no plan exists" if is_proven else "no plan was found"
        more = "" if is_proven or job.clock.limit is None else " More time may help too."
        cause = f"{job.goal.demands(job.instance)}. Ask for less"
        if not self._assignment.is_valid(schedule):
            missing = shortage.shortfall(job.instance, schedule)
            cause = f"the fleets: in the nearest that was found, {missing}. Add vehicles"
        return NoPlanError(f"{verdict} within {cause}, or loosen the guards.{more}")

    def _solve(
        self, choices: TimetableChoices, effort: Effort, clock: Clock
    ) -> Iterator[Plan | Bound]:
        """Solve for timetable and schedule at once. Travel time is the same for all choices."""
        goal, (plan, figures) = self.job.goal, self.best
        for finding in self._solver.solve(plan, choices, effort, clock):
            if isinstance(finding, Plan):
                yield from self._offer(
                    finding if choices.is_fixed else least_deviation(self.job.steps, finding)
                )
            elif finding.value == math.inf:
                raise self.failure(is_proven=True)
            elif goal.budget is not None and not proves(goal.budget, finding.value):
                raise self._over_budget()
            elif finding.value > -math.inf:
                self.is_settled = True
                least = replace(figures, vehicles=int(finding.value), cost=finding.value)
                yield from self._raise_bound(goal.objectives(least)[0])

    def _pooled_share(self) -> float:
        """Little time where pooling saves vehicles that the fleets cannot, and most if large."""
        instance, start = self.job.instance, self.best.plan
        if not self._assignment.may_serve.all() and (
            not self._assignment.is_valid(start.schedule)
            or self._solver.fewest_vehicles(start.times) < start.schedule.vehicles
        ):
            return TIME_BUDGET.pooled_if_loose
        is_large = self.job.engine.by_terminals(instance.links)
        return TIME_BUDGET.pooled_if_large if is_large else TIME_BUDGET.decomposition

    def _run_pooled(self, method: OneFleetMethod, clock: Clock) -> Iterator[Plan | Bound]:
        """Costs in the relaxation are higher by a constant, and so are its budget and bounds."""
        instance, constant = pooled_with_sizes(self.job.instance, self.best.plan.schedule)
        goal = own = self.job.goal
        if goal.budget is not None:
            own = replace(goal, budget=goal.budget + constant)
        try:
            for finding in method(self._job_for(instance, own, clock)):
                if isinstance(finding, Bound):
                    weight = 1 if goal.vehicles_first else goal.weight or 0
                    yield from self._raise_bound(finding.value - weight * constant)
                    continue
                if isinstance(finding, Front):
                    self.front_bounds = [(most - constant, time) for most, time in finding.bounds]
                yield from self._take(finding)
        except NoPlanError as error:
            if isinstance(error, SolverError | WorkerLostError) or own == goal:
                raise
            raise self._over_budget() from None

    def _run_fixed(self, method: OneFleetMethod, clock: Clock) -> Iterator[Plan]:
        """While some fleet is overfull, this seeks only to relieve it."""
        schedule, goal = self.best.plan.schedule, self.job.goal
        self._results = []
        if self._assignment.violations(schedule)[0] or schedule.fleet_of is None:
            return
        penalties = self._assignment.excess_penalties(schedule)
        instance = with_fixed_fleets(self.job.instance, schedule.fleet_of, penalties)
        if penalties.any():
            goal = replace(goal, counts_vehicles=False, budget=None, weight=None)
            instance = replace(instance, counts_vehicles=False)
        try:
            for finding in method(self._job_for(instance, goal, clock)):
                yield from () if isinstance(finding, Bound) else self._take(finding)
        except NoPlanError as error:  # which says nothing about other assignments
            if isinstance(error, SolverError):
                raise

    def _job_for(self, instance: Instance, goal: Goal, clock: Clock) -> Job:
        """A job with one fleet that starts from the best plan."""
        start = Plan(self.best.plan.times, Schedule(self.best.plan.schedule.successor))
        cores = self.job.cores if clock.left >= TUNING.seconds_for_workers else 1
        return replace(
            self.job, instance=instance, goal=goal, input_plan=start, clock=clock, cores=cores
        )

    def _take(self, result: Plan | Front) -> Iterator[Plan]:
        """Assign the blocks of a method's latest result to fleets."""
        plans = [result] if isinstance(result, Plan) else [found.plan for found in result.points]
        if not any(plan.schedule.has_cycle for plan in plans):
            self._results = [self._assignment.assign(p.times, p.schedule.routes()) for p in plans]
            for plan in self._results:
                yield from self._offer(plan)

    def _reschedule(self, plan: Plan, clock: Clock) -> Iterator[Plan]:
        for better in self._solver.improve(plan, SCHEDULE_STEP, clock):
            yield from self._offer(better)

    def _offer(self, plan: Plan) -> Iterator[Plan]:
        """Yield a plan that is news. One for the input timetable always is, as the baseline."""
        found = Found(plan, self.job.instance.figures(plan))
        self.best = min(found, self.best, key=self._rank)
        is_unmoved = np.array_equal(plan.times, self.job.instance.input_times)
        is_valid = self._assignment.is_valid(plan.schedule)
        if is_valid and (self.archive.add(found) or is_unmoved or found is self.best):
            yield plan

    def _raise_bound(self, value: float) -> Iterator[Bound]:
        if value > self._bound:
            self._bound = value
            yield Bound(value)

    @property
    def _is_proven(self) -> bool:
        return self.has_plan and self.job.goal.meets(self.best.figures, self._bound)

    def _rank(self, found: Found) -> tuple[float, ...]:
        goal, violations = self.job.goal, self._assignment.violations(found.plan.schedule)
        if not goal.admits(found.figures):  # nearest to the budget first
            return *violations, True, goal.vehicle_objective(found.figures)
        return *violations, False, *goal.rank(found.figures)

    def _over_budget(self) -> NoPlanError:
        demands = self.job.goal.demands(self.job.instance)
        return NoPlanError(f"no plan exists within {demands}. Ask for less, or loosen the guards.")
