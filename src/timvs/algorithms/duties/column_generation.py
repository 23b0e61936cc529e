"""Column generation with an approximate master, and a dive from its solution to whole duties."""

import numpy as np

from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.pricing import DutyGraph
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload
from timvs.kernels.duties.master import descend
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.clock import Clock


class ColumnGeneration:
    """The linear relaxation of cutting a workload into duties, begun at a legal set of them.

    `shares` and `duals` approach its solution. `work` counts the legs of all rounds so far.
    """

    def __init__(
        self, workload: Workload, start: Indices, duals: Floats, rng: np.random.Generator
    ) -> None:
        self.graph = self._thin_graph = DutyGraph.of(workload)
        self.columns = Columns.of(workload, start)
        self.shares, self.duals = np.ones(len(self.columns)), duals.copy()
        self.work = 0
        self._rng, self._multipliers, self._keys = rng, duals.copy(), self.columns.keys()
        self._leg_cost = max(self.columns.cost.sum() / len(workload), np.finfo(float).eps)
        self._rounds = self._next_thinning = 0
        self._pieces = Columns.of(workload, workload.ties)  # they keep the master feasible
        self.add(self._pieces)

    def add(self, new: Columns) -> None:
        """Take in those of some distinct columns that are not there."""
        keys, known = new.keys(), np.sort(self._keys)
        is_new = np.append(known, np.uint64(0))[np.searchsorted(known, keys)] != keys
        self.columns = Columns.join(self.columns, new[is_new])
        self._keys = np.append(self._keys, keys[is_new])
        self.shares = np.append(self.shares, np.zeros(is_new.sum()))

    def converge(self, rounds: tuple[int, int], clock: Clock) -> None:
        """Price and solve the master in turn, for the first number of rounds and then until all
        legs are about covered, but for no more than the second.
        """
        for done in range(1, rounds[1] + 1):
            if clock.expired:
                return
            self.add(self._price())
            if self.solve_master() < TUNING.coverage_error and done >= rounds[0]:
                return

    def solve_master(self, thoroughness: int = 1) -> float:
        """Return by how much the shares on a leg miss 1 at most."""
        step, reduced = TUNING.master_step * self._leg_cost, np.empty(len(self.columns))
        descend(
            self.columns.legs,
            self.columns.cost,
            self.shares,
            reduced,
            self._multipliers,
            self.duals,
            step,
            TUNING.master_rounds * thoroughness,
            TUNING.master_passes,
            self._rng.integers(2**31),
        )
        most = TUNING.columns_per_leg * len(self.duals)
        if len(reduced) > most:
            reduced[self.shares > 0] = -np.inf
            self._keep(np.argsort(reduced, kind="stable")[: most * 3 // 4])
            self.add(self._pieces)
        return np.abs(self.duals - self._multipliers).max() / step

    def dive(self, clock: Clock) -> Indices:
        """Fix the duties of the largest shares and solve the rest again, until no leg is left.

        This uses the relaxation up. Once the clock has run out, no more is solved.
        """
        count = len(self.duals)
        legs, fixed = np.arange(count), []
        while True:
            chosen, is_open = self._largest_shares()
            fixed.append(chosen.renumbered(legs))
            legs = legs[is_open]
            if not len(legs):
                return Columns.join(*fixed).after(count)
            self._restrict(is_open)
            self.converge(TUNING.dive_rounds, clock)

    def _price(self) -> Columns:
        """Most rounds look only at the links that the last search over all of them liked."""
        self._rounds += 1
        self.work += len(self.duals)
        if self._rounds < self._next_thinning:
            length = TUNING.duty_lengths[self._rounds % len(TUNING.duty_lengths)]
            return self._thin_graph.search(self.duals, length)
        columns, self._thin_graph = self.graph.search_and_thin(self.duals, self._leg_cost)
        ratio = len(self.graph.tails) / max(len(self._thin_graph.tails), 1)
        self._next_thinning = self._rounds + int(np.clip(ratio / 2, *TUNING.thin_rounds))
        return columns

    def _largest_shares(self) -> tuple[Columns, Mask]:
        """Some duties that share no leg, and the legs that they leave."""
        is_open, chosen = np.ones(len(self.duals) + 1, dtype=bool), list[int]()
        wanted = TUNING.dive_share * self.shares.sum()
        for column in np.argsort(-self.shares, kind="stable"):
            if chosen and len(chosen) >= wanted:
                break
            if is_open[legs := self.columns.legs[column]].all():
                is_open[legs[legs >= 0]] = False
                chosen.append(column)
        return self.columns[np.array(chosen)], is_open[:-1]

    def _restrict(self, is_open: Mask) -> None:
        numbers = np.cumsum(is_open) - 1
        self._keep(self.columns.lie_within(is_open))
        self.columns = self.columns.renumbered(numbers)
        self._keys = self.columns.keys()
        self._pieces = self._pieces[self._pieces.lie_within(is_open)].renumbered(numbers)
        self.graph = self.graph.with_legs(is_open)
        self._thin_graph = self._thin_graph.with_legs(is_open)
        self.duals, self._multipliers = self.duals[is_open], self._multipliers[is_open]

    def _keep(self, kept: Ints | Mask) -> None:
        self.columns, self._keys = self.columns[kept], self._keys[kept]
        self.shares = self.shares[kept]
