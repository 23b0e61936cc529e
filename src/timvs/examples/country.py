"""An invented country: towns, the tracks between them, and who wants to go where."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from timvs.examples.names import place_names
from timvs.prepare.indexing import sparse_index
from timvs.problem.periodic.demand import Demand
from timvs.support.arrays import Floats, Ints

_KM_BETWEEN_TOWNS = 18
_FURTHER_TRACKS = 0.45
"""Tracks for each town, beyond those that a tree needs."""
_KM_AN_HOUR = 95, 130
_MINUTES_TO_BRAKE_AND_START = 2
_TOWNS_IN_REACH, _DESTINATIONS = 80, 16
_PASSENGERS_A_PAIR = 25


@dataclass(frozen=True, eq=False)
class Country:
    """Towns and tracks are referred to by position. Town 0 is the largest."""

    names: list[str]
    places: Floats
    """x and y in kilometres."""
    population: Floats
    tracks: Ints
    """Two towns a row."""
    minutes: Ints

    @classmethod
    def invent(cls, town_count: int, rng: np.random.Generator) -> Self:
        places = _scatter(town_count, rng)
        tracks = _tracks(places, rng)
        hours = _lengths(places, tracks) / rng.uniform(*_KM_AN_HOUR, len(tracks))
        minutes = np.ceil(60 * hours).astype(np.int64) + _MINUTES_TO_BRAKE_AND_START
        population = np.arange(1, town_count + 1, dtype=np.float64) ** -0.6  # a rank-size rule
        return cls(place_names(town_count, rng), places, population, tracks, minutes)

    @property
    def kilometres(self) -> Floats:
        return _lengths(self.places, self.tracks)

    @cached_property
    def track_between(self) -> dict[frozenset[int], int]:
        return {frozenset(ends): track for track, ends in enumerate(self.tracks.tolist())}

    def demand(self, rng: np.random.Generator) -> Demand:
        """A gravity model, thinned to a few destinations a town, the same in both directions."""
        count = len(self.names)
        ranks = list(range(2, min(_TOWNS_IN_REACH, count) + 1))
        distance, near = map(np.asarray, KDTree(self.places).query(self.places, k=ranks))
        pull = self.population[:, None] * self.population[near] / distance
        drawn = np.argsort(rng.exponential(size=pull.shape) / pull, axis=1)[:, :_DESTINATIONS]
        town = np.repeat(np.arange(count), drawn.shape[1])
        other, pull = near[town, drawn.ravel()], pull[town, drawn.ravel()]
        both_ways = np.c_[np.append(town, other), np.append(other, town)]
        pairs, first = np.unique(both_ways, axis=0, return_index=True)
        passengers = np.ceil(_PASSENGERS_A_PAIR * np.tile(pull, 2)[first] / pull.mean())
        return Demand(pairs[:, 0], pairs[:, 1], passengers)


def _scatter(count: int, rng: np.random.Generator) -> Floats:
    """Random cells of a grid, and a random point near the middle of each."""
    side = int(np.ceil(np.sqrt(1.3 * count)))
    cells = np.column_stack(np.divmod(rng.permutation(side**2)[:count], side))
    return np.round(_KM_BETWEEN_TOWNS * (cells + rng.uniform(0.15, 0.85, cells.shape)), 1)


def _tracks(places: Floats, rng: np.random.Generator) -> Ints:
    """A shortest spanning tree, and some more short edges of the Delaunay triangulation."""
    sides = Delaunay(places).simplices[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2)
    candidates = np.unique(np.sort(sides, axis=1), axis=0).astype(np.int64)
    lengths, count = _lengths(places, candidates), len(places)
    graph = csr_array((lengths, sparse_index(*candidates.T)), shape=(count, count))
    tree = np.sort(np.column_stack(minimum_spanning_tree(graph).nonzero()), axis=1)
    in_tree = np.isin(candidates @ [count, 1], tree @ [count, 1])
    rank = np.argsort(np.where(in_tree, 0, lengths * rng.uniform(1, 2, len(lengths))))
    return candidates[np.sort(rank[: len(tree) + round(_FURTHER_TRACKS * count)])]


def _lengths(places: Floats, pairs: Ints) -> Floats:
    return np.asarray(np.hypot(*(places[pairs[:, 0]] - places[pairs[:, 1]]).T))
