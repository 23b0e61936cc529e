"""Links that follow from where trips end and start: a vehicle drives empty, and then waits."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from timvs.problem.distances import Distances
from timvs.problem.links import LinkRule, Links
from timvs.support.arrays import Floats, Ints, Mask, Rows, positions


@dataclass(frozen=True, eq=False)
class Kinds:
    """A vehicle serves trips of one kind. Those of a trip that cannot `run_empty` get from stop
    to stop only where `open_runs`, a matrix over the stops of the distances, lets any kind.
    With a `depot_gap`, they get anywhere in a gap between two trips that is at least so long.
    """

    of_trip: Ints
    run_empty: Mask
    open_runs: Mask
    depot_gap: int | None = None


@dataclass(frozen=True, eq=False)
class OwnLinks(Rows):
    """The operator's links, ordered by tail and head, each with the seconds that it is given.

    Passengers stay seated in those that `bind`; no trip has two of those on one side.
    """

    tail: Ints
    head: Ints
    gap: Ints
    binds: Mask


class Terminals(NamedTuple):
    """A terminal is a stop as one kind of vehicle uses it. Each trip ends at its `source`, which
    is a row of the matrices, and starts at its `target`, a column. No way is infinite in both.

    A vehicle is ready at the target `seconds` after its layover. Where it needs a depot gap, they
    and the cost include the wait for the end of that gap.
    """

    source: Ints
    target: Ints
    seconds: Floats
    cost: Floats


class _Ways(NamedTuple):
    """As `Terminals`, but the cost is the empty run's alone, and `wait` the rest of the seconds."""

    source: Ints
    target: Ints
    seconds: Floats
    cost: Floats
    wait: Floats | float


