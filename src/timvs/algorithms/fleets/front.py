"""Former names, until their users have moved."""

from collections.abc import Iterator
from functools import partial

from timvs.algorithms import pareto
from timvs.algorithms.front import prove_points, search_points
from timvs.algorithms.job import Job
from timvs.algorithms.pareto.multi_depot import MultiDepotSweep
from timvs.problem.front import Front


def searched_front(job: Job, most_points: int, *, proves: bool = False) -> Iterator[Front]:
    one_fleet = partial(pareto.searched_front, most_points=most_points)
    sweep = MultiDepotSweep(job, most_points, one_fleet, by_size=pareto.is_by_size(job.instance))
    yield from search_points(sweep, job.clock.share(sweep.share))
    if proves:
        yield from prove_points(sweep, job.clock.share(sweep.share))
    else:
        yield sweep.final_front(is_complete=False)


proven_front = partial(searched_front, proves=True)
