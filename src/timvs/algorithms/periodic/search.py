"""The search for periodic timetables, with or without vehicles.

It keeps the best few timetables for each size of fleet. Its workers take one of them at a time,
and reheat it by simulated annealing under randomly changed weights of the objectives.
"""

import logging
from collections.abc import Callable, Generator
from functools import partial

from timvs.algorithms.periodic.archive import Candidate, FleetArchive
from timvs.algorithms.periodic.search_space import SearchSpace
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.problem.goal import proves
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool, pool_size
from timvs.support.stopping import StopRule
from timvs.support.worker import WorkerLostError

log = logging.getLogger(__name__)

_SECONDS_FOR_PROCESSES = 5.0
_ROUNDS_FOR_PROCESSES = 10
"""A process takes a second or two to start, which pays only with so many seconds or full rounds."""


def search(
    space: SearchSpace, archive: FleetArchive, stop: StopRule, seed: int, cores: int
) -> Generator[None, None, None]:
    """Improve the archive, which must not be empty, and yield after each round."""
    if stop.is_due() or _is_unbeatable(space, archive):
        return
    has_limit, is_small = stop.clock.limit is not None, _is_small(space, stop)
    members, processes = pool_size(cores, has_time_limit=has_limit, is_small=is_small)
    builders = [partial(_reheater, space, (seed, k), stop.clock) for k in range(members)]
    try:
        with WorkerPool(builders, processes) as pool:
            while not stop.is_due() and not _is_unbeatable(space, archive):
                for found in pool.map([archive] * members):
                    for candidate in found:
                        archive.add(candidate)
                stop.record(*_progress(space, archive))
                yield
    except WorkerLostError as error:
        log.warning("%s The run ends early.", error)


def _reheater(
    space: SearchSpace, seed: tuple[int, int], clock: Clock
) -> Callable[[FleetArchive], list[Candidate]]:
    from timvs.algorithms.periodic.reheater import Reheater  # only now: Numba is slow to load

    return Reheater(space, seed, clock)


def _is_small(space: SearchSpace, stop: StopRule) -> bool:
    if stop.clock.limit is not None:
        return stop.clock.left < _SECONDS_FOR_PROCESSES
    work = min(stop.patience, stop.most_rounds) * space.round_work
    return work < _ROUNDS_FOR_PROCESSES * PERIODIC_TUNING.most_round_work


def _is_unbeatable(space: SearchSpace, archive: FleetArchive) -> bool:
    best, objectives = archive.best, space.goal.objectives
    pairs = zip(objectives(space.least), objectives(best.figures), strict=True)
    return not best.broken and not archive.excess(best.figures) and all(proves(*p) for p in pairs)


def _progress(space: SearchSpace, archive: FleetArchive) -> tuple[float, ...]:
    """What the stop rule watches. Only in the last number does a gain have to be notable."""
    best = archive.best
    if space.wants_front:
        sizes = sorted(archive.by_size)
        quickest = [archive.by_size[size][0].figures.travel_time for size in sizes]
        return sizes[0], -len(sizes), sum(quickest)
    first, second = space.goal.objectives(best.figures)
    is_count = space.goal.vehicles_first and space.goal.counts_vehicles
    return best.broken, archive.excess(best.figures), *((first, second) if is_count else (first,))
