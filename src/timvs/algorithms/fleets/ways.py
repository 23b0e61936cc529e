"""How a vehicle gets from one trip's copy to another's, as a network without cycles."""

from dataclasses import dataclass

import numpy as np

from timvs.algorithms.fleets.copies import Copies
from timvs.algorithms.fleets.queues import Moves, Queues
from timvs.problem.links import LinkRule, Links
from timvs.problem.terminals import DistanceLinks, Terminals
from timvs.support.arrays import Ints

_MOST_TRIPS_IN_PAIRS = 3000
_MOST_THINNINGS = 4
_PAIRS_PER_MOVE = 20  # of a copy and a terminal, about one in so many needs an empty run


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
    systems = _systems(rule)
    if len(copies) * sum(each.seconds.shape[1] for each in systems) > _PAIRS_PER_MOVE * most_moves:
        return None
    if not rule.waiting_cost and rule.own is None and len(copies) > len(rule.trips):
        for turn in range(_MOST_THINNINGS):
            marks = [
                Queues(rule, each, copies).dominated(by_later=turn % 2 == 0) for each in systems
            ]
            copies = copies[~np.all(marks, axis=0)]
    own = rule.between(rule.own_runs.tail, rule.own_runs.head)
    moves, moments = [_between_copies(rule, own, copies)], [copies.departure + 0.0]
    for terminals in systems:
        queues = Queues(rule, terminals, copies)
        moves.append(queues.moves(first_node=sum(map(len, moments))))
        moments.append(queues.moments)
    if sum(map(len, moves)) > most_moves:
        return None
    return Ways(copies, np.argsort(np.concatenate(moments), kind="stable"), Moves.join(*moves))


def _systems(rule: DistanceLinks) -> list[Terminals]:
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


def _suits_queues(rule: DistanceLinks, copies: Copies) -> bool:
    """A queue forgets how long a vehicle has waited."""
    takes_time = copies.arrival + rule.layovers[copies.trip] > copies.departure
    own = rule.own_runs
    durations = np.zeros(len(rule.trips), dtype=np.int64)
    durations[copies.trip] = copies.arrival - copies.departure
    return (
        bool(takes_time.all() and (durations[own.tail] + own.lower > 0).all())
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
