"""The exact algorithm from beginning to end."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.main import polish, pursue, start_plan
from timvs.algorithms.search.stopping import Stopping
from timvs.algorithms.search.team import Team
from timvs.problem.outcome import Bound, Proof
from timvs.problem.plan import Plan
from timvs.support import limits
from timvs.support.errors import InputError, NoPlanError

if TYPE_CHECKING:
    from timvs.algorithms.exact.proof import Prover

_SEARCH_SHARE = 0.25


def exact(job: Job) -> Iterator[Plan | Bound]:
    goal, start = job.goal, start_plan(job)
    bounds = Bounds(job.steps, start.times)
    check_size(bounds)
    yield start
    bounds.check(goal)
    yield Bound(bounds.first(goal))
    with Team(job, bounds, start) as team:
        yield from pursue(goal, bounds, team, Stopping(job.clock.share(_SEARCH_SHARE), team))
        yield from polish(goal, bounds, team)
    for finding in prover(bounds, team.archive).prove(goal, job.clock):
        if not isinstance(finding, Proof):
            yield finding
        elif finding.bound == math.inf:
            raise NoPlanError(
                f"no plan exists within {goal.demands(job.instance)}, as the solver has proved. "
                "Ask for less, or loosen the guards."
            )


def prover(bounds: Bounds, archive: Archive) -> "Prover":
    """Pyomo is imported only now, so that a refusal and the first plans need not wait for it."""
    from timvs.algorithms.exact.proof import Prover

    return Prover(bounds, archive)


def check_size(bounds: Bounds) -> None:
    """Raise if the model is too large. The count takes no shortest paths between trips."""
    instance, reach = bounds.steps.instance, bounds.reach
    trips, links = instance.trips, 0
    latest = (bounds.times + reach.later)[trips.first_event]
    earliest = (bounds.times - reach.earlier)[trips.last_event]
    for grid in instance.links.grids():
        links += int((grid.exists & (latest - earliest[grid.tail] >= grid.lower)).sum())
    events = len(bounds.times)
    if links + events > limits.MODEL_VARIABLES:
        raise InputError(
            f"tim_vs_algorithm = exact would need a model with up to {links:,} links and "
            f"{events:,} events, and takes at most {limits.MODEL_VARIABLES:,} together. "
            "Use tim_vs_algorithm=search, which also proves a bound."
        )
