"""The kernels of the search for rigid trips, against solving afresh and against all paths."""

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

from timvs.kernels.timetabling.potentials import minimise
from timvs.kernels.timetabling.tension import MinCostTension
from timvs.kernels.timetabling.transitive_reduction import needed
from timvs.problem.constraints import Arcs


def random_arcs(rng, nodes, rows, shortest):
    tails, heads = rng.integers(nodes, size=(2, len(rows)))
    return Arcs(tails, heads, rng.integers(shortest, 12, len(rows)), rows)


@pytest.mark.parametrize("seed", range(40))
def test_an_tension_follows_its_soft_arcs(seed):
    rng = np.random.default_rng(seed)
    count, places = rng.integers(1, 25), rng.integers(1, 60)
    ends = np.append(np.arange(count), np.full(count, count))
    bounds = Arcs(ends, np.roll(ends, count), rng.integers(0, 20, 2 * count), ends)
    hard = Arcs.join(bounds, random_arcs(rng, count, np.arange(2 * count), 0))
    tension = MinCostTension(hard, np.zeros(count, dtype=np.int64), places)
    table = np.zeros((4, places), dtype=np.int64)
    for _ in range(8):
        rows = np.flatnonzero(rng.random(places) < rng.random())
        new, prices = random_arcs(rng, count + 1, rows, -15), rng.integers(0, 9, len(rows))
        table[:, rows] = new.tail, new.head, new.length, prices
        tension.put(new, prices)
        values = tension.minimise()

        soft, prices = Arcs(*table[:3], np.arange(places)), table[3]
        best = minimise(np.zeros(count + 1, dtype=np.int64), hard, soft, prices).values[:-1]
        assert (hard.excess(values) <= 0).all()
        assert prices @ soft.excess(values).clip(0) == prices @ soft.excess(best).clip(0)


@pytest.mark.parametrize("seed", range(20))
def test_thinning_keeps_all_shortest_paths(seed):
    rng, count = np.random.default_rng(seed), 12
    lengths = np.where(rng.random((count, count)) < 0.6, rng.integers(0, 4, (count, count)), np.inf)
    np.fill_diagonal(lengths, np.inf)
    tails, heads = (np.ascontiguousarray(ends) for ends in np.nonzero(np.isfinite(lengths)))
    starts = np.searchsorted(tails, np.arange(count + 1))
    is_needed = needed(starts, heads, lengths[tails, heads].astype(np.int64))
    thinned = lengths.copy()
    thinned[tails[~is_needed], heads[~is_needed]] = np.inf

    def paths(matrix):
        return floyd_warshall(np.ma.masked_invalid(matrix + 1e-6)).round()

    assert not is_needed.all()
    assert np.array_equal(paths(thinned), paths(lengths))
