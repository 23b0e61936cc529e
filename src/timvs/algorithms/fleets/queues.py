"""A time-space network: vehicles wait in queues, which takes far fewer arcs than links do."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from timvs.algorithms.fleets.copies import Copies
from timvs.problem.terminals import DistanceLinks, Terminals
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats, Ints, Mask, Rows


@dataclass(frozen=True, eq=False)
class Moves(Rows):
    tail: Ints
    head: Ints
    cost: Floats


class Queues:
    """Each terminal has a queue of the vehicles that have arrived, and one of those to depart.

    A place in a queue is a key: terminal × `span` + time. An empty run leads from an arrival to
    the first departure that it reaches, unless the next arrival reaches that one too.
    """

    def __init__(self, rule: DistanceLinks, terminals: Terminals, copies: Copies) -> None:
        self._terminals, self._copies, self._waiting_cost = terminals, copies, rule.waiting_cost
        source, target, seconds, _ = terminals
        self._dawn = int(copies.departure.min())
        ready = copies.arrival + rule.layovers[copies.trip] - self._dawn
        self._span = span = int(ready.max()) + 1
        arrivals = source[copies.trip] * span + ready
        departures = target[copies.trip] * span + copies.departure - self._dawn
        may_end, may_start = rule.may_end[copies.trip], rule.may_start[copies.trip]
        self._from, self._to = self._runs(
            np.unique(arrivals[may_end]), np.unique(departures[may_start]), seconds
        )
        self._arrived, self._waiting = np.unique(self._from), np.unique(self._to)
        self._joins = self._place(self._arrived, arrivals, may_end, "left")
        self._leaves = self._place(self._waiting, departures, may_start, "right")

    def dominated(self, *, by_later: bool) -> Mask:
        """The copies that a neighbour can replace: a later one that joins the same place, or an
        earlier one that leaves the same.
        """
        copies, places = self._copies, self._joins if by_later else self._leaves
        same = (np.diff(copies.trip) == 0) & (np.diff(places) == 0)
        if by_later:
            return np.append(same & (np.diff(copies.cost) <= 0), False)
        return np.append(False, same & (np.diff(copies.cost) >= 0))

    @property
    def moments(self) -> Floats:
        """The time of each place, arrivals first; a fraction puts it before what it leads to."""
        arrived, waiting = (
            keys % self._span + self._dawn for keys in (self._arrived, self._waiting)
        )
        return np.append(arrived - 0.5, waiting - 0.25)

    def moves(self, first_node: int) -> Moves:
        """A wait is paid for as its end's time less its beginning's."""
        copies, span, price = self._copies, self._span, self._waiting_cost
        arrived, waiting = first_node, first_node + len(self._arrived)
        ends, starts = np.flatnonzero(self._joins != NONE), np.flatnonzero(self._leaves != NONE)
        arrivals, departures = price * (np.array([copies.arrival, copies.departure]) - self._dawn)
        pairs = self._from // span, self._to // span
        moves = [
            Moves(ends, arrived + self._joins[ends], -arrivals[ends]),
            Moves(waiting + self._leaves[starts], starts, departures[starts]),
            Moves(
                arrived + np.searchsorted(self._arrived, self._from),
                waiting + np.searchsorted(self._waiting, self._to),
                self._terminals.cost[pairs] - price * self._terminals.seconds[pairs],
            ),
        ]
        for first, keys in ((arrived, self._arrived), (waiting, self._waiting)):
            places = first + np.flatnonzero(np.diff(keys // span) == 0)
            moves.append(Moves(places, places + 1, np.zeros(len(places))))
        return Moves.join(*moves)

    def _runs(self, arrivals: Ints, departures: Ints, seconds: Floats) -> tuple[Ints, Ints]:
        span, padded = self._span, np.append(departures, NONE)
        sources, ready = np.divmod(arrivals, span)
        is_last = np.append(np.diff(sources) != 0, True)[: len(sources)]
        tails, heads = [], []
        for target in range(seconds.shape[1]):
            there = np.minimum(ready + seconds[sources, target], span).astype(np.int64)
            reached = padded[np.searchsorted(departures, target * span + there)]
            needed = (reached // span == target) & (is_last | (reached != np.roll(reached, -1)))
            tails.append(arrivals[needed])
            heads.append(reached[needed])
        return np.concatenate(tails), np.concatenate(heads)

    def _place(
        self, places: Ints, keys: Ints, is_free: Mask, side: Literal["left", "right"]
    ) -> Ints:
        """For each key, the nearest place in its terminal's queue, after it or before."""
        found = np.searchsorted(places, keys, side) - (side == "right")
        is_there = np.append(places, NONE)[found] // self._span == keys // self._span
        return np.where(is_there & is_free, found, NONE)
