"""The ends and starts of trips as queues at terminals, and the links that duals ask of them."""

from typing import NamedTuple, Self

import numpy as np

from timvs.kernels.blocking.pricing import price_links
from timvs.kernels.tuning import TUNING
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints, ranges


class _TripQueues(NamedTuple):
    """Trips by queue and time. Each queue has a `name`, and its places from `first` on."""

    trips: Ints
    times: Ints
    name: Ints
    first: Ints

    @classmethod
    def of(cls, trips: Ints, names: Ints, times: Ints) -> Self:
        trips = trips[np.lexsort((times[trips], names[trips]))]
        name, first = np.unique(names[trips], return_index=True)
        return cls(trips, times[trips], name, np.append(first, len(trips)))


class _Direction(NamedTuple):
    """From the ends to the starts or, with time reversed, from the starts to the ends."""

    own: _TripQueues
    other: _TripQueues
    runs: tuple[Ints, Ints, Ints, Floats]

    @classmethod
    def of(
        cls, own: _TripQueues, other: _TripQueues, seconds: Floats, values: Floats, width: int
    ) -> Self:
        """Each queue has runs to those of its line."""
        lows, highs = np.searchsorted(
            other.name // width, [own.name // width, own.name // width + 1]
        )
        source, target = np.repeat(np.arange(len(lows)), highs - lows), ranges(lows, highs)
        run = own.name[source] % width, other.name[target] % width
        kept = np.flatnonzero(np.isfinite(seconds[run]))
        kept = kept[np.lexsort((seconds[run][kept], values[run][kept], source[kept]))]
        first = np.searchsorted(source[kept], np.arange(len(lows) + 1))
        return cls(
            own,
            other,
            (first, target[kept], seconds[run][kept].astype(np.int64), values[run][kept]),
        )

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

    forward: _Direction
    backward: _Direction
    of_end: Floats
    of_start: Floats

    @classmethod
    def of(cls, rule: DistanceLinks, arrivals: Ints, departures: Ints, *, by_line: bool) -> Self:
        source, target, seconds, cost = rule.terminals
        width, price = max(seconds.shape), rule.waiting_cost
        line = np.unique(rule.trips.line, return_inverse=True)[1] * by_line * width
        tails = np.flatnonzero(rule.may_end & (rule.layovers <= rule.most_wait))
        ends = tails, line + source, arrivals + rule.layovers
        starts = np.flatnonzero(rule.may_start), line + target, departures
        values = cost - price * np.nan_to_num(seconds, posinf=0)
        forward = _Direction.of(
            _TripQueues.of(*ends), _TripQueues.of(*starts), seconds, values, width
        )
        back = _TripQueues.of(*starts[:2], -starts[2]), _TripQueues.of(*ends[:2], -ends[2])
        surcharge = 0.0 if by_line else float(rule.line_change_cost)
        return cls(
            forward,
            _Direction.of(*back, seconds.T, values.T, width),
            surcharge - price * arrivals,
            price * departures.astype(float),
        )

    def helpful(self, ends: Floats, starts: Floats) -> Ints:
        """Return the links with a negative reduced cost, each as tail × trips + head."""
        ends, starts = self.of_end - ends, self.of_start - starts
        (tails, heads), (more_heads, more_tails) = (
            self.forward.priced_pairs(ends, starts),
            self.backward.priced_pairs(starts, ends),
        )
        return np.append(tails, more_tails) * len(ends) + np.append(heads, more_heads)
