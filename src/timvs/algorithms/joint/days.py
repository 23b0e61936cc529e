"""Cutting the work of each day type into duties, within one time limit."""

from collections.abc import Iterator, Sequence

from timvs.algorithms.duties.main import cut_duties
from timvs.algorithms.joint.jobs import CuttingJob
from timvs.problem.duties import DutySolution
from timvs.support.arrays import Ints


def cut_days(job: CuttingJob) -> Iterator[list[DutySolution]]:
    """Yield ever better duties for all day types. The first come at once.

    A day type's share of the time grows with its legs, and with the root of its dates.
    """
    solutions = first_duties(job)
    yield [*solutions]
    weights = [len(p.legs) * n**0.5 for p, n in zip(job.problems, job.date_counts, strict=True)]
    for k, problem in enumerate(job.problems):
        for solution in cut_duties(
            problem,
            job.clock.share(weights[k] / sum(weights[k:])),
            seed=job.seed,
            cores=job.cores,
            start=job.starts[k] if job.starts else None,
            effort=job.effort,
            wants_bound=job.wants_bound,
        ):
            solutions[k] = solution
            yield [*solutions]


def first_duties(job: CuttingJob) -> list[DutySolution]:
    """Legal duties without a search: the starts, mended where they need it."""
    starts: Sequence[Ints | None] = job.starts or [None] * len(job.problems)
    return [
        [*cut_duties(problem, job.clock, start=start, effort=0, wants_bound=False)][-1]
        for problem, start in zip(job.problems, starts, strict=True)
    ]
