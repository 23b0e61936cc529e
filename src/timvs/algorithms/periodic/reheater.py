"""A worker of the periodic search: it reheats timetables of the archive, again and again."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from timvs.algorithms.periodic.annealer import Annealer
from timvs.algorithms.periodic.archive import Candidate, FleetArchive
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.selection import RunSelection
from timvs.algorithms.periodic.surrogate import JourneySurrogate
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
        choose = RunSelection(space, rng).next_run
        while True:
            start, run = choose(self._archive, self._work)
            arcs = surrogate.arcs(run.weights.journeys) if surrogate else self._annealer.blocks.arcs
            times = yield from self._annealer.run(start.times, run, arcs, rng)
            found = replace(space.candidate(times), weights=run.weights, family=start.family)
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
