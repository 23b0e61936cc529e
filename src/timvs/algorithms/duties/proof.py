"""The lower bound for the legs of one base, which rises step by step beside the search."""

import numpy as np

from timvs.algorithms.duties import bounds
from timvs.algorithms.duties.branch_and_price import BranchAndPrice
from timvs.algorithms.duties.column_generation import ColumnGeneration
from timvs.algorithms.duties.pricing import DutyGraph
from timvs.algorithms.duties.repair import Neighbourhood
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload, restricted
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Ints
from timvs.support.clock import Clock


class BaseProof:
    """A large base has only the counting bound. One of middle size gets that of the linear
    relaxation, and a small one goes on to branch and price, which may also find better duties.
    """

    def __init__(self, whole: Workload, legs: Ints) -> None:
        self.legs, self._workload = legs, whole[legs]
        self.bound = bounds.rounded_up(self._workload, bounds.counting_bound(self._workload))
        self._pricings_left = TUNING.exact_pricings * (len(legs) <= TUNING.most_legs_to_bound)
        self._relaxation: ColumnGeneration | None = None
        self._tree: BranchAndPrice | None = None
        self._work = 0.0

    def is_due(self, search_work: float, clock: Clock) -> bool:
        """Whether a step is left and has time, and the search has done the work of all so far."""
        can_rise = not self._tree.is_finished if self._tree else self._pricings_left > 0
        has_time = self._step_work < TUNING.work_per_second * clock.left
        return can_rise and has_time and self._work + self._step_work <= search_work

    @property
    def _step_work(self) -> float:
        return (TUNING.node_work if self._tree else TUNING.exact_pricing_work) * len(self.legs) ** 3

    def is_closed(self, after: Indices) -> bool:
        return bounds.is_proven(self._workload.cost(restricted(after, self.legs)), self.bound)

    def advance(self, base: Neighbourhood, rng: np.random.Generator, clock: Clock) -> Indices:
        """Take one step, from what the search knows. Return duties that are no worse."""
        self._work += self._step_work
        if self._tree is None:
            self._price_exactly(base, rng, clock)
            return base.after
        self._tree.offer(base.after)
        if not self._tree.is_finished:
            self._tree.solve_node(clock)
        self.bound = max(self.bound, self._tree.bound)
        return self._tree.best

    def _price_exactly(self, base: Neighbourhood, rng: np.random.Generator, clock: Clock) -> None:
        """The duals of the approximate master give a Lagrangian bound once pricing is exact."""
        workload = _with_loose_ties_cut(self._workload)
        if self._relaxation is None:
            self._relaxation = ColumnGeneration(workload, base.after, base.duals, rng)
            self._relaxation.add(base.columns)
        relaxation = self._relaxation
        relaxation.converge(clock, TUNING.for_bound)
        new, least = DutyGraph.complete(workload).solve(relaxation.duals, clock)
        cost = workload.cost(base.after)
        bound = bounds.lagrangian_bound(relaxation.duals, least, bounds.most_duties(workload, cost))
        self.bound = max(self.bound, bounds.rounded_up(workload, bound))
        is_tight = bound >= relaxation.duals.sum() * (1 - TUNING.bound_gap)
        self._pricings_left = 0 if is_tight or clock.expired else self._pricings_left - 1
        relaxation.add(new)
        is_wide = bool(not self._pricings_left and self.bound < (1 - TUNING.wide_gap) * cost)
        if workload is self._workload and len(workload) <= TUNING.most_legs_to_branch[is_wide]:
            self._tree = BranchAndPrice(workload, base.after, relaxation.columns, self.bound)


def _with_loose_ties_cut(workload: Workload) -> Workload:
    """Between two tied legs a driver may leave the vehicle, take another leg and come back. The
    search makes no such duties, but the bound must allow them, so it unties where a leg would fit.
    """
    legs, ties, change = workload.legs, workload.ties.copy(), workload.rules.change_time
    for tail in np.flatnonzero(ties >= 0):
        between = legs[tail + 1 : (head := ties[tail])]
        ride = workload.rides[legs["target"][tail], between["source"]]
        fits = between["start"] - legs["end"][tail] >= np.maximum(ride, change)
        if (fits & (legs["start"][head] - between["end"] >= change)).any():
            ties[tail] = -1
    return workload if (ties == workload.ties).all() else workload.tied(ties)
