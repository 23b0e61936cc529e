"""Journey time in the search: a convex surrogate for it, and the multiplier of its limit.

Journey time is quadratic in the gaps between departures, and jumps where a change is made or
missed. The timetable step can minimise neither, so it gets a surrogate that holds near one
timetable: the gradient as linear terms, and soft arcs for the gaps and the changes.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from timvs.algorithms.search.general.tuning import TUNING
from timvs.problem.constraints import Arcs
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.journeys import JourneyTimes, Sensitivity
from timvs.problem.plan import Figures, Found
from timvs.problem.timetable_step import Terms
from timvs.problem.trips import follow
from timvs.support.arrays import Floats, Ints
from timvs.support.sampling import log_uniform

_Priced = tuple[Arcs, Floats]


class Surrogate(NamedTuple):
    """An objective for the timetable step: linear terms, and soft arcs with their prices."""

    terms: Terms
    arcs: Arcs
    prices: Floats


@dataclass(frozen=True, eq=False)
class SurrogateBuilder:
    """Routes the passengers in a timetable, and builds a surrogate from their routes."""

    instance: Instance
    meter: JourneyTimes
    rng: np.random.Generator

    @cached_property
    def exchange_rate(self) -> float:
        """The travel time that counts as much as a second of journey time: the same share."""
        travel_time = abs(self.instance.network.travel_time(self.instance.input_times))
        return travel_time / abs(self.meter.input_time or 1) or 1.0

    @cached_property
    def steps_per_surrogate(self) -> int:
        steps = self.meter.size // (TUNING.entries_per_trip_step * len(self.instance.trips))
        return max(steps, TUNING.steps_per_surrogate)

    def build(self, times: Ints, share: float, jump_seconds: float, damping: float) -> Surrogate:
        """Return a surrogate of (1 − `share`) × travel time + `share` × journey time. More
        `damping` keeps the timetable step nearer to `times`.
        """
        near, weight = (
            self.meter.sensitivity(times, TUNING.change_reach),
            share * self.exchange_rate,
        )
        nodes = np.append(times, 0)
        slopes, trust = self._slopes(near.gradient, nodes)
        gaps = self._gaps(near.gaps, nodes, damping)
        changes = self._changes(near, nodes, jump_seconds, damping)
        terms = Terms.join(_scaled(self._travel_time, 1 - share), _scaled(slopes, weight))
        arcs, prices = zip(trust, *gaps, changes, strict=True)
        return Surrogate(terms, Arcs.join(*arcs), weight * np.concatenate(prices))

    def _slopes(self, gradient: Floats, nodes: Ints) -> tuple[Terms, _Priced]:
        """Split the gradient into moving a trip and stretching it. Moving pays only within a
        trust region, which keeps the step bounded where no guard does.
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

    def _gaps(self, gaps: Terms, nodes: Ints, damping: float) -> list[_Priced]:
        """Follow each gap's parabola by two chords on either side. Their ends are random, or all
        gaps would come to rest at the same few values.
        """
        earlier, later = np.sort([self._trip_of[gaps.tail], self._trip_of[gaps.head]], axis=0)
        gaps = self._heaviest(gaps, [earlier, later], TUNING.gaps_per_trip)
        spans, rows = _spans(gaps, nodes), np.arange(len(gaps))
        chord, priced = max(TUNING.chord_seconds, self._step), []
        for start, slope in TUNING.chords:
            seconds = start * chord * self.rng.uniform(*TUNING.chord_noise, len(gaps)) / damping
            free = self._step * np.rint(seconds / self._step).astype(np.int64)
            wider = Arcs(gaps.tail, gaps.head, free + spans, rows)
            narrower = Arcs(gaps.head, gaps.tail, free - spans, rows)
            priced += [(arcs, gaps.weight * slope * chord * damping) for arcs in (wider, narrower)]
        return priced

    def _changes(
        self, near: Sensitivity, nodes: Ints, jump_seconds: float, damping: float
    ) -> _Priced:
        """A jump becomes a slope, which is flatter the further the change is from just fitting."""
        changes = near.changes
        spare = _spans(changes, nodes) - near.change_time
        spare -= spare % self._step
        slopes = np.where(spare < 0, 1 / damping, damping) / (jump_seconds + np.abs(spare))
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
class Blend:
    """The objective of one move: travel time and journey time, the latter with some `share`."""

    builder: SurrogateBuilder
    share: float
    jump_seconds: float

    def surrogate(self, times: Ints, damping: float = 1) -> Surrogate:
        return self.builder.build(times, self.share, self.jump_seconds, damping)

    def value(self, travel_time: float, journey_time: float) -> float:
        return (
            1 - self.share
        ) * travel_time + self.share * self.builder.exchange_rate * journey_time


