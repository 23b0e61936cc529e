"""The timetable step: (TT1), with room for constraints that may be broken at a price."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from timvs.problem.constraints import Arcs, Constraints
from timvs.problem.network import Activities
from timvs.problem.trips import TripLegs
from timvs.support.arrays import Floats, Ints, Rows


@dataclass(frozen=True, eq=False)
class Terms(Rows):
    """An objective: Σ weight × (time of head − time of tail)."""

    tail: Ints
    head: Ints
    weight: Floats

    @classmethod
    def travel_time(cls, activities: Activities) -> "Terms":
        return cls(activities.tail, activities.head, activities.passengers)

    def by_node(self, node_count: int) -> Floats:
        """The coefficient of each node's time."""
        gains, losses = (
            np.bincount(end, self.weight, node_count) for end in (self.head, self.tail)
        )
        return np.subtract(gains, losses, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class TimetableProblem:
    """Minimise the terms within the constraints.

    The rest only makes that quicker: `start` is any timetable that meets the constraints, and
    `legs` are the drives and waits of the trips, which the constraints include.
    """

    constraints: Constraints
    terms: Terms
    start: Ints
    legs: TripLegs


class Timetabler(Protocol):
    """Solves one TimetableProblem again and again, each time with other soft arcs.

    Each second by which a soft arc is exceeded adds its price to the objective. If not asked to
    solve `exactly`, it may return a feasible timetable that is only nearly optimal.
    """

    def weigh(self, terms: Terms) -> None:
        """Minimise other terms from now on, whose weights are of about the problem's size."""

    def solve(self, soft: Arcs, prices: Floats, *, exactly: bool = True) -> Ints: ...
