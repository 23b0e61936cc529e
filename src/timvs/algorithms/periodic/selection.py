"""Which timetable the periodic search reheats next, how much, and under which weights."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from timvs.algorithms.periodic.archive import Candidate, FleetArchive, RunWeights
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING as TUNING
from timvs.algorithms.periodic.tuning import Range
from timvs.problem.goal import Goal
from timvs.support.sampling import log_uniform


class AnnealingRun(NamedTuple):
    """A run has a phase without vehicles if it has a `heat`, and then one with them if it has a
    `vehicle_heat`. Each takes so much `work`. The `concavity` is that at the second's beginning
    and end. See `PeriodicTuning` for the units.
    """

    weights: RunWeights
    work: float
    heat: float = 0.0
    vehicle_heat: float = 0.0
    concavity: tuple[float, float] = (0.0, 0.0)


class RunSelection:
    """The weights are self-adaptive, as in evolutionary algorithms: each candidate keeps those that
    made it, and passes them on with a random change.
    """

    def __init__(self, space: SearchSpace, rng: np.random.Generator) -> None:
        self._space, self._rng, self._runs = space, rng, 0

    def next_run(self, archive: FleetArchive, work_so_far: float) -> tuple[Candidate, AnnealingRun]:
        """The start, with a new family if the run will forget it, and the run."""
        self._runs += 1
        most_sweeps = TUNING.longest_run_share * work_so_far / self._space.sweep_work
        if self._space.instance is not None:
            return self._with_vehicles(archive, most_sweeps)
        start = self._candidate(archive, 0)
        heat = self._draw(TUNING.heat) if work_so_far else TUNING.heat[1]
        run = AnnealingRun(RunWeights(), self._work(TUNING.sweeps, most_sweeps), heat)
        return self._founder(start) if heat > TUNING.forgetting_heat else start, run

    def _with_vehicles(
        self, archive: FleetArchive, most_sweeps: float
    ) -> tuple[Candidate, AnnealingRun]:
        rng, size = self._rng, self._size(archive)
        weights = self._weights(self._candidate(archive, size), size, archive.goal)
        start = self._candidate(archive, size + int(rng.choice(TUNING.start_offsets)))
        larger = [other for other in sorted(archive.by_size) if other > size]
        if larger and rng.random() < TUNING.larger_start_share:
            start = archive.by_size[rng.choice(larger)][0]
        first, last = (
            weights.vehicles / (weights.vehicles + w) for w in TUNING.half_concave_weights
        )
        first = min(self._factor() ** 0.5 * first, TUNING.most_concavity)
        concavity = first, min(first, last)

        heat, vehicle_heat, sweeps = 0.0, TUNING.reheating_heat, TUNING.reheating_sweeps
        if rng.random() < TUNING.restart_share:
            start = self._founder(start)
            vehicle_heat, sweeps = TUNING.restart_heat, TUNING.restart_sweeps
            if (
                rng.random() < TUNING.timetable_first_share
                or weights.vehicles < TUNING.forgetting_heat
            ):
                heat = self._draw(TUNING.heat)
        work = self._work(sweeps, most_sweeps)
        return start, AnnealingRun(weights, work, heat, self._draw(vehicle_heat), concavity)

    def _size(self, archive: FleetArchive) -> int:
        """The size of fleet to aim at."""
        offsets = TUNING.size_offsets if archive.goal.vehicles_first else (-1, 0, 0, 0, 1)
        size = archive.best.figures.vehicles + int(self._rng.choice(offsets))
        return max(size, self._space.least.vehicles)

    def _candidate(self, archive: FleetArchive, size: int) -> Candidate:
        """One of the nearest size, by a tournament of two."""
        rivals = archive.by_size[min(archive.by_size, key=lambda other: (abs(other - size), other))]
        return rivals[self._rng.integers(len(rivals), size=2).min()]

    def _weights(self, model: Candidate, size: int, goal: Goal) -> RunWeights:
        """A candidate's weights, with a random change that leans towards what it lacks."""
        ranges = [TUNING.vehicle_weight, TUNING.cost_weight]
        is_fresh = self._rng.random() < max(TUNING.fresh_weights_share, 2 / self._runs)
        if model.weights is None or is_fresh:
            vehicles, cost, journeys = map(self._draw, [*ranges, TUNING.journey_weight])
        else:
            surplus = model.figures.vehicles - size
            cheaper = 1 if surplus == 0 and goal.admits(model.figures) else -1
            leans = min(2 * surplus, 0), cheaper, -1 if goal.admits_journeys(model.figures) else 1
            ranges.append((TUNING.journey_weight[0], TUNING.most_journey_weight))
            vehicles, cost, journeys = (
                min(max(weight * self._factor(lean), least), most)
                for weight, lean, (least, most) in zip(model.weights, leans, ranges, strict=True)
            )
            if surplus > 0:  # no weight so far was enough for so few vehicles
                vehicles = self._draw((vehicles, TUNING.vehicle_weight[1]))
        return RunWeights(vehicles, 0.0 if goal.counts_vehicles else cost, journeys)

    def _founder(self, start: Candidate) -> Candidate:
        return replace(start, family=int(self._rng.integers(2**62)))

    def _work(self, sweeps: Range, most_sweeps: float) -> float:
        fewest, most = sweeps
        return self._space.sweep_work * self._draw((fewest, min(max(most_sweeps, fewest), most)))

    def _factor(self, lean: float = 0.0) -> float:
        return math.exp(TUNING.mutation * self._rng.normal(lean))

    def _draw(self, limits: Range) -> float:
        return log_uniform(self._rng, *limits)
