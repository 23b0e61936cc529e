"""Driving times between stops."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.support.arrays import Floats, Ints, positions, repeats

_ROUNDING_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Distances:
    """Whole seconds between some stops, given in ascending order; infinite where no path leads.

    The lengths of those paths are known only where they have a price.
    """

    stops: Ints
    seconds: Floats
    kilometres: Floats | None = None

    @classmethod
    def listed(cls, stops: Ints, sources: Ints, targets: Ints, seconds: Floats) -> Self:
        rows, columns = positions(stops, sources), positions(stops, targets)
        wanted = (rows >= 0) & (columns >= 0)
        matrix = np.full((len(stops), len(stops)), np.inf)
        matrix[rows[wanted], columns[wanted]] = np.ceil(seconds[wanted])
        np.fill_diagonal(matrix, 0)
        return cls(stops, matrix)

    @classmethod
    def over_edges(cls, stops: Ints, sources: Ints, targets: Ints, seconds: Floats) -> Self:
        """Shortest paths over directed edges, rounded up."""
        from scipy.sparse import csr_array  # only on demand: it doubles the time to start
        from scipy.sparse.csgraph import dijkstra

        nodes = np.unique(np.concatenate([stops, sources, targets]))
        order = np.argsort(seconds, kind="stable")
        order = order[~repeats(sources[order], targets[order])]
        ends = positions(nodes, sources[order]), positions(nodes, targets[order])
        graph = csr_array(
            (seconds[order], np.array(ends, dtype=np.int32)), shape=(len(nodes), len(nodes))
        )
        wanted = positions(nodes, stops)
        parts = np.array_split(wanted, 1 + len(wanted) * len(nodes) // 2**24)
        paths = np.concatenate([dijkstra(graph, indices=part)[:, wanted] for part in parts])
        return cls(stops, np.ceil(paths - _ROUNDING_NOISE) + 0.0)

    def priced(self, per_second: float, per_kilometre: float = 0.0) -> Floats:
        """The cost of each empty run."""
        exists = np.isfinite(self.seconds)
        cost = np.where(exists, self.seconds, 0) * per_second
        if per_kilometre and self.kilometres is not None:
            cost += self.kilometres * per_kilometre
        return np.where(exists, cost, np.inf)

    def between(self, sources: Ints, targets: Ints) -> Floats:
        return self.seconds[positions(self.stops, sources), positions(self.stops, targets)]
