"""The matcher that starts from its last solution, against SciPy's assignment solver."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from timvs.kernels.blocking.rematcher import Rematcher

BEYOND_THE_LIMIT = 10**6


def least_cost(matrix, pull_in, pull_out, least_links):
    """With a row and a column for each vehicle, of which those beyond the limit are dear."""
    ends, starts = matrix.shape
    square = np.zeros((ends + starts,) * 2)
    square[:ends, :starts] = matrix
    square[:ends, starts:] = pull_in[:, None] + BEYOND_THE_LIMIT * (np.arange(ends) < least_links)
    square[ends:, :starts] = pull_out
    return square[linear_sum_assignment(square)].sum()


@pytest.mark.parametrize("seed", range(60))
def test_it_follows_costs_and_limits_as_they_change(seed):
    rng = np.random.default_rng(seed)
    counts = tuple(rng.integers(1, 20, 2).tolist())
    tails, heads = np.nonzero(rng.random(counts) < rng.random())
    matcher, costs = Rematcher(rng.integers(0, 9, counts[0]), counts[1], 1.0), np.zeros(len(tails))
    for part in np.array_split(np.arange(len(tails)), 2):
        matcher.add(tails[part], heads[part])
    for turn in range(9):
        if turn % 3 == 0:
            pull_in, pull_out = (rng.integers(0, 9, count).astype(float) for count in counts)
            least_links = rng.integers(min(counts) + 1)
            matcher.set_depot(pull_in, pull_out, least_links)
        if rng.random() < 0.2:
            matcher.restart(rng.choice([0, 30]))
        fresh = rng.choice([-3, 0, 0, 1, 5, 40, np.inf], len(costs))
        costs = np.where(rng.random(len(costs)) < rng.random(), fresh, costs)
        rows = matcher.solve(costs)

        matrix = np.full(counts, np.inf)
        matrix[tails, heads] = costs
        cost = costs[rows].sum() + BEYOND_THE_LIMIT * max(least_links - len(rows), 0)
        cost += np.delete(pull_in, tails[rows]).sum() + np.delete(pull_out, heads[rows]).sum()
        assert len(set(tails[rows])) == len(set(heads[rows])) == len(rows)
        assert cost == least_cost(matrix, pull_in, pull_out, least_links)
