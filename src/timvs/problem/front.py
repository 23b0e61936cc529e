"""The Pareto front between travel time and the vehicle objective."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from timvs.problem.goal import Goal, significant
from timvs.problem.plan import Figures, Found


class _HasFigures(Protocol):
    @property
    def figures(self) -> Figures: ...


Rated = TypeVar("Rated", bound=_HasFigures)


@dataclass(frozen=True)
class Front:
    """`points` run from the least travel time to the least vehicle objective.

    Each of the `bounds` is a budget, and a travel time that no plan within it can beat.
    """

    points: Sequence[Found]
    bounds: Sequence[tuple[float, float]]
    is_complete: bool = False

    def bound_within(self, budget: float) -> float:
        return max((bound for most, bound in self.bounds if budget <= most), default=-math.inf)


def non_dominated(plans: Iterable[Rated], goal: Goal) -> list[Rated]:
    """In the order of travel time. Of equal plans, the first stays. Of the goal's limits, only
    that on journey time holds.
    """
    quickest_first, front, least = Goal(goal.counts_vehicles, budget=math.inf), [], math.inf
    plans = (found for found in plans if goal.admits_journeys(found.figures))
    for found in sorted(plans, key=lambda found: quickest_first.rank(found.figures)):
        if (value := significant(goal.vehicle_objective(found.figures))) < least:
            front.append(found)
            least = value
    return front


def thinned(front: Sequence[Rated], count: int, wanted: Figures | None) -> list[Rated]:
    """Some points of a front of costs: its ends, the one that is `wanted`, the quickest of each
    size of fleet, and then others. Within each class, those that lie furthest apart come first.
    """
    if len(front) <= count:
        return list(front)
    figures = [found.figures for found in front]
    places = np.array([(each.travel_time, each.cost) for each in figures])
    places = (places - places.min(axis=0)) / np.ptp(places, axis=0)
    classes = np.array([2 * (each == wanted) for each in figures])
    classes[np.unique([each.vehicles for each in figures], return_index=True)[1]] += 1
    classes[[0, -1]] = 4
    distances, chosen = np.full(len(front), np.inf), []
    for _ in range(count):
        chosen.append(point := int(np.lexsort((distances, classes))[-1]))
        distances = np.minimum(distances, np.abs(places - places[point]).sum(axis=1))
        classes[point] = -1
    return [front[point] for point in sorted(chosen)]
