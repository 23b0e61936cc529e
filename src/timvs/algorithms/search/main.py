"""The search from beginning to end."""

from collections.abc import Iterator

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.finish import finish
from timvs.algorithms.search.stopping import Stopping
from timvs.algorithms.search.team import Team
from timvs.clock import Clock
from timvs.problem.goal import Goal
from timvs.problem.plan import Plan
from timvs.problem.result import Bound


def search(job: Job) -> Iterator[Plan | Bound]:
    start = start_plan(job)
    yield start
    bounds = Bounds(job.steps, start.times)
    with Team(job, bounds, start) as team:
        yield from search_with(job, bounds, team, job.clock)


def search_with(job: Job, bounds: Bounds, team: Team, clock: Clock) -> Iterator[Plan | Bound]:
    goal = job.goal
    bounds.check(goal)
    yield Bound(bounds.first(goal))
    if not goal.vehicles_first:
        team.add(Plan(bounds.quickest, job.steps.best_schedule(bounds.quickest)))
    yield from pursue(goal, bounds, team, clock)
    if best := team.archive.best(goal):
        for plan in finish(job.steps, best.plan):
            team.add(plan)
            yield plan


def start_plan(job: Job) -> Plan:
    """The input timetable or, if that is infeasible, the quickest one; with its best schedule."""
    if job.input_plan is not None:
        return job.input_plan
    times = job.steps.best_timetable()
    return Plan(times, job.steps.best_schedule(times))


def pursue(goal: Goal, bounds: Bounds, team: Team, clock: Clock) -> Iterator[Plan]:
    """Yield each new best plan, until the bounds prove both objectives or it is time to stop."""
    has_done_enough = Stopping(clock, len(team.archive.instance.trips), team.steps_per_round)
    shown, is_last = None, False
    while True:
        best = team.archive.best(goal)
        if best is not None and best is not shown:
            yield (shown := best).plan
            if goal.meets(best.figures, bounds.first(goal)) and bounds.second_is_met(
                goal, best.figures
            ):
                return
        if is_last:
            return
        team.explore(goal)
        best = team.archive.best(goal)
        is_last = has_done_enough(goal.objectives(best.figures)[0] if best else None)
