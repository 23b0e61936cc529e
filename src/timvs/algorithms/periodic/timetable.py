"""A periodic timetable with little travel time, from the construction to the proof."""

import logging
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from timvs.algorithms.periodic.archive import FleetArchive
from timvs.algorithms.periodic.conflicts import evident_conflict
from timvs.algorithms.periodic.contraction import contract_fixed
from timvs.algorithms.periodic.search import PeriodicSearch
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.solver_process import PeriodicOptions, solver_findings
from timvs.algorithms.periodic.tighten import tighten
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.algorithms.periodic.verdict import Ending, Verdict
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.goal import Goal, proves
from timvs.problem.periodic.cycles import Cycles
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import SolverError
from timvs.support.stopping import StopRule
from timvs.support.worker import WorkerLostError

log = logging.getLogger(__name__)

_PROVABLE_CYCLES = 250
"""With more independent cycles, the time is better spent on the search than on a proof."""
_LEAST_SLACK = Goal(counts_vehicles=True, weight=0.0)


def find_timetable(
    pesp: Pesp,
    options: PeriodicOptions,
    clock: Clock,
    start: Ints | None = None,
    *,
    interrupted: Callable[[], bool] = bool,
    is_quick: bool = False,
) -> Verdict:
    """Never worse than the start, which must be feasible. If `is_quick`, the first round that has
    a feasible timetable is the last.

    Without a time limit the effort is fixed, so one start and seed give one timetable.
    """
    fixed = contract_fixed(pesp)
    if (conflict := evident_conflict(pesp, fixed)) is not None:
        return Verdict(Ending.INFEASIBLE, np.zeros_like(fixed.event), conflict=conflict)
    cycles = len(fixed.pesp.relevant().tail) - fixed.pesp.event_count
    wants_proof = not is_quick and (cycles < _PROVABLE_CYCLES or options.solver != "auto")

    space = SearchSpace.of_timetables(pesp, start)
    archive = FleetArchive(_LEAST_SLACK)
    archive.add(space.candidate(_construction(space)))
    if start is not None:
        archive.add(space.candidate(tighten(pesp, start)))
    solvers_turn = clock.share(TIME_BUDGET.periodic_search_before_solver)
    stop = StopRule(clock, PERIODIC_TUNING.patience, PERIODIC_TUNING.most_rounds)
    if clock.limit is not None and not wants_proof:
        stop = StopRule(clock, math.inf)
    elif is_quick or cycles < _PROVABLE_CYCLES:
        stop.patience = PERIODIC_TUNING.brief_patience
    with PeriodicSearch(space, options.seed, 1 if is_quick else options.cores, clock) as search:
        for _ in search.rounds(archive, stop):
            is_broken = archive.best.broken > 0
            is_solvers_turn = solvers_turn.expired and (wants_proof or is_broken)
            if interrupted() or is_solvers_turn or (is_quick and not is_broken):
                break

    times = archive.best.times
    if not archive.best.broken:
        times = tighten(pesp, times)  # the search has tied the copies of each line
        if proves(fixed.fixed_slack, pesp.weighted_slack(times)):
            return Verdict(Ending.OPTIMAL, times, fixed.fixed_slack)
    is_stopped = clock.expired or interrupted()
    ending = Ending.STOPPED if is_stopped else Ending.EFFORT_SPENT
    verdict = Verdict(ending, times, fixed.fixed_slack)
    if (wants_proof or archive.best.broken) and not is_stopped:
        return _with_solver(pesp, verdict, options, clock, interrupted)
    return verdict


def improve_briefly(
    pesp: Pesp, start: Ints, seed: int, clock: Clock, share: float
) -> Generator[Ints, None, None]:
    """Yield the best timetable after each round of a search on one core, which begins no round
    after a `share` of the time.
    """
    space = SearchSpace.of_timetables(pesp, start)
    archive, brief = FleetArchive(_LEAST_SLACK), clock.share(share)
    archive.add(space.candidate(start))
    stop = StopRule(clock, PERIODIC_TUNING.brief_patience, PERIODIC_TUNING.patience)
    with PeriodicSearch(space, seed, 1, clock) as search:
        for _ in search.rounds(archive, stop):
            yield archive.best.times
            if brief.expired:
                return
    if not stop.rounds and not clock.expired:  # the start has no slack to lose
        yield start


def _construction(space: SearchSpace) -> Ints:
    """The timetable in which a spanning forest of tight and busy activities has no slack."""
    pesp = space.contraction.pesp
    return space.contraction.expand(Cycles(pesp).lift(np.zeros_like(pesp.span)))


def _with_solver(
    pesp: Pesp,
    verdict: Verdict,
    options: PeriodicOptions,
    clock: Clock,
    interrupted: Callable[[], bool],
) -> Verdict:
    try:
        with closing(solver_findings(_improve, options, clock, pesp, verdict.times)) as findings:
            for news in findings:
                if news is not None:
                    verdict = replace(news, bound=max(news.bound, verdict.bound))
                if interrupted():
                    break
    except (SolverError, WorkerLostError) as error:
        if pesp.broken(verdict.times).any():
            raise
        log.warning("The best timetable so far is kept, but %s", error)
        return replace(verdict, ending=Ending.SOLVER_FAILED)
    is_stopped = not verdict.ending.is_proof and (clock.expired or interrupted())
    return replace(verdict, ending=Ending.STOPPED) if is_stopped else verdict


def _improve(*arguments: Any) -> Iterator[Verdict]:
    from timvs.algorithms.periodic.proof import improve  # in the worker: Pyomo is slow to load

    return improve(*arguments)
