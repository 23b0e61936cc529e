"""A worker of the periodic search: it reheats timetables of the archive, again and again."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from timvs.algorithms.periodic.annealer import Annealer, AnnealingRun
from timvs.algorithms.periodic.archive import Candidate, FleetArchive, RunWeights
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.surrogate import JourneySurrogate
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING as TUNING
from timvs.algorithms.periodic.tuning import Range
from timvs.support.clock import Clock

_RUN_OVERHEAD = 1e6
"""The work that a run takes outside the moves, whatever its size."""
LOG = None


class Reheater:
    """Each call is a round of work. A run that is under way at its end goes on in the next."""

    def __init__(self, space: SearchSpace, seed: tuple[int, int], clock: Clock) -> None:
        self._space, self._clock, self._rng = space, clock, np.random.default_rng(seed)
        self._annealer = Annealer(space.contraction, space.instance)
        self._surrogate = None
        if space.instance is not None and space.goal.journey_limit < math.inf:
            self._surrogate = JourneySurrogate(
                space.instance, space.contraction, self._annealer.blocks
            )
        self._archive = FleetArchive(space.goal)
        self._kept: list[Candidate] = []
        self._work = self._allowed_work = 0.0
        self._stages = self._runs()

    def __call__(self, archive: FleetArchive) -> list[Candidate]:
        """Return the new timetables that the archive would keep."""
        self._archive, self._kept = replace(archive, by_size=dict(archive.by_size)), []
        self._allowed_work += self._space.round_work
        while self._work < self._allowed_work and not self._clock.expired:
            self._work += next(self._stages)
        return self._kept

    def _runs(self) -> Iterator[float]:
        """Yield the work of each stage of each run."""
        space, surrogate, rng = self._space, self._surrogate, self._rng
        if surrogate:
            surrogate.measure(space.own_times(self._archive.best.times))
        while True:
            size = self._draw_size()
            start = self._draw_start(size)
            run = self._draw_run(start, size)
            arcs = surrogate.arcs(run.weights.journeys) if surrogate else self._annealer.blocks.arcs
            times = yield from self._annealer.run(start.times, run, arcs, rng)
            family = start.family if run.heat < TUNING.forgetting_heat else int(rng.integers(2**62))
            found = replace(space.candidate(times), weights=run.weights, family=family)
            work = _RUN_OVERHEAD
            if surrogate and self._archive.would_keep(found):
                seconds = surrogate.measure(space.own_times(times))
                found = replace(found, figures=replace(found.figures, journey_time=seconds))
                work += surrogate.router.work
            is_usable = not found.broken or space.instance is None
            if is_usable and self._archive.add(found):
                self._kept.append(found)
            if LOG is not None:
                LOG.append((self._work, start, run, found, found in self._kept))
            yield work

    def _draw_size(self) -> int:
        """The size of fleet that the next run aims at."""
        sizes = self._archive.by_size
        if self._space.wants_front:
            quickest = min(sizes, key=lambda size: (sizes[size][0].figures.travel_time, size))
            size = int(self._rng.integers(min(sizes) - 1, quickest + 2))
        else:
            size = self._archive.best.figures.vehicles + int(self._rng.choice(TUNING.size_offsets))
        return max(size, self._space.least.vehicles)

    def _draw_start(self, size: int) -> Candidate:
        """One of the nearest size, and rather a better one."""
        sizes = self._archive.by_size
        rivals = sizes[min(sizes, key=lambda other: (abs(other - size), other))]
        return rivals[self._rng.integers(len(rivals), size=2).min()]

    def _draw_run(self, start: Candidate, size: int) -> AnnealingRun:
        has_vehicles = self._space.instance is not None
        fewest, most = TUNING.sweeps_with_vehicles if has_vehicles else TUNING.sweeps
        affordable = TUNING.longest_run_share * self._work / self._space.sweep_work
        sweeps = self._draw((fewest, min(max(affordable, fewest), most)))
        weights = self._draw_weights(start, size) if has_vehicles else RunWeights()
        heat = self._draw(TUNING.heat) if self._work else TUNING.heat[1]
        return AnnealingRun(
            weights, heat, sweeps * self._space.sweep_work, self._draw(TUNING.concavity)
        )

    def _draw_weights(self, start: Candidate, size: int) -> RunWeights:
        """The start's own weights, with a random change that leans towards what it lacks."""
        goal, figures = self._space.goal, start.figures
        ranges = np.array([TUNING.vehicle_weight, TUNING.cost_weight, TUNING.journey_weight])
        if start.weights is None or self._rng.random() < TUNING.fresh_weights_share:
            weights = np.array([self._draw(each) for each in ranges])
        else:
            journeys = 0 if goal.admits_journeys(figures) else 1
            lean = np.array([2 * np.sign(figures.vehicles - size), 0, journeys - 0.5])
            factors = np.exp(TUNING.mutation * self._rng.normal(lean))
            weights = np.clip(factors * start.weights, *ranges.T)
        vehicles, cost, journeys = weights.tolist()
        return RunWeights(vehicles, 0.0 if goal.counts_vehicles else cost, journeys)

    def _draw(self, limits: Range) -> float:
        return math.exp(self._rng.uniform(math.log(limits[0]), math.log(limits[1])))
