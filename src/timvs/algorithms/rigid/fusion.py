"""The best of two drafts.

Their schedules differ by *exchanges*: paths and cycles whose links come from each in turn. Each
exchange, and each trip's shift, can be taken from either draft. The constraints only say that
taking one thing means taking another, so the best choice is a minimum cut.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timvs.algorithms.rigid.day import Day, Draft
from timvs.algorithms.rigid.timing import Timing
from timvs.kernels.potentials import minimise
from timvs.problem.constraints import Arcs
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints, Mask

_WEIGHT_SUM = 2**56


def merged(day: Day, timing: Timing, old: Draft, new: Draft) -> Draft:
    """Fused, and with the best timetable for that schedule. No vehicle would serve a ring."""
    both = timing.retimed(fused(day, old, new).links)
    is_ring = day.has_instant_trips and both.schedule.has_cycle
    return old if is_ring or day.rank(both) > day.rank(old) else both


def fused(day: Day, old: Draft, new: Draft) -> Draft:
    """Ties go to the new draft, so that the search drifts. Waiting is priced as in the draft
    that a link comes from.
    """
    count = len(day)
    is_common = new.schedule.successor[old.links.tail] == old.links.head
    common, lost = old.links[is_common], old.links[~is_common]
    won = new.links[old.schedule.successor[new.links.tail] != new.links.head]
    of_lost, of_won = np.split(count + _exchanges(Links.join(lost, won), count), [len(lost)])

    weights = np.zeros(count + len(lost) + len(won))
    weights[:count] = day.shift_price * (np.abs(new.shifts) - np.abs(old.shifts))
    np.add.at(weights, of_won, _net_costs(day, won, new))
    np.subtract.at(weights, of_lost, _net_costs(day, lost, old))
    if old.vehicles > day.free_vehicles:
        more = np.bincount(of_lost, None, len(weights)) - np.bincount(of_won, None, len(weights))
        weights += more * (2 * np.abs(weights).sum() + day.unit)

    implications = [
        _by_arcs(day.arcs, old.shifts, new.shifts),
        _by_arcs(
            Arcs(common.head, common.tail, -common.lower, common.tail), old.shifts, new.shifts
        ),
        _by_links(won, of_won, new.shifts, old.shifts),
        _by_links(lost, of_lost, old.shifts, new.shifts)[::-1],
    ]
    choices = np.union1d(np.flatnonzero(old.shifts != new.shifts), np.append(of_lost, of_won))
    is_new = np.zeros(len(weights), dtype=bool)
    is_new[choices] = _closure(weights[choices], np.searchsorted(choices, np.hstack(implications)))
    links = Links.join(common, lost[~is_new[of_lost]], won[is_new[of_won]])
    return Draft(np.where(is_new[:count], new.shifts, old.shifts), links)


def _exchanges(links: Links, count: int) -> Ints:
    """A number for each link, which those that share an end or a start have in common."""
    nodes, ends = np.unique(np.append(links.tail, count + links.head), return_inverse=True)
    tails, heads = np.split(ends.astype(np.int32), 2)
    graph = coo_array((np.ones(len(links)), (tails, heads)), shape=(len(nodes) + 1,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1][tails], dtype=np.int64)


def _net_costs(day: Day, links: Links, draft: Draft) -> Floats:
    """Less the vehicle and the depot runs that each link saves. No exchange changes whether a
    day starts or ends where none may, so those runs count for nothing.
    """
    fleet = day.instance.fleet
    runs = np.nan_to_num([fleet.pull_in[links.tail], fleet.pull_out[links.head]], posinf=0)
    return np.asarray(day.link_costs(links, draft.shifts) - fleet.vehicle_cost - runs.sum(axis=0))


def _by_arcs(arcs: Arcs, old: Ints, new: Ints) -> Ints:
    """Two rows: to take the first trip's new shift is to take the second's."""
    differs = old != new
    arcs = arcs[differs[arcs.tail] & differs[arcs.head]]
    ends = np.array([arcs.head, arcs.tail])
    forward = new[arcs.head] - old[arcs.tail] > arcs.length
    backward = old[arcs.head] - new[arcs.tail] > arcs.length
    return np.hstack([ends[:, forward], ends[::-1, backward]])


def _by_links(links: Links, exchanges: Ints, own: Ints, other: Ints) -> Ints:
    """Two rows: an exchange, and a trip that must have its own draft's shift for it."""
    needs_head = other[links.head] - own[links.tail] < links.lower
    earliest = np.where(needs_head, own[links.head], np.minimum(own, other)[links.head])
    needs_tail = earliest - other[links.tail] < links.lower
    pairs = np.array([np.tile(exchanges, 2), np.append(links.head, links.tail)])
    return pairs[:, np.append(needs_head, needs_tail)]


def _closure(weights: Floats, implications: Ints) -> Mask:
    """The lightest choice that has the second of each pair if it has the first."""
    if not (count := len(weights)):
        return np.zeros(0, dtype=bool)
    nodes, origin = np.arange(count), np.full(count, count)
    tails = np.concatenate([implications[1], nodes, origin])
    heads = np.concatenate([implications[0], origin, nodes])
    lengths = np.repeat([0, 1], [len(tails) - count, count])
    scale = 2.0 ** np.floor(np.log2(_WEIGHT_SUM / (np.abs(weights).sum() or 1)))
    scaled = np.rint(weights * scale).astype(np.int64) - 1
    hard, supplies = Arcs(tails, heads, lengths, tails), np.append(scaled, -scaled.sum())
    return minimise(supplies, hard, Arcs.none(), nodes[:0]).values[:-1] > 0
