"""The Pareto front: by one search that is given goal after goal, and then by proof."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact.main import check_size, prover
from timvs.algorithms.job import Job
from timvs.algorithms.search.finish import finish
from timvs.algorithms.search.main import periodic_plans, pursue, start_plan
from timvs.algorithms.search.stopping import Stopping
from timvs.algorithms.search.team import Team
from timvs.algorithms.sizes import main as by_size
from timvs.problem.front import Front, non_dominated, thinned
from timvs.problem.goal import Goal, proves
from timvs.problem.instance import Instance
from timvs.problem.outcome import Proof
from timvs.problem.plan import Found
from timvs.support.clock import Clock

_END_SHARE = 0.25
_INNER_PATIENCE = 0.3
_SEARCH_SHARE, _SEARCH_SHARE_BEFORE_PROOF = 0.9, 0.3
_MOST_SIZES = 40
_FINEST_COST_STEP = 1e-6  # as a share of the cost: solvers cannot tell closer costs apart


def is_by_size(instance: Instance) -> bool:
    """Whether the front has the cheapest plan for each size of fleet."""
    return bool(instance.shift_cost) and not instance.network.activities.passengers.any()


def searched_front(job: Job, most_points: int) -> Iterator[Front]:
    """Yield ever better fronts."""
    if is_by_size(job.instance):
        yield from by_size.searched_front(job)
        return
    bounds = Bounds(job.steps, (start := start_plan(job)).times)
    repeated = list(periodic_plans(job, bounds))
    with Team(job, bounds, start) as team:
        for plan in repeated:
            team.add(plan)
        sweep = _Sweep(job, bounds, team, most_points)
        yield from sweep.search(job.clock.share(_SEARCH_SHARE))
    yield sweep.polished(sweep.front())


def proven_front(job: Job, most_points: int) -> Iterator[Front]:
    """The ε-constraint method: each point's budget is just below what the last one needs."""
    if is_by_size(job.instance):
        yield from by_size.proven_front(job)
        return
    bounds = Bounds(job.steps, (start := start_plan(job)).times)
    check_size(bounds)
    with Team(job, bounds, start) as team:
        sweep = _Sweep(job, bounds, team, most_points)
        yield from sweep.search(job.clock.share(_SEARCH_SHARE_BEFORE_PROOF))
    yield from sweep.prove(job.clock.share(_SEARCH_SHARE))


@dataclass(frozen=True)
class _Sweep:
    """The job's own goal only marks a point that the front should have."""

    job: Job
    bounds: Bounds
    team: Team
    most_points: int
    proofs: list[tuple[float, float]] = field(default_factory=list)

    def search(self, clock: Clock) -> Iterator[Front]:
        goal, archive = self.job.goal, self.team.archive
        self.team.add(self.bounds.quickest_plan)
        self.proofs.append((math.inf, self.bounds.travel_time))
        yield self.front()
        self.bounds.check(goal)
        for end in dict.fromkeys([goal, goal.within(None)]):
            yield from self._pursue(end, clock.share(_END_SHARE), patience=1)
        inner = self._inner_goals() if archive.best(goal.within(None)) else []
        for done, each in enumerate(inner):
            yield from self._pursue(each, clock.share(1 / (len(inner) - done)), _INNER_PATIENCE)

    def prove(self, clock: Clock) -> Iterator[Front]:
        archive, budget, is_complete = self.team.archive, math.inf, True
        solver, step = prover(self.bounds, archive), _step(archive.instance)
        while proves(budget, self.bounds.vehicle_objective) and not clock.expired:
            goal = self.job.goal.within(budget)
            to_come = 1 + sum(goal.admits(found.figures) for found in self._points())
            *_, proof = solver.prove(goal, clock.share(1 / to_come))
            assert isinstance(proof, Proof)
            self.proofs.append((budget, proof.bound))
            is_complete &= proof.is_whole
            if (best := archive.best(goal)) is None:
                break
            yield self.front(whole=True)
            value = goal.vehicle_objective(best.figures)
            budget = value - max(step / 2, _FINEST_COST_STEP * abs(value))
        front = self.polished(self.front(whole=True))
        yield replace(front, is_complete=is_complete and not clock.expired)

    def front(self, *, whole: bool = False) -> Front:
        points, goal = self._points(), self.job.goal
        if not whole and not goal.counts_vehicles:
            wanted = self.team.archive.best(goal)
            points = thinned(points, self.most_points, wanted.figures if wanted else None)
        return Front(points, self.proofs)

    def polished(self, front: Front) -> Front:
        steps, limit = self.job.steps, self.job.goal.journey_limit
        plans = [list(finish(steps, found.plan, limit))[-1] for found in front.points]
        points = (Found(plan, steps.instance.figures(plan)) for plan in plans)
        return replace(front, points=non_dominated(points, self.job.goal))

    def _points(self) -> list[Found]:
        return non_dominated(self.team.archive.within_fleet(), self.job.goal)

    def _pursue(self, goal: Goal, clock: Clock, patience: float) -> Iterator[Front]:
        uses_the_time = clock.limit is not None and goal.budget is not None
        stopping = Stopping(clock, self.team, math.inf if uses_the_time else patience)
        for _ in pursue(goal, self.bounds, self.team, stopping):
            yield self.front()

    def _inner_goals(self) -> list[Goal]:
        """The least travel time for sizes of fleet between the ends, and for some costs."""
        points, has_costs = self._points(), not self.job.goal.counts_vehicles
        sizes = [found.figures.vehicles for found in points]
        most = self.most_points if has_costs else _MOST_SIZES
        budgets = np.unique(np.linspace(min(sizes), max(sizes), most).round())
        by_size = replace(self.job.goal, counts_vehicles=True)
        goals = [by_size.within(size) for size in budgets.tolist()]
        if has_costs and len(points) > 1:
            ends = points[-1].figures.cost, points[0].figures.cost
            costs = np.linspace(*ends, 2 + self.most_points // 3)[1:-1]
            goals += [self.job.goal.within(cost) for cost in costs.tolist()]
        return goals


def _step(instance: Instance) -> float:
    """Any two values of the vehicle objective differ by a multiple of this."""
    if instance.counts_vehicles:
        return 1
    fleet, step = instance.fleet, 0.0
    parts = [np.unique(block.cost) for block in instance.links.blocks()]
    costs = np.abs(np.concatenate([[fleet.vehicle_cost], fleet.pull_out, fleet.pull_in, *parts]))
    costs = np.append(costs[np.isfinite(costs)], [instance.shift_cost, instance.links.waiting_cost])
    noise = 1e-9 * costs.max()
    for cost in np.unique(costs).tolist():
        while cost > noise:  # Euclid's algorithm
            step, cost = cost, abs(math.remainder(step, cost))
    return step or 1
