"""The front where moving has a price and nobody is counted: the cheapest plan of each size.

Its ends are the cheapest plan and the smallest fleet. Between them, one pass goes down the sizes
and adds the cheapest saving that it finds at each, while another goes up and undoes the dearest.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count, cycle
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact import Prover
from timvs.algorithms.front import TUNING
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.general.parts import GeneralParts, general_pace
from timvs.algorithms.search.loop import Explorer, Round, Search
from timvs.algorithms.search.main import choose_parts, search, start_plan
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.front import Front
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.outcome import Proof
from timvs.problem.plan import Found, Plan, Schedule
from timvs.problem.reach import Reach
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool, pool_size

if TYPE_CHECKING:
    from timvs.algorithms.search.rigid.problem import ShiftVariables


@dataclass
class CheapestBySize:
    """The cheapest plan that is known for each size of fleet.

    `top` is the size that the input's timetable needs: no larger fleet is of interest. None below
    the `least` has a plan.
    """

    instance: Instance
    top: int
    least: int = 1
    plans: dict[int, Found] = field(default_factory=dict)

    def add(self, plan: Plan) -> None:
        figures = self.instance.figures(plan)
        known = self.plans.get(figures.vehicles)
        if figures.vehicles <= self.top and (known is None or figures.cost < known.figures.cost):
            self.plans[figures.vehicles] = Found(plan, figures)

    @property
    def sizes(self) -> range:
        """From the smallest that is known to the largest that is allowed."""
        return range(min(self.plans), min(self.top, self.instance.fleet.limit) + 1)

    @property
    def cheapest(self) -> Found:
        return min(self.plans.values(), key=lambda found: found.figures.cost)

    def from_above(self, size: int) -> Plan:
        """Return the plan of the next larger fleet."""
        return self.plans[min((n for n in self.plans if n > size), default=self.top)].plan

    def from_below(self, size: int) -> Plan:
        """Return the plan of the next smaller fleet, less the links that need most moving.

        With day types, no single link makes up a vehicle of the fleet, so both passes go down.
        """
        if (instance := self.instance).day_types:
            return self.from_above(size)
        plan = self.plans[max((n for n in self.plans if n < size), default=min(self.plans))].plan
        links, fleet = instance.links_of(plan.schedule), instance.fleet
        costs = links.cost + instance.shift_cost * links.violation(
            instance.trips, instance.input_times
        )
        gains = costs - fleet.pull_in[links.tail] - fleet.pull_out[links.head]
        cut = np.argsort(-gains, kind="stable")[: size - plan.schedule.vehicles]
        kept = links[np.delete(np.arange(len(links)), cut[np.isfinite(gains[cut])])]
        return Plan(plan.times, Schedule.of_links(len(instance.trips), kept.tail, kept.head))

    def saving(self, size: int) -> float:
        """What one more vehicle is known to save, apart from its own cost."""
        if size not in self.plans or size + 1 not in self.plans:
            return 0.0
        rise = self.plans[size + 1].figures.cost - self.plans[size].figures.cost
        return max(self.instance.fleet.vehicle_cost - rise, 0.0)


class SizeTask(NamedTuple):
    """To find the cheapest plan of one size. `known` is the cheapest so far, and a further
    vehicle is worth `saving`.
    """

    size: int
    start: Plan
    known: Plan | None
    saving: float
    clock: Clock
    seed: int


class FleetSizeSweep:
    """The sweep for one fleet. An end is a job, and an inner point a size for each of the two
    passes. Those work side by side where there is a second core, within a `with` block.
    """

    share = TIME_BUDGET.front_by_size

    def __init__(self, job: Job) -> None:
        start = start_plan(job)
        self._job, self._seeds = _aiming_at(job, counts_vehicles=False), count(job.seed)
        self._known = CheapestBySize(job.instance, job.instance.vehicles(start.schedule))
        self._known.add(start)
        is_small = general_pace(job).is_small
        self._processes = pool_size(job.cores, has_time_limit=False, is_small=is_small)[1]
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def ends(self) -> Iterator[Job]:
        yield self._job
        start = self._job.input_plan and self._known.cheapest.plan
        yield replace(_aiming_at(self._job, counts_vehicles=True), input_plan=start)

    def inner_points(self) -> Iterator[tuple[tuple[int, int], int]]:
        """Each time over the sizes, the downward pass tries one vehicle less than is known.

        The sizes below the cheapest come last for both, since their plans take longest to improve.
        """
        known = self._known
        for passes_left in range(TUNING.passes[self._job.clock.limit is not None], 0, -1):
            sizes, cheapest = known.sizes, known.cheapest.figures.vehicles
            downs = range(sizes.stop - 1, max(sizes.start - 1, known.least) - 1, -1)
            ups = cycle(sorted(sizes, key=lambda size: size <= cheapest) or downs)
            for done, down in enumerate(downs):
                yield (down, next(ups)), passes_left * len(downs) - done

    def search(self, point: Job | tuple[int, int], clock: Clock) -> Iterator[Plan]:
        plans = self._end(point, clock) if isinstance(point, Job) else self._sizes(*point, clock)
        for plan in plans:
            self._known.add(plan)
            yield plan

    def front(self) -> Front:
        plans = self._known.plans
        return Front([plans[size] for size in self._known.sizes[::-1] if size in plans], [])

    def final_front(self, *, is_complete: bool) -> Front:
        return replace(self.front(), is_complete=is_complete)

    def unproven_points(self) -> Iterator[tuple[int, int]]:
        """Size after size downwards, until one is proven to have no plan."""
        known = self._known
        for size in range(known.sizes.stop - 1, known.least - 1, -1):
            yield size, max(size - known.sizes.start, 0) + 2
            if size not in known.plans:
                return

    def prove(self, point: int, clock: Clock) -> bool:
        job, bounds = _of_size(self._job, point, self._known.from_above(point))
        archive = Archive(job.instance)
        if point in self._known.plans:
            archive.add(self._known.plans[point])
        *_, proof = Prover(bounds, archive).prove(job.goal, clock)
        assert isinstance(proof, Proof)
        for found in archive.all():
            self._known.add(found.plan)
        return proof.is_whole

    def _end(self, job: Job, clock: Clock) -> Iterator[Plan]:
        for finding in search(replace(job, clock=clock)):
            if isinstance(finding, Plan):
                yield finding
            elif job.goal.counts_vehicles:
                self._known.least = int(finding.value)

    def _sizes(self, down: int, up: int, clock: Clock) -> Iterator[Plan]:
        pool, first_clock = self._pool, clock if self._processes else clock.share(1 / 2)
        downward = self._task(down, self._known.from_above(down), first_clock)
        for plans in pool.map([downward, self._task(up, self._known.from_below(up), clock)]):
            yield from plans

    def _task(self, size: int, start: Plan, clock: Clock) -> SizeTask:
        known = self._known.plans[size].plan if size in self._known.plans else None
        return SizeTask(size, start, known, self._known.saving(size), clock, next(self._seeds))

    @cached_property
    def _pool(self) -> WorkerPool[SizeTask, list[Plan]]:
        pool = WorkerPool([partial(_size_solver, self._job)] * 2, self._processes)
        return self._stack.enter_context(pool)


def _size_solver(job: Job) -> Callable[[SizeTask], list[Plan]]:
    """Return a member of the pool. Its plans may have any size."""
    if not choose_parts(job).is_rigid:
        return partial(_search_general, job)
    from timvs.algorithms.search.rigid.problem import ShiftVariables  # it loads Numba

    reach = Reach(job.instance.constraints, job.instance.input_times)
    method = _search_day_types if job.instance.day_types else _search_rigid
    return partial(method, job, ShiftVariables.of(job.instance, reach))


def _search_general(job: Job, task: SizeTask) -> list[Plan]:
    job, bounds = _of_size(replace(job, cores=1, seed=task.seed), task.size, task.start)
    parts = GeneralParts(job, task.start, bounds)
    if task.known is not None:
        parts.add(task.known)
    with Search(job, parts) as running:
        stop = parts.pace.stop_rule(task.clock, TUNING.inner_patience)
        plans = list(running.rounds(job.goal, stop))
    return [*plans[-1:], *parts.finish(job.goal)]


def _search_rigid(job: Job, variables: "ShiftVariables", task: SizeTask) -> list[Plan]:
    """Explore for two rounds, and cross the result of each with the known plan.

    A vehicle costs what the next one saves, so the crossover trades a dear saving for a cheap one.
    """
    from timvs.algorithms.search.rigid import crossover, parts, subproblem, timetabler  # Numba
    from timvs.algorithms.search.rigid.problem import ShiftProblem

    fleet = replace(job.instance.fleet, vehicle_cost=task.saving, limit=task.size)
    problem = ShiftProblem.of(replace(job.instance, fleet=fleet), variables)
    start = problem.solution(task.start)
    explorer = Explorer(partial(parts.RigidOperators, problem, start, (task.seed, 0)))
    published = timetabler.TensionTimetabler.as_published(problem, start.shifts)
    solutions = [published.retimed(start.links)]
    for rounds_left in (2, 1):
        work = TUNING.work_per_size / 2 if task.clock.limit is None else math.inf
        briefing = subproblem.Incumbent(solutions[-1], np.array([task.size]))
        solutions.append(explorer(Round(briefing, work, task.clock.share(1 / rounds_left))))
        if task.known is not None:
            pair = sorted([problem.solution(task.known), solutions[-1]], key=problem.rank)
            solutions.append(crossover.crossover(problem, published, *pair))
    return [problem.plan(solution) for solution in solutions]


def _search_day_types(job: Job, variables: "ShiftVariables", task: SizeTask) -> list[Plan]:
    """Bring the day types above the size down to it, and ask the others for no vehicle."""
    from timvs.algorithms.search.rigid.day_types import DayTypeParts  # it loads Numba

    instance = replace(job.instance, fleet=job.instance.fleet.of_at_most(task.size))
    job = replace(job, instance=instance, clock=task.clock, cores=1, seed=task.seed)
    parts = DayTypeParts(job, task.start, variables)
    with Search(job, parts) as running:
        stop = parts.pace.stop_rule(task.clock, TUNING.day_types_patience)
        plans = list(running.rounds(job.goal, stop, fleet=task.size))
    return [*plans, *parts.finish(job.goal)]


def _of_size(job: Job, size: int, start: Plan) -> tuple[Job, Bounds]:
    """Return the job with a fleet of just that size, and its bounds."""
    fleet = replace(job.instance.fleet, limit=size, least=size)
    job = replace(job, instance=replace(job.instance, fleet=fleet))
    bounds = Bounds(job.steps, start.times)
    bounds.raise_vehicles(size)
    return job, bounds


def _aiming_at(job: Job, *, counts_vehicles: bool) -> Job:
    """Return the job with the fewest vehicles as its goal, or the least cost."""
    goal = Goal(counts_vehicles, journey_limit=job.goal.journey_limit)
    return replace(job, instance=replace(job.instance, counts_vehicles=counts_vehicles), goal=goal)
