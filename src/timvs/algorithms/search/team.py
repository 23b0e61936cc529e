"""Explorers that work side by side, and share their plans after each round."""

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Self

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.explorer import Explorer, Orders
from timvs.algorithms.search.pool import Pool
from timvs.algorithms.steps import Steps
from timvs.problem.goal import Goal
from timvs.problem.plan import Found, Plan
from timvs.support.worker import Worker, messages

_USUAL_SIZE = 2
_LARGEST_SIZE = 8
_TRIP_STEPS_PER_ROUND = 20_000
_FEWEST_TRIPS_FOR_WORKERS = 40
_DRIFT_SECONDS = 300


def explorer_seeds(job: Job) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """Those of the explorers in this process, and of those that get their own.

    Without a time limit there are always two explorers, so that the number of cores does not
    change the result. With one, there is an explorer for each core.
    """
    size = _USUAL_SIZE if job.clock.limit is None else min(job.cores, _LARGEST_SIZE)
    has_workers = len(job.instance.trips) >= _FEWEST_TRIPS_FOR_WORKERS
    local = size - (min(job.cores, size) - 1) * has_workers
    seeds = [(job.seed, number) for number in range(size)]
    return seeds[:local], seeds[local:]


class Team:
    def __init__(self, job: Job, bounds: Bounds, start: Plan) -> None:
        instance = job.instance
        local, remote = explorer_seeds(job)
        self._bounds, self._rng = bounds, np.random.default_rng(job.seed)
        self._stack = ExitStack()
        self._local = [Explorer(job.steps, seed) for seed in local]
        self._remote = [
            self._stack.enter_context(Worker(_serve, job.steps, seed)) for seed in remote
        ]
        self._centre: Plan | None = None
        self._news: list[Found] = []
        self.archive = Archive(instance)
        self.rounds = 0
        self.steps_per_round = int(np.clip(_TRIP_STEPS_PER_ROUND // len(instance.trips), 5, 100))
        if not job.engine.uses_kernels:
            self.steps_per_round = max(self.steps_per_round // 20, 1)
        self.add(start)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def add(self, plan: Plan) -> None:
        self._share([Found(plan, self.archive.instance.figures(plan))])

    def explore(self, goal: Goal) -> None:
        """One round."""
        self.rounds += 1
        fewest = self._bounds.vehicles
        orders = Orders(self.steps_per_round, self._news, goal, fewest, self._new_pool(goal))
        self._news = []
        for worker in self._remote:
            worker.send(orders)
        for explorer in self._local:
            self._share(explorer.explore(orders))
        for worker in self._remote:
            self._share(worker.receive())

    def _share(self, plans: list[Found]) -> None:
        self._news += [found for found in plans if self.archive.add(found)]

    def _new_pool(self, goal: Goal) -> Pool | None:
        """With loose guards, the plans drift away from the timetable that the pool suits."""
        plan = (self.archive.best(goal) or self.archive.best_of_size(0, 0)).plan
        if self._centre is not None:
            shifts = (plan.times - self._centre.times)[self.archive.instance.trips.first_event]
            if np.abs(shifts - np.median(shifts)).mean() <= _DRIFT_SECONDS:
                return None
        self._centre = plan
        return Pool.around(plan, self._bounds, self._rng)


def _serve(steps: Steps, seed: tuple[int, int]) -> Iterator[list[Found]]:
    explorer = Explorer(steps, seed)
    return map(explorer.explore, messages())
