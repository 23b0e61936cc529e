"""The ends and starts of trips as queues at terminals, and the links that duals ask of them."""

from typing import NamedTuple, Self, TypeAlias

import numpy as np

from timvs.kernels.blocking.pricing import price_links
from timvs.kernels.tuning import TUNING
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints, ranges

_Runs: TypeAlias = tuple[Ints, Ints, Ints, Floats]


class _TripQueues(NamedTuple):
    """Trips by queue and time. Each queue has a `name`, and its places from `first` on."""

    trips: Ints
    times: Ints
    name: Ints
    first: Ints

    @classmethod
    def of(cls, trips: Ints, names: Ints, times: Ints, name: Ints) -> Self:
        trips = trips[np.lexsort((times[trips], names[trips]))]
        first = np.searchsorted(names[trips], name)
        return cls(trips, times[trips], name, np.append(first, len(trips)))


class _Direction(NamedTuple):
    """From the ends to the starts or, with time reversed, from the starts to the ends."""

    own: _TripQueues
    other: _TripQueues
    runs: _Runs

    def priced_pairs(self, own_values: Floats, other_values: Floats) -> tuple[Ints, Ints]:
        """Return tails and heads of negative reduced cost. Many trips want the same head, so two
        from behind it in its queue come along.
        """
        own, other = self.own, self.other
        values, order = other_values[other.trips], np.argsort(other.times, kind="stable")
        floors = np.minimum.accumulate(np.append(values[order], np.inf)[::-1])[::-1]
        floors = floors[np.searchsorted(other.times[order], own.times)]
        found = np.full((len(own.trips), TUNING.columns_from_queues), -1)
        sides = (own.first, own.times, own_values[own.trips]), (other.first, other.times, values)
        price_links(*sides, self.runs, floors, found)
        rows, places = np.nonzero(found >= 0)[0], found[found >= 0]
        stops = other.first[np.searchsorted(other.first, places, "right")]
        behind = np.array([0 * places, 0 * places + 1, 2 + _rivals(places)]) % (stops - places)
        return np.tile(own.trips[rows], len(behind)), other.trips[(places + behind).ravel()]


def _sorted_runs(own: Ints, other: Ints, seconds: Floats, cost: Floats, price: float) -> _Runs:
    """For `price_links`: the runs from each of some queues to the others of its line, by value.

    A run's value is its cost, less the `price` of the waiting that it takes the place of.
    """
    width = max(seconds.shape)
    lows, highs = np.searchsorted(other // width, [own // width, own // width + 1])
    source, target = np.repeat(np.arange(len(own)), highs - lows), ranges(lows, highs)
    run = own[source] % width, other[target] % width
    kept = np.flatnonzero(np.isfinite(lengths := seconds[run]))
    lengths, source, target = lengths[kept], source[kept], target[kept]
    values = cost[run][kept] - price * lengths
    order = np.lexsort((lengths, values, source))
    first = np.searchsorted(source, np.arange(len(own) + 1))
    return first, target[order], lengths[order].astype(np.int64), values[order]


def _rivals(places: Ints) -> Ints:
    """For each entry, the number of equal ones before it."""
    order, before = np.argsort(places, kind="stable"), np.empty_like(places)
    before[order] = np.arange(len(places)) - np.searchsorted(places[order], places[order])
    return before


class TerminalQueues(NamedTuple):
    """The queues of all terminals, or of each line at each terminal, seen in both directions.

    A link costs what its empty run does, plus a part for its end and one for its start. That is
    why the best links can be found queue by queue.
    """

    rule: DistanceLinks
    forward: _Direction
    backward: _Direction
    of_end: Floats
    of_start: Floats

    @classmethod
    def of(
        cls,
        rule: DistanceLinks,
        arrivals: Ints,
        departures: Ints,
        *,
        by_line: bool = False,
        like: Self | None = None,
    ) -> Self:
        """Sorting the runs takes most of the time. Without lines, each terminal has a queue even if
        that is empty, so the runs can be taken from the queues of a day that is `like` this one.
        """
        source, target, seconds, cost = rule.terminals
        price, (sources, targets) = rule.waiting_cost, map(np.arange, seconds.shape)
        if by_line:
            line = np.unique(rule.trips.line, return_inverse=True)[1] * max(seconds.shape)
            source, target = line + source, line + target
            sources, targets = np.unique(source), np.unique(target)
        if like is not None and like._has_runs_of(rule):
            runs = like.forward.runs, like.backward.runs
        else:
            runs = (
                _sorted_runs(sources, targets, seconds, cost, price),
                _sorted_runs(targets, sources, seconds.T, cost.T, price),
            )
        tails = np.flatnonzero(rule.may_end & (rule.layovers <= rule.most_wait))
        heads, ready = np.flatnonzero(rule.may_start), arrivals + rule.layovers
        ends, starts = (
            [_TripQueues.of(trips, names, sign * times, name) for sign in (1, -1)]
            for trips, names, times, name in (
                (tails, source, ready, sources),
                (heads, target, departures, targets),
            )
        )
        surcharge = 0.0 if by_line else float(rule.line_change_cost)
        return cls(
            rule,
            _Direction(ends[0], starts[0], runs[0]),
            _Direction(starts[1], ends[1], runs[1]),
            surcharge - price * arrivals,
            price * departures.astype(float),
        )

    def _has_runs_of(self, rule: DistanceLinks) -> bool:
        matrices = zip(self.rule.terminals[2:], rule.terminals[2:], strict=True)
        is_same = all(ours is theirs or np.array_equal(ours, theirs) for ours, theirs in matrices)
        return is_same and self.rule.waiting_cost == rule.waiting_cost

    def helpful(self, ends: Floats, starts: Floats) -> Ints:
        """Return the links with a negative reduced cost, each as tail × trips + head."""
        ends, starts = self.of_end - ends, self.of_start - starts
        (tails, heads), (more_heads, more_tails) = (
            self.forward.priced_pairs(ends, starts),
            self.backward.priced_pairs(starts, ends),
        )
        return np.append(tails, more_tails) * len(ends) + np.append(heads, more_heads)
