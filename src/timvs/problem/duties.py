"""The problem of cutting vehicles' work into drivers' duties, and the check of a solution.

A set of duties is one array, `duty_of`, with a duty's number for each leg.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timvs.problem import duty_rules
from timvs.problem.distances import Distances
from timvs.problem.duty_rules import LIMITS, NO_WAY, DutyRules, Leg, Tally
from timvs.support.arrays import Ints, Mask, Rows, positions


@dataclass(frozen=True, eq=False)
class Legs(Rows):
    """Trips with their empty runs, in any order. They lead from stop `source` to stop `target`.

    `position` counts a vehicle's legs. A duty keeps to one `base`, a code for kind and depot.
    """

    start: Ints
    end: Ints
    source: Ints
    target: Ints
    vehicle: Ints
    position: Ints
    base: Ints


@dataclass(frozen=True, eq=False)
class ReliefPoints(Rows):
    """The stops at which a vehicle may change its driver; without any, it may do so everywhere."""

    stop: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    sign_on: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    sign_off: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))


@dataclass(frozen=True, eq=False)
class DutyProblem:
    """The crew scheduling problem of one day. `rides` has all stops where a leg starts or ends."""

    legs: Legs
    rides: Distances
    rules: DutyRules = field(default_factory=DutyRules)
    relief_points: ReliefPoints = field(default_factory=ReliefPoints)

    @cached_property
    def order(self) -> Ints:
        """The legs in the order in which a driver would take them."""
        return np.lexsort((self.legs.position, self.legs.end, self.legs.start))

    @cached_property
    def tied_to(self) -> Ints:
        """For each leg, the next of its vehicle if no relief point parts the two; or else -1."""
        legs, tied_to = self.legs, np.full(len(self.legs), -1)
        if len(self.relief_points):
            in_turn = np.lexsort((legs.position, legs.vehicle))
            first, second = in_turn[:-1], in_turn[1:]
            is_tied = legs.vehicle[first] == legs.vehicle[second]
            is_tied &= ~np.isin(legs.target[first], self.relief_points.stop)
            tied_to[first[is_tied]] = second[is_tied]
        return tied_to

    @cached_property
    def piece_of(self) -> Ints:
        """For each leg, the last of those that no relief point parts from it."""
        last = np.where(self.tied_to >= 0, self.tied_to, np.arange(len(self.legs)))
        while (last[last] != last).any():
            last = last[last]
        return last

    @cached_property
    def ride_seconds(self) -> NDArray[np.int32]:
        """The rides between the rows that `leg_table` names."""
        rows = positions(self.rides.stops, self._stops)
        if (rows < 0).any():
            raise ValueError(f"the rides do not know stop {self._stops[rows < 0][0]}")
        seconds = np.empty((len(rows), len(rows)), dtype=np.int32)
        for k, row in enumerate(rows):
            seconds[k] = np.minimum(self.rides.seconds[row, rows], NO_WAY)
        np.fill_diagonal(seconds, 0)
        return seconds

    @cached_property
    def leg_table(self) -> Ints:
        """A row for each leg, with the fields of `Leg`."""
        legs, rules, points = self.legs, self.rules, self.relief_points
        points = points[np.argsort(points.stop)]
        sign_on = np.append(points.sign_on, rules.sign_on)[positions(points.stop, legs.source)]
        sign_off = np.append(points.sign_off, rules.sign_off)[positions(points.stop, legs.target)]
        source, target = np.searchsorted(self._stops, [legs.source, legs.target])
        vehicle, base = (np.unique(x, return_inverse=True)[1] for x in (legs.vehicle, legs.base))
        columns = [legs.start, legs.end, source, target, vehicle, base, sign_on, sign_off]
        return np.column_stack(columns).astype(np.int64)

    @cached_property
    def _stops(self) -> Ints:
        return np.union1d(self.legs.source, self.legs.target)

    def duties(self, duty_of: Ints) -> list[Ints]:
        """The legs of each duty in turn, by ascending number of the duty."""
        order = self.order[np.argsort(duty_of[self.order], kind="stable")]
        return np.split(order, np.flatnonzero(np.diff(duty_of[order])) + 1) if len(order) else []


class Pause(NamedTuple):
    """The time between two legs. The driver is free from `since` to `until`, and then rides."""

    since: int
    until: int
    ride: int
    is_change: bool
    is_split: bool
    is_rest: bool
    """Whether it is a rest that counts."""
    ends_stint: bool
    unpaid: int
    """Its share of the duty's unpaid rest, which goes to the earliest rests."""


