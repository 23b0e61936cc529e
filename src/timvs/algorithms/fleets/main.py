"""`search` and `exact` for several fleets."""

import math
from dataclasses import replace

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact.main import check_size, prover
from timvs.algorithms.fleets.quest import Findings, Quest
from timvs.algorithms.fleets.step import Effort
from timvs.algorithms.fleets.views import are_alike
from timvs.algorithms.job import Job
from timvs.problem.outcome import Proof
from timvs.support.clock import Clock

SEARCHING = Effort(seconds=300, patience=25, arcs=15_000, nodes=100)
_PROVING = Effort(seconds=math.inf, patience=25, arcs=math.inf)
_MOST_TIES = 4

# Shares of the time that is left.
_ALL = 0.97  # a failure must be told before the run is ended
_YARDSTICK = 0.1
_COARSE_GRID = 0.5
_POOLED, _POOLED_IF_LOOSE, _POOLED_IF_LARGE = 0.7, 0.35, 0.95
_STEP = 0.7  # it ends sooner by itself, unless the instance is large
_TIED = 0.7
_BEFORE_PROOF = 0.25


def search(job: Job) -> Findings:
    quest, clock = Quest(job), job.clock.share(_ALL)
    yield from quest.begin()
    effort = SEARCHING if clock.limit is None else replace(SEARCHING, cores=job.cores)
    yield from route(quest, effort, clock)
    if not quest.is_routed:
        yield from _search(quest, clock)
    if not quest.has_plan:
        raise quest.failure(is_proven=False)


def exact(job: Job) -> Findings:
    quest, clock = Quest(job), job.clock.share(_ALL)
    yield from quest.begin()
    yield from route(quest, _PROVING, clock)
    if not quest.is_routed:
        check_size(quest.bounds)
        yield from _search(quest, clock.share(_BEFORE_PROOF))
        bounds = Bounds(job.steps, quest.bounds.times)
        bounds.raise_vehicles(quest.bounds.vehicles)
        for finding in prover(bounds, quest.archive).prove(job.goal, clock):
            if isinstance(finding, Proof) and finding.bound == math.inf:
                raise quest.failure(is_proven=True)
            if not isinstance(finding, Proof):
                yield finding
    if quest.archive.best(job.goal) is None:
        raise quest.failure(is_proven=False)


def route(quest: Quest, effort: Effort, clock: Clock) -> Findings:
    """The schedule for the input timetable; and the whole problem, if that is one of routing."""
    choices, start = quest.choices, quest.lead.plan
    if choices is None or not choices.is_fixed:
        yield from quest.reschedule(start, clock.share(_YARDSTICK))
    if choices is None:
        return
    if choices.is_fixed:
        yield from quest.offer(quest.descent.improved(start, clock.share(_YARDSTICK), rounds=1))
    elif choices.is_whole:
        effort = replace(effort, seconds=min(effort.seconds, clock.left))
    else:
        clock = clock.share(_COARSE_GRID)
        effort = Effort(min(SEARCHING.seconds, clock.left), SEARCHING.patience)
    yield from quest.route(choices, effort, clock)


def _search(quest: Quest, clock: Clock) -> Findings:
    """Search with the fleets pooled, and then in turn move trips between fleets and in time.

    A large instance needs all the time that it can get to save vehicles.
    """
    is_large = quest.job.engine.by_terminals(quest.job.instance.links)
    share = _POOLED_IF_LARGE if is_large else _POOLED
    yield from quest.search_pooled(clock.share(_POOLED_IF_LOOSE if _is_loose(quest) else share))
    yield from quest.reschedule(quest.latest, clock.share(_STEP))
    for _ in range(_MOST_TIES):
        before = quest.lead
        if clock.expired or (quest.is_proven and quest.latest is quest.lead.plan):
            return
        yield from quest.search_tied(clock.share(_TIED))
        yield from quest.reschedule(quest.lead.plan, clock.share(_STEP))
        if clock.limit is None and not quest.has_gained_on(before):
            return


def _is_loose(quest: Quest) -> bool:
    """Whether pooling saves vehicles that the fleets cannot."""
    descent, start = quest.descent, quest.lead.plan
    return not are_alike(quest.job.instance) and (
        not descent.housing.is_valid(start.schedule)
        or descent.fewest(start.times) < start.schedule.vehicles
    )
