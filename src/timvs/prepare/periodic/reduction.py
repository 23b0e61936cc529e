"""Smaller problems whose timetables expand to timetables of a larger one."""

from dataclasses import dataclass

import numpy as np

from timvs.prepare.periodic.forest import spanning_forest
from timvs.prepare.periodic.pesp import Pesp
from timvs.support.arrays import Ints


@dataclass(frozen=True)
class Reduction:
    """A problem in which each original event is a fixed offset after one of fewer events."""

    pesp: Pesp
    event: Ints
    offset: Ints
    fixed_slack: float
    """The weighted slack of the activities within merged events, which no timetable changes."""

    def restrict(self, times: Ints) -> Ints:
        """The inverse of `expand`."""
        reduced = np.empty(self.pesp.event_count, dtype=np.int64)
        reduced[self.event] = (times - self.offset) % self.pesp.period
        return reduced

    def expand(self, times: Ints) -> Ints:
        return (times[self.event] + self.offset) % self.pesp.period


def contract_fixed(pesp: Pesp) -> Reduction:
    """Merge the ends of the activities of fixed duration, which loses no timetable.

    The copies of a line collapse to one, since syncs tie their departures.
    """
    fixed = pesp.span == 0
    return _merge(pesp, pesp.tail[fixed], pesp.head[fixed], pesp.lower[fixed])


def tie_twins(pesp: Pesp) -> Reduction:
    """Give equal slack to the copies of a drive or wait that leave one event with the same span.

    Tied, they turn each line into a path, which a dynamic program can solve. This may lose
    timetables, so it is for heuristics only.
    """
    rides = np.flatnonzero(pesp.in_vehicle & pesp.binding)
    keys = np.column_stack([pesp.tail, pesp.span, pesp.leg])[rides]
    _, first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    twins = rides[first[kind.ravel()]]
    return _merge(pesp, pesp.head[twins], pesp.head[rides], pesp.lower[rides] - pesp.lower[twins])


def _merge(pesp: Pesp, earlier: Ints, later: Ints, gap: Ints) -> Reduction:
    """Fix the gaps between pairs of events, along a spanning forest of the pairs."""
    forest = spanning_forest(pesp.event_count, earlier, later)
    event, offset = forest.tree, forest.potentials(gap)
    tail, head = event[pesp.tail], event[pesp.head]
    lower = (pesp.lower + offset[pesp.tail] - offset[pesp.head]) % pesp.period

    # A loop has a constant slack. A broken one stays, so that the problem stays infeasible.
    is_loop, loop_slack = tail == head, -lower % pesp.period
    matters = np.where(is_loop, loop_slack > pesp.span, pesp.binding | (pesp.weight > 0))
    fixed_slack = float((pesp.weight * loop_slack)[is_loop & ~matters].sum())
    # Parallel activities with the same bounds always have the same slack.
    rows, row = np.unique(
        np.column_stack((tail, head, lower, pesp.span))[matters], axis=0, return_inverse=True
    )
    tail, head, lower, span = np.ascontiguousarray(rows.T)
    row, leg = row.ravel(), np.full(len(rows), -1)
    weight = np.bincount(row, pesp.weight[matters], len(rows)).astype(np.float64)
    np.maximum.at(leg, row, pesp.leg[matters])
    reduced = Pesp(pesp.period, forest.tree_count, tail, head, lower, span, weight, leg)
    return Reduction(reduced, event, offset, fixed_slack)
