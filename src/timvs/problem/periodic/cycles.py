"""The fundamental cycles of a spanning forest, and how many periods each can last.

In any timetable, the durations around a cycle add up to a multiple of the period. With the
forest's modulo parameters set to 0, that multiple is the parameter of the one other activity.
"""

import numpy as np

from timvs.problem.periodic.forest import spanning_forest
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Ints


class Cycles:
    """The forest prefers tight activities, so its cycles leave few values to choose from."""

    def __init__(self, pesp: Pesp) -> None:
        self._pesp = pesp
        order = np.lexsort((-pesp.weight, pesp.span))
        forest = spanning_forest(pesp.event_count, pesp.tail[order], pesp.head[order])
        event, parent, arc, sign = np.array(forest.steps, dtype=np.int64).reshape(-1, 4).T
        self._parent, self._branch = np.arange(pesp.event_count), np.full(pesp.event_count, -1)
        self._parent[event], self._branch[event] = parent, order[arc]

        def from_root(forward: Ints, backward: Ints) -> Ints:
            """The sum along each event's path, by the direction in which it takes an activity."""
            values = np.zeros(len(order), dtype=np.int64)
            values[arc] = np.where(sign > 0, forward[order[arc]], -backward[order[arc]])
            return forest.potentials(values)

        lower, upper, ones = pesp.lower, pesp.lower + pesp.span, np.ones_like(order)
        self._forest, self._order, self._depth = forest, order, from_root(ones, ones)
        self.earliest: Ints = from_root(lower, -upper)
        """The range of each event's time, if its root is at 0."""
        self.latest: Ints = from_root(upper, -lower)

        fork = self._forks(pesp.tail, pesp.head)
        early, late = self.earliest, self.latest
        shortest = (early[pesp.head] - early[fork]) - (late[pesp.tail] - late[fork])
        longest = (late[pesp.head] - late[fork]) - (early[pesp.tail] - early[fork])
        self.least: Ints = -((longest - lower) // pesp.period)
        """The range of each activity's modulo parameter."""
        self.most: Ints = (upper - shortest) // pesp.period

    def lift(self, slack: Ints) -> Ints:
        """The times, not reduced by the period, at which the forest's activities have a slack."""
        return self._forest.potentials((self._pesp.lower + slack)[self._order])

    def impossible(self) -> list[int]:
        """The activities of a cycle that no multiple of the period fits, if there is one."""
        for closing in np.flatnonzero(self.least > self.most)[:1].tolist():
            ends = self._pesp.tail[[closing]], self._pesp.head[[closing]]
            fork, cycle = self._forks(*ends)[0], [closing]
            for (event,) in ends:
                while event != fork:
                    cycle.append(int(self._branch[event]))
                    event = self._parent[event]
            return sorted(cycle)
        return []

    def _forks(self, first: Ints, second: Ints) -> Ints:
        """The lowest common ancestors."""
        first, second = first.copy(), second.copy()
        apart = np.arange(len(first))
        while len(apart := apart[first[apart] != second[apart]]):
            deeper = self._depth[first[apart]] >= self._depth[second[apart]]
            for end, climbing in ((first, apart[deeper]), (second, apart[~deeper])):
                end[climbing] = self._parent[end[climbing]]
        return first
