"""The best timetable that keeps every modulo parameter: (TT1), a minimum-cost flow."""

import numpy as np

from timvs.arrays import Ints
from timvs.kernels import flow
from timvs.kernels.timetable import FlowTimetabler
from timvs.prepare.timetabling.pesp import Pesp
from timvs.problem.constraints import Arcs, Constraints, Reason
from timvs.problem.timetabling import Terms, TimetableProblem


def tighten(pesp: Pesp, times: Ints) -> Ints:
    """Improve a feasible timetable by moving all events at once."""
    if not flow.IS_INSTALLED or not pesp.weighted_slack(times):
        return times
    least = times[pesp.head] - times[pesp.tail] - pesp.slack(times)
    constraints = Constraints.of(Reason.ACTIVITY, pesp.tail, pesp.head, least, least + pesp.span)
    terms = Terms(pesp.tail, pesp.head, pesp.weight)
    moved = FlowTimetabler(TimetableProblem(constraints, terms, Arcs.none(), times)).solve(
        np.empty(0)
    )
    return min(times, moved % pesp.period, key=pesp.score)
