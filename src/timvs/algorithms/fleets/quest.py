"""The stages of a run with several fleets, and what they have found so far."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.fleets import shortage
from timvs.algorithms.fleets.copies import Choices
from timvs.algorithms.fleets.descent import Descent
from timvs.algorithms.fleets.pooling import Pooling
from timvs.algorithms.fleets.step import (
    USUAL,
    Effort,
    better_schedules,
    quick_schedule,
    routed,
    schedules,
)
from timvs.algorithms.fleets.views import tied
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.finish import calmest
from timvs.algorithms.search.main import search
from timvs.problem.goal import proves
from timvs.problem.instance import Instance
from timvs.problem.outcome import Bound
from timvs.problem.plan import Found, Plan, Schedule
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError, SolverError
from timvs.support.worker import WorkerLostError

Findings = Iterator[Plan | Bound]

_SECONDS_FOR_TEAM = 5  # in less, other processes hardly get started
_NOTABLE_GAIN = 1e-4
_ADVICE = "Ask for less, or loosen the guards."


class Quest:
    """It yields only plans that keep the fleets' rules, and holds those in `archive`. `lead` is
    the plan to go on from: the best one or, while there is none, the one that lacks least.
    `latest` is the last plan of a search, however badly its vehicles suit the fleets.
    It `is_routed` once a network has held all timetables that matter.
    """

    def __init__(self, job: Job) -> None:
        self.job, self.descent = job, Descent(job.steps)
        self.archive, self._bound = Archive(job.instance), -math.inf
        self.is_routed = False
        shortage.check_lines(self.descent.housing)
        start = job.input_plan
        if start is None:
            times = job.steps.best_timetable()
            start = Plan(times, quick_schedule(job.steps, times))
        self.lead, self.latest = Found(start, job.instance.figures(start)), start
        self.bounds = Bounds(self.descent.pooled, start.times)

    @cached_property
    def choices(self) -> Choices | None:
        """Where trips move, journeys change, even if no passenger's change is on record."""
        choices = Choices.free(self.job.instance)
        if choices is None or choices.is_fixed:
            return choices
        is_free = self.job.goal.journey_limit == math.inf and self.job.engine.uses_kernels
        return choices if is_free else None

    @property
    def has_plan(self) -> bool:
        return not any(self._rank(self.lead)[:3])

    @property
    def is_proven(self) -> bool:
        """Whether the first objective is."""
        return self.has_plan and self.job.goal.meets(self.lead.figures, self._bound)

    def has_gained_on(self, earlier: Found) -> bool:
        """Whether the lead is notably better."""
        now, then = self._rank(self.lead), self._rank(earlier)
        return len(now) != len(then) or not np.allclose(now, then, rtol=_NOTABLE_GAIN, atol=0)

    def begin(self) -> Findings:
        yield from self.offer(self.lead.plan)
        if not self.descent.housing.is_valid(self.lead.plan.schedule):
            shortage.check_sizes(self.descent.housing, self.bounds)

    def offer(self, plan: Plan) -> Iterator[Plan]:
        """The plan, if it is news. One for the input timetable always is: it is the yardstick."""
        instance = self.job.instance
        found = Found(plan, instance.figures(plan))
        self.lead = min(found, self.lead, key=self._rank)
        if self.descent.housing.is_valid(plan.schedule):
            is_unmoved = np.array_equal(plan.times, instance.input_times)
            if self.archive.add(found) or is_unmoved or found is self.lead:
                yield plan

    def reschedule(self, plan: Plan, clock: Clock) -> Iterator[Plan]:
        """The schedule step for a plan's timetable."""
        for better in better_schedules(self.descent, plan, USUAL, clock):
            yield from self.offer(better)

    def route(self, choices: Choices, effort: Effort, clock: Clock) -> Iterator[Plan | Bound]:
        """Timetable and schedule at once. Travel time is the same for all choices."""
        descent, goal, lead = self.descent, self.job.goal, self.lead
        if choices.is_fixed:
            yield from self._raise_bound(self.bounds.first(goal))
            if self.is_proven and goal.budget is None and not goal.counts_vehicles:
                self.is_routed = True
                return
            findings = schedules(descent, lead.plan, effort, clock)
        else:
            findings = routed(descent, lead.plan, choices, effort, clock)
        for finding in findings:
            if isinstance(finding, Plan):
                yield from self.offer(
                    finding if choices.is_fixed else calmest(descent.steps, finding)
                )
            elif finding.value == math.inf:
                raise self.failure(is_proven=True)
            elif goal.budget is not None and not proves(goal.budget, finding.value):
                raise self._beyond_budget()
            elif finding.value > -math.inf:
                self.is_routed = True
                least = replace(lead.figures, vehicles=int(finding.value), cost=finding.value)
                yield from self._raise_bound(goal.objectives(least)[0])

    def search_pooled(self, clock: Clock) -> Iterator[Plan | Bound]:
        """The search of one fleet on the relaxation, whose bounds hold."""
        pooling, goal = Pooling.of(self.descent.housing, self.lead.plan.schedule), self.job.goal
        job = replace(self.job_for(pooling.instance, clock), goal=pooling.goal(goal))
        try:
            for finding in search(job):
                if isinstance(finding, Bound):
                    yield from self._raise_bound(pooling.bound(goal, finding.value))
                else:
                    yield from self._take(finding)
        except NoPlanError as error:
            if isinstance(error, SolverError | WorkerLostError) or job.goal == goal:
                raise
            raise self._beyond_budget() from None  # its own message has the budget with tolls

    def search_tied(self, clock: Clock) -> Iterator[Plan]:
        """The search of one fleet, with each trip tied to the fleet that it has.

        While fleets are overfull, it seeks only to relieve them.
        """
        plan, housing = self.lead.plan, self.descent.housing
        tolls = housing.tolls(plan.schedule)
        instance = tied(self.job.instance, self.descent.lawful(plan), tolls)
        job = self.job_for(instance, clock)
        if tolls.any():
            goal = replace(job.goal, counts_vehicles=False, budget=None, weight=None)
            job = replace(job, goal=goal, instance=replace(instance, counts_vehicles=False))
        if housing.breaches(plan.schedule)[0]:
            return
        try:
            for finding in search(job):
                if isinstance(finding, Plan):
                    yield from self._take(finding)
        except SolverError:
            raise
        except NoPlanError:  # which says nothing about other ties
            return

    def job_for(self, instance: Instance, clock: Clock) -> Job:
        """A job with one fleet that starts from the lead."""
        plan = self.lead.plan
        start = Plan(plan.times, Schedule(plan.schedule.successor))
        cores = self.job.cores if clock.left >= _SECONDS_FOR_TEAM else 1
        return replace(self.job, instance=instance, input_plan=start, clock=clock, cores=cores)

    def failure(self, *, is_proven: bool) -> NoPlanError:
        verdict = "no plan exists" if is_proven else "no plan was found"
        more = "" if is_proven or self.job.clock.limit is None else " More time may help too."
        schedule, housing = self.lead.plan.schedule, self.descent.housing
        if housing.is_valid(schedule):
            return NoPlanError(
                f"{verdict} within {self.job.goal.demands(self.job.instance)}. {_ADVICE}{more}"
            )
        return NoPlanError(
            f"{verdict} within the fleets: in the nearest that was found, "
            f"{shortage.shortfall(housing.instance, schedule)}. Add vehicles, or loosen the guards."
            f"{more}"
        )

    def _beyond_budget(self) -> NoPlanError:
        demands = self.job.goal.demands(self.job.instance)
        return NoPlanError(f"no plan exists within {demands}. {_ADVICE}")

    def _take(self, plan: Plan) -> Iterator[Plan]:
        if not plan.schedule.has_cycle:
            self.latest = self.descent.housed(plan)
            yield from self.offer(self.latest)

    def _raise_bound(self, value: float) -> Iterator[Bound]:
        if value > self._bound:
            self._bound = value
            yield Bound(value)

    def _rank(self, found: Found) -> tuple[float, ...]:
        goal, breaches = self.job.goal, self.descent.housing.breaches(found.plan.schedule)
        if not goal.admits(found.figures):  # nearest to the budget first
            return *breaches, True, goal.vehicle_objective(found.figures)
        return *breaches, False, *goal.rank(found.figures)
