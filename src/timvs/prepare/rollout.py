"""From a periodic timetable to the events and activities of a window (§2.5.4), as in LinTim."""

from dataclasses import dataclass, replace

import numpy as np

from timvs.prepare.copies import Copies, Window
from timvs.prepare.indexing import products, ranges
from timvs.problem.network import Activities
from timvs.problem.periodic.network import PeriodicEvents, PeriodicNetwork, activities_of_kind
from timvs.problem.trips import on_board
from timvs.support.arrays import Floats, Ints, Mask, repeats


@dataclass(frozen=True)
class Options:
    copies_lines: bool
    """Whether the periodic network has each line as often as it runs, or once."""
    whole_trips: bool
    discard_unused_changes: bool


@dataclass(frozen=True, eq=False)
class Rollout:
    """In seconds. Events and activities carry the ids of their periodic originals."""

    events: PeriodicEvents
    times: Ints
    ends_line: Mask
    activities: Activities
    widened: int
    """The number of activities whose upper bound had to give way to their duration."""

    @property
    def lines(self) -> Ints:
        """Those that have a trip."""
        drives = np.equal(self.activities.kinds, "drive")
        return np.unique(self.events.line[self.activities.tail[drives]])

    def in_its_order(self) -> "Rollout":
        """Of each pair of headways, only the one that the times meet."""
        rows = self.activities
        unmet = np.equal(rows.kinds, "headway") & (rows.durations(self.times) < rows.lower)
        return replace(self, activities=rows[~unmet])


def roll_out(
    network: PeriodicNetwork,
    times: Ints,
    frequency: Ints,
    headways: Ints,
    window: Window,
    options: Options,
) -> Rollout:
    """Expand a feasible timetable. Each event has its line's frequency and its edge's headway."""
    recurrences = np.ones_like(frequency) if options.copies_lines else frequency
    copies = Copies(times % network.period, recurrences, network.period, window)
    periodic = _wanted(network.activities, frequency, options)
    is_headway = np.equal(periodic.kinds, "headway")
    plain = _to_next_copy(periodic[~is_headway], copies, window)
    spacing = Activities.join(periodic[is_headway], _own_headways(network, headways))
    activities = Activities.join(
        replace(plain, upper=np.maximum(plain.upper, plain.durations(copies.times))),
        _between_all_copies(spacing, copies, network.period, window),
    )

    legs, original = network.activities[on_board(network.activities)], copies.event
    starts_line, ends_line = ~np.isin(original, legs.head), ~np.isin(original, legs.tail)
    if options.whole_trips:
        kept = _on_whole_trip(plain[on_board(plain)], starts_line, ends_line)
    else:
        kept = np.isin(np.arange(len(copies)), np.append(activities.tail, activities.head))
    widened = (plain.durations(copies.times) > plain.upper) & kept[plain.tail] & kept[plain.head]
    events = replace(network.events, passengers=network.events.passengers / frequency)
    return Rollout(
        events[original[kept]],
        copies.times[kept],
        ends_line[kept],
        _among(activities, kept),
        int(widened.sum()),
    )


def _wanted(activities: Activities, frequency: Ints, options: Options) -> Activities:
    unused = np.equal(activities.kinds, "change") & (activities.passengers == 0)
    dropped = np.equal(activities.kinds, "sync") | (unused & options.discard_unused_changes)
    passengers: Floats = activities.passengers / frequency[activities.tail]
    return replace(activities, passengers=passengers)[~dropped]


def _to_next_copy(periodic: Activities, copies: Copies, window: Window) -> Activities:
    """From each copy of the tail to the first copy of the head that is late enough."""
    which, step = ranges(copies.count[periodic.tail], "activities")
    rows = periodic[which]
    tail, lower = copies.first[rows.tail] + step, window.floor(rows.lower)
    head = copies.next_from(rows.head, copies.times[tail] + lower)
    return replace(rows, tail=tail, head=head, lower=lower, upper=window.ceil(rows.upper))[
        head >= 0
    ]


def _own_headways(network: PeriodicNetwork, headways: Ints) -> Activities:
    """Loops that keep the copies of one departure apart, under ids that no activity has."""
    events = np.flatnonzero(headways > 0)
    gap = headways[events]
    loops = activities_of_kind("headway", events, events, gap, network.period - gap)
    return replace(loops, ids=network.activities.ids.max() + 1 + np.arange(len(loops)))


def _between_all_copies(
    periodic: Activities, copies: Copies, period: int, window: Window
) -> Activities:
    """Each pair of copies in both orders, one after the other, as LinTim's readers expect."""
    turned = replace(
        periodic,
        tail=periodic.head,
        head=periodic.tail,
        lower=period - periodic.upper,
        upper=period - periodic.lower,
    )
    which, i, j = products(copies.count[periodic.tail], copies.count[periodic.head], "headways")
    tail, head = copies.first[periodic.tail][which] + i, copies.first[periodic.head][which] + j
    pairs = (periodic.tail != periodic.head)[which] | (i < j)
    which, tail, head = which[pairs], tail[pairs], head[pairs]
    both_ways = _within_period(Activities.join(periodic, turned), period)
    rows = both_ways[np.c_[which, which + len(periodic)].ravel()]
    tail, head = np.c_[tail, head].ravel(), np.c_[head, tail].ravel()

    by_bound = np.argsort(rows.lower, kind="stable")
    least = np.sort(by_bound[~repeats(tail[by_bound], head[by_bound])])
    lower, upper = window.floor(rows.lower), window.ceil(rows.upper)
    return replace(rows, tail=tail, head=head, lower=lower, upper=upper)[least]


def _within_period(headways: Activities, period: int) -> Activities:
    """LinTim's frequency models add offsets to the bounds, which count only modulo the period."""
    periods = headways.lower // period * period
    return replace(headways, lower=headways.lower - periods, upper=headways.upper - periods)


def _on_whole_trip(legs: Activities, starts_line: Mask, ends_line: Mask) -> Mask:
    first, last = np.arange(len(starts_line)), np.arange(len(starts_line))
    first[legs.head], last[legs.tail] = legs.tail, legs.head
    for _ in range(len(legs).bit_length()):  # each round doubles how far the pointers reach
        first, last = first[first], last[last]
    return starts_line[first] & ends_line[last] & (first != last)


def _among(activities: Activities, kept: Mask) -> Activities:
    rows, position = activities[kept[activities.tail] & kept[activities.head]], np.cumsum(kept) - 1
    return replace(rows, tail=position[rows.tail], head=position[rows.head])
