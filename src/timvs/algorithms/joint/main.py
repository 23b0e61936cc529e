"""Integrated timetabling, vehicle scheduling and crew scheduling, from a plan for vehicles alone.

Two steps alternate:

1. Simulated annealing changes shifts, blocks and duties together. A vehicle follows its driver
   where that saves a change of vehicle, and a trip moves where that makes a break or ends a wait.
   `annealing.py` has its schedule, and `kernels/joint/moves.py` its moves.
2. Run-cutting finds the best duties for the new blocks and times. Its column generation changes
   many duties at once, which no move of the annealing does, and gives a lower bound on their cost.

With ample time the annealing comes first: it starts hot, and forgets the blocks that it was given.
A small problem gets several such rounds. With less time run-cutting comes first, as if the vehicles
were planned alone, and the annealing rebuilds the blocks around those duties. Either way two more
rounds follow. Beside the first, the plans that the result has to beat get their duties.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from timvs.algorithms.joint.annealing import JointAnnealing
from timvs.algorithms.joint.days import cut_days, first_duties
from timvs.algorithms.joint.jobs import CuttingJob, JointJob, StaffedPlan
from timvs.algorithms.joint.tuning import TUNING, JointCooling
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.duties import DutySolution
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool
from timvs.support.stopping import StopRule

Stage: TypeAlias = Generator[StaffedPlan, None, StaffedPlan]
"""It yields each plan that it finds, and returns the best."""


def plan_together(joint: JointJob) -> Iterator[StaffedPlan]:
    """Yield plans with legal duties, of which the caller keeps the best."""
    clock, cores = joint.clock, joint.job.cores
    is_hot = _is_small(joint) or clock.left >= joint.legs * TIME_BUDGET.hot_start_seconds
    yield (start := StaffedPlan(joint.plan, first_duties(joint.cutting(joint.plan, clock))))
    best = yield from _first_round(joint, start, is_hot=is_hot)

    rounds = TUNING.most_restarts if _is_small(joint) else 0
    stop = StopRule(clock.share(TIME_BUDGET.joint_restarts), TUNING.patience, rounds)
    while not stop.is_due():
        best = yield from _hot_round(joint, best, stop.rounds + 1, stop.clock, cores)
        stop.record(*joint.rank(best))

    best = yield from _later_round(
        joint, best, TUNING.cool if is_hot else TUNING.mild, is_last=False
    )
    yield from _later_round(joint, best, TUNING.cool, is_last=True)


def _first_round(joint: JointJob, start: StaffedPlan, *, is_hot: bool) -> Stage:
    """The plans to beat are cut on a core of their own if there is one, and else afterwards.

    One that would get too little time is left out, for a poor cut would pass for a saving.
    """
    clock, cores = joint.clock, joint.job.cores
    plans = [plan for plan in joint.plans_to_beat if is_hot or plan.key != start.plan.key]
    has_core = cores > 1 and clock.left > TIME_BUDGET.seconds_for_a_process and not _is_small(joint)
    whole = TIME_BUDGET.first_joint_round if is_hot else TIME_BUDGET.first_cut
    share = whole * TIME_BUDGET.plans_to_beat_aside if has_core else TIME_BUDGET.plans_to_beat
    while plans and share * clock.left < len(plans) * joint.legs * TIME_BUDGET.least_cut_seconds:
        plans.pop()
    processes = int(has_core and bool(plans))
    with WorkerPool([_cutter], processes) as pool:
        pool.start([[joint.cutting(plan, clock.share(share / len(plans))) for plan in plans]])
        own = clock.share(whole - share if plans and not has_core else whole)
        if is_hot:
            best = yield from _hot_round(joint, start, 0, own, cores - processes)
        else:
            best = yield from _vehicles_first(joint, start, own, cores - processes)
        (cuts,) = pool.finish()
    for found in map(StaffedPlan, plans, cuts):
        yield found
        best = joint.better(best, found)
    return best


def _hot_round(joint: JointJob, best: StaffedPlan, number: int, clock: Clock, cores: int) -> Stage:
    found = _annealed(joint, best, number, clock.share(TIME_BUDGET.hot_annealing), TUNING.hot)
    found = yield from _cut(joint, found, clock, cores, is_last=False)
    return joint.better(best, found)


def _later_round(
    joint: JointJob, best: StaffedPlan, cooling: JointCooling, *, is_last: bool
) -> Stage:
    """Run-cutting goes on from the best plan, so that the last bound is one for the result."""
    clock = joint.clock
    share = TIME_BUDGET.mild_annealing if cooling == TUNING.mild else TIME_BUDGET.cool_annealing
    best = joint.better(best, _annealed(joint, best, int(is_last), clock.share(share), cooling))
    share = TIME_BUDGET.last_duties if is_last else TIME_BUDGET.interim_duties
    return (yield from _cut(joint, best, clock.share(share), joint.job.cores, is_last=is_last))


def _vehicles_first(joint: JointJob, best: StaffedPlan, clock: Clock, cores: int) -> Stage:
    job = replace(joint.cutting(best.plan, clock), cores=cores, wants_bound=False)
    for solutions in cut_days(job):
        yield (best := StaffedPlan(best.plan, solutions))
    return best


def _annealed(
    joint: JointJob, start: StaffedPlan, number: int, clock: Clock, cooling: JointCooling
) -> StaffedPlan:
    """The less there is to change beside the duties, the more time is left to run-cutting."""
    annealing = JointAnnealing(joint, start, seed=(joint.job.seed, number))
    plan, duty_of = annealing.run(clock.share(annealing.freedom), cooling)
    return StaffedPlan(plan, first_duties(joint.cutting(plan, joint.clock, duty_of)))


def _cut(joint: JointJob, found: StaffedPlan, clock: Clock, cores: int, *, is_last: bool) -> Stage:
    yield found
    job = joint.cutting(found.plan, clock, found.duty_of)
    effort = 1.0 if is_last else TUNING.interim_effort
    for solutions in cut_days(replace(job, cores=cores, effort=effort, wants_bound=is_last)):
        yield (found := StaffedPlan(found.plan, solutions))
    return found


def _is_small(joint: JointJob) -> bool:
    return max(len(day.instance.trips) for day in joint.days) <= TUNING.small_legs


def _cutter() -> Callable[[Sequence[CuttingJob]], list[list[DutySolution]]]:
    def cut(job: CuttingJob) -> list[DutySolution]:
        """The job's time begins to run only now."""
        clock = Clock(job.clock.limit)
        *_, solutions = cut_days(replace(job, clock=clock, cores=1, wants_bound=False))
        return solutions

    return lambda jobs: [*map(cut, jobs)]
