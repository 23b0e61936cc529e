"""Simulated annealing whose moves re-time whole lines, and shift whole groups of them."""

from collections.abc import Iterable

import numpy as np

from timvs.prepare.periodic.blocks import find_blocks, retime
from timvs.prepare.periodic.clusters import Clusters
from timvs.prepare.periodic.deadline import Deadline
from timvs.prepare.periodic.pesp import Pesp
from timvs.prepare.periodic.state import State
from timvs.support.arrays import Ints

# Temperatures and penalties are in units of what a typical line's changes cost when left to chance.
_HOT, _COLD = 0.05, 0.003
_FIRST_PENALTY, _MOST_PENALTY = 0.3, 1e6
_PENALTY_GROWTH, _PENALTY_DECAY = 1.5, 0.98


class Annealing:
    """It may break activities on its way, at penalties that grow for as long as they are broken."""

    def __init__(self, pesp: Pesp, rng: np.random.Generator) -> None:
        self._pesp, self._rng, self._blocks = pesp, rng, find_blocks(pesp)
        weights = np.array([pesp.weight[block.border].sum() for block in self._blocks])
        weights = weights[weights > 0] if weights.any() else np.maximum([pesp.weight.sum()], 1)
        self._unit = float(weights.mean()) * pesp.period / 2
        self._clusters = Clusters(pesp, self._blocks)

    @property
    def block_count(self) -> int:
        return len(self._blocks)

    def run(self, start: Ints, schedule: Iterable[float], deadline: Deadline) -> Ints:
        """The best times of one sweep for each point of the schedule, which cools from 0 to 1."""
        pesp, least = self._pesp, _FIRST_PENALTY * self._unit
        state = State(pesp, start.copy(), np.where(pesp.binding, least, 0.0))
        best, best_score = start, pesp.score(start)
        for progress in schedule:
            if deadline.has_come or best_score == (0, 0):
                break
            temperature = _HOT * (_COLD / _HOT) ** progress if progress < 1 else 0
            self._sweep(state, temperature * self._unit, deadline)
            if (score := pesp.score(state.times)) < best_score:
                best, best_score = state.times % pesp.period, score
            factor = np.where(pesp.broken(state.times), _PENALTY_GROWTH, _PENALTY_DECAY)
            penalty = np.clip(factor * state.penalty, least, _MOST_PENALTY * self._unit)
            state.penalty = penalty * pesp.binding
        return best

    def _sweep(self, state: State, temperature: float, deadline: Deadline) -> None:
        self._clusters.shift_all(state, temperature, self._rng, deadline)
        for number in self._rng.permutation(len(self._blocks)).tolist():
            if deadline.has_come:
                return
            retime(state, self._blocks[number], temperature, self._rng)
