"""A line concept for an invented country."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from timvs.examples.country import Country
from timvs.prepare.indexing import sparse_index

_MINUTES = 45, 110
"""The shortest and the longest run of a line, where the country is large enough."""
_CROWDING = 0.25
"""How much longer a track seems for each line that is on it, which spreads the lines."""
_HALF_HOURLY = 0.35


class Service(NamedTuple):
    tracks: list[int]
    frequency: int
    minutes: int


def services(country: Country, rng: np.random.Generator) -> Iterator[Service]:
    """Ever more lines: from a town that has none while there is one, and towards large towns."""
    count, ends = len(country.names), sparse_index(*country.tracks.T)
    lines_on, is_served = np.zeros(len(country.tracks)), np.zeros(count, dtype=bool)
    while True:
        odds = country.population * (1 if is_served.all() else ~is_served)
        start = int(rng.choice(count, p=odds / odds.sum()))
        seeming = country.minutes * (1 + _CROWDING * lines_on)
        graph = csr_array((seeming, ends), shape=(count, count))
        (away,), (previous,) = dijkstra(graph, False, [start], return_predecessors=True)
        away *= country.minutes.sum() / seeming.sum()
        in_range = (_MINUTES[0] <= away) & (away <= _MINUTES[1])
        odds = country.population * (in_range if in_range.any() else away > 0)
        towns = [int(rng.choice(count, p=odds / odds.sum()))]
        while towns[-1] != start:
            towns.append(int(previous[towns[-1]]))
        tracks = [country.track_between[frozenset(pair)] for pair in pairwise(towns)]
        lines_on[tracks] += 1
        is_served[towns] = True
        frequency = 2 if rng.random() < _HALF_HOURLY else 1
        yield Service(tracks, frequency, int(country.minutes[tracks].sum()))
