"""The one choice of method: which algorithm a job gets and why, and which kernels it needs.

`choose_method` picks the algorithm. What that is handed follows from the instance alone, by one
function each: `choose_parts` for the search, `choose_blocker` for the schedule step, and `Engine`
between the kernels and the models.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from timvs.algorithms.alternate import alternate, sequential
from timvs.algorithms.engine import Engine
from timvs.algorithms.exact import exact
from timvs.algorithms.job import Algorithm, Job
from timvs.algorithms.multi_depot import search_several_fleets
from timvs.algorithms.pareto import proven_front, searched_front
from timvs.algorithms.search.main import choose_parts, search
from timvs.dataset.inputs import Inputs
from timvs.problem.front import Front
from timvs.problem.terminals import DistanceLinks

FOLLOW_THE_GOAL = ("search", "exact")
"""The algorithms that keep to a goal. The others yield their steps as the thesis takes them."""

_BY_TERMINALS = "timvs.kernels.blocking.by_terminals"


@dataclass(frozen=True)
class Method:
    """An `algorithm`, and what tim-vs-pareto runs in its place for a `front` of so many points.

    `reason` says in words what runs and why, and `kernels` are the compiled modules that it uses.
    """

    algorithm: Algorithm
    reason: str
    kernels: tuple[str, ...]
    front: Callable[..., Iterator[Front]] = searched_front


def choose_method(name: str, inputs: Inputs, job: Job) -> Method:
    """Return the method for a value of tim_vs_algorithm. The job needs no input plan yet."""
    kernels = _schedule_kernels(job)
    if name == "generic":
        from timvs.planning.through_files import generic_algorithm  # it loads Pyomo

        return Method(generic_algorithm(inputs), "the thesis's alternation on (IP1)", kernels)
    if name == "alternate":
        return Method(alternate, "the thesis's alternation", kernels)
    if name == "sequential":
        return Method(sequential, "the best timetable, and then its best schedule", kernels)

    if any(isinstance(day.links, DistanceLinks) for day in job.instance.days):
        kernels += ("timvs.kernels.bounds", _BY_TERMINALS)
    parts = choose_parts(job)
    kernels += parts.kernels
    if name == "exact":
        reason = "an integer program, which starts from the plan of a short search"
        return Method(exact, reason, kernels, proven_front)
    if job.instance.fleets is None or job.instance.day_types:  # whose parts serve several fleets
        return Method(search, parts.reason, kernels)
    reason = f"the solver for several fleets and, where trips may move, {parts.reason}"
    return Method(search_several_fleets, reason, kernels)


def _schedule_kernels(job: Job) -> tuple[str, ...]:
    """The compiled modules of the schedule step, which the input's plan needs too."""
    days, kernels = job.instance.days, tuple[str, ...]()
    if any(Engine().by_terminals(day.links) for day in days):
        kernels += (_BY_TERMINALS,)
    if job.instance.fleets is not None:
        kernels += ("timvs.kernels.multi_depot",)
    return kernels
