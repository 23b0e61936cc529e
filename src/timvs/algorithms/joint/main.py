"""Integrated timetabling, vehicle scheduling and crew scheduling, from a plan for vehicles alone.

Two steps alternate:

1. Simulated annealing changes shifts, blocks and duties together. A vehicle follows its driver
   where that saves a change of vehicle, and a trip moves where that makes a break or ends a wait.
   `annealing.py` has its schedule, and `kernels/joint/moves.py` its moves.
2. Run-cutting finds the best duties for the new blocks and times. Its column generation changes
   many duties at once, which no move of the annealing does, and gives a lower bound on their cost.

The first annealing starts hot, and forgets the blocks that it was given. A small problem gets
several such rounds. The last two start warm, and only adapt blocks and times to the duties that
have been cut. Beside the first round, the plans that the result has to beat get their duties: the
baseline, and the plan for vehicles alone.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from timvs.algorithms.joint.annealing import JointAnnealing
from timvs.algorithms.joint.days import cut_days, first_duties
from timvs.algorithms.joint.jobs import CuttingJob, JointJob, StaffedPlan
from timvs.algorithms.joint.tuning import TUNING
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
    yield (start := StaffedPlan(joint.plan, first_duties(joint.cutting(joint.plan, clock))))
    best = yield from _first_round(joint, start)

    rounds = TUNING.most_restarts if _is_small(joint) else 0
    stop = StopRule(clock.share(TIME_BUDGET.joint_restarts), TUNING.patience, rounds)
    while not stop.is_due():
        best = yield from _hot_round(joint, best, stop.rounds + 1, stop.clock, cores)
        stop.record(*joint.rank(best))

    for number, share in enumerate((TIME_BUDGET.interim_duties, TIME_BUDGET.last_duties)):
        warm = _annealed(joint, best, number, clock.share(TIME_BUDGET.warm_annealing), is_hot=False)
        best = joint.better(best, warm)
        best = yield from _cut(joint, best, clock.share(share), cores, is_last=number == 1)


def _first_round(joint: JointJob, start: StaffedPlan) -> Stage:
    """The plans to beat are cut on a core of their own if there is one, and else afterwards.

    One that would get too little time is left out, for a poor cut would pass for a saving.
    """
    clock, cores, plans = joint.clock, joint.job.cores, joint.plans_to_beat
    has_time = clock.left > TIME_BUDGET.seconds_for_a_process
    processes = int(cores > 1 and has_time and not _is_small(joint))
    share = TIME_BUDGET.plans_to_beat_aside if processes else TIME_BUDGET.plans_to_beat
    while plans and share * clock.left < len(plans) * joint.legs * TIME_BUDGET.least_cut_seconds:
        plans.pop()
    if not plans:
        own = clock.share(TIME_BUDGET.short_joint_round)
        return (yield from _hot_round(joint, start, 0, own, cores))
    with WorkerPool([_cutter], processes) as pool:
        pool.start([[joint.cutting(plan, clock.share(share / len(plans))) for plan in plans]])
        own = clock.share(TIME_BUDGET.first_joint_round - (0 if processes else share))
        best = yield from _hot_round(joint, start, 0, own, cores - processes)
        (cuts,) = pool.finish()
    for found in map(StaffedPlan, plans, cuts):
        yield found
        best = joint.better(best, found)
    return best


def _hot_round(joint: JointJob, best: StaffedPlan, number: int, clock: Clock, cores: int) -> Stage:
    found = _annealed(joint, best, number, clock.share(TIME_BUDGET.hot_annealing), is_hot=True)
    found = yield from _cut(joint, found, clock, cores, is_last=False)
    return joint.better(best, found)


def _annealed(
    joint: JointJob, start: StaffedPlan, number: int, clock: Clock, *, is_hot: bool
) -> StaffedPlan:
    """The less there is to change beside the duties, the more time is left to run-cutting."""
    annealing = JointAnnealing(joint, start, seed=(joint.job.seed, number))
    plan, duty_of = annealing.run(clock.share(annealing.freedom), is_hot=is_hot)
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
