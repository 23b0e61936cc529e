"""The algorithm `search` for one fleet: the choice of parts, and the plans that it starts from."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.general.parts import GeneralParts
from timvs.algorithms.search.general.tuning import TUNING
from timvs.algorithms.search.loop import Search, run_stages
from timvs.algorithms.search.rigid.eligibility import obstacle
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.folding import Folding
from timvs.problem.goal import Goal
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.support.clock import Clock
from timvs.support.errors import InputError


@dataclass(frozen=True)
class PartsChoice:
    """Which parts the loop gets for a job and why, and the compiled modules that those use."""

    is_rigid: bool
    reason: str
    kernels: tuple[str, ...] = ()


def choose_parts(job: Job) -> PartsChoice:
    """Choose the parts for rigid trips wherever they can serve, since they are far quicker."""
    if (reason := obstacle(job)) is not None and job.instance.day_types:
        raise InputError(
            f"the search cannot plan several dates if {reason}. Change that, or import one day "
            "with tim_vs_gtfs_date=YYYYMMDD."
        )
    if reason is not None:
        return PartsChoice(False, f"the general search, since {reason}")
    reason = "the search for rigid trips, since each moves as a whole and only cost counts"
    return PartsChoice(True, reason, ("timvs.kernels.blocking", "timvs.kernels.timetabling"))


def search(job: Job) -> Iterator[Plan | Bound]:
    """Yield a first plan, and then better plans and bounds as the search finds them."""
    start, choice = start_plan(job), choose_parts(job)
    if job.instance.day_types:
        from timvs.algorithms.search.rigid.day_types import DayTypeParts  # it loads Numba

        yield from run_stages(job, DayTypeParts(job, start))
        return
    yield start
    if choice.is_rigid:
        from timvs.algorithms.search.rigid.parts import RigidParts  # it loads Numba

        yield from run_stages(job, RigidParts(job, start))
    else:
        parts = GeneralParts(job, start)
        yield from run_stages(job, parts, repeating_plans(job, parts.bounds))


def search_until_stalled(
    job: Job, bounds: Bounds, start: Plan, clock: Clock
) -> Generator[Plan, None, Archive]:
    """Search only as long as that gains, for a caller who has a use for the rest of the time.

    It yields ever better plans, and returns the archive with all that it has kept.
    """
    parts = GeneralParts(job, start, bounds)
    with Search(job, parts) as running:
        yield from running.rounds(job.goal, parts.pace.stop_rule(clock))
    yield from parts.finish(job.goal)
    return parts.archive


def start_plan(job: Job) -> Plan:
    """The input timetable or, if that is infeasible, the quickest one; with its best schedule."""
    if job.input_plan is not None:
        return job.input_plan
    times = job.steps.best_timetable()
    return Plan(times, job.steps.best_schedule(times))


def repeating_plans(job: Job, bounds: Bounds) -> Iterator[Plan]:
    """For a long day that repeats itself, yield the smallest fleets in which all periods are alike.

    They come from a search on the folded day, whose steps are about ten times as fast. The day's
    ends can spoil such a plan, so larger fleets follow until the goal admits one.
    """
    day, goal = job.instance, job.goal
    if job.input_plan is None or not goal.vehicles_first or day.journeys is not None:
        return
    if (folding := Folding.of(day)) is None:
        return
    fewest = Goal(counts_vehicles=True, travel_limit=goal.travel_limit - folding.more_travel_time)
    folded = replace(job, instance=folding.instance, goal=fewest, input_plan=None)
    times = folding.instance.input_times
    parts = GeneralParts(folded, Plan(times, folded.steps.best_schedule(times)))
    with Search(folded, parts) as running:
        clock = job.clock.share(TIME_BUDGET.folded_day)
        stop = parts.pace.stop_rule(clock, TUNING.folded_patience)
        best = {plan.schedule.vehicles: plan for plan in running.rounds(fewest, stop)}
    for size in sorted(best)[: TUNING.most_unfolded]:
        times = folding.unfolded(best[size].times, bounds.reach)
        yield (plan := Plan(times, job.steps.best_schedule(times)))
        if goal.admits(day.figures(plan)):
            return
