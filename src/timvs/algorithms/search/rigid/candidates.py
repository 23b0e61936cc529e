"""The candidate links of a neighbourhood: those worth considering between its ends and starts."""

import numpy as np

from timvs.algorithms.search.rigid.problem import ShiftProblem
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.kernels.blocking.nearest_links import MOMENT, TERMINAL, rank_starts
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints

_RANKINGS = 3


class CandidateFinder:
    """It ranks the links of each trip as the general parts do, but without listing all pairs."""

    def __init__(self, problem: ShiftProblem, rng: np.random.Generator) -> None:
        self._problem, self._rng = problem, rng
        _, _, seconds, cost = problem.rule.terminals
        self._forward, self._backward = _empty_runs(seconds, cost), _empty_runs(seconds.T, cost.T)

    def between(self, tails: Ints, heads: Ints, shifts: Ints, kept: Links, breadth: float) -> Links:
        """Return each end's and each start's best links at these shifts, the operator's own, and
        some that are to be kept. Ends and starts ascend, and so do the links' tails and heads.

        Ties are broken alike on all days, so that days with the same trips get the same links.
        """
        problem, rule, count = self._problem, self._problem.rule, len(self._problem)
        variables, variable, line = problem.variables, problem.variable, rule.trips.line
        ready = problem.arrivals + rule.layovers + shifts[variable]
        ends = rule.terminals.source, ready, (shifts - variables.earliest)[variable], line
        leaves = problem.departures + shifts[variable]
        starts = rule.terminals.target, leaves, (variables.latest - shifts)[variable], line
        ties = (TUNING.tie_noise * problem.unit * self._rng.random(len(variables)))[variable]

        own = rule.own_runs
        is_inside = np.isin(own.tail, tails, kind="table") & np.isin(own.head, heads, kind="table")
        keys = [kept.tail * count + kept.head, (own.tail * count + own.head)[is_inside]]
        free = tails[rule.may_end[tails]], heads[rule.may_start[heads]]
        for day_tails, day_heads in zip(*map(problem.by_day, free), strict=True):
            if len(day_tails) and len(day_heads):
                tables = _table(day_tails, *ends), _table(day_heads, *starts)
                rows, columns = self._best_ranked(*tables, self._forward, ties[day_heads], breadth)
                keys.append(day_tails[rows] * count + day_heads[columns])
                for table in tables:
                    table[:, MOMENT] *= -1
                back = tables[1], tables[0]
                columns, rows = self._best_ranked(*back, self._backward, ties[day_tails], breadth)
                keys.append(day_tails[rows] * count + day_heads[columns])
        ordered = np.sort(np.concatenate(keys))
        links = problem.links(*np.divmod(ordered[np.diff(ordered, prepend=-1) != 0], count))
        tail, head = variable[links.tail], variable[links.head]
        widest = (variables.latest[head] - variables.earliest[tail]) * (tail != head)
        return links[links.lower <= widest]

    def _best_ranked(
        self,
        own: Ints,
        others: Ints,
        runs: tuple[Ints, Floats, Floats],
        ties: Floats,
        breadth: float,
    ) -> tuple[Ints, Ints]:
        problem, order = self._problem, np.lexsort((others[:, MOMENT], others[:, TERMINAL]))
        others, ties = others[order], ties[order]
        first_at = np.searchsorted(others[:, TERMINAL], np.arange(runs[1].shape[1] + 1))
        prices = float(problem.rule.line_change_cost), float(problem.shift_price)
        counts = round(breadth * TUNING.near_terminals), TUNING.near_trips
        width = round(breadth * TUNING.links_per_ranking)
        found = np.full((len(own), _RANKINGS, width), -1)
        rank_starts(own, others, first_at, *runs, prices, counts, ties, found)
        places = np.flatnonzero(found >= 0)
        return places // (_RANKINGS * width), order[found.ravel()[places]]


def _empty_runs(seconds: Floats, cost: Floats) -> tuple[Ints, Floats, Floats]:
    """Return each terminal's nearest others, beside the seconds and costs of all runs."""
    nearest = np.argsort(seconds, axis=1, kind="stable")[:, : TUNING.most_terminals]
    return np.ascontiguousarray(nearest), seconds, cost


def _table(trips: Ints, *columns: Ints) -> Ints:
    return np.column_stack([column[trips] for column in columns])
