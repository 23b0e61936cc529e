"""The integer program's part in the search: to prove what the heuristics can only find."""

import math
from collections.abc import Iterator

from timvs.algorithms.worker import Signal, Worker
from timvs.arrays import Ints
from timvs.clock import Clock
from timvs.prepare.timetabling.deadline import Deadline
from timvs.prepare.timetabling.pesp import Pesp
from timvs.prepare.timetabling.result import Ending, Result

_POLL_SECONDS = 0.05
_SOLVERS_SHARE = 0.9  # of the time left, so that it can hand back what it has
_RELATIVE_TOLERANCE = 1e-9


def prove(
    pesp: Pesp, best: Ints, solver: str, seed: int, most_nodes: int | None, deadline: Deadline
) -> Result:
    """Go on from the best times so far, in a process that is ended at the deadline."""
    clock = deadline.clock.share(_SOLVERS_SHARE)
    with Worker(_solve, pesp, best, solver, seed, most_nodes, clock) as worker:
        while not deadline.has_come:
            if not isinstance(result := worker.receive(_POLL_SECONDS), Signal):
                assert isinstance(result, Result)
                return result
    return Result(Ending.STOPPED, best)


def _solve(
    pesp: Pesp, best: Ints, solver: str, seed: int, most_nodes: int | None, clock: Clock
) -> Iterator[Result]:
    """The solver's word counts only where the timetables at hand do not contradict it."""
    from timvs.models.periodic import solve_periodic  # only the worker pays for importing Pyomo
    from timvs.models.solver import Solver, Stop

    start = None if pesp.broken(best).any() else best
    answer, times = solve_periodic(pesp, start, Solver(solver, seed, clock), most_nodes)
    if answer.stop is Stop.INFEASIBLE and start is None:
        yield Result(Ending.INFEASIBLE, best)
        return
    if times is not None:
        best = min(best, times, key=pesp.score)
    broken, slack = pesp.score(best)
    meets_bound = math.isclose(slack, answer.bound, rel_tol=_RELATIVE_TOLERANCE, abs_tol=1e-5)
    if answer.stop is Stop.OPTIMAL and not broken and meets_bound:
        yield Result(Ending.OPTIMAL, best, slack)
    else:
        ending = Ending.STOPPED if clock.expired else Ending.EFFORT_SPENT
        yield Result(ending, best, answer.bound if 0 < answer.bound <= slack else 0.0)
