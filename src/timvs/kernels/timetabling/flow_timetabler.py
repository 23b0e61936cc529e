"""The timetable step as a minimum-cost flow on a far smaller graph.

This is an active-set method. Passengers on board keep nearly every drive and wait at its lower
bound, so those activities are contracted: the events of a trip become *segments* that move as
one, which leaves about one node a trip. A contracted activity is a *joint*. The flow's duals give
each joint a multiplier, and one of the wrong sign shows that a longer activity would gain. Such
joints are opened, and where there are none, the solution is optimal for the whole problem.
"""

from dataclasses import replace

import numpy as np

from timvs.kernels.timetabling.potentials import add_forces, minimise
from timvs.kernels.timetabling.segments import Segments, without_implied
from timvs.kernels.tuning import TUNING
from timvs.problem.constraints import Arcs
from timvs.problem.timetable_step import Terms, TimetableProblem
from timvs.support.arrays import Floats, Ints

# Weights become integers that sum to about this. It leaves 2^14 times as much for the prices.
_WEIGHT_SUM = 2**47
_PRICE_SUM = 2**61


class FlowTimetabler:
    """A `Timetabler` that keeps its segments from one solve to the next."""

    _segments: Segments

    def __init__(self, problem: TimetableProblem) -> None:
        # Nodes are renumbered so that each leg leads to the next node. Joint i is before node i.
        order = problem.legs.chained(len(problem.start) + 1)
        self._node = np.argsort(order)
        joints = self._node[problem.legs.head]
        self._is_joint = np.isin(np.arange(len(order)), joints)
        self._least = np.zeros(len(order), dtype=np.int64)
        self._least[joints] = problem.legs.lower
        self._can_open = np.isin(
            np.arange(len(order)), joints[problem.legs.upper > problem.legs.lower]
        )

        total = float(np.abs(problem.terms.weight).sum())
        self._scale = 2.0 ** np.floor(np.log2(_WEIGHT_SUM / (total if total > 1e-200 else 1e7)))
        self._weights = self._by_node(problem.terms)

        arcs = without_implied(
            self._renumbered(problem.constraints.merged().arcs()), len(order) - 1
        )
        # A bound from the origin opens no joint if it holds a segment back by its last node.
        self._arcs = arcs[
            np.argsort(np.where(arcs.tail == len(order) - 1, -arcs.head, arcs.tail), kind="stable")
        ]
        self._times = np.append(problem.start, 0)[order]
        self._solves = 0
        self._open_until = np.zeros(len(order), dtype=np.int64)
        self._rebuild()

    def weigh(self, terms: Terms) -> None:
        self._weights = self._by_node(terms)
        weights = np.add.reduceat(self._weights, self._segments.starts)
        self._segments = replace(self._segments, weights=weights)

    def solve(self, soft: Arcs, prices: Floats, *, exactly: bool = True) -> Ints:
        highest = _PRICE_SUM / max(len(prices), 1) / self._scale
        soft, scaled = self._renumbered(soft), self._scaled(np.minimum(prices, highest))
        self._solves += 1
        rounds = 0
        while True:
            forces = self._solve_segments(soft, scaled)
            if not exactly and self._solves % TUNING.solves_per_review:
                break
            opened = self._joints_to_open(soft, forces, sparingly=rounds < TUNING.careful_rounds)
            self._keep_open(opened)
            if len(opened) or not exactly:
                self._rebuild()
            if not len(opened) or not exactly:
                break
            rounds += 1
        return self._times[self._node[:-1]]

    def _solve_segments(self, soft: Arcs, prices: Ints) -> Ints:
        segments = self._segments
        shifts, forces = minimise(segments.weights, segments.arcs, segments.translate(soft), prices)
        self._times = segments.shifted(shifts)
        starts = segments.starts
        self._keep_open(starts[self._times[starts] - self._times[starts - 1] > self._least[starts]])
        return forces

    def _joints_to_open(self, soft: Arcs, forces: Ints, *, sparingly: bool) -> Ints:
        """The joints whose multiplier has the wrong sign; `sparingly`, a segment's worst only."""
        segments, gradient = self._segments, self._weights.copy()
        arcs = Arcs.join(self._arcs[segments.arcs.row], soft)
        add_forces(gradient, arcs.tail, arcs.head, forces)
        # Each segment's gradient sums to 0, so a joint's multiplier is the sum before it.
        gain = np.where(self._can_open, np.cumsum(gradient) - gradient, 0)
        if sparingly:
            worst = np.maximum.reduceat(gain, segments.starts)[segments.of_node]
            joints = np.flatnonzero((gain > 0) & (gain == worst))
            return joints[np.diff(segments.of_node[joints], prepend=-1) != 0]
        return np.flatnonzero(gain > 0)

    def _keep_open(self, joints: Ints) -> None:
        self._open_until[joints] = self._solves + TUNING.idle_reviews * TUNING.solves_per_review

    def _rebuild(self) -> None:
        """Contract all joints that are at their lower bound, and have not been needed lately."""
        is_stretched = np.diff(self._times, prepend=0) > self._least
        starts = ~self._is_joint | is_stretched | (self._open_until > self._solves)
        self._segments = Segments.of(self._arcs, self._weights, self._times, starts)

    def _by_node(self, terms: Terms) -> Ints:
        weights = np.zeros(len(self._node), dtype=np.int64)
        ends = self._node[terms.tail], self._node[terms.head]
        add_forces(weights, *ends, self._scaled(terms.weight))
        return weights

    def _renumbered(self, arcs: Arcs) -> Arcs:
        return Arcs(self._node[arcs.tail], self._node[arcs.head], arcs.length, arcs.row)

    def _scaled(self, weights: Floats) -> Ints:
        return np.rint(weights * self._scale).astype(np.int64)
