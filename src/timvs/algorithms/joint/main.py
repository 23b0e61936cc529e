"""Integrated timetabling, vehicle scheduling and crew scheduling, from a plan for vehicles alone.

Two steps alternate. Simulated annealing changes shifts, blocks and duties together. Run-cutting
then finds the best duties for the new blocks, with a lower bound on their cost.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from timvs.algorithms.joint.annealing import JointAnnealing
from timvs.algorithms.joint.days import cut_days, first_duties
from timvs.algorithms.joint.jobs import CuttingJob, JointJob, StaffedPlan
from timvs.algorithms.joint.tuning import TUNING
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.duties import DutySolution
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool
from timvs.support.stopping import StopRule


def plan_together(joint: JointJob) -> Iterator[StaffedPlan]:
    """Yield plans with legal duties, of which the caller keeps the best.

    One of them is the baseline, whose duties are cut beside the first annealing.
    """
    job, clock = joint.job, joint.job.clock
    is_small = max(len(day.instance.trips) for day in joint.days) <= TUNING.small_legs
    cutting = joint.cutting(joint.plan, clock.share(TIME_BUDGET.first_duties))
    for solutions in cut_days(replace(cutting, effort=TUNING.first_effort, wants_bound=False)):
        yield (best := StaffedPlan(joint.plan, solutions))

    stop = StopRule(clock, TUNING.patience, most_rounds=TUNING.most_rounds if is_small else 1)
    while not stop.is_due():
        annealing = JointAnnealing(joint, best, seed=(job.seed, stop.rounds))
        share = clock.share(TIME_BUDGET.joint_annealing * annealing.freedom)
        if stop.rounds or joint.baseline is None:
            plan, duty_of = annealing.run(share)
        else:
            processes = int(job.cores > 1 and not is_small)
            aside = share if processes else clock.share(TIME_BUDGET.baseline_duties)
            with WorkerPool([_cutter], processes) as pool:
                cutting = joint.cutting(joint.baseline, aside)
                pool.start([replace(cutting, cores=1, wants_bound=False)])
                plan, duty_of = annealing.run(share)
                yield StaffedPlan(plan, first_duties(joint.cutting(plan, clock, duty_of)))
                yield (found := StaffedPlan(joint.baseline, *pool.finish(), is_baseline=True))
            best = joint.better(best, found)
        found = StaffedPlan(plan, first_duties(joint.cutting(plan, clock, duty_of)))
        best = joint.better(found, best)
        cutting = joint.cutting(best.plan, clock.share(TIME_BUDGET.last_duties), best.duty_of)
        for solutions in cut_days(cutting):
            yield (best := StaffedPlan(best.plan, solutions))
        stop.record(*joint.rank(best))


def _cutter() -> Callable[[CuttingJob], list[DutySolution]]:
    def cut(job: CuttingJob) -> list[DutySolution]:
        """The job's time begins to run only now."""
        *_, solutions = cut_days(replace(job, clock=Clock(job.clock.limit)))
        return solutions

    return cut
