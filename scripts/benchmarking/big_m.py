"""The integer program of §3.1 as it stands, handed to HiGHS: what one would write without timvs.

It keeps the reduction lemma and each link's own big M. It has no start, no bound on the fleet
and no time step.
"""

from collections.abc import Iterator
from dataclasses import replace

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.problem.reduction import Reduction

_SOLVER_SHARE = 0.9


def plain_big_m(job: Job) -> Iterator[Plan | Bound]:
    from timvs.models.big_m import big_m_model, schedule_of
    from timvs.models.integrated import set_goal

    bounds = Bounds(job.steps, job.instance.input_times)
    reduction = replace(Reduction.of(job.instance, bounds.reach, bounds.growth), time_step=None)
    model = big_m_model(job.instance, reduction)
    model.fleet.setub(job.instance.fleet.limit)
    set_goal(model, job.goal)
    answer = job.engine.solver(job.clock.share(_SOLVER_SHARE)).solve(model)
    yield Bound(answer.bound)
    if answer.has_solution:
        schedule = schedule_of(model, reduction)
        yield Plan(job.steps.best_timetable(schedule), schedule)
