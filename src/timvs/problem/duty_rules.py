"""The rules and prices of a driver's duty, as a resource extension function.

This is the one definition of a legal duty and of its cost. A `Tally` is begun with a duty's first
leg and extended by each further one; `cost` and `excesses` then read it. The check runs these
functions as they stand, on Python's integers. The kernels compile the very same functions and hand
them NumPy records with the same fields, so they must keep to what Numba can compile.

The defaults are those of Kletzander and Musliu's Bus Driver Scheduling Problem.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

NO_WAY = 2**30
"""The seconds of a ride that cannot be made."""

MOST_ENTRIES = 30
"""So many gaps may stand in all patterns of `stint_breaks` together, and so many `rests`."""

LIMITS = ("max_driving", "max_stint", "max_spread", "max_work", "rests")
"""The rules that a duty as a whole can break, in the order of `excesses`."""


@dataclass(frozen=True)
class DutyRules:
    """The settings `tim_vs_duty_...`: whole seconds, and prices. None of them is negative."""

    change_time: int = 600
    sign_on: int = 600
    sign_off: int = 300
    max_driving: int = 32_400
    max_work: int = 36_000
    max_spread: int = 50_400
    max_stint: int = 14_400
    stint_breaks: tuple[tuple[int, ...], ...] = ((1800,), (1200, 1200), (900, 900, 900))
    split: int = 10_800
    least_rest: int = 900
    long_rest: int = 1800
    first_rest: int = 21_600
    rests: tuple[tuple[int, int], ...] = ((21_600, 1800), (32_401, 2700))
    unpaid_margin: int = 7200
    unpaid_limit: int = 3600
    centre_margin: int = 10_800
    centre_limit: int = 5400
    guarantee: int = 23_400
    cost: float = 0
    paid_cost: float = 2
    spread_cost: float = 1
    ride_cost: float = 1
    change_cost: float = 1800
    split_cost: float = 10_800

    @cached_property
    def gaps(self) -> tuple[int, ...]:
        """The gaps of all patterns in one row. Bit k of a tally's `awaited` stands for the k-th."""
        return tuple(gap for pattern in self.stint_breaks for gap in pattern)

    @cached_property
    def gap_count(self) -> int:
        return len(self.gaps)

    @cached_property
    def least_gap(self) -> int:
        return min(self.gaps, default=NO_WAY)

    @cached_property
    def last_gaps(self) -> int:
        """The bits of the gaps that complete a pattern."""
        return sum(1 << (end - 1) for end in accumulate(map(len, self.stint_breaks)))

    @cached_property
    def first_gaps(self) -> int:
        """The bits of the gaps that begin a pattern."""
        return (self.last_gaps << 1 | 1) & ~(1 << self.gap_count)

    @cached_property
    def rest_count(self) -> int:
        return len(self.rests)


class Leg(NamedTuple):
    """One leg as the rules see it. `source` and `target` are rows of the matrix of rides, and the
    times to sign on and off are those of a duty that starts or ends with it.
    """

    start: int
    end: int
    source: int
    target: int
    vehicle: int
    base: int
    sign_on: int
    sign_off: int


@dataclass(slots=True)
class Tally:
    """The resources that a duty has used so far.

    Its `end` is known from the beginning, since it decides which part of a rest is unpaid.
    """

    start: int = 0
    end: int = 0
    driving: int = 0
    stint: int = 0
    longest_stint: int = 0
    awaited: int = 0
    """The gaps that a pattern has reached in this stint, as in the shift-and algorithm."""
    ride: int = 0
    changes: int = 0
    splits: int = 0
    split_time: int = 0
    rest: int = 0
    rest_in_time: int = 0
    """1 if the first rest began in time, -1 if it was late, and 0 before it."""
    has_long_rest: int = 0
    has_central_rest: int = 0
    inner_rest: int = 0
    """The rest within `unpaid_margin`, before its limit is applied."""


def can_follow(rules: DutyRules, first: Leg, second: Leg, ride: int) -> bool:
    """Whether one driver has the time to take the second leg after the first."""
    stays = first.vehicle == second.vehicle and first.target == second.source
    needed = 0 if stays else max(ride, rules.change_time)
    return second.start - first.end >= needed and first.base == second.base


def begin(tally: Tally, rules: DutyRules, leg: Leg, end: int) -> None:
    """Make the tally that of a duty's first leg. The duty will end at `end`."""
    tally.start, tally.end = leg.start - leg.sign_on, end
    tally.driving = tally.stint = tally.longest_stint = leg.end - leg.start
    tally.awaited = rules.first_gaps
    tally.ride = tally.changes = tally.splits = tally.split_time = 0
    tally.rest = tally.rest_in_time = tally.inner_rest = 0
    tally.has_long_rest = tally.has_central_rest = 0


def extend(tally: Tally, rules: DutyRules, first: Leg, second: Leg, ride: int) -> None:
    """Add the second leg to a tally that ends with the first."""
    gap = second.start - first.end
    if gap >= rules.least_gap:
        _count_break(tally, rules, gap)
    if gap - ride >= rules.split:
        tally.splits += 1
        tally.split_time += gap - ride
    elif gap - ride >= rules.least_rest:
        _count_rest(tally, rules, first.end, second.start - ride)
    tally.ride += ride
    tally.changes += first.vehicle != second.vehicle
    tally.driving += second.end - second.start
    tally.stint += second.end - second.start
    tally.longest_stint = max(tally.longest_stint, tally.stint)


