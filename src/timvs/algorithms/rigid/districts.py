"""Which trips an attempt opens: a district, a quarter of a large one, or a neighbourhood."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timvs.algorithms.rigid.day import Day, Draft
from timvs.algorithms.search.kicks import log_uniform
from timvs.support.arrays import Floats, Ints, Mask

_LINK_SHARE = 0.3  # a link's cost is less often avoidable than a shift's
_BASE_SECONDS = 3
_NEAR_SECONDS, _FAR_SECONDS = 60, 3600
_QUARTER_NOISE, _NEIGHBOURHOOD_NOISE = 0.2, 1.0


def districts(day: Day) -> Ints:
    """A number for each trip. No vehicle can get from one district to another."""
    source, target, seconds, _ = day.rule.terminals
    own, first_target = day.rule.own_runs, len(seconds)
    rows, columns = np.nonzero(np.isfinite(seconds))
    tails = np.concatenate([rows, source, source[own.tail]])
    heads = first_target + np.concatenate([columns, target, target[own.head]])
    size = sum(seconds.shape)
    ends = tails.astype(np.int32), heads.astype(np.int32)
    graph = coo_array((np.ones(len(tails), dtype=bool), ends), shape=(size, size))
    return np.unique(connected_components(graph, directed=False)[1][source], return_inverse=True)[1]


def quarter(day: Day, is_inside: Mask, size: int, rng: np.random.Generator) -> Mask:
    """At most so many of some trips: the whole day of the lines around one of them."""
    trips = np.flatnonzero(is_inside)
    if len(trips) <= size:
        return is_inside
    remoteness = _line_remoteness(day, int(rng.choice(trips)), trips, _QUARTER_NOISE, rng)
    return _marked(day, trips[np.argsort(remoteness, kind="stable")[:size]])


def neighbourhood(
    day: Day, district: Ints, draft: Draft, size: int, rng: np.random.Generator
) -> Mask:
    """So many trips around one that is likely to be costly: of many lines for a short time, of
    its own and the nearest for a long time, or anything between.
    """
    costs = day.shift_price * np.abs(draft.shifts) + _BASE_SECONDS * day.unit
    costs[draft.links.head] += _LINK_SHARE * np.maximum(draft.links.cost, 0)
    centre = int(rng.choice(len(day), p=costs / costs.sum()))
    trips = np.flatnonzero(district == district[centre])
    if len(trips) > size:
        remoteness = _line_remoteness(day, centre, trips, _NEIGHBOURHOOD_NOISE, rng)
        last = int(log_uniform(rng, size, len(trips)))
        trips = trips[remoteness <= np.partition(remoteness, last - 1)[last - 1]]
        middles = (day.departures[trips] + day.arrivals[trips]) // 2
        trips = trips[np.argsort(np.abs(middles - day.departures[centre]), kind="stable")[:size]]
    return _marked(day, trips)


def _marked(day: Day, trips: Ints) -> Mask:
    is_open = np.zeros(len(day), dtype=bool)
    is_open[trips] = True
    return is_open


def _line_remoteness(
    day: Day, centre: int, trips: Ints, noise: float, rng: np.random.Generator
) -> Floats:
    """For each trip, about the shortest empty run between its line and the centre."""
    source, target, seconds, _ = day.rule.terminals
    runs = np.minimum(
        seconds[source[centre], target[trips]], seconds[source[trips], target[centre]]
    )
    least = np.full(day.lines.max() + 1, float(_FAR_SECONDS))
    np.minimum.at(least, day.lines[trips], runs)
    least = (least + _NEAR_SECONDS) * rng.lognormal(0, noise, len(least))
    least[day.lines[centre]] = 0
    return least[day.lines[trips]]
