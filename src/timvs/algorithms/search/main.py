"""The search from beginning to end."""

import math
from collections.abc import Iterator
from dataclasses import replace

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.rigid import scope
from timvs.algorithms.search.finish import finish
from timvs.algorithms.search.stopping import Stopping
from timvs.algorithms.search.team import Team
from timvs.problem.folding import Folding
from timvs.problem.goal import Goal, proves
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.support.clock import Clock

_FOLDED_SHARE, _FOLDED_PATIENCE = 0.3, 0.5
_MOST_UNFOLDED = 3
_SHARE_BEFORE_BOUND = 0.8  # fleets are found early, and the bound needs only seconds
_BOUND_SHARE = 0.5  # of the time that is left then


def search(job: Job) -> Iterator[Plan | Bound]:
    """Search until it stalls, try for a better bound, and search on in any time that is left."""
    goal, clock, start = job.goal, job.clock, start_plan(job)
    yield start
    if scope.suits(job):
        from timvs.algorithms.rigid.main import search as rigid_search  # it loads Numba

        yield from rigid_search(job, start)
        return
    bounds = Bounds(job.steps, start.times)
    bounds.check(goal)
    yield Bound(bounds.first(goal))
    repeated = list(periodic_plans(job, bounds))
    with Team(job, bounds, start) as team:
        for plan in repeated:
            team.add(plan)
        # A whole day takes long to finish, so that is done and timed before its search.
        has_gained = any(goal.admits(job.instance.figures(plan)) for plan in repeated)
        stopping = Stopping(clock.share(0 if has_gained else _SHARE_BEFORE_BOUND), team)
        yield from pursue(goal, bounds, team, stopping)
        polishing, reserve = Clock(), 0.0
        for plan in polish(goal, bounds, team):
            yield plan
            reserve = polishing.elapsed
            if clock.left < reserve:  # a further round would gain little, and might not end
                break

        best = team.archive.best(goal)
        if best is None or (goal.budget is None and best.figures.vehicles > bounds.vehicles):
            enough = best.figures.vehicles if best else job.instance.fleet.limit + 1
            yield from tighten(goal, bounds, clock.share(_BOUND_SHARE), enough)
        if clock.limit is not None:
            stopping.clock, stopping.patience = Clock(max(clock.left - reserve, 0)), math.inf
            yield from pursue(goal, bounds, team, stopping)
            if team.archive.best(goal) is not best:
                yield from polish(goal, bounds, team)


def start_plan(job: Job) -> Plan:
    """The input timetable or, if that is infeasible, the quickest one; with its best schedule."""
    if job.input_plan is not None:
        return job.input_plan
    times = job.steps.best_timetable()
    return Plan(times, job.steps.best_schedule(times))


def periodic_plans(job: Job, bounds: Bounds) -> Iterator[Plan]:
    """For a long day that repeats itself, the smallest fleets in which all periods are alike.

    The day's ends can spoil one of them. Larger ones follow until the goal admits one.
    """
    day, goal = job.instance, job.goal
    if job.input_plan is None or not goal.vehicles_first or day.journeys is not None:
        return
    if (folding := Folding.of(day)) is None:
        return
    fewest = Goal(counts_vehicles=True, travel_limit=goal.travel_limit - folding.more_travel_time)
    folded = replace(job, instance=folding.instance, goal=fewest, input_plan=None)
    times = folding.instance.input_times
    limits = Bounds(folded.steps, times)
    with Team(folded, limits, Plan(times, folded.steps.best_schedule(times))) as team:
        stopping = Stopping(job.clock.share(_FOLDED_SHARE), team, _FOLDED_PATIENCE)
        best = {plan.schedule.vehicles: plan for plan in pursue(fewest, limits, team, stopping)}
    for size in sorted(best)[:_MOST_UNFOLDED]:
        times = folding.unfolded(best[size].times, bounds.reach)
        yield (plan := Plan(times, job.steps.best_schedule(times)))
        if goal.admits(day.figures(plan)):
            return


def pursue(goal: Goal, bounds: Bounds, team: Team, stopping: Stopping) -> Iterator[Plan]:
    """Yield each new best plan, until the bounds prove both objectives or it is time to stop."""
    if not goal.vehicles_first:
        team.add(bounds.quickest_plan)
    shown, best = None, team.archive.best(goal)
    while True:
        if best is not None and best is not shown:
            yield (shown := best).plan
            first, second = goal.objectives(best.figures)
            if proves(bounds.first(goal), first) and proves(bounds.second(goal), second):
                return
        if stopping.is_due:
            return
        stopping.begin_round()
        team.explore(goal)
        best = team.archive.best(goal)
        stopping.end_round(goal.objectives(best.figures)[0] if best else None)


def tighten(goal: Goal, bounds: Bounds, clock: Clock, enough: int) -> Iterator[Bound]:
    for _ in bounds.tighten(clock, enough):
        bounds.check(goal)
        yield Bound(bounds.first(goal))


def polish(goal: Goal, bounds: Bounds, team: Team) -> Iterator[Plan]:
    if best := team.archive.best(goal):
        for plan in finish(bounds.steps, best.plan, goal.journey_limit):
            team.add(plan)
            yield plan
