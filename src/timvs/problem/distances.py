"""Driving times between stops."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.support.arrays import Floats, Ints, Mask, positions, repeats

_ROUNDING_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Distances:
    """Whole seconds between some stops, given in ascending order; infinite where no path leads.

    The lengths of those paths are known only where they have a price, and are 0 for no path.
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
    def over_edges(
        cls,
        stops: Ints,
        sources: Ints,
        targets: Ints,
        seconds: Floats,
        kilometres: Floats | None = None,
    ) -> Self:
        """The shortest of the quickest paths over directed edges, with seconds rounded up."""
        from scipy.sparse import csr_array  # only on demand: it doubles the time to start
        from scipy.sparse.csgraph import dijkstra

        nodes = np.unique(np.concatenate([stops, sources, targets]))
        lengths = np.zeros(len(seconds)) if kilometres is None else kilometres
        order = np.lexsort((lengths, seconds))
        order = order[~repeats(sources[order], targets[order])]
        tails, heads = (positions(nodes, ends[order]) for ends in (sources, targets))
        seconds, lengths, wanted = seconds[order], lengths[order], positions(nodes, stops)

        def paths(weights: Floats, edges: Mask | slice, starts: Ints) -> Floats:
            ends = np.array([tails[edges], heads[edges]], dtype=np.int32)
            graph = csr_array((weights[edges], ends), shape=(len(nodes), len(nodes)))
            return dijkstra(graph, indices=starts)

        quickest, shortest = [], []
        for part in np.array_split(wanted, 1 + len(wanted) * len(nodes) // 2**24):
            arrivals = paths(seconds, slice(None), part)
            quickest.append(arrivals[:, wanted])
            if kilometres is not None:
                for start, arrival in zip(part, arrivals, strict=True):
                    is_quickest = arrival[tails] + seconds <= arrival[heads] + _ROUNDING_NOISE
                    shortest.append(paths(lengths, is_quickest, start)[wanted])
        whole = np.ceil(np.concatenate(quickest) - _ROUNDING_NOISE) + 0.0
        return cls(stops, whole, np.nan_to_num(shortest, posinf=0) if shortest else None)

    def priced(self, per_second: float, per_kilometre: float = 0.0) -> Floats:
        """The cost of each empty run."""
        exists = np.isfinite(self.seconds)
        cost = np.where(exists, self.seconds, 0) * per_second
        if per_kilometre and self.kilometres is not None:
            cost += self.kilometres * per_kilometre
        return np.where(exists, cost, np.inf)

    def between(self, sources: Ints, targets: Ints) -> Floats:
        return self.seconds[positions(self.stops, sources), positions(self.stops, targets)]