@dataclass(frozen=True, eq=False)
class Duty:
    """One driver's day, in seconds. A pause stands between each two of its `legs`.

    `broken` names the rules that it breaks, as their settings do. A breach is a duty that must
    break them, since no relief point parts its legs.
    """

    legs: Ints
    pauses: tuple[Pause, ...]
    start: int
    end: int
    driving: int
    longest_stint: int
    rest: int
    unpaid: int
    work: int
    paid: int
    ride: int
    changes: int
    splits: int
    cost: float
    broken: tuple[str, ...]
    is_breach: bool

    @property
    def spread(self) -> int:
        return self.end - self.start


@dataclass(frozen=True, eq=False)
class DutyEvaluation:
    """A set of duties with its figures. `is_parted` marks the legs after which the driver changes
    at no relief point.
    """

    duties: tuple[Duty, ...]
    is_parted: Mask

    @property
    def is_legal(self) -> bool:
        is_broken = any(duty.broken and not duty.is_breach for duty in self.duties)
        return not is_broken and not self.is_parted.any()

    @property
    def cost(self) -> float:
        return sum(duty.cost for duty in self.duties)

    @property
    def paid(self) -> int:
        return sum(duty.paid for duty in self.duties)

    @property
    def driving(self) -> int:
        return sum(duty.driving for duty in self.duties)

    @property
    def breaches(self) -> tuple[Duty, ...]:
        return tuple(duty for duty in self.duties if duty.is_breach)


def evaluate_duties(problem: DutyProblem, duty_of: Ints) -> DutyEvaluation:
    """The check in integers. The duties come by ascending number."""
    duties = tuple(evaluate_duty(problem, legs) for legs in problem.duties(duty_of))
    return DutyEvaluation(duties, (problem.tied_to >= 0) & (duty_of[problem.tied_to] != duty_of))


def evaluate_duty(problem: DutyProblem, legs: Ints) -> Duty:
    """The figures of the duty that takes these legs in turn.

    Beside the `LIMITS` it can break `change_time`, if the driver cannot reach a leg in time, and
    `base`, if its legs are of several kinds or depots.
    """
    rules, tally = problem.rules, Tally()
    rows = [Leg(*row) for row in problem.leg_table[legs].tolist()]
    duty_rules.begin(tally, rules, rows[0], rows[-1].end + rows[-1].sign_off)
    pauses, misfits = [], {}
    for first, second in pairwise(rows):
        ride = int(problem.ride_seconds[first.target, second.source])
        if not duty_rules.can_follow(rules, first, second, ride):
            misfits["change_time" if first.base == second.base else "base"] = True
            ride = min(ride, max(second.start - first.end, 0))
        pauses.append(_extend(tally, rules, first, second, ride))
    excesses = duty_rules.excesses(tally, rules)
    broken = (*misfits, *(name for name, excess in zip(LIMITS, excesses, strict=True) if excess))
    is_one_piece = bool((problem.tied_to[legs[:-1]] == legs[1:]).all())
    return Duty(
        legs=legs,
        pauses=_settled(pauses, tally, rules),
        start=tally.start,
        end=tally.end,
        driving=tally.driving,
        longest_stint=tally.longest_stint,
        rest=duty_rules.counted_rest(tally),
        unpaid=duty_rules.unpaid(tally, rules),
        work=duty_rules.work(tally, rules),
        paid=duty_rules.paid(tally, rules),
        ride=tally.ride,
        changes=tally.changes,
        splits=tally.splits,
        cost=duty_rules.cost(tally, rules),
        broken=broken,
        is_breach=bool(broken) and not misfits and is_one_piece,
    )


def _extend(tally: Tally, rules: DutyRules, first: Leg, second: Leg, ride: int) -> Pause:
    """Extend the tally, and read from its change what kind of pause this was."""
    splits, rest, inner_rest, stint = tally.splits, tally.rest, tally.inner_rest, tally.stint
    duty_rules.extend(tally, rules, first, second, ride)
    return Pause(
        since=first.end,
        until=second.start - ride,
        ride=ride,
        is_change=first.vehicle != second.vehicle,
        is_split=tally.splits > splits,
        is_rest=tally.rest > rest,
        ends_stint=tally.stint < stint + second.end - second.start,
        unpaid=tally.inner_rest - inner_rest,
    )


def _settled(pauses: list[Pause], tally: Tally, rules: DutyRules) -> tuple[Pause, ...]:
    """Only the whole duty tells whether its rests count, and how much of them is unpaid."""
    left, do_count, settled = duty_rules.unpaid(tally, rules), bool(tally.has_long_rest), []
    for pause in pauses:
        share = min(pause.unpaid, left)
        settled.append(pause._replace(is_rest=pause.is_rest and do_count, unpaid=share))
        left -= share
    return tuple(settled)


@dataclass(frozen=True, eq=False)
class DutySolution:
    """Legal duties, numbered from 0 by their first legs, with a proven lower bound on the cost."""

    duty_of: Ints
    cost: float
    bound: float

    @property
    def is_optimal(self) -> bool:
        return self.bound >= self.cost
