"""Small sets of activities that cannot all hold. They prove infeasibility, and explain it."""

from collections.abc import Iterator

import numpy as np

from timvs.algorithms.periodic.contraction import Contraction
from timvs.problem.periodic.cycles import Cycles
from timvs.problem.periodic.forest import spanning_forest
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Ints, positions

_LARGEST_JUNCTION = 2000


def evident_conflict(pesp: Pesp, contraction: Contraction) -> Ints | None:
    """A conflict that arithmetic shows. `contraction` has contracted the fixed activities."""
    binding = np.flatnonzero(pesp.binding)
    if cycle := Cycles(pesp.only(binding)).impossible():
        return binding[cycle]
    return next((rows for rows in junctions(pesp) if _is_overfull(pesp, rows, contraction)), None)


def junctions(pesp: Pesp) -> Iterator[Ints]:
    """The connected sets of binding activities other than drives and waits, if they have a cycle.

    As a rule, each is the headways and syncs of the departures onto one edge.
    """
    rows = np.flatnonzero(pesp.binding & ~pesp.in_vehicle)
    tree = spanning_forest(pesp.event_count, pesp.tail[rows], pesp.head[rows]).tree
    rows = rows[np.argsort(tree[pesp.tail[rows]], kind="stable")]
    owner, sizes = tree[pesp.tail[rows]], np.bincount(tree)
    for part in np.split(rows, np.flatnonzero(np.diff(owner)) + 1):
        if len(part) and sizes[tree[pesp.tail[part[0]]]] <= min(len(part), _LARGEST_JUNCTION):
            yield part


def _is_overfull(pesp: Pesp, rows: Ints, contraction: Contraction) -> bool:
    """Each event is followed by another, no sooner than the nearest may be: do the gaps fit?"""
    period, events = pesp.period, np.union1d(pesp.tail[rows], pesp.head[rows])
    merged, offset = contraction.event[events], contraction.offset[events]
    gap = np.where(merged[:, None] == merged, (offset - offset[:, None]) % period, 0)
    tail, head = positions(events, pesp.tail[rows]), positions(events, pesp.head[rows])
    least = pesp.lower[rows] % period
    back = period - least - pesp.span[rows]
    apart = (least > 0) & (back > 0)
    np.maximum.at(gap, (tail[apart], head[apart]), least[apart])
    np.maximum.at(gap, (head[apart], tail[apart]), back[apart])
    np.fill_diagonal(gap, period)
    return bool(gap.min(axis=1).sum() > period)
