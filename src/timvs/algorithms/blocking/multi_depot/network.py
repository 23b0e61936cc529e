"""The time-space network in which a vehicle gets from one trip to the next.

Vehicles wait in queues at the terminals, which takes far fewer arcs than a link for each pair of
trips. Links are listed only where queues cannot express them.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from timvs.algorithms.blocking.multi_depot.tuning import TUNING
from timvs.problem.links import LinkRule, Links
from timvs.problem.terminals import DistanceLinks, Terminals
from timvs.problem.trip_copies import TripCopies
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats, Ints, Mask, Rows


@dataclass(frozen=True, eq=False)
class CostArcs(Rows):
    tail: Ints
    head: Ints
    cost: Floats


@dataclass(frozen=True, eq=False)
class TimeSpaceNetwork:
    """The first nodes are the trips' copies, and `order` sorts all nodes topologically.

    It `is_complete` unless links that could close a subtour had to be left out.
    """

    copies: TripCopies
    order: Ints
    arcs: CostArcs
    is_complete: bool = True


def build_network(rule: LinkRule, copies: TripCopies, most_arcs: int) -> TimeSpaceNetwork | None:
    """Return None if there would be too many arcs."""
    if not (isinstance(rule, DistanceLinks) and _suits_queues(rule, copies)):
        return _listed_network(rule, copies, most_arcs)
    systems = _terminal_systems(rule)
    pairs = len(copies) * sum(each.seconds.shape[1] for each in systems)
    if TUNING.empty_run_share * pairs > most_arcs:
        return None
    if not rule.waiting_cost and rule.own is None and len(copies) > len(rule.trips):
        for by_later in (True, False, True, False):
            marks = [_TerminalQueues(rule, each, copies).dominated(by_later) for each in systems]
            copies = copies[~np.all(marks, axis=0)]
    own = rule.between(rule.own_runs.tail, rule.own_runs.head)
    arcs, moments = [_link_arcs(rule, own, copies)], [copies.departure + 0.0]
    for terminals in systems:
        queues = _TerminalQueues(rule, terminals, copies)
        arcs.append(queues.arcs(first_node=sum(map(len, moments))))
        moments.append(queues.moments())
    order = np.argsort(np.concatenate(moments), kind="stable")
    is_too_large = sum(map(len, arcs)) > most_arcs
    return None if is_too_large else TimeSpaceNetwork(copies, order, CostArcs.join(*arcs))


class _TerminalQueues:
    """Each terminal has a queue of the vehicles that have arrived, and one of those to depart.

    A node of a queue has a key: terminal × `span` + time. An empty run leads from an arrival to
    the first departure that it reaches, unless the next arrival reaches that one too.
    """

    def __init__(self, rule: DistanceLinks, terminals: Terminals, copies: TripCopies) -> None:
        self._terminals, self._copies, self._waiting_cost = terminals, copies, rule.waiting_cost
        self._start = int(copies.departure.min())
        ready = copies.arrival + rule.layovers[copies.trip] - self._start
        self._span = span = int(ready.max()) + 1
        arrivals = terminals.source[copies.trip] * span + ready
        departures = terminals.target[copies.trip] * span + copies.departure - self._start
        may_end, may_start = rule.may_end[copies.trip], rule.may_start[copies.trip]
        self._runs = self._empty_runs(
            np.unique(arrivals[may_end]), np.unique(departures[may_start])
        )
        self._arrived, self._waiting = map(np.unique, self._runs)
        self._joins = np.where(may_end, self._nearest(self._arrived, arrivals, "left"), NONE)
        self._leaves = np.where(may_start, self._nearest(self._waiting, departures, "right"), NONE)

    def dominated(self, by_later: bool) -> Mask:
        """Mark the copies that a neighbour can replace at no more cost: a later one that joins
        the same node, or an earlier one that leaves the same node.
        """
        copies, nodes = self._copies, self._joins if by_later else self._leaves
        same = (np.diff(copies.trip) == 0) & (np.diff(nodes) == 0)
        if by_later:
            return np.append(same & (np.diff(copies.cost) <= 0), False)
        return np.append(False, same & (np.diff(copies.cost) >= 0))

    def moments(self) -> Floats:
        """The time of each node, arrivals first. A fraction puts it before what it leads to."""
        arrived, waiting = self._arrived % self._span, self._waiting % self._span
        return self._start + np.append(arrived - 0.5, waiting - 0.25)

    def arcs(self, first_node: int) -> CostArcs:
        """The arcs into, out of, between and along the queues.

        A wait is paid for as the time of its end less that of its beginning.
        """
        copies, span, price, (tails, heads) = (
            self._copies,
            self._span,
            self._waiting_cost,
            self._runs,
        )
        arrived, waiting = first_node, first_node + len(self._arrived)
        ends, starts = np.flatnonzero(self._joins != NONE), np.flatnonzero(self._leaves != NONE)
        arrivals, departures = price * (np.array([copies.arrival, copies.departure]) - self._start)
        pairs = tails // span, heads // span
        arcs = [
            CostArcs(ends, arrived + self._joins[ends], -arrivals[ends]),
            CostArcs(waiting + self._leaves[starts], starts, departures[starts]),
            CostArcs(
                arrived + np.searchsorted(self._arrived, tails),
                waiting + np.searchsorted(self._waiting, heads),
                self._terminals.cost[pairs] - price * self._terminals.seconds[pairs],
            ),
        ]
        for first, keys in ((arrived, self._arrived), (waiting, self._waiting)):
            nodes = first + np.flatnonzero(np.diff(keys // span) == 0)
            arcs.append(CostArcs(nodes, nodes + 1, np.zeros(len(nodes))))
        return CostArcs.join(*arcs)

    def _empty_runs(self, arrivals: Ints, departures: Ints) -> tuple[Ints, Ints]:
        span, seconds, padded = self._span, self._terminals.seconds, np.append(departures, NONE)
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

    def _nearest(self, nodes: Ints, keys: Ints, side: Literal["left", "right"]) -> Ints:
        """For each key, the nearest node of its terminal's queue: after it, or before it."""
        found = np.searchsorted(nodes, keys, side) - (side == "right")
        is_there = np.append(nodes, NONE)[found] // self._span == keys // self._span
        return np.where(is_there, found, NONE)


