"""The search for a periodic timetable, from the construction to the proof."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from timvs.prepare.periodic.conflicts import evident_conflict
from timvs.prepare.periodic.deadline import Deadline
from timvs.prepare.periodic.heuristic import Heuristic
from timvs.prepare.periodic.pesp import Pesp
from timvs.prepare.periodic.reduction import contract_fixed
from timvs.prepare.periodic.tighten import tighten
from timvs.prepare.periodic.verdict import Ending, Result
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import SolverError
from timvs.support.worker import Signal, Worker, WorkerLostError

log = logging.getLogger(__name__)

_FIRST_EFFORT = 0.1
_HEURISTICS_SHARE = 0.5
_SOLVERS_SHARE = 0.9  # of the time left, so that it can hand back what it has
_POLL_SECONDS = 0.05
_PROVABLE_CYCLES = 250
"""With more independent cycles, the time is better spent on annealing than on a proof."""


@dataclass(frozen=True)
class Options:
    solver: str = "auto"
    """`auto` calls HiGHS only where it has a chance; any other is always called."""
    seed: int = 0
    is_quick: bool = False
    """Be content with the first run of the heuristics, if its timetable is feasible."""
    threads: int = 1
    """For a solver that uses several."""


def find_timetable(
    pesp: Pesp, options: Options, deadline: Deadline, start: Ints | None = None
) -> Result:
    """Never worse than the start, which must be feasible.

    Without a time limit the effort is fixed, so one start and seed give one timetable.
    """
    reduction = contract_fixed(pesp)
    if (conflict := evident_conflict(pesp, reduction)) is not None:
        return Result(Ending.INFEASIBLE, np.zeros_like(reduction.event), conflict=conflict)

    heuristic = Heuristic(reduction.pesp, options.seed)
    if start is not None:
        heuristic.offer(reduction.restrict(tighten(pesp, start)))
    is_provable = len(reduction.pesp.tail) - reduction.pesp.event_count < _PROVABLE_CYCLES
    always_solves = not options.is_quick and (is_provable or options.solver != "auto")
    heuristic.anneal(_FIRST_EFFORT, deadline.share(_HEURISTICS_SHARE))
    if always_solves or not heuristic.is_feasible:
        heuristic.anneal(1, deadline.share(_HEURISTICS_SHARE))
    elif not options.is_quick and not deadline.is_set:
        heuristic.anneal(1, deadline)
    needs_solver = always_solves or not heuristic.is_feasible
    if deadline.is_set and not needs_solver:
        heuristic.anneal(math.inf, deadline)

    ending = Ending.STOPPED if deadline.is_set or deadline.has_come else Ending.EFFORT_SPENT
    result = Result(ending, reduction.expand(heuristic.best), reduction.fixed_slack)
    if heuristic.is_perfect:
        return replace(result, ending=Ending.OPTIMAL)
    if needs_solver and not deadline.has_come:
        return _with_solver(pesp, result, options, deadline)
    return result


def _with_solver(pesp: Pesp, result: Result, options: Options, deadline: Deadline) -> Result:
    """Solvers overrun their limits, so this one runs in a process that is ended at the deadline."""
    clock = deadline.clock.share(_SOLVERS_SHARE)
    with Worker(_improve, pesp, result.times, options, clock) as worker:
        while not deadline.has_come:
            try:
                news = worker.receive(_POLL_SECONDS)
            except (SolverError, WorkerLostError) as error:
                if pesp.broken(result.times).any():
                    raise
                log.warning("The best timetable so far is kept, but %s", error)
                return replace(result, ending=Ending.SOLVER_FAILED)
            if news is Signal.FINISHED:
                return result
            if isinstance(news, Result):
                result = replace(news, bound=max(news.bound, result.bound))
    return result if result.ending.is_proof else replace(result, ending=Ending.STOPPED)


def _improve(pesp: Pesp, best: Ints, options: Options, clock: Clock) -> Iterator[Result]:
    from timvs.models.solver import Solver  # only the worker pays for importing Pyomo
    from timvs.prepare.periodic.proof import improve

    return improve(pesp, best, Solver(options.solver, options.seed, clock, options.threads))
