"""The search for periodic timetables, with or without vehicles: simulated annealing with reheating.

1. The copies of each line are merged (`contraction`), and the events that are left are arranged in
   blocks, as a rule one for each direction of a line (`blocks`).
2. An archive keeps the best few timetables for each size of fleet (`archive`).
3. A worker takes one of them, and draws a temperature and weights for vehicles, cost and journey
   time against travel time. These follow the results of recent runs (`selection`).
4. It anneals the weighted sum (`annealer`). Vehicles × period is the duration of all trips and
   turns, so a price on vehicles is a weight on each drive, wait and turn. Journey time is stood in
   for by the passengers' recent flows (`journeys`). There are three moves (`kernels/periodic`):
   re-timing a block by dynamic programming, shifting a cluster of blocks, and shifting a cluster
   while the assignment of turns is repaired.
5. The result gets its best circulations (`circulations`) and its true figures, and is offered to
   the archive. After each round, the workers' archives are merged.

`timetable` uses this for a timetable alone, `vehicles` for a plan, and `front` for many plans.
"""

import logging
import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from timvs.algorithms.periodic.archive import Candidate, FleetArchive
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.selection import RunSelection
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING as TUNING
from timvs.problem.goal import proves
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool, pool_size
from timvs.support.stopping import StopRule
from timvs.support.worker import WorkerLostError

log = logging.getLogger(__name__)

ANNEALING_KERNELS = "timvs.kernels.periodic.annealing"
ROUTING_KERNELS = "timvs.kernels.periodic.routing"


@dataclass
class PeriodicSearch:
    """Its workers start with the first round, and end with the `with` block."""

    space: SearchSpace
    seed: int
    cores: int
    clock: Clock

    def __enter__(self) -> Self:
        self._stack, self._is_lost = ExitStack(), False
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def rounds(self, archive: FleetArchive, stop: StopRule) -> Iterator[None]:
        """Improve the archive, which must not be empty, and yield after each round."""
        try:
            while not (self._is_lost or stop.is_due() or self._is_unbeatable(archive)):
                for found in self._pool.map([archive] * len(self._pool)):
                    for candidate in found:
                        archive.add(candidate)
                stop.record(*archive.progress)
                yield
        except WorkerLostError as error:
            self._is_lost = True
            log.warning("%s The run ends early.", error)

    def _is_unbeatable(self, archive: FleetArchive) -> bool:
        best, objectives = archive.best, archive.goal.objectives
        pairs = zip(objectives(self.space.least), objectives(best.figures), strict=True)
        return not (best.broken or archive.excess(best.figures)) and all(proves(*p) for p in pairs)

    @cached_property
    def _pool(self) -> WorkerPool[FleetArchive, list[Candidate]]:
        has_limit = self.clock.limit is not None
        seconds = self.clock.left if has_limit else TUNING.patience * self.space.round_seconds
        is_small = seconds < TUNING.seconds_for_processes
        members, processes = pool_size(self.cores, has_time_limit=has_limit, is_small=is_small)
        builders = [
            partial(Reheater, self.space, (self.seed, k), self.clock) for k in range(members)
        ]
        return self._stack.enter_context(WorkerPool(builders, processes))


class Reheater:
    """A worker. Each call is a round. A run that is under way at its end goes on in the next."""

    def __init__(self, space: SearchSpace, seed: tuple[int, int], clock: Clock) -> None:
        from timvs.algorithms.periodic.annealer import Annealer  # only now: Numba is slow to load

        self._space, self._clock, self._rng = space, clock, np.random.default_rng(seed)
        self._annealer = Annealer(space.contraction, space.instance)
        self._work = self._routing_work = self._allowed_work = 0.0
        self._stages = self._runs()

    def __call__(self, archive: FleetArchive) -> list[Candidate]:
        """Return the new timetables that the archive would keep.

        With a time limit the clock ends a round, so that no worker waits for another. Without one
        the work does, so that the result can be repeated.
        """
        self._archive = replace(archive, by_size=dict(archive.by_size))
        self._kept: list[Candidate] = []
        if self._clock.limit is None:
            self._allowed_work += self._space.round_work
            while self._work < self._allowed_work:
                self._work += next(self._stages)
        else:
            clock = Clock(min(self._space.round_seconds, self._clock.left))
            while not clock.expired:
                self._work += next(self._stages)
        return self._kept

    def _runs(self) -> Iterator[float]:
        """Make one run after another, and yield the work of each stage."""
        space, annealer, surrogate = self._space, self._annealer, None
        if space.instance is not None and self._archive.goal.journey_limit < math.inf:
            from timvs.algorithms.periodic.journeys import PeriodicSurrogate

            surrogate = PeriodicSurrogate(space.instance, space.contraction, annealer.blocks)
            surrogate.measure(space.own_times(self._archive.best.times))
        selection = RunSelection(space, self._rng)
        while True:
            start, run = selection.next_run(self._archive, self._work)
            arcs = annealer.blocks.arcs
            if surrogate and run.weights.journeys >= TUNING.least_journey_weight:
                arcs = surrogate.arcs(run.weights.journeys)
            times = yield from annealer.run(start.times, run, arcs, self._rng)
            found = replace(space.candidate(times), weights=run.weights, family=start.family)
            work = TUNING.run_overhead
            if found.broken and space.instance is not None:
                yield work
                continue
            if surrogate and self._is_worth_routing(found):
                seconds = surrogate.measure(space.own_times(times))
                found = replace(found, figures=replace(found.figures, journey_time=seconds))
                self._routing_work += surrogate.router.work
                work += surrogate.router.work
            selection.record(found.figures, self._archive)
            if self._archive.add(found):
                self._kept.append(found)
            yield work

    def _is_worth_routing(self, found: Candidate) -> bool:
        """A new best timetable always is, and one that is kept while routing has work to spare."""
        archive = self._archive
        has_work = self._routing_work <= TUNING.routing_share * self._work
        is_best = archive.rank(found) < archive.rank(archive.best)
        return is_best or (has_work and archive.would_keep(found))
