"""The integer program's part in the search: to prove what the heuristics can only find."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from timvs.algorithms.periodic.conflicts import junctions
from timvs.algorithms.periodic.contraction import contract_fixed
from timvs.algorithms.periodic.tighten import tighten
from timvs.algorithms.periodic.verdict import Ending, Verdict
from timvs.models.pesp import solve_periodic
from timvs.models.solver import Answer, Solver, Stop
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Ints

_NODES = 500
_JUNCTIONS = 5
_NODES_TIMES_ACTIVITIES = 10**6
"""The effort that goes into each question of feasibility."""


def improve(pesp: Pesp, best: Ints, solver: Solver) -> Iterator[Verdict]:
    """Ever better verdicts from the best times so far, which need not be feasible.

    Without a time limit, the solver is limited in nodes, so that its result can be repeated.
    """
    if pesp.broken(best).any():
        yield (verdict := _decide_feasibility(pesp, best, solver))
        if pesp.broken(best := verdict.times).any():
            return
    yield _optimise(pesp, best, solver)


def _decide_feasibility(pesp: Pesp, best: Ints, solver: Solver) -> Verdict:
    """Try the junctions where the heuristics failed, which are far smaller than the whole."""
    broken = pesp.broken(best)
    suspects = sorted(junctions(pesp), key=lambda rows: -broken[rows].sum())[:_JUNCTIONS]
    for rows in suspects:
        if broken[rows].any() and _any_times(pesp, rows, solver, True)[0].stop is Stop.INFEASIBLE:
            return Verdict(Ending.INFEASIBLE, best, conflict=rows)
    answer, times = _any_times(pesp, np.flatnonzero(pesp.binding), solver, _is_unlimited(solver))
    if answer.stop is Stop.INFEASIBLE:
        return Verdict(Ending.INFEASIBLE, best)
    return Verdict(_unproved(solver), best if times is None else tighten(pesp, times))


def _any_times(
    pesp: Pesp, rows: Ints, solver: Solver, limits_nodes: bool
) -> tuple[Answer, Ints | None]:
    """(PTT0) for some of the activities."""
    part = replace(pesp.only(rows), weight=np.zeros(len(rows)))
    nodes = 1 + _NODES_TIMES_ACTIVITIES // len(rows) if limits_nodes else None
    return _solve(part, None, solver, nodes)


def _optimise(pesp: Pesp, start: Ints, solver: Solver) -> Verdict:
    """The solver's word counts only where the timetable in hand bears it out."""
    answer, times = _solve(pesp, start, solver, _NODES if _is_unlimited(solver) else None)
    best = start if times is None else min(start, times, key=pesp.score)
    slack = pesp.weighted_slack(best)
    meets_bound = math.isclose(slack, answer.bound, rel_tol=1e-8, abs_tol=1e-5)
    if answer.stop is Stop.OPTIMAL and meets_bound:
        return Verdict(Ending.OPTIMAL, best, slack)
    return Verdict(_unproved(solver), best, answer.bound if 0 < answer.bound <= slack else 0.0)


def _solve(
    pesp: Pesp, start: Ints | None, solver: Solver, nodes: int | None
) -> tuple[Answer, Ints | None]:
    """`solve_periodic` on the contracted problem, in the terms of the whole."""
    contraction = contract_fixed(pesp)
    reduced_start = None if start is None else contraction.restrict(start)
    answer, times = solve_periodic(contraction.pesp.relevant(), reduced_start, solver, nodes)
    answer = replace(answer, bound=answer.bound + contraction.fixed_slack)
    return answer, None if times is None else contraction.expand(times)


def _is_unlimited(solver: Solver) -> bool:
    return solver.clock.limit is None


def _unproved(solver: Solver) -> Ending:
    return Ending.EFFORT_SPENT if _is_unlimited(solver) else Ending.STOPPED
