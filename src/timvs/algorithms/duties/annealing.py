"""Simulated annealing, in which a duty may break its limits at a rising price."""

import numpy as np

from timvs.algorithms.duties.tuning import TUNING, CoolingSchedule
from timvs.algorithms.duties.workload import Workload, chained
from timvs.kernels.duties.annealing import anneal
from timvs.kernels.duties.records import Indices, new_tally
from timvs.support.arrays import Ints
from timvs.support.clock import Clock

_BLOCK_ENTRIES = 2**20


class Annealing:
    """Temperatures and penalties are counted in the cost of a second of driving, so that they suit
    any prices.
    """

    def __init__(self, workload: Workload) -> None:
        self._workload, self._successors = workload, likely_successors(workload)

    def run(
        self, start: Indices, cooling: CoolingSchedule, rng: np.random.Generator, clock: Clock
    ) -> Indices:
        """Legal duties, from some that need not be. If the clock allows fewer moves than the
        schedule has, it cools faster.
        """
        workload, done = self._workload, 0.0
        second = workload.cost(workload.cut(start)) / max(workload.durations.sum(), 1)
        after, sweeps = workload.cut(start, to_limits=False), TUNING.moves_per_temperature
        state = *workload.arrays, new_tally(), after, self._successors, sweeps * len(after)
        room = np.empty_like(after), np.empty(len(after))
        while done < 1:
            temperature = second * _between(cooling.temperatures, done)
            penalty = second * _between(cooling.penalties, done)
            anneal(*state, temperature, penalty, int(rng.integers(2**31)), *room)
            done += sweeps / cooling.moves
            if clock.limit is not None:
                done = 1 if clock.expired else max(done, clock.elapsed / clock.limit)
        return workload.cut(after)


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** share


def likely_successors(workload: Workload) -> Indices:
    """For each leg some that its driver can take next, or -1: the vehicle's next, and the next few
    that leave the same stop and the nearest others. The work is linear in the legs.
    """
    legs = workload.legs
    base, start, end = (legs[name].astype(np.int64) for name in ("base", "start", "end"))
    starts = np.flatnonzero(legs["may_start"])
    stops, span = len(workload.rides), end.max() - start.min() + 1
    queue_of = base * stops + legs["source"]
    starts = starts[np.argsort(queue_of[starts], kind="stable")]
    keys = (queue_of * span + start - start.min())[starts]
    own = chained(legs["vehicle"])
    columns = [np.where(workload.cut(own, to_limits=False) >= 0, own, -1)] * TUNING.own_successors
    for rank, source in enumerate(_nearest_sources(workload).T):
        ride = workload.rides[legs["target"], source].astype(np.int64)
        ready = end + np.maximum(ride, workload.rules.change_time) - start.min()
        queue = base * stops + source
        place = np.searchsorted(keys, queue * span + np.minimum(ready, span))
        for later in TUNING.departures_elsewhere if rank else TUNING.departures_nearest:
            found = np.append(starts, -1)[np.minimum(place + later, len(starts))]
            columns.append(np.where(queue_of[found] == queue, found, -1))
    successors = np.column_stack(columns).astype(np.int32)
    successors[successors <= np.arange(len(legs))[:, None]] = -1
    return successors


def _nearest_sources(workload: Workload) -> Ints:
    """For each leg, the stops nearest to its end at which legs of its base start."""
    legs = workload.legs
    nearest = np.zeros((len(legs), TUNING.nearest_stops), dtype=np.int64)
    for base in np.unique(legs["base"]):
        own = np.flatnonzero(legs["base"] == base)
        sources = np.unique(legs["source"][own[legs["may_start"][own] > 0]])
        targets, row_of = np.unique(legs["target"][own], return_inverse=True)
        ranks, found = np.arange(TUNING.nearest_stops) % len(sources), []
        for part in np.array_split(targets, 1 + len(targets) * len(sources) // _BLOCK_ENTRIES):
            rides = workload.rides[np.ix_(part, sources)]
            found.append(sources[np.argsort(rides, axis=1, kind="stable")[:, ranks]])
        nearest[own] = np.concatenate(found)[row_of]
    return nearest
