"""The search for the cheapest plan of one size, from a plan of the next."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.rigid import scope
from timvs.algorithms.search.main import polish, pursue
from timvs.algorithms.search.stopping import Stopping
from timvs.algorithms.search.team import Team
from timvs.problem.plan import Plan
from timvs.problem.reach import Reach
from timvs.support.clock import Clock

if TYPE_CHECKING:
    from timvs.algorithms.rigid.day import Day

_PATIENCE = 0.3
_WORK = 1_500_000  # for each task, where there is no time limit
_SHARE_BEFORE_FUSION = 0.5


@dataclass(frozen=True)
class Task:
    """`known` is the cheapest plan of the size so far. A further vehicle is worth `saving`."""

    size: int
    start: Plan
    known: Plan | None
    saving: float
    clock: Clock
    seed: int


def climber(job: Job) -> Callable[[Task], list[Plan]]:
    """Its plans may have any size."""
    if not scope.suits(job):
        return partial(_search, job)
    from timvs.algorithms.rigid.day import Day  # only on demand: it loads Numba

    reach = Reach(job.instance.constraints, job.instance.input_times)
    return partial(_search_rigid, Day.of(job.instance, reach))


def of_size(job: Job, size: int, start: Plan) -> tuple[Job, Bounds]:
    """The job with a fleet of just that size."""
    fleet = replace(job.instance.fleet, limit=size, least=size)
    job = replace(job, instance=replace(job.instance, fleet=fleet))
    bounds = Bounds(job.steps, start.times)
    bounds.raise_vehicles(size)
    return job, bounds


def _search(job: Job, task: Task) -> list[Plan]:
    job, bounds = of_size(replace(job, cores=1, seed=task.seed), task.size, task.start)
    with Team(job, bounds, task.start) as team:
        if task.known is not None:
            team.add(task.known)
        plans = list(pursue(job.goal, bounds, team, Stopping(task.clock, team, _PATIENCE)))
        return [*plans[-1:], *polish(job.goal, bounds, team)]


def _search_rigid(day: "Day", task: Task) -> list[Plan]:
    """A vehicle costs what the next one saves, so fusion trades a dear saving for a cheap one."""
    from timvs.algorithms.rigid.explorer import Explorer, Orders
    from timvs.algorithms.rigid.fusion import merged
    from timvs.algorithms.rigid.timing import Timing

    instance, plans = day.instance, []
    fleet = replace(instance.fleet, vehicle_cost=task.saving, limit=task.size)
    day = replace(day, instance=replace(instance, fleet=fleet))
    best = day.draft(instance.shifts(task.start.times), task.start.schedule)
    explorer, timing = Explorer(day, best, (task.seed, 0)), Timing.as_published(day, best.shifts)
    best, work = timing.retimed(best.links), _WORK if task.clock.limit is None else float("inf")
    for share in (_SHARE_BEFORE_FUSION, 1):
        plans.append(day.plan(best))
        best = explorer.explore(Orders(best, task.size, work / 2, task.clock.share(share)))
        plans.append(day.plan(best))
        if task.known is not None:
            known = day.draft(instance.shifts(task.known.times), task.known.schedule)
            best = merged(day, timing, *sorted([known, best], key=day.rank))
    return [*plans, day.plan(best)]
