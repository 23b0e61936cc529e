"""What the constraints allow, found by shortest paths (Proposition 3.2 and Lemma 3.4).

The shortest path from one event to another is the most that the second can be later than the
first. Measured from a feasible timetable, no arc is negative, and Dijkstra's algorithm serves.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from timvs.problem.constraints import Arcs, Constraints
from timvs.problem.links import Links
from timvs.problem.trips import Trips
from timvs.support.arrays import Floats, Ints, positions, repeats

_WORK = 40_000_000  # events that all searches together may visit: a few seconds
_SOURCES_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Reach:
    """Results are in seconds from `times`, which meets the constraints; they may be infinite."""

    constraints: Constraints
    times: Ints

    @cached_property
    def later(self) -> Floats:
        """How much later each event can be."""
        return _paths(self._graph(self.rooms), len(self.times))[:-1]

    @cached_property
    def earlier(self) -> Floats:
        return _paths(self._graph(self.rooms).T, len(self.times))[:-1]

    def gap_range(self, trips: Trips, links: Links) -> tuple[Floats, Floats]:
        """No timetable gives some links a shorter gap, or a longer one."""
        arrivals, departures = trips.last_event[links.tail], trips.first_event[links.head]
        gaps = self.times[departures] - self.times[arrivals]
        return (
            gaps - self.later[arrivals] - self.earlier[departures],
            gaps + self.earlier[arrivals] + self.later[departures],
        )

    def growth(self, firsts: Ints, seconds: Ints) -> Floats:
        """A matrix: by how much the time from each first event to each second one can grow.

        In a large network, paths are sought only among the events nearest in time to the first.
        Entries may then be too large, which weakens what follows from them but keeps it true.
        """
        growth = self.earlier[firsts, None] + self.later[seconds]
        # Without the origin, through which every search would reach every event at once.
        arcs = self.rooms[np.maximum(self.rooms.tail, self.rooms.head) < len(self.times)]
        graph = self._graph(arcs[arcs.length < self.earlier[arcs.tail] + self.later[arcs.head]])
        order, size = np.argsort(self.times[firsts]), _WORK // len(firsts)
        for rows in np.array_split(order, 1 + len(firsts) // _SOURCES_AT_ONCE):
            span = self.times[firsts[rows[[0, -1]]]]
            remoteness = np.abs(self.times - np.clip(self.times, *span))
            near = np.union1d(np.argsort(remoteness, kind="stable")[:size], firsts[rows])
            columns = np.flatnonzero(np.isin(seconds, near))
            block = np.ix_(rows, columns)
            paths = _paths(
                graph[near][:, near], positions(near, firsts[rows]), growth[block].max(initial=0)
            )
            growth[block] = np.minimum(growth[block], paths[:, positions(near, seconds[columns])])
        return growth

    def binding(self, arcs: Arcs) -> Arcs:
        """Those that the events' own earliest and latest times do not imply, and those that
        these times follow from.
        """
        earlier, later = np.append(self.earlier, 0), np.append(self.later, 0)
        room = -arcs.excess(self.times)
        on_path = (later[arcs.tail] + room == later[arcs.head]) | (
            earlier[arcs.head] + room == earlier[arcs.tail]
        )
        return arcs[on_path | (room < earlier[arcs.tail] + later[arcs.head])]

    @cached_property
    def rooms(self) -> Arcs:
        """The constraints on the shifts: the shortest arc between each two nodes."""
        arcs = self.constraints.arcs()
        arcs = Arcs(arcs.tail, arcs.head, -arcs.excess(self.times), arcs.row)
        arcs = arcs[np.argsort(arcs.length, kind="stable")]
        return arcs[~repeats(arcs.tail, arcs.head)]

    def _graph(self, arcs: Arcs) -> Any:
        from scipy.sparse import csr_array  # only on demand: it doubles the time to start

        size = len(self.times) + 1
        ends = arcs.tail.astype(np.int32), arcs.head.astype(np.int32)
        return csr_array((arcs.length.astype(np.float64), ends), shape=(size, size))


def _paths(graph: Any, sources: Any, limit: float = np.inf) -> Floats:
    from scipy.sparse.csgraph import dijkstra

    return dijkstra(graph, indices=sources, limit=limit)
