"""The cheapest plan and the smallest fleet first, and then size after size from both ends."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import count, cycle

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact.main import check_size, prover
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.main import search, start_plan
from timvs.algorithms.search.team import explorer_seeds
from timvs.algorithms.sizes.climbing import Task, climber, of_size
from timvs.algorithms.sizes.ladder import Ladder
from timvs.problem.front import Front
from timvs.problem.goal import Goal
from timvs.problem.outcome import Proof
from timvs.problem.plan import Plan
from timvs.support.clock import Clock
from timvs.support.worker import Worker, messages

_SHARE, _SHARE_BEFORE_PROOF = 0.95, 0.3
_CHEAPEST_SHARE, _SMALLEST_SHARE = 0.25, 0.2
_PASSES, _PASSES_IN_A_LIMIT = 1, 2
_SECONDS_BETWEEN_FRONTS = 1  # each is sent whole


def searched_front(job: Job) -> Iterator[Front]:
    ladder, shown = _first_ladder(job), Clock(0)
    for _ in _search(job, ladder, job.clock.share(_SHARE)):
        if shown.expired:
            yield ladder.front()
            shown = Clock(_SECONDS_BETWEEN_FRONTS)
    yield ladder.front()


def proven_front(job: Job) -> Iterator[Front]:
    """Size after size downwards, until one is proven to have no plan."""
    ladder = _first_ladder(job)
    check_size(Bounds(job.steps, ladder.from_above(ladder.top).times))
    for _ in _search(job, ladder, job.clock.share(_SHARE_BEFORE_PROOF)):
        yield ladder.front()
    clock, is_complete = job.clock.share(_SHARE), True
    for size in range(ladder.sizes.stop - 1, ladder.least - 1, -1):
        to_come = max(size - ladder.sizes.start, 0) + 2
        proof = _prove(_for(job, counts_vehicles=False), ladder, size, clock.share(1 / to_come))
        is_complete &= proof.is_whole
        if size not in ladder.rungs:
            break
        yield ladder.front()
    yield replace(ladder.front(), is_complete=is_complete)


def _first_ladder(job: Job) -> Ladder:
    start = start_plan(job)
    ladder = Ladder(job.instance, start.schedule.vehicles)
    ladder.add(start)
    return ladder


def _search(job: Job, ladder: Ladder, clock: Clock) -> Iterator[None]:
    """It pauses whenever the ladder may have changed."""
    yield
    priced = _for(job, counts_vehicles=False)
    for finding in search(replace(priced, clock=clock.share(_CHEAPEST_SHARE))):
        if isinstance(finding, Plan):
            ladder.add(finding)
            yield
    counted, start = _for(job, counts_vehicles=True), job.input_plan and ladder.cheapest.plan
    for finding in search(replace(counted, input_plan=start, clock=clock.share(_SMALLEST_SHARE))):
        if isinstance(finding, Plan):
            ladder.add(finding)
            yield
        else:
            ladder.least = int(finding.value)
    yield from _climb(priced, ladder, clock)


def _climb(job: Job, ladder: Ladder, clock: Clock) -> Iterator[None]:
    """One climber goes down, and adds the cheapest saving that it finds at each size. The other
    goes up, and undoes the dearest. They work side by side where there is a second core.
    """
    seeds, passes = count(job.seed), _PASSES if clock.limit is None else _PASSES_IN_A_LIMIT

    def task(size: int, start: Plan, clock: Clock) -> Task:
        known = ladder.rungs[size].plan if size in ladder.rungs else None
        return Task(size, start, known, ladder.saving(size), clock, next(seeds))

    with ExitStack() as stack:
        worker = stack.enter_context(Worker(_serve, job)) if explorer_seeds(job)[1] else None
        climb = climber(job)
        for down, up, to_come in _turns(ladder, passes):
            if clock.expired:
                return
            turn = clock.share(1 / to_come)
            first = task(down, ladder.from_above(down), turn if worker else turn.share(0.5))
            second = task(up, ladder.from_below(up), turn)
            if worker:
                worker.send(second)
            for plan in climb(first) + (worker.receive() if worker else climb(second)):
                ladder.add(plan)
            yield


def _turns(ladder: Ladder, passes: int) -> Iterator[tuple[int, int, int]]:
    """The size of each climber, and the turns that are left. Each pass tries one vehicle less.

    The sizes below the cheapest come last for both, since their plans take longest to improve.
    """
    for passes_left in range(passes, 0, -1):
        sizes, cheapest = ladder.sizes, ladder.cheapest.figures.vehicles
        downs = range(sizes.stop - 1, max(sizes.start - 1, ladder.least) - 1, -1)
        ups = cycle(sorted(sizes, key=lambda size: size <= cheapest) or downs)
        for done, down in enumerate(downs):
            yield down, next(ups), passes_left * len(downs) - done


def _serve(job: Job) -> Iterator[list[Plan]]:
    return map(climber(job), messages())


def _prove(job: Job, ladder: Ladder, size: int, clock: Clock) -> Proof:
    if clock.expired:
        return Proof(-math.inf, is_whole=False)
    job, bounds = of_size(job, size, ladder.from_above(size))
    archive = Archive(job.instance)
    if size in ladder.rungs:
        archive.add(ladder.rungs[size])
    *_, proof = prover(bounds, archive).prove(job.goal, clock)
    assert isinstance(proof, Proof)
    for found in archive.all():
        ladder.add(found.plan)
    return proof


def _for(job: Job, *, counts_vehicles: bool) -> Job:
    """The job with the fewest vehicles as its goal, or the least cost."""
    goal = Goal(counts_vehicles, journey_limit=job.goal.journey_limit)
    return replace(job, instance=replace(job.instance, counts_vehicles=counts_vehicles), goal=goal)
