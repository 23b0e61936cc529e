"""Branch and price, which proves the least cost for a small workload. HiGHS solves the master."""

import heapq
import math
from dataclasses import dataclass, field, replace
from itertools import count

import highspy
import numpy as np
from scipy.sparse import vstack

from timvs.algorithms.duties.bounds import (
    TOLERANCE,
    fewest_duties,
    is_proven,
    lagrangian_bound,
    rounded_up,
)
from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.pricing import DutyGraph
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Floats, Mask
from timvs.support.clock import Clock

_WHOLE = 1e-6
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1


@dataclass(frozen=True, order=True)
class DutyBranch:
    """A node of the tree: limits on the number of duties, and links that are forced or barred."""

    bound: float
    number: int
    duties: tuple[int, int] = field(compare=False)
    forced: tuple[tuple[int, int], ...] = field(default=(), compare=False)
    barred: tuple[tuple[int, int], ...] = field(default=(), compare=False)


class BranchAndPrice:
    """A best-first tree that branches on the number of duties, and then on whether one leg follows
    another (Ryan and Foster's rule for neighbours). Both keep the form of the pricing problem.

    Each node's bound is Lagrangian and from exact pricing, so it does not rest on the master.
    """

    def __init__(self, workload: Workload, start: Indices, columns: Columns, bound: float) -> None:
        self._workload, self._graph = workload, DutyGraph.complete(workload)
        self.best, self._cost = start, workload.cost(start)
        self._numbers = count(1)
        self._open = [DutyBranch(bound, 0, (fewest_duties(workload), len(workload)))]
        self._unsettled = math.inf
        self._master = SimplexMaster(len(workload), self._cost + 1)
        self._master.add(Columns.join(Columns.of(workload, start), columns).distinct())

    @property
    def bound(self) -> float:
        return min(self._cost, self._unsettled, *(node.bound for node in self._open[:1]))

    @property
    def is_finished(self) -> bool:
        return not self._open or is_proven(self._cost, self._open[0].bound)

    def offer(self, after: Indices) -> None:
        if (cost := self._workload.cost(after)) < self._cost:
            self.best, self._cost = after, cost

    def grow(self, legs: int, clock: Clock) -> None:
        """Solve as many nodes as have about so many legs together."""
        for _ in range(1 + legs // len(self._workload)):
            if not self.is_finished and not clock.expired:
                self._solve_node(clock)

    def _solve_node(self, clock: Clock) -> None:
        node = heapq.heappop(self._open)
        node = replace(node, bound=self._relax(node, clock))
        if is_proven(self._cost, node.bound):
            return
        if clock.expired:
            heapq.heappush(self._open, node)
            return
        children = self._branches(node)
        for child in children:
            heapq.heappush(self._open, replace(child, number=-next(self._numbers)))
        if not children and not is_proven(self._cost, node.bound):  # only by rounding errors
            self._unsettled = min(self._unsettled, node.bound)

    def _relax(self, node: DutyBranch, clock: Clock) -> float:
        """Generate columns, by beam search while that finds any, and return the node's bound."""
        graph, bound, master = self._restricted(node), node.bound, self._master
        master.restrict(graph, node.duties)
        while not is_proven(self._cost, bound) and not clock.expired:
            duals, per_duty = master.solve()
            rules = replace(graph.workload.rules, cost=graph.workload.rules.cost - per_duty)
            priced = replace(graph, workload=replace(graph.workload, rules=rules))
            found = (
                priced.search(duals, length, TUNING.for_search.beam)
                for length in TUNING.duty_lengths
            )
            if any(master.add(replace(new, cost=new.cost + per_duty)) for new in found):
                continue
            new, least = priced.solve(duals, clock)
            latest = lagrangian_bound(duals, least, node.duties[1])
            latest += min(per_duty * limit for limit in node.duties)
            bound = max(bound, rounded_up(self._workload, latest))
            if not master.add(replace(new, cost=new.cost + per_duty)) and not master.raise_fine():
                break
        return bound

    def _restricted(self, node: DutyBranch) -> DutyGraph:
        graph, ties = self._graph, self._workload.ties.copy()
        is_kept = np.ones(len(graph.tails), dtype=bool)
        for tail, head in node.forced:
            ties[tail] = head
        for tail, head in node.barred:
            is_kept &= (graph.tails != tail) | (graph.heads != head)
        return DutyGraph.of(self._workload.tied(ties), graph.tails[is_kept], graph.heads[is_kept])

    def _branches(self, node: DutyBranch) -> list[DutyBranch]:
        """Split a node whose solution is fractional, or else take that solution."""
        columns, shares = self._master.solution()
        if abs((duties := shares.sum()) - round(duties)) > _WHOLE:
            limits = (node.duties[0], math.floor(duties)), (math.ceil(duties), node.duties[1])
            if all(fewest <= most for fewest, most in limits):
                return [replace(node, duties=each) for each in limits]
        tails, heads, flows = columns.flows(shares)
        if len(flows) and (doubt := np.minimum(flows, 1 - flows)).max() > _WHOLE:
            link = int(tails[doubt.argmax()]), int(heads[doubt.argmax()])
            if link not in node.forced:
                return [
                    replace(node, barred=(*node.barred, link)),
                    replace(node, forced=(*node.forced, link)),
                ]
        whole = columns[shares > 0.5]
        if (whole.matrix(len(self._workload)).sum(axis=1) == 1).all():
            self.offer(whole.after(len(self._workload)))
        return []


class SimplexMaster:
    """The restricted master in HiGHS: a row for each leg, and one that counts the duties.

    Artificial columns, at a fine for each unit, keep it feasible in every node.
    """

    def __init__(self, leg_count: int, fine: float) -> None:
        self._leg_count, self._least_fine, self._fine = leg_count, fine, fine
        self._columns = Columns(np.empty((0, 1), np.int32), np.empty(0))
        self._highs = highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
            highs.setOptionValue(name, value)
        ones, none = np.ones(leg_count + 1), np.empty(0, np.int32)
        highs.addRows(len(ones), ones, ones, 0, none, none, np.empty(0))
        self._artificial = np.arange(leg_count + 2, dtype=np.int32)
        rows, signs = np.minimum(self._artificial, leg_count), np.append(ones, -1)
        self._add_columns(np.full(len(rows), fine), self._artificial, rows, signs)

    def add(self, new: Columns) -> bool:
        """Take in the columns that are not there, and return whether there were any."""
        new = new[~np.isin(new.keys(), self._columns.keys())]
        if len(new):
            self._columns = Columns.join(self._columns, new)
            matrix = vstack([new.matrix(self._leg_count), np.ones((1, len(new)))], format="csc")
            self._add_columns(new.cost, matrix.indptr[:-1], matrix.indices, matrix.data)
            self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        return len(new) > 0

    def restrict(self, graph: DutyGraph, duties: tuple[int, int]) -> None:
        """Allow only the columns that are duties in this graph, and so many of them in all."""
        if len(self._columns) > TUNING.tree_columns_per_leg * self._leg_count:
            self._drop_dearer_half()
        upper = np.where(_are_paths(self._columns, graph), np.inf, 0.0)
        indices = np.arange(len(upper), dtype=np.int32) + len(self._artificial)
        self._highs.changeColsBounds(len(upper), indices, np.zeros(len(upper)), upper)
        self._highs.changeRowBounds(self._leg_count, *duties)
        self._highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        self._set_fine(self._least_fine)

    def solve(self) -> tuple[Floats, float]:
        """Return the duals of the legs, and that of the number of duties."""
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
            self._highs.run()
        duals = np.array(self._highs.getSolution().row_dual)
        return duals[:-1], float(duals[-1])

    def solution(self) -> tuple[Columns, Floats]:
        shares = np.array(self._highs.getSolution().col_value)[len(self._artificial) :]
        return self._columns[shares > TOLERANCE], shares[shares > TOLERANCE]

    def raise_fine(self) -> bool:
        """Raise the fine if an artificial column is in use, and return whether it was raised."""
        in_use = max(self._highs.getSolution().col_value[: len(self._artificial)]) > _WHOLE
        if is_raised := in_use and self._fine * _WHOLE < self._least_fine:
            self._set_fine(10 * self._fine)
        return is_raised

    def _set_fine(self, fine: float) -> None:
        self._fine, fines = fine, np.full(len(self._artificial), fine)
        self._highs.changeColsCost(len(fines), self._artificial, fines)

    def _drop_dearer_half(self) -> None:
        reduced = np.array(self._highs.getSolution().col_dual)[len(self._artificial) :]
        if len(reduced) == len(self._columns):
            is_dropped = reduced > max(np.median(reduced), _WHOLE)
            indices = np.flatnonzero(is_dropped).astype(np.int32) + len(self._artificial)
            self._highs.deleteCols(len(indices), indices)
            self._columns = self._columns[~is_dropped]

    def _add_columns(self, costs: Floats, first: Indices, rows: Indices, values: Floats) -> None:
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._highs.addCols(len(costs), costs, lower, upper, len(rows), first, rows, values)


def _are_paths(columns: Columns, graph: DutyGraph) -> Mask:
    legs = graph.workload.legs
    is_link = np.zeros((len(legs), len(legs)), dtype=bool)
    is_link[graph.tails, graph.heads] = True
    column, tails, heads = columns.links()
    is_path = legs["may_start"][columns.legs[:, 0]] & legs["may_end"][columns.legs.max(axis=1)] > 0
    is_path[column[~is_link[tails, heads]]] = False
    return is_path