def _terminal_systems(rule: DistanceLinks) -> list[Terminals]:
    """A queue forgets a vehicle's line. So if a change has a price, each line has its own too."""
    common, lines = rule.terminals, np.unique(rule.trips.line, return_inverse=True)[1]
    if not rule.line_change_cost:
        return [common]
    (_, ending, source), (_, starting, target) = (
        np.unique(ends * len(lines) + lines, return_index=True, return_inverse=True)
        for ends in (common.source, common.target)
    )
    pairs = common.source[ending, None], common.target[starting]
    seconds = np.where(lines[ending, None] == lines[starting], common.seconds[pairs], np.inf)
    changing = common._replace(cost=common.cost + rule.line_change_cost)
    return [changing, Terminals(source, target, seconds, common.cost[pairs])]


def _suits_queues(rule: DistanceLinks, copies: TripCopies) -> bool:
    """Time must pass on each trip. No wait may be too long, since a queue forgets its length."""
    durations, own = np.zeros(len(rule.trips), dtype=np.int64), rule.own_runs
    durations[copies.trip] = copies.arrival - copies.departure
    takes_time = np.append(durations + rule.layovers, durations[own.tail] + own.lower) > 0
    return bool(
        takes_time.all() and rule.most_wait >= copies.departure.max() - copies.arrival.min()
    )


def _listed_network(rule: LinkRule, copies: TripCopies, most_arcs: int) -> TimeSpaceNetwork | None:
    if len(rule.trips) > TUNING.most_listed_trips:
        return None
    parts: list[CostArcs] = []
    for links in rule.blocks():
        parts.append(_link_arcs(rule, links, copies))
        if sum(map(len, parts)) > most_arcs:
            return None
    arcs, order = CostArcs.join(*parts), np.lexsort((copies.arrival, copies.departure))
    place = np.argsort(order)
    forwards = place[arcs.tail] < place[arcs.head]
    return TimeSpaceNetwork(copies, order, arcs[forwards], bool(forwards.all()))


def _link_arcs(rule: LinkRule, links: Links, copies: TripCopies) -> CostArcs:
    """An arc for each link and each pair of copies that it fits."""
    counts = np.bincount(copies.trip)
    first, parts = np.cumsum(counts) - counts, []
    for nth_tail, nth_head in np.ndindex(counts.max(), counts.max()):
        some = links[(counts[links.tail] > nth_tail) & (counts[links.head] > nth_head)]
        tails, heads = first[some.tail] + nth_tail, first[some.head] + nth_head
        gaps = copies.departure[heads] - copies.arrival[tails]
        arcs = CostArcs(tails, heads, some.cost + rule.waiting_cost * (gaps - some.lower))
        parts.append(arcs[some.exists & (some.lower <= gaps) & (gaps <= some.upper)])
    return CostArcs.join(*parts)
