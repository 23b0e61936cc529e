"""Which trips a move opens: a connected component, part of a large one, or trips around one.

Trips are chosen on one day, and opened on all days on which they or their twins run.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.sampling import log_uniform


def components(problem: ShiftProblem) -> Ints:
    """Number each dated trip's connected component. No vehicle can get from one to another."""
    source, target, seconds, _ = problem.rule.terminals
    own, first_target = problem.rule.own_runs, len(seconds)
    rows, columns = np.nonzero(np.isfinite(seconds))
    tails = np.concatenate([rows, source, source[own.tail]])
    heads = first_target + np.concatenate([columns, target, target[own.head]])
    size = sum(seconds.shape)
    ends = tails.astype(np.int32), heads.astype(np.int32)
    graph = coo_array((np.ones(len(tails), dtype=bool), ends), shape=(size, size))
    return np.unique(connected_components(graph, directed=False)[1][source], return_inverse=True)[1]


def nearby_lines(
    problem: ShiftProblem, is_inside: Mask, size: int, rng: np.random.Generator
) -> Mask:
    """Mark at most so many of some trips: the whole day of the lines around a random one."""
    trips = np.flatnonzero(is_inside)
    if len(trips) <= size:
        return _marked(problem, trips)
    distance = _line_distance(problem, int(rng.choice(trips)), trips, TUNING.line_noise[0], rng)
    return _marked(problem, trips[np.argsort(distance, kind="stable")[:size]])


def around_costly_trip(
    problem: ShiftProblem,
    component: Ints,
    solution: RigidSolution,
    size: int,
    rng: np.random.Generator,
) -> Mask:
    """Mark so many trips around one that is likely to be costly: of many lines for a short time,
    of its own and the nearest for a long time, or anything between.
    """
    moved = np.abs(solution.shifts)[problem.variable]
    costs = problem.shift_price * moved + TUNING.centre_base_seconds * problem.unit
    costs[solution.links.head] += TUNING.centre_link_share * np.maximum(solution.links.cost, 0)
    costs *= problem.shares[problem.day]
    centre = int(rng.choice(len(problem), p=costs / costs.sum()))
    trips = np.flatnonzero((component == component[centre]) & (problem.day == problem.day[centre]))
    if len(trips) > size:
        distance = _line_distance(problem, centre, trips, TUNING.line_noise[1], rng)
        last = int(log_uniform(rng, size, len(trips)))
        trips = trips[distance <= np.partition(distance, last - 1)[last - 1]]
        middles = (problem.departures[trips] + problem.arrivals[trips]) // 2
        trips = trips[
            np.argsort(np.abs(middles - problem.departures[centre]), kind="stable")[:size]
        ]
    return _marked(problem, trips)


def _marked(problem: ShiftProblem, trips: Ints) -> Mask:
    is_open = np.zeros(len(problem.variables), dtype=bool)
    is_open[problem.variable[trips]] = True
    return is_open[problem.variable]


def overlaps(problem: ShiftProblem) -> Floats:
    """Return for each two days the share of the larger one's variables that both have."""
    runs = np.zeros((len(problem.days), len(problem.variables)))
    runs[problem.day, problem.variable] = 1
    common = runs @ runs.T
    return np.divide(common, np.maximum.outer(common.diagonal(), common.diagonal()))


def _line_distance(
    problem: ShiftProblem, centre: int, trips: Ints, noise: float, rng: np.random.Generator
) -> Floats:
    """Return for each trip about the shortest empty run between its line and the centre."""
    source, target, seconds, _ = problem.rule.terminals
    runs = np.minimum(
        seconds[source[centre], target[trips]], seconds[source[trips], target[centre]]
    )
    near, far = TUNING.line_distance_range
    least = np.full(problem.lines.max() + 1, float(far))
    np.minimum.at(least, problem.lines[trips], runs)
    least = (least + near) * rng.lognormal(0, noise, len(least))
    least[problem.lines[centre]] = 0
    return least[problem.lines[trips]]
