"""Large neighbourhood search: a few related duties are freed, and their legs are cut afresh."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from timvs.algorithms.duties.annealing import annealed, likely_successors
from timvs.algorithms.duties.column_generation import ColumnGeneration
from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload, renumbered, restricted
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The legs of some duties. `after`, `duals` and `columns` number them from 0.

    The same form holds what solving it gave: `columns` are then the duties of its relaxation.
    """

    legs: Ints
    after: Indices
    duals: Floats
    columns: Columns
    work: int = 0


DutyTask = tuple[Sequence[Neighbourhood], int, Clock]
DutyPool = WorkerPool[DutyTask, list[Neighbourhood]]


def neighbourhood_solver(workload: Workload) -> Callable[[DutyTask], list[Neighbourhood]]:
    """A member of the worker pool."""

    def solve_all(task: DutyTask) -> list[Neighbourhood]:
        parts, rng, clock = task[0], np.random.default_rng(task[1]), task[2]
        in_time = (part for part in parts if not clock.expired)
        return [_solve(workload[part.legs], part, rng, clock) for part in in_time]

    return solve_all


def _solve(
    workload: Workload, part: Neighbourhood, rng: np.random.Generator, clock: Clock
) -> Neighbourhood:
    """Dive in the relaxation. That strands a few legs at its end, which annealing takes in."""
    relaxation, after = ColumnGeneration(workload, part.after, part.duals, rng), part.after
    relaxation.add(part.columns)
    relaxation.converge(clock.share(TIME_BUDGET.duty_relaxation), TUNING.for_search)
    duals, used = relaxation.duals.copy(), relaxation.columns[relaxation.shares > 0]
    if duals.sum() < workload.cost(after) * (1 - TUNING.least_promise) and not clock.expired:
        bonus, seed = rng.uniform(*TUNING.guidance), int(rng.integers(2**31))
        dived = relaxation.dive(after, bonus, clock.share(TIME_BUDGET.duty_dive))
        mended = annealed(workload, dived, TUNING.mending, seed, clock.share(1))
        found = workload.better_parts(workload.cut(dived), mended)
        used = Columns.join(used, Columns.of(workload, found))
        after = workload.better_parts(after, found)
    return Neighbourhood(part.legs, after, duals, used, relaxation.work)


class NeighbourhoodSearch:
    """Adaptive large neighbourhood search. It first goes round all legs with the largest
    neighbourhoods. Each later round prefers the sizes that have lately gained most for their work.

    It keeps the latest dual of each leg, and the duties that it has `seen` in relaxations.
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
        self._sizes = np.unique(np.minimum(TUNING.sizes, largest))[::-1]
        self._yields = np.full(len(self._sizes), np.inf)
        self._visits = np.zeros(len(workload))

    def improve(self, after: Indices, is_open: Mask, pool: DutyPool, clock: Clock) -> Indices:
        """One round, on duties of the legs that are open."""
        is_new = is_open & (self._visits == 0)
        is_first_pass = is_new.sum() > TUNING.first_pass_rest * is_open.sum()
        choice = self._choose_size(is_first_pass)
        size = min(self._sizes[choice], max(clock.left / TUNING.seconds_per_leg, self._sizes[-1]))
        grow = self._grower(after, is_open, is_new if is_first_pass else is_open)
        tasks = []
        for _ in range(len(pool)):
            parts, room = [], max(size, min(TUNING.legs_per_round, 2 * is_open.sum()))
            enough = room * TUNING.round_slack
            while room > enough:
                parts.append(self.neighbourhood(after, grow(min(size, room))))
                room -= len(parts[-1].legs)
            tasks.append((parts, int(self._rng.integers(2**31)), clock))
        solved, best = [part for result in pool.map(tasks) for part in result], after
        for part in solved:
            patched = after.copy()
            patched[part.legs] = renumbered(part.after, part.legs)
            best = self._workload.better_parts(best, patched)
            self.duals[part.legs] = part.duals
        seen = Columns.join(*(part.columns.renumbered(part.legs) for part in solved), self.seen)
        self.seen = seen.distinct()[: TUNING.seen_per_leg * len(after)]
        gain = self._workload.cost(after) - self._workload.cost(best)
        latest = gain / (sum(part.work for part in solved) + 1)
        known = self._yields[choice]
        self._yields[choice] = latest if known == np.inf else (known + latest) / 2
        return best

    def _choose_size(self, is_first_pass: bool) -> int:
        """Each size has a chance in proportion to its yield, spread over the work of its rounds."""
        if is_first_pass or self._yields.max() == np.inf:
            return 0 if is_first_pass else int(self._yields.argmax())
        weights = self._yields / (self._yields.max() or 1) + TUNING.exploration
        weights /= np.maximum(self._sizes, TUNING.legs_per_round)
        return self._rng.choice(len(weights), p=weights / weights.sum())

    def _grower(self, after: Indices, is_open: Mask, is_wanted: Mask) -> Callable[[float], Ints]:
        """A function that gives the legs of one more neighbourhood of about some size.

        Each grows from one duty by those most related to it. They take wanted duties, and share
        none, while enough are left. Duties that cost much more than their duals, or were seldom
        freed, begin more of them.
        """
        first_of, costs = self._workload.duties(after)
        firsts, duty_of, sizes = np.unique(first_of, return_inverse=True, return_counts=True)
        related, base = self._relatedness(duty_of), self._workload.legs["base"][firsts]
        waste = np.maximum(costs[firsts] - np.bincount(duty_of, self.duals), 0)
        chance = (waste / (waste.mean() or 1) + 1) * is_open[firsts]
        is_free = is_wanted[firsts]

        def grow(room: float) -> Ints:
            visits = np.bincount(duty_of, self._visits) / sizes
            more_visits = np.maximum(visits - visits[chance > 0].min(), 0)
            weights = chance / (1 + more_visits) ** 2 * (is_free + 1e-9)
            duty = self._rng.choice(len(firsts), p=weights / weights.sum())
            pull = np.where(base == base[duty], 1e-9, -np.inf)
            luck = self._rng.uniform(TUNING.least_luck, 1, len(firsts))
            is_taken = np.zeros(len(firsts), dtype=bool)
            while room > 0 and pull[duty] > 0:
                is_taken[duty], pull[duty], room = True, -np.inf, room - sizes[duty]
                row = slice(*related.indptr[duty : duty + 2])
                pull[related.indices[row]] += related.data[row]
                duty = np.argmax(pull * luck + 1e9 * is_free)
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
