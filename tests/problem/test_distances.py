import math
from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from timvs.problem.distances import Distances

STOPS = range(5)
STOP = st.sampled_from(STOPS)


@given(st.lists(st.tuples(STOP, STOP, st.integers(0, 3), st.integers(0, 9)), min_size=1))
def test_the_shortest_of_the_quickest_paths(edges):
    """Against Floyd and Warshall, in whole tenths of a second: ties must survive rounding."""
    best = {(a, b): (0 if a == b else math.inf, 0) for a, b in product(STOPS, repeat=2)}
    for a, b, tenths, length in edges:
        best[a, b] = min(best[a, b], (tenths, length))
    for via, a, b in product(STOPS, repeat=3):
        best[a, b] = min(best[a, b], tuple(np.add(best[a, via], best[via, b]).tolist()))

    sources, targets, tenths, lengths = np.array(edges).T
    found = Distances.over_edges(np.array(STOPS), sources, targets, tenths / 10, lengths * 1.0)
    for (a, b), (time, length) in best.items():
        assert (found.seconds[a, b], found.kilometres[a, b]) == (np.ceil(time / 10), length)
