"""A bound on the fleet from the time-indexed linear program, by a first-order method.

Give each terminal and time a *potential* from 0 to 1 that never falls while a vehicle waits or runs
empty. What one vehicle gains in potential on its trips then adds up to at most 1, so the gains of
all trips bound the fleet. Their least sum over all timetables is a minimum cut. Any potentials thus
give a proof, and the best ones are the duals of the linear program.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
from scipy.sparse import coo_array, hstack

from timvs.algorithms.bounds.closure import ShiftRanges
from timvs.algorithms.bounds.network import BEFORE, PotentialNetwork
from timvs.algorithms.bounds.trip_ends import TimeWindow, TripEnds
from timvs.kernels.bounds.pdhg import PrimalDual, advance
from timvs.problem.instance import Instance
from timvs.problem.plan import Schedule
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints
from timvs.support.clock import Clock


@dataclass(frozen=True)
class TimeIndexedTuning:
    slots: tuple[int, ...] = (1800, 900, 300, 120, 60, 30, 10, 5, 2, 1)
    """The lengths of a slot that fit clock times."""
    first_slots: int = 10
    most_slots: int = 60
    """The slots of the end that can move furthest. Few are quick, and more are stronger."""
    first_radius: int = 6
    least_windows: int = 3
    """The first window reaches so many times that end's range, unless the day has too few such."""
    notable_gain: float = 0.05
    """A larger program follows only one that has gained so much of a vehicle."""
    most_size: int = 4_000_000
    usual_work: float = 2e9
    """A program of this size takes 200 MiB, and so many sizes × steps take five seconds."""
    first_check: int = 4
    least_rounds: int = 32
    """The bound is dear, so it is worked out as the rounds double. Early gains say little."""
    steps_per_round: int = 64
    """Longer rounds stray along the empty runs that have not been generated yet."""
    dual_weight: float = 0.5
    """Measured: a third of it, or twice as much, takes up to twice the steps."""


TUNING = TimeIndexedTuning()


def fleet_bounds(
    instance: Instance,
    rule: DistanceLinks,
    reach: Reach,
    relaxed: Schedule | None,
    known: int,
    clock: Clock,
) -> Iterator[int]:
    """Yield bounds above a known one, from wider windows while they gain, and then shorter slots.

    The first window lies around the peak of the `relaxed` schedule, if there is one and the day is
    long. There are no bounds if trips can move for hours.
    """
    ends = TripEnds.of(instance, rule, reach)
    width = int((ends.latest - ends.earliest).max())
    if not 0 < width <= TUNING.first_slots * TUNING.slots[0]:
        return
    slots = {
        max(slot, ends.time_step) for slot in TUNING.slots if width <= TUNING.most_slots * slot
    }
    first = min(slot for slot in slots if width <= TUNING.first_slots * slot)
    whole = window = TimeWindow.whole(ends)
    if relaxed is not None and TUNING.least_windows * TUNING.first_radius * width < whole.radius:
        window = TimeWindow.at_peak(ends, relaxed, TUNING.first_radius * width)

    ascent = _DualAscent(ends, clock, known, TUNING.usual_work if clock.limit is None else math.inf)
    yield from ascent.solve(first, window)
    while window is not whole and window.radius < 2 * whole.radius:
        wider = replace(window, radius=2 * window.radius)
        if not (yield from ascent.solve(first, wider)):
            break
        window = wider
    for slot in sorted((slot for slot in slots if slot < first), reverse=True):
        if not (yield from ascent.solve(slot, window)):
            return


@dataclass
class _DualAscent:
    """Solves one program after another, and keeps the best bound of all."""

    ends: TripEnds
    clock: Clock
    vehicles: int
    work_left: float
    _best: float = -math.inf
    _size: int = 0

    def solve(self, slot: int, window: TimeWindow) -> Generator[int, None, bool]:
        """Go on while another vehicle is in sight, and return whether the program has gained."""
        if self._is_over or 2 * self._size > TUNING.most_size:
            return False
        program, before = TimeIndexedProgram(self.ends, slot, window), self._best
        value, check = -math.inf, TUNING.first_check
        for rounds in count(1):
            program.improve()
            self._size = program.size
            self.work_left -= self._size * TUNING.steps_per_round
            if rounds < check and not self._is_over:
                continue
            last, value, check = value, program.bound(), 2 * check
            self._best = max(self._best, value)
            if value > self.vehicles:
                self.vehicles = math.ceil(value)
                yield self.vehicles
            # The gain falls to about half each time that the rounds double.
            is_in_sight = value + 2 * (value - last) > self.vehicles
            if self._is_over or (rounds >= TUNING.least_rounds and not is_in_sight):
                break
        return self._best > before + TUNING.notable_gain

    @property
    def _is_over(self) -> bool:
        return self.work_left <= 0 or self.clock.expired


