"""The search for a periodic timetable, from the construction to the proof."""

from dataclasses import dataclass, replace

import numpy as np

from timvs.prepare.timetabling.cycles import Cycles
from timvs.prepare.timetabling.deadline import Deadline
from timvs.prepare.timetabling.heuristic import Heuristic
from timvs.prepare.timetabling.pesp import Pesp
from timvs.prepare.timetabling.proof import prove
from timvs.prepare.timetabling.reduction import contract_fixed
from timvs.prepare.timetabling.result import Ending, Result

_FIRST_EFFORT = 0.1
_HEURISTICS_SHARE = 0.5
_PROVABLE_CYCLES = 150
"""With more independent cycles, the time is better spent on annealing than on a proof."""
_NODES, _NODES_TO_FIND_ANY = 500, 20_000


@dataclass(frozen=True)
class Options:
    solver: str = "auto"
    """`auto` calls HiGHS only where it has a chance; any other is always called."""
    seed: int = 0
    is_quick: bool = False
    """Be content with the first run of the heuristics, if its timetable is feasible."""


def find_timetable(pesp: Pesp, options: Options, deadline: Deadline) -> Result:
    """Without a time limit the effort is fixed, so one seed gives one timetable."""
    reduction = contract_fixed(pesp)
    cycles = Cycles(reduction.pesp)
    if cycles.impossible():
        conflict = tuple(Cycles(pesp).impossible())
        return Result(Ending.INFEASIBLE, np.zeros_like(reduction.event), conflict=conflict)
    result = _search(reduction.pesp, cycles.count <= _PROVABLE_CYCLES, options, deadline)
    times = reduction.expand(result.times)
    unavoidable = pesp.weighted_slack(times) - reduction.pesp.weighted_slack(result.times)
    return replace(result, times=times, bound=result.bound + unavoidable)


def _search(pesp: Pesp, is_small: bool, options: Options, deadline: Deadline) -> Result:
    heuristic, has_limit = Heuristic(pesp, options.seed), deadline.clock.limit is not None

    def is_feasible() -> bool:
        return not pesp.broken(heuristic.best).any()

    def wants_solver() -> bool:
        return is_small or options.solver != "auto" or not is_feasible()

    heuristic.anneal(_FIRST_EFFORT, deadline.share(_HEURISTICS_SHARE))
    is_content = options.is_quick and is_feasible()
    if not is_content and wants_solver():
        heuristic.anneal(1, deadline.share(_HEURISTICS_SHARE))
    if not is_content and not wants_solver():
        if has_limit:
            heuristic.anneal_until(deadline)
        else:
            heuristic.anneal(1, deadline)

    if pesp.score(heuristic.best) == (0, 0):
        return Result(Ending.OPTIMAL, heuristic.best)
    if not is_content and wants_solver() and not deadline.has_come:
        nodes = None if has_limit else _NODES if is_feasible() else _NODES_TO_FIND_ANY
        return prove(pesp, heuristic.best, options.solver, options.seed, nodes, deadline)
    was_stopped = has_limit or deadline.has_come
    return Result(Ending.STOPPED if was_stopped else Ending.EFFORT_SPENT, heuristic.best)
