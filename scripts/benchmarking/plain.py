"""The integer program of §3.1 as it stands, handed to HiGHS: what one would write without timvs.

It keeps the reduction lemma and each link's own big M. It has no start, no bound on the fleet
and no grain.
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.supervision import Observer, supervise
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import outcome_files
from timvs.planning.dispatch import make_job
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.problem.reduction import Reduction
from timvs.support.errors import TimvsError
from timvs.support.files import write_files

_SOLVER_SHARE = 0.9


def plain_big_m(job: Job) -> Iterator[Plan | Bound]:
    from timvs.models.big_m import big_m_model, schedule_of
    from timvs.models.integrated import set_goal

    bounds = Bounds(job.steps, job.instance.input_times)
    reduction = replace(Reduction.of(job.instance, bounds.reach, bounds.growth), grain=None)
    model = big_m_model(job.instance, reduction)
    model.fleet.setub(job.instance.fleet.limit)
    set_goal(model, job.goal)
    answer = job.engine.solver(job.clock.share(_SOLVER_SHARE)).solve(model)
    yield Bound(answer.bound)
    if answer.has_solution:
        schedule = schedule_of(model, reduction)
        yield Plan(job.steps.best_timetable(schedule), schedule)


def run(settings: Sequence[str]) -> int:
    """As `tim-vs` in the working directory, but the input plan does not stand in."""
    try:
        dataset = Dataset.open(Path(), dict(word.split("=", 1) for word in settings))
        job = make_job(inputs := Inputs(dataset), dataset.clock(), follows_goal=True)
        outcome = supervise(
            plain_big_m, replace(job, input_plan=None), Observer(), follows_goal=True
        )
    except TimvsError as error:
        print(error, file=sys.stderr)
        return error.exit_status
    before = job.instance.figures(job.input_plan) if job.input_plan else None
    write_files(outcome_files(inputs, replace(outcome, input_figures=before)))
    return 0
