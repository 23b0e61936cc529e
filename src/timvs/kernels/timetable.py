"""The timetable step as the dual of a minimum-cost flow.

An arc "time of head ≤ time of tail + length" costs its length and has no capacity limit, a soft
arc's capacity is its price, a node's supply is its coefficient in the objective, and the optimal
potentials are the times.
"""

import numpy as np

from timvs.arrays import Floats, Ints
from timvs.kernels.flow import UNLIMITED, Flow
from timvs.problem.timetabling import TimetableProblem

# Weights become integers that sum to about this. It leaves 2^14 times as much for the prices.
_WEIGHT_SUM = 2**47
_PRICE_SUM = 2**61


class FlowTimetabler:
    def __init__(self, problem: TimetableProblem) -> None:
        self._start = problem.start
        hard, soft, terms = problem.constraints.merged().arcs(), problem.soft, problem.terms
        node_count = len(problem.start) + 1
        self._scale = _scale(np.abs(terms.weight).sum())
        self._supplies = np.zeros(node_count, dtype=np.int64)
        _add_terms(self._supplies, terms.tail, terms.head, self._scaled(terms.weight))

        # Measured from the start, no hard arc costs less than 0. A soft arc that does is turned
        # round, since max(0, x) = x + max(0, −x); the x goes into the supplies.
        soft_costs = -soft.excess(problem.start)
        self._is_turned = soft_costs < 0
        self._turned = soft[self._is_turned]
        tails = np.append(hard.tail, np.where(self._is_turned, soft.head, soft.tail))
        heads = np.append(hard.head, np.where(self._is_turned, soft.tail, soft.head))
        self._flow = Flow(node_count, tails, heads)
        self._flow.set_costs(np.append(-hard.excess(problem.start), np.abs(soft_costs)))
        self._hard_capacities = np.full(len(hard), UNLIMITED)

    def solve(self, prices: Floats) -> Ints:
        highest = _PRICE_SUM / max(int(np.count_nonzero(prices)), 1) / self._scale
        capacities = self._scaled(np.minimum(prices, highest))
        supplies = self._supplies.copy()
        _add_terms(supplies, self._turned.tail, self._turned.head, capacities[self._is_turned])
        self._flow.set_amounts(supplies, np.append(self._hard_capacities, capacities))
        self._flow.solve()
        shifts = self._flow.potentials()
        return self._start + np.subtract(shifts[:-1], shifts[-1])

    def _scaled(self, weights: Floats) -> Ints:
        return np.rint(weights * self._scale).astype(np.int64)


def _scale(weight_sum: float) -> float:
    """A power of two, which scales whole passengers without error."""
    return float(
        2.0 ** np.floor(np.log2(_WEIGHT_SUM / (weight_sum if weight_sum > 1e-200 else 1e4)))
    )


def _add_terms(supplies: Ints, tails: Ints, heads: Ints, weights: Ints) -> None:
    np.add.at(supplies, heads, weights)
    np.subtract.at(supplies, tails, weights)
