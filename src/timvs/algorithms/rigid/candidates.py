"""The links that are worth considering between some ends of trips and some starts."""

import numpy as np

from timvs.algorithms.rigid.day import Day
from timvs.algorithms.rigid.tuning import TUNING
from timvs.kernels.partners import MOMENT, TERMINAL, find_partners
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints

_MOST_TERMINALS = 256
_RANKINGS = 3
_TIE_SHARE = 1e-3


class Candidates:
    def __init__(self, day: Day, rng: np.random.Generator) -> None:
        self._day, self._rng = day, rng
        _, _, seconds, cost = day.rule.terminals
        self._forward, self._backward = _ways(seconds, cost), _ways(seconds.T, cost.T)

    def between(self, tails: Ints, heads: Ints, shifts: Ints, kept: Links, breadth: float) -> Links:
        """Each end's and each start's best at these shifts, the operator's own, and some that
        are to be kept. They are in the order of tail and head.
        """
        day, rule, count = self._day, self._day.rule, len(shifts)
        free_tails, free_heads = tails[rule.may_end[tails]], heads[rule.may_start[heads]]
        ready, line = day.arrivals + rule.layovers + shifts, rule.trips.line
        ends = _table(free_tails, rule.terminals.source, ready, shifts - day.earliest, line)
        leaves = day.departures + shifts
        starts = _table(free_heads, rule.terminals.target, leaves, day.latest - shifts, line)
        rows, columns = self._partners(ends, starts, self._forward, breadth)
        keys = [free_tails[rows] * count + free_heads[columns], kept.tail * count + kept.head]
        ends[:, MOMENT], starts[:, MOMENT] = -ends[:, MOMENT], -starts[:, MOMENT]
        columns, rows = self._partners(starts, ends, self._backward, breadth)
        keys.append(free_tails[rows] * count + free_heads[columns])
        own = rule.own_runs
        is_inside = np.isin(own.tail, tails, kind="table") & np.isin(own.head, heads, kind="table")
        keys.append((own.tail * count + own.head)[is_inside])
        ordered = np.sort(np.concatenate(keys))
        links = day.links(*np.divmod(ordered[np.diff(ordered, prepend=-1) != 0], count))
        return links[links.lower <= day.latest[links.head] - day.earliest[links.tail]]

    def _partners(
        self, own: Ints, others: Ints, ways: tuple[Ints, Floats, Floats], breadth: float
    ) -> tuple[Ints, Ints]:
        day, order = self._day, np.lexsort((others[:, MOMENT], others[:, TERMINAL]))
        others = others[order]
        first_at = np.searchsorted(others[:, TERMINAL], np.arange(ways[1].shape[1] + 1))
        prices = float(day.rule.line_change_cost), float(day.shift_price)
        counts = round(breadth * TUNING.near_terminals), TUNING.near_trips
        width = round(breadth * TUNING.links_per_ranking)
        ties = _TIE_SHARE * day.unit * self._rng.random(len(others))
        found = np.full((len(own), _RANKINGS, width), -1)
        find_partners(own, others, first_at, *ways, prices, counts, ties, found)
        places = np.flatnonzero(found >= 0)
        return places // (_RANKINGS * width), order[found.ravel()[places]]


def _ways(seconds: Floats, cost: Floats) -> tuple[Ints, Floats, Floats]:
    nearest = np.argsort(seconds, axis=1, kind="stable")[:, :_MOST_TERMINALS]
    return np.ascontiguousarray(nearest), seconds, cost


def _table(trips: Ints, *columns: Ints) -> Ints:
    return np.column_stack([column[trips] for column in columns])