def _count_break(tally: Tally, rules: DutyRules, gap: int) -> None:
    met = 0
    for k in range(rules.gap_count):
        met |= (gap >= rules.gaps[k]) << k
    met &= tally.awaited
    if met & rules.last_gaps:
        tally.stint, tally.awaited = 0, rules.first_gaps
    else:
        tally.awaited |= met << 1


def _count_rest(tally: Tally, rules: DutyRules, since: int, until: int) -> None:
    if tally.rest_in_time == 0:
        is_in_time = since - tally.start - tally.split_time <= rules.first_rest
        tally.rest_in_time = 1 if is_in_time else -1
    if tally.rest_in_time > 0:
        tally.rest += until - since
        tally.has_long_rest |= until - since >= rules.long_rest
        central = within(since, until, tally.start, tally.end, rules.centre_margin)
        tally.has_central_rest |= central >= rules.long_rest
        inner = within(since, until, tally.start, tally.end, rules.unpaid_margin)
        tally.inner_rest += inner if inner >= rules.least_rest else 0


def within(since: int, until: int, start: int, end: int, margin: int) -> int:
    """The seconds of a pause that keep a margin from a duty's start and end; negative for none."""
    return min(until, end - margin) - max(since, start + margin)


def counted_rest(tally: Tally) -> int:
    return tally.rest if tally.has_long_rest else 0


def unpaid(tally: Tally, rules: DutyRules) -> int:
    limit = rules.centre_limit if tally.has_central_rest else rules.unpaid_limit
    return min(tally.inner_rest, limit) if tally.has_long_rest else 0


def work(tally: Tally, rules: DutyRules) -> int:
    return tally.end - tally.start - tally.split_time - unpaid(tally, rules)


def paid(tally: Tally, rules: DutyRules) -> int:
    return max(work(tally, rules), rules.guarantee)


def cost(tally: Tally, rules: DutyRules) -> float:
    return (
        rules.cost
        + rules.paid_cost * paid(tally, rules)
        + rules.spread_cost * (tally.end - tally.start)
        + rules.ride_cost * tally.ride
        + rules.change_cost * tally.changes
        + rules.split_cost * tally.splits
    )


def excesses(tally: Tally, rules: DutyRules) -> tuple[int, int, int, int, int]:
    """The seconds by which a whole duty breaks each of the `LIMITS`."""
    worked, missing_rest = work(tally, rules), 0
    for k in range(rules.rest_count):
        if worked >= rules.rests[k][0]:
            missing_rest = max(missing_rest, rules.rests[k][1] - counted_rest(tally))
    return (
        max(tally.driving - rules.max_driving, 0),
        max(tally.longest_stint - rules.max_stint, 0),
        max(tally.end - tally.start - rules.max_spread, 0),
        max(worked - rules.max_work, 0),
        missing_rest,
    )


# What bounds and pricing may assume of the rules above. Whoever changes those must keep these true.


def most_unpaid(rules: DutyRules) -> int:
    return max(rules.unpaid_limit, rules.centre_limit)


def most_time_off(rules: DutyRules, since: int, until: int, end: int) -> tuple[int, int]:
    """The most that a pause takes off the work of a duty that ends by `end`: as unpaid rest, and
    as a split.
    """
    if until - since >= rules.split:
        return 0, until - since
    inner = min(until, end - rules.unpaid_margin) - since
    return min(inner, most_unpaid(rules)) if inner >= rules.least_rest else 0, 0


def least_work(tally: Tally, rules: DutyRules, now: int) -> int:
    """The least work that the time until `now` can turn out to be."""
    return now - tally.start - tally.split_time - min(tally.inner_rest, most_unpaid(rules))


def is_hopeless(tally: Tally, rules: DutyRules, now: int) -> bool:
    """Whether a duty that has come so far by `now` breaks a rule however it goes on."""
    worked = least_work(tally, rules, now)
    if tally.driving > rules.max_driving or tally.longest_stint > rules.max_stint:
        return True
    if now - tally.start > rules.max_spread or worked > rules.max_work:
        return True
    if tally.rest_in_time < 0 or (tally.rest_in_time == 0 and worked > rules.first_rest):
        for k in range(rules.rest_count):
            if worked >= rules.rests[k][0] and rules.rests[k][1] > 0:
                return True
    return False


def link_cost(rules: DutyRules, first: Leg, second: Leg, ride: int) -> float:
    """What going on from the end of one leg to the end of another costs, paid time aside."""
    return (
        rules.spread_cost * (second.end - first.end)
        + rules.ride_cost * ride
        + rules.change_cost * (first.vehicle != second.vehicle)
        + rules.split_cost * (second.start - first.end - ride >= rules.split)
    )


def dominates(one: Tally, other: Tally, rules: DutyRules) -> bool:
    """Whether every way to go on is as legal, and paid no more, after `one` as after `other`.

    Both have the same last leg and the same end. To be further on in a pattern is not always
    better, since the next stint then begins earlier.
    """
    if one.start != other.start or one.awaited != other.awaited or one.stint > other.stint:
        return False
    if one.driving > other.driving or one.split_time < other.split_time:
        return False
    if one.rest_in_time < other.rest_in_time or one.has_long_rest < other.has_long_rest:
        return False
    centre_gain = rules.centre_limit - rules.unpaid_limit
    if (one.has_central_rest - other.has_central_rest) * centre_gain < 0:
        return False
    for k in range(rules.rest_count):
        if one.rest < min(other.rest, rules.rests[k][1]):
            return False
    return one.inner_rest >= min(other.inner_rest, most_unpaid(rules))
