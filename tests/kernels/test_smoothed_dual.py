"""The smoothed dual, against a list of all paths."""

import itertools

import numpy as np
import pytest

from timvs.kernels.multi_depot.smoothed_dual import SmoothedDual, maximise

FLEETS, TRIPS = 2, 5
SINK = FLEETS * (TRIPS + 1)


def solved(seed, limits, least, most, box):
    """Each fleet may go from any trip to any later one. Returns the kernel's answer, each
    path's trips as a row of 0 and 1, its fleet, and its weight after the moves.
    """
    rng, arcs, rows, fleets, weights = np.random.default_rng(seed), {}, [], [], []
    levels = rng.normal(size=FLEETS)
    for fleet in range(FLEETS):
        nodes = FLEETS + fleet * TRIPS + np.arange(TRIPS)
        for arc in itertools.combinations([fleet, *nodes, SINK + fleet], 2):
            if arc != (fleet, SINK + fleet):
                arcs[arc] = rng.uniform(0.1, 1)
        for row in list(itertools.product([0, 1], repeat=TRIPS))[1:]:
            path = itertools.pairwise([fleet, *nodes[np.flatnonzero(row)], SINK + fleet])
            weights.append(np.exp(levels[fleet]) * np.prod([arcs[arc] for arc in path]))
            rows.append(row)
            fleets.append(fleet)
    tails, heads = np.array(sorted(arcs), dtype=np.uint32).T.copy()
    bins = np.uint32([TRIPS] * FLEETS + [*range(TRIPS)] * FLEETS + [TRIPS] * FLEETS)
    of_arcs = np.array([arcs[arc] for arc in sorted(arcs)])
    dual = SmoothedDual(tails, heads, of_arcs, bins, levels, np.array(limits), least, most)
    answer = maximise(dual, TRIPS, box, 500, 1e-6)
    return answer, np.array(rows), np.array(fleets), weights * np.exp(rows @ answer[0])


@pytest.mark.parametrize("seed", range(5))
def test_the_paths_serve_each_trip_once(seed):
    (_, vehicles, served), rows, fleets, weights = solved(seed, [9, 9], 0, 9, box=20)
    assert weights @ rows == pytest.approx(1, abs=1e-4)
    assert served == pytest.approx(weights @ rows)
    assert vehicles[SINK:] == pytest.approx(np.bincount(fleets, weights))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("limits", "total"), [([1, 3], 4), ([9, 9], 2)])
def test_the_fleets_keep_their_sizes(seed, limits, total):
    (_, vehicles, _), rows, fleets, weights = solved(seed, limits, total, total, box=20)
    sizes = vehicles[SINK:]
    assert sizes.sum() == pytest.approx(total)
    assert (sizes <= np.add(limits, 1e-9)).all()
    scaled = weights * (sizes / np.bincount(fleets, weights))[fleets]
    assert scaled @ rows == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_only_the_box_keeps_a_trip_from_being_served_once(seed):
    (moves, _, _), rows, _, weights = solved(seed, [9, 9], 0, 9, box=0.3)
    excess, is_held = weights @ rows - 1, np.abs(moves) == 0.3
    assert is_held.any()
    assert (excess[is_held] * moves[is_held] < 0).all()
    assert excess[~is_held] == pytest.approx(0, abs=1e-4)
