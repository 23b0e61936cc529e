"""Which timetable the periodic search reheats next, how much, and under which weights."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from timvs.algorithms.periodic.archive import Candidate, FleetArchive, RunWeights
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING as TUNING
from timvs.algorithms.periodic.tuning import Range
from timvs.problem.goal import Goal
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.plan import Figures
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


@dataclass
class _Multiplier:
    """A weight that settles where a `share` of the runs ask for more: stochastic approximation, by
    the method of Robbins and Monro.
    """

    value: float
    limits: Range
    share: float
    updates: int = 0

    def update(self, *, wants_more: bool) -> None:
        self.updates += 1
        step = max(1 / math.sqrt(self.updates), TUNING.least_multiplier_step)
        self.value = _clipped(
            self.value * math.exp(2 * step * (wants_more - self.share)), self.limits
        )


class RunSelection:
    """Most runs take their weights from two multipliers, which keep the results near the fleet
    that is sought and the limit on journeys. The others inherit the weights that made a good plan.
    All change them at random.
    """

    def __init__(self, space: SearchSpace, rng: np.random.Generator) -> None:
        self._space, self._rng, self._took_multipliers = space, rng, False
        self._goal: Goal | None = None
        self._journeys = _Multiplier(
            TUNING.first_multipliers[1], TUNING.journey_weight, TUNING.long_journeys_share
        )

    def next_run(self, archive: FleetArchive, work_so_far: float) -> tuple[Candidate, AnnealingRun]:
        """The start, with a new family if the run will forget it, and the run."""
        most_sweeps = TUNING.longest_run_share * work_so_far / self._space.sweep_work
        if self._space.instance is not None:
            return self._with_vehicles(self._space.instance, archive, most_sweeps)
        start = self._candidate(archive, 0)
        heat = self._draw(TUNING.heat) if work_so_far else TUNING.heat[1]
        run = AnnealingRun(RunWeights(), self._work(TUNING.sweeps, most_sweeps), heat)
        return self._founder(start) if heat > TUNING.forgetting_heat else start, run

    def record(self, figures: Figures, archive: FleetArchive) -> None:
        """Learn from the result of the last run."""
        if not self._took_multipliers:
            return
        goal, best = archive.goal, archive.best.figures
        if archive.vehicle_limit is not None and best.vehicles > archive.vehicle_limit:
            wants_more = figures.vehicles > archive.vehicle_limit
        elif goal.weight is not None:
            wants_more = goal.vehicle_objective(figures) > goal.vehicle_objective(best)
        elif goal.vehicles_first:  # the next saving is at one vehicle fewer than the best
            aim = max(best.vehicles - 1, self._space.least.vehicles)
            has_room = aim < best.vehicles and goal.admits_objectives(figures)
            wants_more = figures.vehicles > aim or has_room
        else:
            wants_more = not goal.admits_objectives(figures)
        self._fleet.update(wants_more=wants_more)
        if figures.journey_time is not None:
            self._journeys.update(wants_more=not goal.admits_journeys(figures))

    def _with_vehicles(
        self, instance: PeriodicInstance, archive: FleetArchive, most_sweeps: float
    ) -> tuple[Candidate, AnnealingRun]:
        if archive.goal != self._goal:  # a front goes from one to the next
            self._goal = archive.goal
            self._fleet = _Multiplier(TUNING.first_multipliers[0], TUNING.fleet_multiplier, 0.5)
        rng, size = self._rng, self._size(archive)
        model, is_restart = self._candidate(archive, size), rng.random() < TUNING.restart_share
        inherited = None if is_restart or rng.random() > TUNING.heir_share else model.weights
        self._took_multipliers = inherited is None
        if inherited is None:
            weights = self._from_multipliers(instance, archive.goal)
        else:
            weights = self._mutated(inherited, model.figures, archive.goal)
        first, last = (
            weights.vehicles / (weights.vehicles + w) for w in TUNING.half_concave_weights
        )
        first = min(math.sqrt(self._factor()) * first, TUNING.most_concavity)

        start = self._candidate(archive, size + int(rng.choice(TUNING.start_offsets)))
        larger = [other for other in sorted(archive.by_size) if other > size]
        if larger and rng.random() < TUNING.larger_start_share:
            start = archive.by_size[rng.choice(larger)][0]
        heat, heats, sweeps = 0.0, TUNING.reheating_heat, TUNING.reheating_sweeps
        if is_restart:
            start, heats, sweeps = self._founder(start), TUNING.restart_heat, TUNING.restart_sweeps
            is_cool = weights.vehicles + weights.cost < TUNING.forgetting_heat
            if is_cool or rng.random() < TUNING.timetable_first_share:
                heat = self._draw(TUNING.heat)
        work, concavity = self._work(sweeps, most_sweeps), (first, min(first, last))
        return start, AnnealingRun(weights, work, heat, self._draw(heats), concavity)

    def _size(self, archive: FleetArchive) -> int:
        """The size of fleet to aim at."""
        offsets = TUNING.size_offsets if archive.goal.vehicles_first else TUNING.start_offsets
        size = archive.best.figures.vehicles + int(self._rng.choice(offsets))
        return max(size, self._space.least.vehicles)

    def _candidate(self, archive: FleetArchive, size: int) -> Candidate:
        """One of the nearest size, by a tournament of two."""
        rivals = archive.by_size[min(archive.by_size, key=lambda other: (abs(other - size), other))]
        return rivals[self._rng.integers(len(rivals), size=2).min()]

    def _from_multipliers(self, instance: PeriodicInstance, goal: Goal) -> RunWeights:
        """Where cost counts, vehicles and turns share the fleet's weight by their true prices."""
        fleet, journeys = (each.value * self._factor() for each in (self._fleet, self._journeys))
        turn = 0.0 if goal.counts_vehicles else instance.typical_turn_cost
        cost = fleet * turn / (turn + instance.prices.vehicle) if turn else 0.0
        return RunWeights(_clipped(fleet - cost, TUNING.vehicle_weight), cost, journeys)

    def _mutated(self, weights: RunWeights, figures: Figures, goal: Goal) -> RunWeights:
        """The weights of a plan, with a random change that leans towards what it lacks."""
        vehicles = _clipped(weights.vehicles * self._factor(), TUNING.vehicle_weight)
        cost = _clipped(weights.cost, TUNING.cost_weight)
        cost *= self._factor(1 if goal.admits(figures) == goal.vehicles_first else -1) ** 2
        journeys = weights.journeys * self._factor()
        if figures.journey_time is not None and not goal.admits_journeys(figures):
            journeys = max(journeys, TUNING.first_multipliers[1]) * self._factor(1)
        journeys = _clipped(journeys, TUNING.journey_weight)
        return RunWeights(vehicles, 0.0 if goal.counts_vehicles else cost, journeys)

    def _founder(self, start: Candidate) -> Candidate:
        return replace(start, family=int(self._rng.integers(2**62)))

    def _work(self, sweeps: Range, most_sweeps: float) -> float:
        """The first runs are short, so that a brief search finds its weights."""
        most = min(max(most_sweeps, TUNING.sweeps[0]), sweeps[1])
        return self._space.sweep_work * self._draw((min(sweeps[0], most), most))

    def _factor(self, lean: float = 0.0) -> float:
        return math.exp(TUNING.mutation * self._rng.normal(lean))

    def _draw(self, limits: Range) -> float:
        return log_uniform(self._rng, *limits)


def _clipped(value: float, limits: Range) -> float:
    return min(max(value, limits[0]), limits[1])
