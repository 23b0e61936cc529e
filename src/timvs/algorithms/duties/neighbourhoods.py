"""Large neighbourhood search: a few related duties are freed, and their legs are cut afresh."""

from collections.abc import Callable, Sequence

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


class NeighbourhoodSearch:
    """Adaptive large neighbourhood search. An operator is a repair with a size of neighbourhood.

    The first pass dives in the largest neighbourhoods until it has been round all legs. Each later
    round prefers the operators that have lately gained most for their work. The search keeps a dual
    for each leg, and the duties that it has `seen` in use.
    """

    def __init__(self, workload: Workload, after: Indices, rng: np.random.Generator) -> None:
        self._workload, self._rng = workload, rng
        self.seen = Columns.of(workload, after)
        self.duals = (
            (workload.durations + 1) * self.seen.cost.sum() / (workload.durations + 1).sum()
        )
        successors = likely_successors(workload)
        self._near = np.nonzero(successors >= 0)[0], successors[successors >= 0]
        largest = np.bincount(workload.legs["base"]).max()
        operators = [(by_diving, size) for size in TUNING.diving_sizes]
        operators += [(by_partitioning, size) for size in TUNING.partitioning_sizes]
        self._operators = [*dict.fromkeys((repair, min(n, largest)) for repair, n in operators)]
        self._yields, self._works = np.full((2, len(self._operators)), np.inf)
        self._visits = np.zeros(len(workload))
        self.work = self._later_gain = 0.0

    def improve(self, after: Indices, is_open: Mask, pool: RepairPool, clock: Clock) -> Indices:
        """One round, on duties of the legs that are open."""
        is_new = is_open & (self._visits == 0)
        is_first_pass = is_new.sum() > TUNING.first_pass_rest * is_open.sum()
        choice = 0 if is_first_pass else self._choose_operator()
        repair, size = self._operators[choice]
        size = min(size, max(clock.left / TUNING.seconds_per_leg, TUNING.diving_sizes[-1]))
        grow = self._grower(after, is_open, is_new if is_first_pass else is_open)
        legs_each = max(size, min(TUNING.legs_per_round, 2 * is_open.sum()) * (repair is by_diving))
        tasks = []
        for _ in range(len(pool)):
            parts, room = [], legs_each
            while room > TUNING.round_slack * legs_each:
                parts.append(self.neighbourhood(after, grow(min(size, room))))
                room -= len(parts[-1].legs)
            tasks.append((repair, parts, int(self._rng.integers(2**31)), clock))
        solved, best = [part for result in pool.map(tasks) for part in result], after
        for part in solved:
            patched = after.copy()
            patched[part.legs] = renumbered(part.after, part.legs)
            best = self._workload.better_parts(best, patched)
            if choice == 0:  # the duals of a small neighbourhood would hide its waste
                self.duals[part.legs] = part.duals
        seen = Columns.join(*(part.columns.renumbered(part.legs) for part in solved), self.seen)
        self.seen = seen.distinct()[: TUNING.seen_per_leg * len(after)]
        gain = self._workload.cost(after) - self._workload.cost(best)
        self._works[choice] = sum(part.work for part in solved) + 1
        self.work += self._works[choice] / len(pool)
        self._later_gain += 0 if is_first_pass else gain / len(pool)
        latest, known = gain / self._works[choice], self._yields[choice]
        if not is_first_pass:
            self._yields[choice] = latest if known == np.inf else (known + latest) / 2
        return best

    def _choose_operator(self) -> int:
        """Each is tried once. Then its share of the work grows with its yield."""
        if self._yields.max() == np.inf:
            return int(self._yields.argmax())
        least = TUNING.exploration * self._later_gain / self.work or 1.0
        weights = (self._yields + least) / self._works
        return self._rng.choice(len(weights), p=weights / weights.sum())

    def _grower(self, after: Indices, is_open: Mask, is_wanted: Mask) -> Callable[[float], Ints]:
        """A function that gives the legs of one more neighbourhood of about some size.

        Each grows from one duty by those most related to it. They take wanted duties, and share
        none, while enough are left. A duty's waste is what it costs beyond its legs' duals. The gap
        above the relaxation is the sum of that, so wasteful duties are strongly preferred.
        """
        first_of, costs = self._workload.duties(after)
        firsts, duty_of, sizes = np.unique(first_of, return_inverse=True, return_counts=True)
        related, base = self._relatedness(duty_of), self._workload.legs["base"][firsts]
        waste = np.maximum(costs[firsts] - np.bincount(duty_of, self.duals), 0)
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

    def neighbourhood(self, after: Indices, legs: Ints) -> Neighbourhood:
        """What is known of the legs of some duties."""
        is_inside = np.zeros(len(after), dtype=bool)
        is_inside[legs] = True
        numbers = np.cumsum(is_inside) - 1
        columns = self.seen[is_inside[self.seen.legs[:, 0]]]
        columns = columns[columns.lie_within(is_inside)].renumbered(numbers)
        return Neighbourhood(legs, restricted(after, legs), self.duals[legs], columns)

    def _relatedness(self, duty_of: Ints) -> csr_array:
        """Two duties are related by the links from one to the other: by those of the duties seen,
        and less by those to likely successors. The root keeps one pair from counting too much.
        """
        _, tails, heads = self.seen.links()
        weights = np.repeat([1, TUNING.successor_weight], [len(tails), len(self._near[0])])
        pairs = duty_of[np.append(tails, self._near[0])], duty_of[np.append(heads, self._near[1])]
        related = csr_array((weights, pairs), shape=(duty_of.max() + 1,) * 2)
        return (related + related.T).sqrt().tocsr()
