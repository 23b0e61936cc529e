"""Large neighbourhood search: a few related duties are freed, and their legs are cut afresh."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from timvs.algorithms.duties.annealing import likely_successors
from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.repair import Neighbourhood, Repair, by_diving, by_partitioning
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload, renumbered, restricted
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Ints, Mask
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool

RepairTask = tuple[Repair, Sequence[Neighbourhood], int, Clock]
RepairPool = WorkerPool[RepairTask, list[Neighbourhood]]


def repairer(workload: Workload) -> Callable[[RepairTask], list[Neighbourhood]]:
    """A member of the worker pool."""

    def repair_all(task: RepairTask) -> list[Neighbourhood]:
        repair, parts, seed, clock = task
        rng, in_time = np.random.default_rng(seed), (part for part in parts if not clock.expired)
        return [repair(workload[part.legs], part, rng, clock) for part in in_time]

    return repair_all


@dataclass
class _RepairOperator:
    """A repair with a size of neighbourhood, the `work` of its last round, and a running mean of
    its `gain` for a unit of work, which is infinite until it has been tried.
    """

    repair: Repair
    size: int
    work: float = math.inf
    gain: float = math.inf

    def record(self, gain: float, work: float) -> None:
        self.gain = gain / work if self.gain == math.inf else (self.gain + gain / work) / 2
        self.work = work


class NeighbourhoodSearch:
    """Adaptive large neighbourhood search.

    The first pass dives in the largest neighbourhoods until it has been round all legs. Each later
    round prefers the operators that have lately gained most for their work. The search keeps a dual
    for each leg, and the duties that it has seen in use. `work` is that of one member so far.
    """

    def __init__(self, workload: Workload, after: Indices, rng: np.random.Generator) -> None:
        self._workload, self._rng, self._seen = workload, rng, Columns.of(workload, after)
        lengths, successors = workload.durations + 1, likely_successors(workload)
        self._duals = lengths * self._seen.cost.sum() / lengths.sum()
        self._near = np.nonzero(successors >= 0)[0], successors[successors >= 0]
        self._visits = np.zeros(len(workload))
        self.work = self._gain_since_first_pass = 0.0
        largest = int(np.bincount(workload.legs["base"]).max())
        kinds = [(by_diving, min(size, largest)) for size in TUNING.diving_sizes]
        kinds += [(by_partitioning, min(size, largest)) for size in TUNING.partitioning_sizes]
        self._operators = [_RepairOperator(*kind) for kind in dict.fromkeys(kinds)]

    def improve(self, after: Indices, is_open: Mask, pool: RepairPool, clock: Clock) -> Indices:
        """One round, on duties of the legs that are open."""
        is_new = is_open & (self._visits == 0)
        is_first_pass = is_new.sum() > TUNING.first_pass_rest * is_open.sum()
        operator = self._operators[0] if is_first_pass else self._choose_operator()
        grow = self._grower(after, is_open, is_new if is_first_pass else is_open)
        tasks = [self._task(operator, after, grow, is_open.sum(), clock) for _ in range(len(pool))]
        repaired = [part for result in pool.map(tasks) for part in result]
        best = self._merged(after, repaired)
        self._remember(repaired, with_duals=operator is self._operators[0])
        gain = self._workload.cost(after) - self._workload.cost(best)
        work = sum(part.work for part in repaired) + 1
        self.work += work / len(pool)
        if not is_first_pass:
            operator.record(gain, work)
            self._gain_since_first_pass += gain / len(pool)
        return best

    def neighbourhood(self, after: Indices, legs: Ints) -> Neighbourhood:
        """What is known of the legs of some duties."""
        is_inside = np.zeros(len(after), dtype=bool)
        is_inside[legs] = True
        columns = self._seen[is_inside[self._seen.legs[:, 0]]]
        columns = columns[columns.lie_within(is_inside)].renumbered(np.cumsum(is_inside) - 1)
        return Neighbourhood(legs, restricted(after, legs), self._duals[legs], columns)

    def _choose_operator(self) -> _RepairOperator:
        """Each is tried once. Then its share of the work grows with its gain."""
        gains, works = np.array([(each.gain, each.work) for each in self._operators]).T
        if gains.max() == math.inf:
            return self._operators[gains.argmax()]
        least = TUNING.exploration * self._gain_since_first_pass / self.work or 1.0
        weights = (gains + least) / works
        return self._operators[self._rng.choice(len(weights), p=weights / weights.sum())]

    def _task(
        self,
        operator: _RepairOperator,
        after: Indices,
        grow: Callable[[float], Ints],
        open_legs: int,
        clock: Clock,
    ) -> RepairTask:
        """The neighbourhoods of one member. Small dives are quick, so it gets several."""
        size = min(operator.size, max(clock.left / TUNING.seconds_per_leg, TUNING.diving_sizes[-1]))
        least = min(TUNING.legs_per_round, 2 * open_legs) if operator.repair is by_diving else 0
        parts, room = [], (legs := max(size, least))
        while room > TUNING.round_slack * legs:
            parts.append(self.neighbourhood(after, grow(min(size, room))))
            room -= len(parts[-1].legs)
        return operator.repair, parts, int(self._rng.integers(2**31)), clock

    def _merged(self, after: Indices, repaired: Sequence[Neighbourhood]) -> Indices:
        """Neighbourhoods may overlap, so each is taken in by crossover."""
        best = after
        for part in repaired:
            patched = after.copy()
            patched[part.legs] = renumbered(part.after, part.legs)
            best = self._workload.better_parts(best, patched)
        return best

    def _remember(self, repaired: Sequence[Neighbourhood], *, with_duals: bool) -> None:
        """Only the largest neighbourhoods give duals. Those of a small one would hide its waste."""
        for part in repaired if with_duals else ():
            self._duals[part.legs] = part.duals
        seen = Columns.join(*(part.columns.renumbered(part.legs) for part in repaired), self._seen)
        self._seen = seen.distinct()[: TUNING.seen_per_leg * len(self._workload)]

    def _grower(self, after: Indices, is_open: Mask, is_wanted: Mask) -> Callable[[float], Ints]:
        """A function that gives the legs of one more neighbourhood of about some size.

        Each grows from one duty by those most related to it. They take wanted duties, and share
        none, while enough are left. A duty's waste is what it costs beyond its legs' duals. The gap
        above the relaxation is the sum of that, so wasteful duties are strongly preferred.
        """
        first_of, costs = self._workload.duties(after)
        firsts, duty_of, sizes = np.unique(first_of, return_inverse=True, return_counts=True)
        related, base = self._relatedness(duty_of), self._workload.legs["base"][firsts]
        waste = np.maximum(costs[firsts] - np.bincount(duty_of, self._duals), 0)
        need = (TUNING.least_waste + waste / (waste.mean() or 1)) ** TUNING.waste_power
        chance, is_free = need * is_open[firsts], is_wanted[firsts]

        def grow(room: float) -> Ints:
            visits = np.bincount(duty_of, self._visits) / sizes
            more_visits = np.maximum(visits - visits[chance > 0].min(), 0)
            weights = chance / (1 + more_visits) ** 2 * (is_free + 1e-9)
            duty = self._rng.choice(len(firsts), p=weights / weights.sum())
            pull = np.where(base == base[duty], 1e-9, -np.inf)
            luck = need * self._rng.uniform(TUNING.least_luck, 1, len(firsts))
            is_taken = np.zeros(len(firsts), dtype=bool)
            while room > 0 and pull[duty] > 0:
                is_taken[duty], pull[duty], room = True, -np.inf, room - sizes[duty]
                row = slice(*related.indptr[duty : duty + 2])
                pull[related.indices[row]] += related.data[row]
                duty = int(np.argmax(pull * luck + 1e9 * is_free))  # free ones come first
            is_free[is_taken] = False
            self._visits[is_taken[duty_of]] += 1
            return np.flatnonzero(is_taken[duty_of])

        return grow

    def _relatedness(self, duty_of: Ints) -> csr_array:
        """Two duties are related by the links from one to the other: by those of the duties seen,
        and less by those to likely successors. The root keeps one pair from counting too much.
        """
        _, tails, heads = self._seen.links()
        weights = np.repeat([1, TUNING.successor_weight], [len(tails), len(self._near[0])])
        pairs = duty_of[np.append(tails, self._near[0])], duty_of[np.append(heads, self._near[1])]
        related = csr_array((weights, pairs), shape=(duty_of.max() + 1,) * 2)
        return (related + related.T).sqrt().tocsr()
