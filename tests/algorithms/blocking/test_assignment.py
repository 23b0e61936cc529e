import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from timvs.algorithms.blocking.multi_depot.assignment import solve_transportation


@pytest.mark.parametrize("seed", range(30))
def test_it_costs_what_an_assignment_to_places_does(seed):
    """Costs have many ties, and some are far above the penalty."""
    rng, penalty = np.random.default_rng(seed), 1e4
    rows, columns = rng.integers(1, 8), rng.integers(1, 30)
    costs = 0.1 * rng.integers(0, 9, (rows, columns)) + 1e6 * (rng.random((rows, columns)) < 0.3)
    limits = rng.integers(0, 8, rows)
    beyond = np.tile(costs.min(axis=0) + penalty, (columns, 1))
    places = np.vstack([costs.repeat(limits, axis=0), beyond])

    chosen = solve_transportation(costs, limits, penalty)
    excess = np.maximum(np.bincount(chosen, minlength=rows) - limits, 0).sum()
    cost = costs[chosen, np.arange(columns)].sum() + penalty * excess
    assert cost == pytest.approx(places[linear_sum_assignment(places)].sum(), abs=1e-5)
