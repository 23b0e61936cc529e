"""Branch and price, which proves the least cost for a small workload. HiGHS solves the master."""

import heapq
import math
from dataclasses import dataclass, field, replace
from itertools import count

import highspy
import numpy as np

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

    def allows(self, tails: Indices, heads: Indices, leg_count: int) -> Mask:
        """Whether each of some links is not barred. The leg -1 may stand for none."""
        is_allowed = np.ones((leg_count + 1, leg_count + 1), dtype=bool)
        for link in self.barred:
            is_allowed[link] = False
        return is_allowed[tails, heads]


class BranchAndPrice:
    """A best-first tree that branches on the number of duties, and then on whether one leg follows
    another (Ryan and Foster's rule for neighbours). Both keep the form of the pricing problem. The
    link is chosen by strong branching on the columns that are there.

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

    def solve_node(self, clock: Clock) -> None:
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
        master.drop_dear_columns()
        master.restrict(graph.workload, node)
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

    def _tied(self, node: DutyBranch) -> Workload:
        ties = self._workload.ties.copy()
        for tail, head in node.forced:
            ties[tail] = head
        return self._workload.tied(ties)

    def _restricted(self, node: DutyBranch) -> DutyGraph:
        tails, heads = self._graph.tails, self._graph.heads
        is_kept = node.allows(tails, heads, len(self._workload))
        return DutyGraph.of(self._tied(node), tails[is_kept], heads[is_kept])

    def _promise(self, children: list[DutyBranch], value: float) -> float:
        """The product of the rises of the restricted master's value in some children."""
        rises = []
        for child in children:
            self._master.restrict(self._tied(child), child)
            self._master.solve()
            rises.append(max(min(self._master.value, self._cost) - value, _WHOLE * self._cost))
        return math.prod(rises)

    def _branches(self, node: DutyBranch) -> list[DutyBranch]:
        """Split a node whose solution is fractional, or else take that solution."""
        columns, shares = self._master.solution()
        if abs((duties := shares.sum()) - round(duties)) > _WHOLE:
            limits = (node.duties[0], math.floor(duties)), (math.ceil(duties), node.duties[1])
            if all(fewest <= most for fewest, most in limits):
                return [replace(node, duties=each) for each in limits]
        tails, heads, flows = columns.flows(shares)
        doubt, value, choices = np.minimum(flows, 1 - flows), self._master.value, []
        for k in np.argsort(-doubt, kind="stable")[: TUNING.branching_candidates]:
            if doubt[k] > _WHOLE and (link := (int(tails[k]), int(heads[k]))) not in node.forced:
                barred, forced = (*node.barred, link), (*node.forced, link)
                choices.append([replace(node, barred=barred), replace(node, forced=forced)])
        if choices:
            return max(choices, key=lambda children: self._promise(children, value))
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
        self._keys = set[int]()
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
        keys = new.keys().tolist()
        new = new[np.array([key not in self._keys for key in keys], dtype=bool)]
        if len(new):
            self._keys.update(keys)
            self._columns = Columns.join(self._columns, new)
            rows = np.column_stack([new.legs, np.full(len(new), self._leg_count, np.int32)])
            matrix = Columns(rows, new.cost).matrix(self._leg_count + 1)
            self._add_columns(new.cost, matrix.indptr[:-1], matrix.indices, matrix.data)
            self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        return len(new) > 0

    def restrict(self, workload: Workload, node: DutyBranch) -> None:
        """Allow only what a node does, whose forced links are ties of this workload."""
        legs = self._columns.legs
        is_allowed = node.allows(legs[:, :-1], legs[:, 1:], self._leg_count).all(axis=1)
        upper = np.where(is_allowed & self._columns.keep_ties(workload), np.inf, 0.0)
        indices = np.arange(len(upper), dtype=np.int32) + len(self._artificial)
        self._highs.changeColsBounds(len(upper), indices, np.zeros(len(upper)), upper)
        self._highs.changeRowBounds(self._leg_count, *node.duties)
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

    @property
    def value(self) -> float:
        return self._highs.getObjectiveValue()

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

    def drop_dear_columns(self) -> None:
        """If there are too many, drop the half of the highest reduced costs."""
        reduced = np.array(self._highs.getSolution().col_dual)[len(self._artificial) :]
        if len(reduced) == len(self._columns) > TUNING.tree_columns_per_leg * self._leg_count:
            is_dropped = reduced > max(np.median(reduced), _WHOLE)
            indices = np.flatnonzero(is_dropped).astype(np.int32) + len(self._artificial)
            self._highs.deleteCols(len(indices), indices)
            self._columns = self._columns[~is_dropped]
            self._keys = {*self._columns.keys().tolist()}

    def _add_columns(self, costs: Floats, first: Indices, rows: Indices, values: Floats) -> None:
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        self._highs.addCols(len(costs), costs, lower, upper, len(rows), first, rows, values)
