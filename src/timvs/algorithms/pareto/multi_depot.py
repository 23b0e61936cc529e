"""The front for several fleets: the loop of `algorithms.multi_depot` around the front for one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Self

from timvs.algorithms.blocking.multi_depot.tuning import SEARCH
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.multi_depot import MultiDepotSearch, OneFleetMethod
from timvs.algorithms.pareto.travel_time import BudgetFront
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.front import Front
from timvs.problem.goal import Goal
from timvs.support.clock import Clock


class MultiDepotSweep(BudgetFront):
    """A sweep with a single point to search, since the front for `one_fleet` has all the others.

    A front `by_size` has the cheapest plan for each size of fleet, and gets no proof.
    """

    share = TIME_BUDGET.front_before_finish

    def __init__(self, job: Job, most_points: int, one_fleet: OneFleetMethod, *, by_size: bool):
        self._run, self._one_fleet, self._by_size = MultiDepotSearch(job), one_fleet, by_size
        bounds = Bounds(job.steps, self._run.best.plan.times)
        super().__init__(job, bounds, self._run.archive, most_points)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        """The searches have ended their own processes."""

    def ends(self) -> list[None]:
        return []

    def inner_points(self) -> list[tuple[None, int]]:
        return [(None, 1)]

    def search(self, point: None, clock: Clock) -> Iterator[object]:
        """Where a flow problem has all timetables, their travel time is the same."""
        run = self._run
        yield from run.solve_as_flow(
            SEARCH, clock.share(TIME_BUDGET.coarse_flow if self._by_size else 1)
        )
        if self._by_size or not run.is_settled:
            yield from run.decompose(self._one_fleet, clock)
        else:
            self.proofs.append((math.inf, run.best.figures.travel_time))

    def front(self) -> Front:
        if not self._by_size:
            return replace(super().front(), bounds=self._run.front_bounds + self.proofs)
        admitted = (f for f in self.archive.all() if self.job.goal.admits_journeys(f.figures))
        by_size = {f.figures.vehicles: f for f in sorted(admitted, key=lambda f: -f.figures.cost)}
        return Front([by_size[size] for size in sorted(by_size, reverse=True)], [])

    def unproven_points(self) -> Iterator[tuple[Goal, int]]:
        return iter(()) if self._by_size else super().unproven_points()

    def final_front(self, *, is_complete: bool) -> Front:
        if not self.front().points:
            raise self._run.failure(is_proven=False)
        return self.front() if self._by_size else super().final_front(is_complete=is_complete)
