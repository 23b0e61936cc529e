"""The front of travel time against vehicles or cost, by the ε-constraint method.

Each point is the quickest plan within a budget. One search is given goal after goal, so that each
point starts from all that the others have found.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact import Prover
from timvs.algorithms.front import TUNING
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.finish import finish
from timvs.algorithms.search.general.parts import GeneralParts
from timvs.algorithms.search.loop import Search
from timvs.algorithms.search.main import repeating_plans, start_plan
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.front import Front, non_dominated, thinned
from timvs.problem.goal import Goal, proves
from timvs.problem.instance import Instance
from timvs.problem.outcome import Proof
from timvs.problem.plan import Found, Plan
from timvs.support.clock import Clock


class BudgetFront:
    """The non-dominated plans of an archive, and the proof that no other exists.

    The job's own goal only marks a point that the front should have. `proofs` are budgets, each
    with a travel time that no plan within it can beat.
    """

    def __init__(self, job: Job, bounds: Bounds, archive: Archive, most_points: int) -> None:
        self.job, self.bounds, self.archive, self.most_points = job, bounds, archive, most_points
        self.proofs: list[tuple[float, float]] = []
        self._is_whole = False

    def points(self) -> list[Found]:
        return non_dominated(self.archive.within_fleet(), self.job.goal)

    def front(self) -> Front:
        """A front of costs can have hundreds of points. Unless they are proven, it is thinned."""
        points, goal = self.points(), self.job.goal
        if not self._is_whole and not goal.counts_vehicles:
            wanted = self.archive.best(goal)
            points = thinned(points, self.most_points, wanted.figures if wanted else None)
        return Front(points, list(self.proofs))

    def final_front(self, *, is_complete: bool) -> Front:
        steps, goal, front = self.job.steps, self.job.goal, self.front()
        plans = [list(finish(steps, found.plan, goal.journey_limit))[-1] for found in front.points]
        points = (Found(plan, steps.instance.figures(plan)) for plan in plans)
        return Front(non_dominated(points, goal), front.bounds, is_complete)

    def unproven_points(self) -> Iterator[tuple[Goal, int]]:
        """Each point's budget is just below what the last one needs."""
        budget, step, self._is_whole = math.inf, _objective_step(self.job.instance), True
        while proves(budget, self.bounds.vehicle_objective):
            goal = self.job.goal.within(budget)
            yield goal, 1 + sum(goal.admits(found.figures) for found in self.points())
            if (best := self.archive.best(goal)) is None:
                return
            value = goal.vehicle_objective(best.figures)
            budget = value - max(step / 2, TUNING.finest_cost_step * abs(value))

    def prove(self, point: Goal, clock: Clock) -> bool:
        *_, proof = self._prover.prove(point, clock)
        assert isinstance(proof, Proof)
        assert point.budget is not None
        self.proofs.append((point.budget, proof.bound))
        return proof.is_whole

    @cached_property
    def _prover(self) -> Prover:
        return Prover(self.bounds, self.archive)


class TravelTimeSweep(BudgetFront):
    """The sweep for one fleet. Its search runs within a `with` block."""

    share = TIME_BUDGET.front_before_finish

    def __init__(self, job: Job, most_points: int) -> None:
        self._parts = parts = GeneralParts(job, start_plan(job))
        super().__init__(job, parts.bounds, parts.archive, most_points)
        for plan in [*repeating_plans(job, parts.bounds), parts.bounds.quickest_plan]:
            parts.add(plan)
        self.proofs.append((math.inf, parts.bounds.travel_time))

    def __enter__(self) -> Self:
        self._search = Search(self.job, self._parts)
        return self

    def __exit__(self, *exception: object) -> None:
        self._search.__exit__()

    def ends(self) -> list[Goal]:
        """The job's own goal, and the least vehicle objective. The quickest plan is known."""
        self.bounds.check(goal := self.job.goal)
        return list(dict.fromkeys([goal, goal.within(None)]))

    def inner_points(self) -> Iterator[tuple[Goal, int]]:
        """The least travel time for sizes of fleet between the ends, and for some costs."""
        if not (points := self.points()):
            return
        goal, sizes = self.job.goal, [found.figures.vehicles for found in points]
        most = TUNING.most_sizes if goal.counts_vehicles else self.most_points
        budgets = np.unique(np.linspace(min(sizes), max(sizes), most).round())
        goals = [replace(goal, counts_vehicles=True).within(size) for size in budgets.tolist()]
        if not goal.counts_vehicles and len(points) > 1:
            ends = points[-1].figures.cost, points[0].figures.cost
            costs = np.linspace(*ends, 2 + self.most_points // 3)[1:-1]
            goals += [goal.within(cost) for cost in costs.tolist()]
        yield from zip(goals, range(len(goals), 0, -1), strict=True)

    def search(self, point: Goal, clock: Clock) -> Iterator[Plan]:
        patience = 1.0
        if point.budget is not None:  # an inner point, which uses up its share of a time limit
            patience = TUNING.inner_patience if clock.limit is None else math.inf
        return self._search.rounds(point, self._parts.pace.stop_rule(clock, patience))


def _objective_step(instance: Instance) -> float:
    """Any two values of the vehicle objective differ by a multiple of this."""
    if instance.counts_vehicles:
        return 1
    fleet, step = instance.fleets or instance.fleet, 0.0
    parts = [np.unique(block.cost) for block in instance.links.blocks()]
    parts += [np.ravel(costs) for costs in (fleet.vehicle_cost, fleet.pull_out, fleet.pull_in)]
    per_second = instance.shift_cost, instance.running_cost, instance.links.waiting_cost
    costs = np.abs(np.concatenate([*parts, per_second]))
    costs = costs[np.isfinite(costs)]
    noise = 1e-9 * costs.max()
    for cost in np.unique(costs).tolist():
        while cost > noise:  # Euclid's algorithm
            step, cost = cost, abs(math.remainder(step, cost))
    return step or 1
