"""Crossover by minimum cut: the best mixture of two solutions.

Their schedules differ by *exchanges*: alternating paths and cycles, whose links come from each in
turn. Each exchange, and each trip's shift, can be taken from either solution. The constraints only
say that taking one thing means taking another, so the best choice is a closure of least weight,
which is a minimum cut. A move that fails in one place thus still gains in another.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem
from timvs.algorithms.search.rigid.timetabler import TensionTimetabler
from timvs.kernels.timetabling.potentials import minimise
from timvs.problem.constraints import Arcs
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints, Mask

_WEIGHT_SUM = 2**56


def crossover(
    problem: ShiftProblem, timetabler: TensionTimetabler, old: RigidSolution, new: RigidSolution
) -> RigidSolution:
    """Return the best mixture with the best timetable for its schedule, unless a parent is better.

    That can be where the fleet is the most vehicles of several days, which no cut prices exactly.
    """
    both = timetabler.retimed(best_mixture(problem, old, new).links)
    solutions = [both, new, old] if len(problem.days) > 1 else [both, old]
    if problem.has_instant_trips:
        solutions = [each for each in solutions if each is old or not each.schedule.has_cycle]
    return min(solutions, key=problem.rank)


def best_mixture(problem: ShiftProblem, old: RigidSolution, new: RigidSolution) -> RigidSolution:
    """Choose each exchange and each shift from either solution, at the least cost in all.

    Ties go to the new one, so that the search drifts. Waiting is priced as in the solution that a
    link comes from.
    """
    count, variables = len(problem.variables), problem.variables
    is_common = new.schedule.successor[old.links.tail] == old.links.head
    common, lost = old.links[is_common], old.links[~is_common]
    won = new.links[old.schedule.successor[new.links.tail] != new.links.head]
    exchanges = count + _exchanges(Links.join(lost, won), len(problem))
    of_lost, of_won = np.split(exchanges, [len(lost)])

    sets_fleet = np.maximum(old.vehicles, new.vehicles) > min(old.fleet, new.fleet)
    values = problem.vehicle_values(sets_fleet)
    weights = np.zeros(count + len(lost) + len(won))
    weights[:count] = problem.shift_price * variables.weight * (abs(new.shifts) - abs(old.shifts))
    np.add.at(weights, of_won, _net_costs(problem, won, new, values))
    np.subtract.at(weights, of_lost, _net_costs(problem, lost, old, values))
    if old.fleet > problem.free_vehicles:
        urgency = (problem.dates + sets_fleet * problem.dates.sum()) / problem.dates.min()
        urgency *= np.maximum(old.vehicles, new.vehicles) > problem.free_vehicles
        more = np.bincount(of_lost, urgency[problem.day[lost.tail]], len(weights))
        more = more - np.bincount(of_won, urgency[problem.day[won.tail]], len(weights))
        weights += more * (2 * np.abs(weights).sum() + problem.unit)

    kept = problem.on_variables(common)
    implications = [
        _by_arcs(variables.arcs, old.shifts, new.shifts),
        _by_arcs(Arcs(kept.head, kept.tail, -kept.lower, kept.tail), old.shifts, new.shifts),
        _by_links(problem.on_variables(won), of_won, new.shifts, old.shifts),
        _by_links(problem.on_variables(lost), of_lost, old.shifts, new.shifts)[::-1],
    ]
    choices = np.union1d(np.flatnonzero(old.shifts != new.shifts), np.append(of_lost, of_won))
    is_new = np.zeros(len(weights), dtype=bool)
    is_new[choices] = _closure(weights[choices], np.searchsorted(choices, np.hstack(implications)))
    links = Links.join(common, lost[~is_new[of_lost]], won[is_new[of_won]])
    return problem.with_links(np.where(is_new[:count], new.shifts, old.shifts), links)


def _exchanges(links: Links, count: int) -> Ints:
    """Number each link's exchange: those that share an end or a start are in the same."""
    nodes, ends = np.unique(np.append(links.tail, count + links.head), return_inverse=True)
    tails, heads = np.split(ends.astype(np.int32), 2)
    graph = coo_array((np.ones(len(links)), (tails, heads)), shape=(len(nodes) + 1,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1][tails], dtype=np.int64)


def _net_costs(
    problem: ShiftProblem, links: Links, solution: RigidSolution, vehicle_values: Floats
) -> Floats:
    """Return each link's cost less the vehicle and depot runs that it saves. No exchange changes
    whether a block starts or ends where none may, so those runs count for nothing.
    """
    fleet, day = problem.fleet, problem.day[links.tail]
    runs = np.nan_to_num([fleet.pull_in[links.tail], fleet.pull_out[links.head]], posinf=0)
    costs = problem.link_costs(problem.on_variables(links), solution.shifts) - runs.sum(axis=0)
    return np.asarray(problem.shares[day] * costs - vehicle_values[day])


def _by_arcs(arcs: Arcs, old: Ints, new: Ints) -> Ints:
    """Return implications in two rows: the first trip's new shift needs the second's."""
    differs = old != new
    arcs = arcs[differs[arcs.tail] & differs[arcs.head]]
    ends = np.array([arcs.head, arcs.tail])
    forward = new[arcs.head] - old[arcs.tail] > arcs.length
    backward = old[arcs.head] - new[arcs.tail] > arcs.length
    return np.hstack([ends[:, forward], ends[::-1, backward]])


def _by_links(links: Links, exchanges: Ints, own: Ints, other: Ints) -> Ints:
    """Return implications in two rows: an exchange, and a trip that needs its own shift for it."""
    needs_head = other[links.head] - own[links.tail] < links.lower
    earliest = np.where(needs_head, own[links.head], np.minimum(own, other)[links.head])
    needs_tail = earliest - other[links.tail] < links.lower
    pairs = np.array([np.tile(exchanges, 2), np.append(links.head, links.tail)])
    return pairs[:, np.append(needs_head, needs_tail)]


def _closure(weights: Floats, implications: Ints) -> Mask:
    """Mark the lightest choice that has the second of each pair if it has the first."""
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