class TimeIndexedProgram:
    """The linear program for one window and one length of slot.

    Its primal variables are the indicators and the vehicles on each arc. Its dual variables are the
    nodes' potentials and the implications' multipliers. Empty runs are generated as columns: one
    comes in once a potential falls along it, and goes when no vehicle takes it.
    """

    def __init__(self, ends: TripEnds, slot: int, window: TimeWindow) -> None:
        is_after = ends.earliest > window.of_end + window.radius
        chosen = np.flatnonzero(~is_after & (ends.latest >= window.of_end - window.radius))
        signs = np.repeat([1, -1], ends.trip_count)
        self._options = options = ShiftRanges.of(ends, chosen, slot)
        self._network = network = PotentialNetwork.of(ends, options, window)
        self._signs, self._outside = signs[options.end], int(signs[is_after].sum())
        self._matrix, self._offsets = self._fixed_part()
        self._runs = np.empty(0, dtype=np.int64)

        y, inside = np.zeros(len(self._offsets)), network.node >= 0
        y[network.node[inside]], y[-1] = window.first_potentials(network.offset[inside]), 1
        x = np.repeat([0.5, 0.0], [options.indicator_count, len(network.tails)])
        self._point = PrimalDual(x, y)

    @property
    def size(self) -> int:
        """The work of one step."""
        return int(self._matrix.nnz + 2 * len(self._runs) + 2 * sum(map(len, self._point)))

    def improve(self) -> None:
        """Renew the empty runs, and take a round of primal-dual hybrid gradient steps."""
        self._renew_runs()
        nodes, point = len(self._network.time), self._point
        runs = _incidence(*np.divmod(self._runs, max(nodes, 1)), len(point.y))
        most = PrimalDual(np.full(len(point.x), np.inf), np.full(len(point.y), np.inf))
        most.x[: self._options.indicator_count] = most.y[:nodes] = most.y[-1] = 1
        matrix = hstack([self._matrix, runs], format="csc")
        weight, steps = TUNING.dual_weight, TUNING.steps_per_round
        self._point = advance(matrix, self._offsets, point, most, weight=weight, steps=steps)

    def bound(self) -> float:
        """What the potentials prove, however far they are from the best. It counts in integers."""
        potentials = self._network.of_options(self._network.raised(self._potentials))
        scale = self._options.largest_value
        gains = self._signs * np.rint(scale * potentials).astype(np.int64)
        return self._outside + self._options.least_sum(gains) / scale

    @property
    def _potentials(self) -> Floats:
        return np.clip(self._point.y[: len(self._network.time)], 0, 1)

    def _renew_runs(self) -> None:
        x, fixed, potentials = self._point.x, self._matrix.shape[1], self._potentials
        tails, heads = self._network.falling_runs(potentials)
        is_used = x[fixed:] > 0
        new = np.setdiff1d(tails * len(potentials) + heads, self._runs[is_used])
        self._runs = np.append(self._runs[is_used], new)
        x = np.concatenate([x[:fixed], x[fixed:][is_used], np.zeros(len(new))])
        self._point = self._point._replace(x=x)

    def _fixed_part(self) -> tuple[Any, Floats]:
        """The matrix without the runs, and what the ends' first options add to each row.

        Rows are the nodes, the implications, and last the time after the window.
        """
        options, network, signs = self._options, self._network, self._signs
        later, number = np.flatnonzero(~options.is_first), len(options.premises)
        size, implications = len(network.time) + number + 1, len(network.time) + np.arange(number)
        row = np.where(network.node < 0, size - 1, network.node)
        signs, own = np.where(network.node == BEFORE, 0.0, signs), options.indicator[later]
        rows = np.concatenate([row[later], row[later - 1], implications, implications])
        columns = np.concatenate([own, own, options.premises, options.conclusions])
        entries = np.concatenate([signs[later], -signs[later - 1], np.repeat([1, -1], number)])
        indicators = coo_array((entries, (rows, columns)), (size, options.indicator_count)).tocsc()
        waits = _incidence(network.tails, network.heads, size)
        offsets = np.bincount(row[options.is_first], signs[options.is_first], size).astype(float)
        offsets[-1] = 2 * len(signs)  # more than can be taken away, so its potential stays 1
        return hstack([indicators, waits], format="csc"), offsets


def _incidence(tails: Ints, heads: Ints, rows: int) -> Any:
    """A column for each arc, with +1 at its head and −1 at its tail."""
    arcs, signs = np.tile(np.arange(len(tails)), 2), np.repeat([1.0, -1.0], len(tails))
    return coo_array((signs, (np.append(heads, tails), arcs)), shape=(rows, len(tails))).tocsc()
