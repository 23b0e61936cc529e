"""The choice of the day types that are searched, where there are too many to search them all."""

import numpy as np

from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.problem.day_types import DayTypes
from timvs.support.arrays import Ints


class Representatives:
    """Some day types, each of which stands for the dates of those that are nearest to it.

    Two day types are as far apart as there are variables which only one of them has.
    """

    def __init__(self, day_types: DayTypes, variable_of_trip: Ints) -> None:
        self._distances = day_types.distances(variable_of_trip)
        self._types, self._sizes = day_types, np.diff(day_types.starts)
        self._room = max(TUNING.searched_trips, TUNING.searched_days * int(self._sizes.max()))

    def first(self, vehicles: Ints) -> list[int]:
        """Choose as many as there is room for, given each day type's vehicles.

        This is the greedy heuristic for the k-medoids problem: after the busiest, each next one
        brings the dates nearest to a chosen one. The busiest count as much again as all dates.
        """
        if self._sizes.sum() <= self._room:
            return list(range(len(self._types)))
        is_busiest = vehicles == vehicles.max()
        weights = self._types.shares + is_busiest / is_busiest.sum()
        chosen = [int((weights * is_busiest).argmax())]
        while True:
            nearest = self._distances[chosen].min(axis=0)
            gains = np.maximum(nearest - self._distances, 0) @ weights / self._sizes
            gains[self._sizes[chosen].sum() + self._sizes > self._room] = 0
            if not gains.any():
                return sorted(chosen)
            chosen.append(int(gains.argmax()))

    def extended(self, chosen: list[int], vehicles: Ints) -> list[int]:
        """Add a day type that now needs more vehicles than any chosen one, and so sets the fleet.

        This is row generation. It ends when the chosen ones take twice the room.
        """
        busiest = int(vehicles.argmax())
        if (
            vehicles[busiest] == vehicles[chosen].max()
            or self._sizes[chosen].sum() > 2 * self._room
        ):
            return chosen
        return sorted([*chosen, busiest])

    def dates(self, chosen: list[int]) -> Ints:
        """The number of dates that each chosen day type stands for."""
        nearest = self._distances[chosen].argmin(axis=0)
        nearest[chosen] = np.arange(len(chosen))
        return np.bincount(nearest, self._types.date_counts).astype(np.int64)
