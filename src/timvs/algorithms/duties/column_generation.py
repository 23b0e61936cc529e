"""Column generation with an approximate master, and a dive from its solution to whole duties."""

import numpy as np

from timvs.algorithms.duties.annealing import likely_successors
from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.pricing import DutyGraph
from timvs.algorithms.duties.tuning import TUNING, Accuracy
from timvs.algorithms.duties.workload import Workload, renumbered
from timvs.kernels.duties.master import descend
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.clock import Clock


class ColumnGeneration:
    """The linear relaxation of cutting a workload into duties, begun at a legal set of them.

    `shares` and `duals` approach its solution. `work` counts the legs of all rounds so far. Pricing
    sees only a few links of each leg, which are chosen anew every few rounds.
    """

    def __init__(
        self, workload: Workload, start: Indices, duals: Floats, rng: np.random.Generator
    ) -> None:
        heads = np.column_stack([likely_successors(workload), start])
        tails = np.arange(len(workload)).repeat(heads.shape[1])
        self._graph = DutyGraph.of(workload, tails, heads.ravel())
        self.columns = Columns.of(workload, start)
        self.shares, self.duals = np.ones(len(self.columns)), duals.copy()
        self.work = self._rounds = 0
        self._rng, self._multipliers, self._keys = rng, duals.copy(), self.columns.keys()
        self._leg_cost = max(self.columns.cost.sum() / len(workload), np.finfo(float).eps)
        self._add_pieces()

    def add(self, new: Columns) -> None:
        """Take in those of some distinct columns that are not there."""
        keys, known = new.keys(), np.sort(self._keys)
        is_new = np.append(known, np.uint64(0))[np.searchsorted(known, keys)] != keys
        self.columns = Columns.join(self.columns, new[is_new])
        self._keys = np.append(self._keys, keys[is_new])
        self.shares = np.append(self.shares, np.zeros(is_new.sum()))

    def converge(self, clock: Clock, accuracy: Accuracy) -> None:
        """Price and solve the master in turn, until its value stands still."""
        value = np.inf
        for _ in range(TUNING.most_relinkings):
            for _ in range(TUNING.rounds_per_relinking):
                if clock.expired:
                    return
                error = self._round(accuracy)
            value, before = self.duals.sum(), value
            if abs(value - before) <= accuracy.stall * abs(value) and error < accuracy.error:
                return

    def dive(self, guide: Indices, bonus: float, clock: Clock) -> Indices:
        """Tie the links of the largest flows and solve again, until all duties are whole. Links of
        the `guide` count `bonus` more. A few of the duties may be illegal.

        Fixing links leaves choices everywhere until the end. Fixing whole duties would take the
        good ones first, and leave legs that fit badly. This uses the relaxation up.
        """
        legs, after = np.arange(len(guide)), np.full(len(guide), -1, np.int32)
        while True:
            columns, shares = self.columns[self.shares > 0], self.shares[self.shares > 0]
            tails, heads, flows = columns.flows(shares)
            is_free = self._graph.workload.ties[tails] < 0
            tails, heads, flows = tails[is_free], heads[is_free], flows[is_free]
            is_sure = flows >= TUNING.whole_share
            merits = flows + is_sure + bonus * (guide[legs[tails]] == legs[heads])
            count = is_sure.sum() + 1 + int(_dive_share(clock) * (flows[~is_sure] ** 2).sum())
            is_last = clock.expired or not len(flows)
            chosen = np.argsort(-merits, kind="stable")[: None if is_last else count]
            after[legs] = renumbered(ties := self._more_ties(tails[chosen], heads[chosen]), legs)
            if is_last:
                return after
            self._tie(ties)
            is_open = self._without(columns[shares >= TUNING.whole_share])
            if not len(legs := legs[is_open]):
                return after
            self._restrict(is_open)
            self._round(TUNING.for_dive)

    def _round(self, accuracy: Accuracy) -> float:
        """Return by how much the shares on a leg then miss 1 at most."""
        self.add(self._price(accuracy.beam))
        step, reduced = TUNING.master_step * self._leg_cost, np.empty(len(self.columns))
        descend(
            self.columns.legs,
            self.columns.cost,
            self.shares,
            reduced,
            self._multipliers,
            self.duals,
            step,
            accuracy.master_rounds,
            TUNING.master_passes,
            int(self._rng.integers(2**31)),
        )
        most = TUNING.columns_per_leg * len(self.duals)
        if len(reduced) > most:
            reduced[self.shares > 0] = -np.inf
            self._keep(np.argsort(reduced, kind="stable")[: most * 3 // 4])
            self._add_pieces()
        return np.abs(self.duals - self._multipliers).max() / step

    def _price(self, beam: int) -> Columns:
        turn, self._rounds = self._rounds, self._rounds + 1
        self.work += len(self.duals)
        if turn % TUNING.rounds_per_relinking:
            length = TUNING.duty_lengths[turn % len(TUNING.duty_lengths)]
            return self._graph.search(self.duals, length, beam)
        cutoff, turn = TUNING.link_cutoff * self._leg_cost, int(self._rng.integers(2**30))
        columns, self._graph = self._graph.search_and_relink(self.duals, cutoff, turn, beam)
        return columns

    def _more_ties(self, tails: Ints, heads: Ints) -> Indices:
        """The ties with some more links. Of those that share a tail or a head, the first wins."""
        ties = self._graph.workload.ties.copy()
        first = np.sort(np.unique(tails, return_index=True)[1])
        first = first[np.unique(heads[first], return_index=True)[1]]
        ties[tails[first]] = heads[first]
        return ties

    def _tie(self, ties: Indices) -> None:
        workload = self._graph.workload.tied(ties)
        self._graph = DutyGraph.of(workload, self._graph.tails, self._graph.heads)
        self._keep(self.columns.keep_ties(workload))

    def _without(self, duties: Columns) -> Mask:
        """The legs that are left beside those of some duties that are one piece each."""
        workload = self._graph.workload
        is_piece = duties.keep_ties(workload) & (duties.sums(workload.legs["may_end"]) == 1)
        is_open = np.ones(len(workload) + 1, dtype=bool)
        is_open[duties.legs[is_piece]] = False
        return is_open[:-1]

    def _restrict(self, is_open: Mask) -> None:
        if not is_open.all():
            self._keep(self.columns.lie_within(is_open))
            self.columns = self.columns.renumbered(np.cumsum(is_open) - 1)
            self._keys, self._graph = self.columns.keys(), self._graph.with_legs(is_open)
            self.duals, self._multipliers = self.duals[is_open], self._multipliers[is_open]
        self._add_pieces()

    def _add_pieces(self) -> None:
        """Duties of one piece keep the master feasible. One that a dive made illegal costs more."""
        workload = self._graph.workload
        pieces = Columns.of(workload, workload.ties)
        is_legal = workload.are_legal(workload.ties)[pieces.legs[:, 0]]
        self.add(Columns(pieces.legs, np.where(is_legal, 1, 2) * pieces.cost))

    def _keep(self, kept: Ints | Mask) -> None:
        self.columns, self._keys = self.columns[kept], self._keys[kept]
        self.shares = self.shares[kept]


def _dive_share(clock: Clock) -> float:
    """A dive ties more in each step as its time runs out."""
    used = clock.elapsed / clock.limit if clock.limit else 0
    return TUNING.dive_share + min(used, 1) ** 3 / 2
