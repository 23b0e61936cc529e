"""The front of periodic plans, as a sweep for the one driver in `algorithms/front.py`."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from timvs.algorithms.front import TUNING, search_points
from timvs.algorithms.periodic.archive import Candidate, FleetArchive
from timvs.algorithms.periodic.search import PeriodicSearch
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.algorithms.periodic.vehicles import PeriodicJob, without_vehicles
from timvs.problem.front import non_dominated
from timvs.problem.goal import Goal
from timvs.problem.periodic.plan import RatedPlan
from timvs.support.clock import Clock
from timvs.support.stopping import StopRule


def search_front(
    job: PeriodicJob, most_points: int
) -> Generator[list[RatedPlan] | None, None, None]:
    """Yield ever better fronts, and None now and then. Of the goal's limits, only that on journey
    time holds. A front of costs gets searches for `most_points`.
    """
    for _ in without_vehicles(job):
        yield None
    with job.new_search() as search:
        for front in search_points(PeriodicSweep(job, search, most_points), job.clock):
            yield [RatedPlan(job.plan_of(point.times), point.figures) for point in front]


class PeriodicSweep:
    """A point is a goal. Its archive begins with all that earlier points have found."""

    def __init__(self, job: PeriodicJob, search: PeriodicSearch, most_points: int) -> None:
        self._job, self._search, self._most_points = job, search, most_points
        self._known: list[Candidate] = list(job.archive)

    def ends(self) -> list[Goal]:
        """The quickest plan, and the least vehicle objective."""
        return [self._job.goal.within(math.inf), self._job.goal.within(None)]

    def inner_points(self) -> Iterator[tuple[Goal, int]]:
        """The quickest plan within each of some budgets, from the largest down."""
        goal = self._job.goal
        if values := [goal.vehicle_objective(point.figures) for point in self.front()]:
            most = TUNING.most_sizes if goal.counts_vehicles else self._most_points
            budgets = np.linspace(values[-1], values[0], most + 1)[:-1]
            budgets = np.unique(np.floor(budgets) if goal.counts_vehicles else budgets)
            for to_come in range(len(budgets), 0, -1):
                yield goal.within(float(budgets[to_come - 1])), to_come

    def search(self, point: Goal, clock: Clock) -> Iterator[None]:
        archive = FleetArchive(point, self._job.instance.vehicle_limit)
        for candidate in self._known:
            archive.add(candidate)
        stop = self._job.stop_rule(clock)
        if point.budget is not None and clock.limit is None:
            stop = StopRule(clock, PERIODIC_TUNING.brief_patience, PERIODIC_TUNING.patience)
        for _ in self._search.rounds(archive, stop):
            self._job.rounds += 1
            self._known = list(dict.fromkeys([*self.front(), *archive]))
            yield

    def front(self) -> list[Candidate]:
        limit = math.inf if (most := self._job.instance.vehicle_limit) is None else most
        return non_dominated(
            (c for c in self._known if c.figures.vehicles <= limit), self._job.goal
        )
