"""The lower bound for the legs of one base, which rises step by step beside the search."""

from collections.abc import Iterator

import numpy as np

from timvs.algorithms.duties import bounds
from timvs.algorithms.duties.branch_and_price import BranchAndPrice
from timvs.algorithms.duties.column_generation import ColumnGeneration
from timvs.algorithms.duties.pricing import DutyGraph
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload, renumbered, restricted
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Floats, Ints
from timvs.support.clock import Clock


class BaseProof:
    """A large base has only the counting bound. One of middle size gets that of the linear
    relaxation, and a small one goes on to branch and price, which may also find better duties.
    """

    def __init__(self, whole: Workload, legs: Ints) -> None:
        self.legs, self._workload = legs, whole[legs]
        self.bound = bounds.rounded_up(self._workload, bounds.counting_bound(self._workload))
        self.can_rise = len(legs) <= TUNING.most_legs_to_bound
        self._steps: Iterator[None] | None = None
        self._best = self._workload.ties

    def is_closed(self, after: Indices) -> bool:
        return bounds.is_proven(self._workload.cost(restricted(after, self.legs)), self.bound)

    def advance(
        self, after: Indices, duals: Floats, rng: np.random.Generator, clock: Clock
    ) -> Indices:
        """Work for about as long as a round of the search, and return duties that are no worse."""
        self._best = restricted(after, self.legs)
        self._steps = self._steps or self._prove(duals[self.legs], rng, clock)
        self.can_rise = next(self._steps, False) is None
        after = after.copy()
        after[self.legs] = renumbered(self._best, self.legs)
        return after

    def _prove(self, duals: Floats, rng: np.random.Generator, clock: Clock) -> Iterator[None]:
        workload = _with_loose_ties_cut(self._workload)
        has_tree = workload is self._workload and len(workload) <= TUNING.most_legs_to_branch
        relaxation = ColumnGeneration(workload, self._best, duals, rng)
        for _ in range(1 if has_tree else TUNING.exact_pricings):
            relaxation.converge(clock)
            relaxation.solve_master(TUNING.final_thoroughness * 10)
            new, least = DutyGraph.complete(workload).solve(relaxation.duals, clock)
            most = bounds.most_duties(workload, workload.cost(self._best))
            bound = bounds.lagrangian_bound(relaxation.duals, least, most)
            self.bound = max(self.bound, bounds.rounded_up(workload, bound))
            if bound >= relaxation.duals.sum() * (1 - TUNING.bound_gap):
                break
            relaxation.add(new)
            yield
        if not has_tree:
            return
        tree = BranchAndPrice(workload, self._best, relaxation.columns, self.bound)
        while not tree.is_finished:
            tree.offer(self._best)
            for _ in range(TUNING.nodes_per_round):
                if not tree.is_finished and not clock.expired:
                    tree.solve_node(clock)
            self._best, self.bound = tree.best, max(self.bound, tree.bound)
            yield


def _with_loose_ties_cut(workload: Workload) -> Workload:
    """Between two tied legs a driver may leave the vehicle, take another leg and come back. The
    search makes no such duties, but the bound must allow them, so it unties where a leg would fit.
    """
    legs, ties, change = workload.legs, workload.ties.copy(), workload.rules.change_time
    for tail in np.flatnonzero(workload.ties >= 0):
        between = legs[tail + 1 : (head := workload.ties[tail])]
        ride = workload.rides[legs["target"][tail], between["source"]]
        fits = between["start"] - legs["end"][tail] >= np.maximum(ride, change)
        if (fits & (legs["start"][head] - between["end"] >= change)).any():
            ties[tail] = -1
    return workload if (ties == workload.ties).all() else workload.tied(ties)