@dataclass(frozen=True, eq=False)
class DistanceLinks(LinkRule):
    """The least wait is one for all, or that after each trip."""

    distances: Distances
    least_wait: int | Ints
    most_wait: int
    cost_per_second: float
    same_stop_only: bool = False
    cost_per_kilometre: float = 0.0
    kinds: Kinds | None = None
    own: OwnLinks | None = None

    def runs(self, tails: Ints, heads: Ints) -> Links:
        terminals, waits = self.terminals, self.layovers[tails]
        ends = terminals.source[tails], terminals.target[heads]
        seconds = terminals.seconds[ends]
        exists = np.isfinite(seconds) & (tails != heads) & (waits <= self.most_wait)
        if self.own is not None:
            exists &= self.may_end[tails] & self.may_start[heads]
        drive = np.where(exists, seconds, 0).astype(np.int64)
        cost = np.where(exists, self._ways.cost[ends], np.inf)
        links = Links(tails, heads, drive + waits, drive + self.most_wait, cost)
        if self.own is not None:
            rows = self._own_rows(tails, heads)
            own = self.own_runs[rows[rows >= 0]]
            for name in ("lower", "upper", "cost"):
                getattr(links, name)[rows >= 0] = getattr(own, name)
        return links

    def on(self, trips: Ints, own: OwnLinks) -> Self:
        """The same rule for some of its trips, with the operator's own links among those.

        The matrices are shared, so that many day types take little more memory than one.
        """
        if (kinds := self.kinds) is not None:
            kinds = replace(kinds, of_trip=kinds.of_trip[trips], run_empty=kinds.run_empty[trips])
        waits, ways = self.layovers[trips], self._ways
        part = replace(self, trips=self.trips[trips], least_wait=waits, kinds=kinds, own=own)
        vars(part)["_ways"] = ways._replace(source=ways.source[trips], target=ways.target[trips])
        vars(part)["_run_costs"] = self._run_costs
        return part

    def drives(self, tails: Ints, heads: Ints) -> Ints:
        seconds = self.distances.seconds[self._stops[0][tails], self._stops[1][heads]]
        if self.own is not None:
            gaps = np.append(self.own.gap, np.inf)
            seconds = np.minimum(seconds, gaps[self._own_rows(tails, heads)])
        return np.where(np.isfinite(seconds), seconds, 0).astype(np.int64)

    @cached_property
    def through(self) -> Links:
        return Links.none() if self.own is None else self.own_runs[self.own.binds]

    @cached_property
    def layovers(self) -> Ints:
        return np.broadcast_to(self.least_wait, len(self.trips)).astype(np.int64)

    @cached_property
    def may_end(self) -> Mask:
        """The trips after which a vehicle is free to go anywhere."""
        return ~self._is_bound(0)

    @cached_property
    def may_start(self) -> Mask:
        return ~self._is_bound(1)

    @cached_property
    def terminals(self) -> Terminals:
        ways = self._ways
        cost = ways.cost + self.waiting_cost * ways.wait if np.any(ways.wait) else ways.cost
        return Terminals(ways.source, ways.target, ways.seconds, cost)

    @cached_property
    def own_runs(self) -> Links:
        """They need no more time than the operator gives them, and are charged no more."""
        own = self.own
        if own is None:
            return Links.none()
        stops = self._stops[0][own.tail], self._stops[1][own.head]
        seconds, drive = self.distances.seconds[stops], self.drives(own.tail, own.head)
        cost = drive * self.cost_per_second
        if self.cost_per_kilometre and self.distances.kilometres is not None:
            share = np.where(seconds > drive, drive / np.maximum(seconds, 1), 1)
            cost = cost + share * self.distances.kilometres[stops] * self.cost_per_kilometre
        is_free = own.binds | (self.may_end[own.tail] & self.may_start[own.head])
        lower = np.minimum(drive + self.layovers[own.tail], own.gap)
        upper = np.maximum(drive + self.most_wait, own.gap)
        return Links(own.tail, own.head, lower, upper, np.where(is_free, cost, np.inf))

    def count(self) -> int:
        """The number of links, without listing them; the operator's own may count twice."""
        source, target, seconds, _ = self.terminals
        leaves = self.may_end & (self.layovers <= self.most_wait)
        ending = np.bincount(source[leaves], minlength=seconds.shape[0])
        starting = np.bincount(target[self.may_start], minlength=seconds.shape[1])
        loops = np.isfinite(seconds[source, target]) & leaves & self.may_start
        return int(ending @ np.isfinite(seconds) @ starting - loops.sum()) + len(self.own_runs)

    @cached_property
    def _ways(self) -> _Ways:
        """A depot gap includes the layover, so trips that need one share a source only if their
        layovers are equal.
        """
        count, size = len(self.trips), len(self.distances.stops)
        kinds = self.kinds or Kinds(np.zeros(count, int), np.ones(count, bool), np.ones(1, bool))
        rest = np.where(kinds.run_empty, 0, np.maximum((kinds.depot_gap or 0) - self.layovers, 0))
        ends, starts = (kinds.of_trip * size + stops for stops in self._stops)
        (_, ending, source), (_, starting, target) = (
            np.unique(keys, return_index=True, return_inverse=True)
            for keys in (ends * (rest.max(initial=0) + 1) + rest, starts)
        )
        stops = self._stops[0][ending, None], self._stops[1][starting]
        is_open = np.broadcast_to(kinds.open_runs, (size, size))[stops] | (stops[0] == stops[1])
        is_way = (kinds.of_trip[ending, None] == kinds.of_trip[starting]) & (
            kinds.run_empty[ending, None] | is_open | (kinds.depot_gap is not None)
        )
        if self.same_stop_only:
            is_way &= stops[0] == stops[1]
        seconds, cost = (
            np.where(is_way, matrix[stops], np.inf)
            for matrix in (self.distances.seconds, self._run_costs)
        )
        if not rest.any():
            return _Ways(source, target, seconds, cost, 0.0)
        wait = np.where(is_open, 0, np.maximum(rest[ending, None] - seconds, 0))
        return _Ways(source, target, seconds + wait, cost, wait)

    @cached_property
    def _run_costs(self) -> Floats:
        return self.distances.priced(self.cost_per_second, self.cost_per_kilometre)

    @cached_property
    def _stops(self) -> tuple[Ints, Ints]:
        stops = self.distances.stops
        return positions(stops, self.trips.last_stop), positions(stops, self.trips.first_stop)

    def _is_bound(self, side: int) -> Mask:
        marks = np.zeros(len(self.trips), dtype=bool)
        if self.own is not None:
            marks[(self.own.tail, self.own.head)[side][self.own.binds]] = True
        return marks

    def _own_rows(self, tails: Ints, heads: Ints) -> Ints:
        return positions(self._own_keys, tails * len(self.trips) + heads)

    @cached_property
    def _own_keys(self) -> Ints:
        own = Links.none() if self.own is None else self.own
        return own.tail * len(self.trips) + own.head
