"""Where stops are, which of them are the same place, and how long an empty run takes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from timvs.gtfs.joins import matches, within
from timvs.problem.distances import Distances
from timvs.support.arrays import Floats, Ints, Mask, Rows, Words

EARTH_METRES = 6_371_000
_BLOCK_ROWS = 256


@dataclass(frozen=True, eq=False)
class Stops(Rows):
    """In degrees, or NaN where a stop has no position. Stops of one `station` share its code."""

    id: Words
    name: Words
    latitude: Floats
    longitude: Floats
    station: Ints

    def metres(self, sources: Ints, targets: Ints) -> Floats:
        """On the great circle, by the haversine formula."""
        north, east = np.radians(self.latitude), np.radians(self.longitude)
        cosine = np.cos(north)
        rise = np.sin((north[targets] - north[sources]) / 2) ** 2
        turn = cosine[sources] * cosine[targets] * np.sin((east[targets] - east[sources]) / 2) ** 2
        return 2 * EARTH_METRES * np.arcsin(np.sqrt(np.minimum(rise + turn, 1)))

    def are_one_place(self, sources: Ints, targets: Ints, radius: float) -> Mask:
        is_near = self.metres(sources, targets) <= radius
        return is_near | (self.station[sources] == self.station[targets])

    def neighbours(self, sources: Ints, targets: Ints, radius: float) -> tuple[Ints, Ints]:
        """The pairs of a source and a target that are the same place."""
        north = np.nan_to_num(np.radians(self.latitude) * EARTH_METRES).astype(np.int64)
        targets, reach = targets[np.argsort(north[targets])], math.ceil(radius) + 2
        pairs = [np.array(matches(self.station[sources], self.station[targets]))]
        for i, j in within(north[targets], north[sources] - reach, north[sources] + reach):
            pairs.append(np.array([i, j])[:, self.metres(sources[i], targets[j]) <= radius])
        i, j = np.unique(np.concatenate(pairs, axis=1), axis=1)
        return sources[i], targets[j]

    def meant_by(self, named: Ints) -> tuple[Ints, Ints]:
        """A station stands for its stops too: pairs of a position in `named` and a stop."""
        rows, stops = matches(named, self.station)
        is_inner = stops != named[rows]
        return np.append(rows[is_inner], np.arange(len(named))), np.append(stops[is_inner], named)


@dataclass(frozen=True, eq=False)
class ListedRuns(Rows):
    """Empty runs whose times the user knows, each pair of stops once."""

    source: Ints
    target: Ints
    seconds: Ints


@dataclass(frozen=True, eq=False)
class EmptyRuns:
    """`radius` is that of a place, in metres, and `speed` in km/h."""

    stops: Stops
    listed: ListedRuns
    radius: float
    detour: float
    speed: float

    def distances(self, rows: Ints, numbers: Ints) -> Distances:
        """Between the stops in some rows, which the dataset knows by these numbers."""
        seconds, kilometres = np.empty((2, len(rows), len(rows)))
        for part, metres in self._metres(rows):
            length = metres / 1000 * self.detour
            kilometres[part] = np.nan_to_num(length)
            minutes = np.ceil(3600 * length / self.speed / 60)
            seconds[part] = np.nan_to_num(60 * minutes, nan=np.inf)
        sources, targets, listed = self._listed_among(rows)
        seconds[sources, targets] = listed
        return Distances(numbers, seconds, kilometres)

    def open_to_all(self, rows: Ints) -> Mask:
        """The pairs between which even a tram or a train can get."""
        is_open = np.concatenate([metres == 0 for _, metres in self._metres(rows)])
        is_open[self._listed_among(rows)[:2]] = True
        return is_open

    def _metres(self, rows: Ints) -> Iterator[tuple[slice, Floats]]:
        """Some lines of the matrix at a time. Within a place there is no way to go."""
        station = self.stops.station[rows]
        for start in range(0, len(rows), _BLOCK_ROWS):
            part = slice(start, start + _BLOCK_ROWS)
            metres = self.stops.metres(rows[part, None], rows)
            metres[(metres <= self.radius) | (station[part, None] == station)] = 0
            yield part, metres

    def _listed_among(self, rows: Ints) -> tuple[Ints, Ints, Ints]:
        index = np.full(len(self.stops), -1)
        index[rows] = np.arange(len(rows))
        runs = self.listed[(index[self.listed.source] >= 0) & (index[self.listed.target] >= 0)]
        return index[runs.source], index[runs.target], runs.seconds
