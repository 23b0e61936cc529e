"""How a vehicle gets from one trip's copy to another's, as a network without cycles.

Where links follow from distances, vehicles wait in queues at the terminals (Kliewer, Mellouli
and Suhl's time-space network), which takes far fewer arcs than there are links.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from timvs.algorithms.fleets.copies import Copies
from timvs.problem.links import LinkRule, Links
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats, Ints, Mask, Rows

_MOST_TRIPS_IN_PAIRS = 3000
_MOST_THINNINGS = 4
_PAIRS_PER_MOVE = 20  # of a copy and a terminal, about one in so many needs an empty run


@dataclass(frozen=True, eq=False)
class Moves(Rows):
    tail: Ints
    head: Ints
    cost: Floats


@dataclass(frozen=True, eq=False)
class Ways:
    """The first nodes are the copies, and `order` lists all so that moves lead forwards.

    It `is_whole` unless links that could close a ring had to be left out.
    """

    copies: Copies
    order: Ints
    moves: Moves
    is_whole: bool = True


def ways(rule: LinkRule, copies: Copies, most_moves: int) -> Ways | None:
    """None if there would be too many moves."""
    if not (isinstance(rule, DistanceLinks) and _suits_queues(rule, copies)):
        return _by_links(rule, copies, most_moves)
    if len(copies) * rule.terminals.seconds.shape[1] > _PAIRS_PER_MOVE * most_moves:
        return None
    queues = _Queues(rule, copies)
    if not rule.waiting_cost and rule.own is None and len(copies) > len(rule.trips):
        for turn in range(_MOST_THINNINGS):
            queues = _Queues(rule, queues.copies[~queues.dominated(by_later=turn % 2 == 0)])
    found = queues.ways()
    return found if len(found.moves) <= most_moves else None


def _suits_queues(rule: DistanceLinks, copies: Copies) -> bool:
    """A queue forgets a vehicle's line, and how long it has waited."""
    takes_time = copies.arrival + rule.layovers[copies.trip] > copies.departure
    own = rule.own_runs
    durations = np.zeros(len(rule.trips), dtype=np.int64)
    durations[copies.trip] = copies.arrival - copies.departure
    return (
        not rule.line_change_cost
        and bool(takes_time.all() and (durations[own.tail] + own.lower > 0).all())
        and rule.most_wait >= copies.departure.max() - copies.arrival.min()
    )


def _by_links(rule: LinkRule, copies: Copies, most_moves: int) -> Ways | None:
    if len(rule.trips) > _MOST_TRIPS_IN_PAIRS:
        return None
    parts: list[Moves] = []
    for links in rule.blocks():
        parts.append(_between_copies(rule, links, copies))
        if sum(map(len, parts)) > most_moves:
            return None
    moves, order = Moves.join(*parts), np.lexsort((copies.arrival, copies.departure))
    place = np.argsort(order)
    forwards = place[moves.tail] < place[moves.head]
    return Ways(copies, order, moves[forwards], bool(forwards.all()))


def _between_copies(rule: LinkRule, links: Links, copies: Copies) -> Moves:
    """A move for each link and each pair of copies that it fits."""
    counts = np.bincount(copies.trip)
    first, parts = np.cumsum(counts) - counts, []
    for nth_tail, nth_head in np.ndindex(counts.max(), counts.max()):
        some = links[(counts[links.tail] > nth_tail) & (counts[links.head] > nth_head)]
        tails, heads = first[some.tail] + nth_tail, first[some.head] + nth_head
        gaps = copies.departure[heads] - copies.arrival[tails]
        moves = Moves(tails, heads, some.cost + rule.waiting_cost * (gaps - some.lower))
        parts.append(moves[some.exists & (some.lower <= gaps) & (gaps <= some.upper)])
    return Moves.join(*parts)


class _Queues:
    """Each terminal has a queue of the vehicles that have arrived, and one of those to depart.

    A place in a queue is a key: terminal × `span` + time. An empty run leads from an arrival to
    the first departure that it reaches, unless the next arrival reaches that one too.
    """

    def __init__(self, rule: DistanceLinks, copies: Copies) -> None:
        self.rule, self.copies = rule, copies
        source, target, seconds, _ = rule.terminals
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
        copies, places = self.copies, self._joins if by_later else self._leaves
        same = (np.diff(copies.trip) == 0) & (np.diff(places) == 0)
        if by_later:
            return np.append(same & (np.diff(copies.cost) <= 0), False)
        return np.append(False, same & (np.diff(copies.cost) >= 0))

    def ways(self) -> Ways:
        """A wait is paid for as its end's time less its beginning's."""
        rule, copies, span = self.rule, self.copies, self._span
        arrived, waiting = len(copies), len(copies) + len(self._arrived)
        ends, starts = np.flatnonzero(self._joins != NONE), np.flatnonzero(self._leaves != NONE)
        pairs, price = (self._from // span, self._to // span), rule.waiting_cost
        moves = [
            Moves(ends, arrived + self._joins[ends], -price * copies.arrival[ends].astype(float)),
            Moves(
                waiting + self._leaves[starts],
                starts,
                price * copies.departure[starts].astype(float),
            ),
            Moves(
                arrived + np.searchsorted(self._arrived, self._from),
                waiting + np.searchsorted(self._waiting, self._to),
                rule.terminals.cost[pairs] - price * rule.terminals.seconds[pairs],
            ),
            _between_copies(rule, rule.between(rule.own_runs.tail, rule.own_runs.head), copies),
        ]
        for first, keys in ((arrived, self._arrived), (waiting, self._waiting)):
            places = first + np.flatnonzero(np.diff(keys // span) == 0)
            moves.append(Moves(places, places + 1, np.zeros(len(places))))
        times = [copies.departure - self._dawn, self._arrived % span, self._waiting % span]
        turns = np.repeat([2, 0, 1], [len(part) for part in times])
        return Ways(copies, np.lexsort((turns, np.concatenate(times))), Moves.join(*moves))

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
