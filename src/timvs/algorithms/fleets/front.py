"""The Pareto front for several fleets."""

import math
from collections.abc import Iterator
from dataclasses import replace

from timvs.algorithms import pareto
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact.main import check_size, prover
from timvs.algorithms.fleets.main import SEARCHING, route
from timvs.algorithms.fleets.quest import Quest
from timvs.algorithms.fleets.views import tied
from timvs.algorithms.job import Job
from timvs.problem.front import Front, non_dominated, thinned
from timvs.problem.goal import proves
from timvs.problem.outcome import Proof
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError, SolverError

_ALL, _ROUTING, _POOLED, _STEPS, _BEFORE_PROOF = 0.95, 0.4, 0.55, 0.4, 0.3
_COST_STEP = 1e-6  # as a share of the cost: solvers cannot tell closer costs apart


def searched_front(job: Job, most_points: int) -> Iterator[Front]:
    sweep = _Sweep(job, most_points)
    yield from sweep.search(job.clock.share(_ALL))
    sweep.check()


def proven_front(job: Job, most_points: int) -> Iterator[Front]:
    sweep = _Sweep(job, most_points)
    check_size(sweep.quest.bounds)
    yield from sweep.search(job.clock.share(_BEFORE_PROOF))
    yield from sweep.prove(job.clock.share(_ALL))
    sweep.check()


class _Sweep:
    def __init__(self, job: Job, most_points: int) -> None:
        self.job, self.quest, self._most_points = job, Quest(job), most_points
        self._is_by_size = pareto.is_by_size(job.instance)
        self._bounds: list[tuple[float, float]] = []

    def search(self, clock: Clock) -> Iterator[Front]:
        """The front of the pooled fleets, whose bounds hold; then that of the best plan's ties.

        Where routing can decide the timetable, all plans have the same travel time.
        """
        quest, front = self.quest, Front([], [])
        list(quest.begin())
        if quest.choices is not None:
            for _ in route(quest, SEARCHING, clock.share(_ROUTING if self._is_by_size else 1)):
                yield self._front()
            if quest.is_routed and not self._is_by_size:
                self._bounds = [(math.inf, quest.lead.figures.travel_time)]
                yield self._front()
                return
        job = quest.job_for(quest.descent.pooled.instance, clock.share(_POOLED))
        for front in pareto.searched_front(job, self._most_points):
            self._bounds = list(front.bounds)
            yield self._housed(front)
        steps = clock.share(_STEPS)
        for done, found in enumerate(front.points):
            plan = quest.descent.housed(found.plan)
            list(quest.offer(plan))
            list(quest.reschedule(plan, steps.share(1 / (len(front.points) - done))))
            yield self._front()
        lead = quest.lead.plan
        if quest.descent.housing.breaches(lead.schedule)[0]:
            return
        job = quest.job_for(tied(self.job.instance, quest.descent.lawful(lead)), clock.share(1))
        try:
            yield from map(self._housed, pareto.searched_front(job, self._most_points))
        except SolverError:
            raise
        except NoPlanError:  # which says nothing about other ties
            return

    def prove(self, clock: Clock) -> Iterator[Front]:
        """The ε-constraint method: each point's budget is just below what the last one needs."""
        if self._is_by_size:
            return
        archive, budget, is_complete = self.quest.archive, math.inf, True
        bounds = Bounds(self.job.steps, self.quest.bounds.times)
        solver = prover(bounds, archive)
        while proves(budget, bounds.vehicle_objective) and not clock.expired:
            goal = self.job.goal.within(budget)
            to_come = 1 + sum(goal.admits(found.figures) for found in self._front().points)
            *_, proof = solver.prove(goal, clock.share(1 / to_come))
            assert isinstance(proof, Proof)
            self._bounds.append((budget, proof.bound))
            is_complete &= proof.is_whole
            if (best := archive.best(goal)) is None:
                break
            yield self._front(whole=True)
            value = goal.vehicle_objective(best.figures)
            budget = value - (0.5 if goal.counts_vehicles else _COST_STEP * max(abs(value), 100))
        yield replace(self._front(whole=True), is_complete=is_complete and not clock.expired)

    def check(self) -> None:
        if not self._front().points:
            raise self.quest.failure(is_proven=False)

    def _housed(self, front: Front) -> Front:
        for found in front.points:
            list(self.quest.offer(self.quest.descent.housed(found.plan)))
        return self._front()

    def _front(self, *, whole: bool = False) -> Front:
        archive, goal = self.quest.archive, self.job.goal
        admitted = (found for found in archive.all() if goal.admits_journeys(found.figures))
        if self._is_by_size:
            cheapest_last = sorted(admitted, key=lambda found: -found.figures.cost)
            by_size = {found.figures.vehicles: found for found in cheapest_last}
            return Front([by_size[size] for size in sorted(by_size, reverse=True)], [])
        points = non_dominated(admitted, goal)
        if not whole and not goal.counts_vehicles:
            wanted = archive.best(goal)
            points = thinned(points, self._most_points, wanted.figures if wanted else None)
        return Front(points, list(self._bounds))
