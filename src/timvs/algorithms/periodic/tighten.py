"""The best timetable that keeps every modulo parameter: (TT1), a minimum-cost flow."""

import numpy as np

from timvs.kernels import flow
from timvs.kernels.timetabling.potentials import add_forces, minimise
from timvs.problem.constraints import Arcs
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Ints

_WEIGHT_SUM = 2**40
"""The flow counts in integers, so the weights are scaled to this sum."""


def tighten(pesp: Pesp, times: Ints) -> Ints:
    """Improve a feasible timetable by shifting all events at once."""
    if not flow.IS_INSTALLED or not pesp.weighted_slack(times):
        return times
    slack, rows = pesp.slack(times), np.arange(len(pesp.tail))
    room = Arcs.join(
        Arcs(pesp.tail, pesp.head, pesp.span - slack, rows), Arcs(pesp.head, pesp.tail, slack, rows)
    )
    weights = np.zeros(pesp.event_count, dtype=np.int64)
    scaled = np.rint(pesp.weight / pesp.weight.sum() * _WEIGHT_SUM).astype(np.int64)
    add_forces(weights, pesp.tail, pesp.head, scaled)
    shifts = minimise(weights, room[room.tail != room.head], Arcs.none(), scaled[:0]).values
    return min(times, (times + shifts) % pesp.period, key=pesp.score)