@dataclass
class JourneyMultiplier:
    """The Lagrange multiplier of the limit on journey time, in percent of travel time for a percent
    of journey time. Each size of fleet has its own, and a new size starts with that of the nearest.
    """

    builder: SurrogateBuilder
    goal: Goal
    _by_size: dict[int, float] = field(default_factory=dict)

    def start_and_blend(
        self, peers: Iterable[Found], vehicles: int | None, cost_weight: float
    ) -> tuple[Found, Blend | None]:
        """Choose a move's start and objective. It has no blend while the limit is far off.

        The plans do not lie on a convex curve, so no multiplier might favour those within both
        limits. Some moves therefore start from a plan near them, and correct the limit it passes.
        """
        rng, multiplier = self.builder.rng, self._at(vehicles)
        is_needed = multiplier > TUNING.multiplier_range[0]
        multiplier *= rng.lognormal(0, TUNING.multiplier_noise)

        def distance(found: Found) -> tuple[float, ...]:
            travel, journey = self._excesses(found.figures)
            return max(travel, multiplier * journey, 0), *self.goal.rank(found.figures)

        def lagrangian(found: Found) -> float:
            figures, journey = found.figures, self._excesses(found.figures)[1]
            return figures.travel_time + cost_weight * figures.cost + multiplier * journey

        if rng.random() < TUNING.nearest_start_share:
            start = min(peers, key=distance)
            travel, journey = self._excesses(start.figures)
            multiplier *= log_uniform(rng, *TUNING.correction) ** ((journey > 0) - (travel > 0))
            is_needed |= journey > 0
        else:
            start = min(peers, key=lagrangian)
        share, jump_seconds = multiplier / (1 + multiplier), log_uniform(rng, *TUNING.jump_seconds)
        return start, Blend(self.builder, share, jump_seconds) if is_needed else None

    def update(self, vehicles: int | None, figures: Figures, *, seeks_fewer: bool) -> None:
        """Where travel time is to be least, journey time is to be just at its limit. Where both
        are only limits, the multiplier turns against the one that is further beyond its own.
        """
        travel, journey = self._excesses(figures)
        has_travel_limit = self.goal.travel_limit < math.inf
        are_both_limits = has_travel_limit and (seeks_fewer or not self.goal.counts_vehicles)
        if are_both_limits and travel < journey <= 0:
            return
        is_to_rise = journey > (travel if are_both_limits else 0)
        step = TUNING.multiplier_step ** (1 if is_to_rise else -1)
        least, most = TUNING.multiplier_range
        self._by_size[vehicles or 0] = min(max(self._at(vehicles) * step, least), most)

    def _at(self, vehicles: int | None) -> float:
        nearest = min(self._by_size, key=lambda size: abs(size - (vehicles or 0)), default=None)
        return TUNING.first_multiplier if nearest is None else self._by_size[nearest]

    def _excesses(self, figures: Figures) -> tuple[float, float]:
        """Of travel time and journey time over their limits, both in units of travel time."""
        journey = (figures.journey_time or 0) - self.goal.journey_limit
        return figures.travel_time - self.goal.travel_limit, self.builder.exchange_rate * journey


def _spans(terms: Terms, nodes: Ints) -> Ints:
    return nodes[terms.head] - nodes[terms.tail]


def _scaled(terms: Terms, factor: Floats | float) -> Terms:
    return replace(terms, weight=terms.weight * factor)
