"""Smaller problems whose timetables expand to timetables of a larger one."""

from dataclasses import dataclass

import numpy as np

from timvs.problem.periodic.forest import spanning_forest
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Contraction:
    """A problem in which each original event is a fixed offset after one of fewer events."""

    pesp: Pesp
    event: Ints
    offset: Ints
    activity: Ints
    """For each original activity, the one that has its slack, or -1 if that is constant."""
    fixed_slack: float
    """The weighted slack that is constant."""

    def restrict(self, times: Ints) -> Ints:
        """The inverse of `expand`."""
        reduced = np.empty(self.pesp.event_count, dtype=np.int64)
        reduced[self.event] = (times - self.offset) % self.pesp.period
        return reduced

    def expand(self, times: Ints) -> Ints:
        return (times[self.event] + self.offset) % self.pesp.period

    def lower(self, tail: Ints, head: Ints, lower: Ints | int) -> Ints:
        """The lower bounds that give arcs between original events the same slack here."""
        return (lower + self.offset[tail] - self.offset[head]) % self.pesp.period

    def weights(self, weights: Floats) -> Floats:
        """Weights of the original activities, summed up for those here."""
        return np.bincount(self.activity + 1, weights, len(self.pesp.tail) + 1)[1:].astype(
            np.float64
        )

    def then(self, further: "Contraction") -> "Contraction":
        """This contraction, followed by one of its own problem."""
        return Contraction(
            further.pesp,
            further.event[self.event],
            self.offset + further.offset[self.event],
            np.append(further.activity, -1)[self.activity],
            self.fixed_slack + further.fixed_slack,
        )


def contract_fixed(pesp: Pesp) -> Contraction:
    """Merge the ends of the activities of fixed duration, which loses no timetable.

    The copies of a line collapse to one, since syncs tie their departures.
    """
    fixed = pesp.span == 0
    return _merge(pesp, pesp.tail[fixed], pesp.head[fixed], pesp.lower[fixed])


def tie_copies(pesp: Pesp, start: Ints | None = None) -> Contraction:
    """Give equal slack to the copies of a drive or wait that leave one event with the same span.

    Tied, they turn each line into a path, which a dynamic program can solve. This may lose
    timetables, so it is for heuristics only. If it would make the feasible `start` infeasible,
    only the copies are tied that have equal slack there.
    """
    tied = _tie(pesp, np.zeros_like(pesp.span))
    if start is not None and tied.pesp.broken(tied.restrict(start)).any():
        return _tie(pesp, pesp.slack(start))
    return tied


def _tie(pesp: Pesp, slack: Ints) -> Contraction:
    rides = np.flatnonzero(pesp.in_vehicle & pesp.binding)
    keys = np.column_stack([pesp.tail, pesp.span, pesp.leg, slack])[rides]
    _, first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    twins = rides[first[kind.ravel()]]
    return _merge(pesp, pesp.head[twins], pesp.head[rides], pesp.lower[rides] - pesp.lower[twins])


def _merge(pesp: Pesp, earlier: Ints, later: Ints, gap: Ints) -> Contraction:
    """Fix the gaps between pairs of events, along a spanning forest of the pairs."""
    forest = spanning_forest(pesp.event_count, earlier, later)
    event, offset = forest.tree, forest.potentials(gap)
    tail, head = event[pesp.tail], event[pesp.head]
    lower = (pesp.lower + offset[pesp.tail] - offset[pesp.head]) % pesp.period

    # A loop has a constant slack. A broken one stays, so that the problem stays infeasible.
    loop_slack = -lower % pesp.period
    stays = (tail != head) | (loop_slack > pesp.span)
    fixed_slack = float((pesp.weight * loop_slack)[~stays].sum())
    # Parallel activities with the same bounds always have the same slack.
    rows, row = np.unique(
        np.column_stack((tail, head, lower, pesp.span))[stays], axis=0, return_inverse=True
    )
    tail, head, lower, span = np.ascontiguousarray(rows.T)
    activity, leg = np.full(len(stays), -1), np.full(len(rows), -1)
    activity[stays] = row = row.ravel()
    weight = np.bincount(row, pesp.weight[stays], len(rows)).astype(np.float64)
    np.maximum.at(leg, row, pesp.leg[stays])
    reduced = Pesp(pesp.period, forest.tree_count, tail, head, lower, span, weight, leg)
    return Contraction(reduced, event, offset, activity, fixed_slack)
