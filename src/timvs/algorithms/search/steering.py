"""Journey time in the timetable step: a convex likeness of it around a timetable.

Journey time is quadratic in the gaps between departures, and jumps where a change is made or
missed. Its likeness has the gradient as terms, and soft arcs for the gaps and the changes.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timvs.algorithms.search.tuning import TUNING
from timvs.problem.constraints import Arcs
from timvs.problem.instance import Instance
from timvs.problem.journeys import Gauge, Sensitivity
from timvs.problem.timetable_step import Guide, Terms
from timvs.problem.trips import follow
from timvs.support.arrays import Floats, Ints

_Priced = tuple[Arcs, Floats]


@dataclass(frozen=True, eq=False)
class Steering:
    instance: Instance
    gauge: Gauge
    rng: np.random.Generator

    @cached_property
    def exchange(self) -> float:
        """The travel time that counts as much as a second of journey time: the same share."""
        travel_time = abs(self.instance.network.travel_time(self.instance.input_times))
        return travel_time / abs(self.gauge.input_time or 1) or 1.0

    @cached_property
    def steps_per_guide(self) -> int:
        steps = self.gauge.size // (TUNING.entries_per_trip_step * len(self.instance.trips))
        return max(steps, TUNING.steps_per_guide)

    def guide(self, times: Ints, share: float, jump_seconds: float, caution: float) -> Guide:
        """For (1 − `share`) × travel time + `share` × journey time. More `caution` keeps the
        timetable step nearer to `times`.
        """
        near, weight = self.gauge.sensitivity(times, TUNING.change_reach), share * self.exchange
        nodes = np.append(times, 0)
        slopes, trust = self._slopes(near.gradient, nodes)
        gaps = self._gaps(near.gaps, nodes, caution)
        changes = self._changes(near, nodes, jump_seconds, caution)
        terms = Terms.join(_scaled(self._travel_time, 1 - share), _scaled(slopes, weight))
        arcs, prices = zip(trust, *gaps, changes, strict=True)
        return Guide(terms, Arcs.join(*arcs), weight * np.concatenate(prices))

    def _slopes(self, gradient: Floats, nodes: Ints) -> tuple[Terms, _Priced]:
        """The gradient, apart for moving a trip and for stretching it. A move pays only so far,
        which keeps the step bounded where no guard does.
        """
        firsts, origin = self.instance.trips.first_event, len(gradient)
        events = np.flatnonzero(gradient)
        stretches = Terms(firsts[self._trip_of[events]], events, gradient[events])
        net = np.bincount(self._trip_of[events], gradient[events], len(firsts))
        moves = Terms(np.full(len(firsts), origin), firsts, net.astype(np.float64))
        tail, head = np.where(net < 0, [moves.tail, firsts], [firsts, moves.tail])
        reach = self._step * math.ceil(TUNING.trust_seconds / self._step)
        trust = Arcs(tail, head, nodes[head] - nodes[tail] + reach, firsts)
        return Terms.join(stretches, moves), (trust, 2 * np.abs(net))

    def _gaps(self, gaps: Terms, nodes: Ints, caution: float) -> list[_Priced]:
        """Two chords of the parabola on either side. Their ends are random, or all gaps would
        come to rest at the same few values.
        """
        earlier, later = np.sort([self._trip_of[gaps.tail], self._trip_of[gaps.head]], axis=0)
        gaps = self._heaviest(gaps, [earlier, later], TUNING.gaps_per_trip)
        spans, rows = _spans(gaps, nodes), np.arange(len(gaps))
        chord, priced = max(TUNING.chord_seconds, self._step), []
        for start, slope in TUNING.chords:
            seconds = start * chord * self.rng.uniform(*TUNING.chord_noise, len(gaps)) / caution
            free = self._step * np.rint(seconds / self._step).astype(np.int64)
            wider = Arcs(gaps.tail, gaps.head, free + spans, rows)
            narrower = Arcs(gaps.head, gaps.tail, free - spans, rows)
            priced += [(arcs, gaps.weight * slope * chord * caution) for arcs in (wider, narrower)]
        return priced

    def _changes(
        self, near: Sensitivity, nodes: Ints, jump_seconds: float, caution: float
    ) -> _Priced:
        """A jump becomes a slope, which is flatter the further the change is from just fitting."""
        changes = near.changes
        spare = _spans(changes, nodes) - near.change_time
        spare -= spare % self._step
        slopes = np.where(spare < 0, 1 / caution, caution) / (jump_seconds + np.abs(spare))
        keys = [self._trip_of[changes.tail], self._trip_of[changes.head], spare]
        changes = self._heaviest(_scaled(changes, slopes), keys, TUNING.changes_per_trip)
        # The shortest span that fits, among those that the step of shifts allows.
        least = near.change_time + (_spans(changes, nodes) - near.change_time) % self._step
        return Arcs(changes.head, changes.tail, -least, changes.head), changes.weight

    def _heaviest(self, terms: Terms, keys: list[Ints], per_trip: int) -> Terms:
        """Trips move nearly as a whole, so of terms with equal keys one can stand for all. The
        first two keys are trips.
        """
        order = np.lexsort([-terms.weight, *keys])
        order = order[keys[0][order] != keys[1][order]]
        if not len(order):
            return terms[order]
        starts = np.flatnonzero(np.append(True, np.diff([k[order] for k in keys]).any(axis=0)))
        weights = np.add.reduceat(terms.weight[order], starts)
        kept = np.argsort(-weights, kind="stable")[: per_trip * len(self.instance.trips)]
        return replace(terms[order[starts[kept]]], weight=weights[kept])

    @property
    def _step(self) -> int:
        return self.instance.guards.shift_step

    @cached_property
    def _travel_time(self) -> Terms:
        terms = Terms.travel_time(self.instance.network.activities)
        return terms[terms.weight != 0]

    @cached_property
    def _trip_of(self) -> Ints:
        """For each node; -1 for the origin and for events of no trip."""
        trips, trip_of = self.instance.trips, np.full(len(self.instance.input_times) + 1, -1)
        runs = follow(self.instance.network, trips.first_event, trips.last_event)
        trip_of[np.concatenate(runs)] = np.repeat(np.arange(len(runs)), [len(r) for r in runs])
        return trip_of


@dataclass(frozen=True, eq=False)
class Course:
    """The steering of one attempt: journey time has a `share` in what that minimises."""

    steering: Steering
    share: float
    jump_seconds: float

    def guide(self, times: Ints, caution: float = 1) -> Guide:
        return self.steering.guide(times, self.share, self.jump_seconds, caution)

    def blend(self, travel_time: float, journey_time: float) -> float:
        return (1 - self.share) * travel_time + self.share * self.steering.exchange * journey_time


def _spans(terms: Terms, nodes: Ints) -> Ints:
    return nodes[terms.head] - nodes[terms.tail]


def _scaled(terms: Terms, factor: Floats | float) -> Terms:
    return replace(terms, weight=terms.weight * factor)
