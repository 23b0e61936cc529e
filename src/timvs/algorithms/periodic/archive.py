"""The best timetables so far, a few for each size of fleet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.problem.goal import Goal
from timvs.problem.plan import Figures
from timvs.support.arrays import Ints


class RunWeights(NamedTuple):
    """What a run of annealing weighs against travel time; see `PeriodicTuning`."""

    vehicles: float = 0.0
    cost: float = 0.0
    journeys: float = 0.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """A timetable that breaks so many activities, and the weights that it was made with, if any.

    Candidates of one `family` descend from one another by runs that did not forget their start.
    """

    times: Ints
    figures: Figures
    broken: int = 0
    weights: RunWeights | None = None
    family: int = 0


@dataclass
class FleetArchive:
    """Timetables without vehicles all have the size 0."""

    goal: Goal
    vehicle_limit: int | None = None
    by_size: dict[int, list[Candidate]] = field(default_factory=dict)
    """Each list has the best first, and no family twice."""

    def __iter__(self) -> Iterator[Candidate]:
        return (candidate for rivals in self.by_size.values() for candidate in rivals)

    @property
    def best(self) -> Candidate:
        return min((rivals[0] for rivals in self.by_size.values()), key=self.rank)

    @property
    def progress(self) -> tuple[float, ...]:
        """What a stop rule watches. Only in the last number does a gain have to be notable."""
        best, goal = self.best, self.goal
        first, second = goal.objectives(best.figures)
        objectives = (first, second) if goal.vehicles_first and goal.counts_vehicles else (first,)
        return best.broken, self.excess(best.figures), *objectives

    def rank(self, candidate: Candidate) -> tuple[float, ...]:
        """Less is better: feasible first, then near to the goal's limits, then good by the goal."""
        figures = candidate.figures
        return candidate.broken, self.excess(figures), *self.goal.rank(figures)

    def excess(self, figures: Figures) -> float:
        """The shares by which a plan passes the limits, summed up. It is 0 just if it passes none.
        A journey time that has not been measured passes none.
        """
        goal = self.goal
        excess = _share_above(figures.vehicles, self.vehicle_limit)
        if not goal.admits_objectives(figures):
            excess += _share_above(figures.travel_time, goal.travel_limit)
            excess += _share_above(goal.vehicle_objective(figures), goal.budget)
        if figures.journey_time is not None and not goal.admits_journeys(figures):
            excess += _share_above(figures.journey_time, goal.journey_limit)
        return excess

    def would_keep(self, candidate: Candidate) -> bool:
        rank, rivals = self.rank(candidate), self.by_size.get(candidate.figures.vehicles, [])
        better = [rival for rival in rivals if self.rank(rival) <= rank]
        return len(better) < PERIODIC_TUNING.plans_per_size and not any(
            rival.family == candidate.family or rival.figures == candidate.figures
            for rival in better
        )

    def add(self, candidate: Candidate) -> bool:
        """Return whether it is kept."""
        if not self.would_keep(candidate):
            return False
        size = candidate.figures.vehicles
        others = [rival for rival in self.by_size.get(size, []) if rival.family != candidate.family]
        ranked = sorted([*others, candidate], key=self.rank)
        self.by_size[size] = ranked[: PERIODIC_TUNING.plans_per_size]
        return True


def _share_above(value: float, limit: float | None) -> float:
    if limit is None or limit == math.inf or value <= limit:
        return 0.0
    return (value - limit) / (abs(limit) or 1.0)
