"""Journey time in a periodic timetable, by Dijkstra's algorithm backwards from each destination."""

import heapq
from typing import NamedTuple

import numpy as np
from numba import typeof, types

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Floats, Ints


class Transit(NamedTuple):
    """The arcs that passengers can use, sorted by head, and the events and demand by stop.

    Each `first_*` array has the ranges of the arrays after it. The departures of stop s have a
    square table of pairs, which begins at `first_pair[s]`.
    """

    period: int
    first_arc: Ints
    tail: Ints
    head: Ints
    first_arrival: Ints
    arrivals: Ints
    first_departure: Ints
    departures: Ints
    first_pair: Ints
    first_origin: Ints
    origins: Ints
    passengers: Floats


_INTS, _FLOATS = types.int64[::1], types.float64[::1]
_TRANSIT = typeof(Transit(1, *[np.empty(0, np.int64)] * 10, np.empty(0)))  # type: ignore[call-arg, arg-type]


@compiled()
def _distances_to(
    transit: Transit, stop: int, lengths: Floats, left: Floats, onward: Ints, order: Ints
) -> int:
    """Find each event's time to a stop and its first arc on the way. Return how many events have
    a way; `order` lists them, the nearest first.
    """
    for event in range(len(left)):
        left[event], onward[event] = np.inf, -1
    queue = [(0.0, 0) for _ in range(0)]
    for event in transit.arrivals[transit.first_arrival[stop] : transit.first_arrival[stop + 1]]:
        left[event] = 0.0
        queue.append((0.0, event))
    count = 0
    while queue:
        length, event = heapq.heappop(queue)
        if length == left[event]:
            order[count], count = event, count + 1
            for arc in range(transit.first_arc[event], transit.first_arc[event + 1]):
                tail, longer = transit.tail[arc], length + lengths[arc]
                if longer < left[tail]:
                    left[tail], onward[tail] = longer, arc
                    heapq.heappush(queue, (longer, tail))
    return count


@compiled(_nrt=False)
def _useful_departures(events: Ints, times: Ints, left: Floats, period: int, useful: Ints) -> int:
    """Of a stop's departures, in the order of time, list the places of those that no later one
    equals or beats, the latest first. Return how many.
    """
    earliest, count = np.inf, 0
    for event in events:
        earliest = min(earliest, times[event] + period + left[event])
    for place in range(len(events) - 1, -1, -1):
        arrival = times[events[place]] + left[events[place]]
        if arrival < earliest:
            useful[count], count, earliest = place, count + 1, arrival
    return count


@compiled(
    types.UniTuple(types.float64, 2)(_TRANSIT, _INTS, _FLOATS, _INTS, _INTS, _FLOATS, _FLOATS),
    nogil=True,
)
def route(
    transit: Transit,
    times: Ints,
    lengths: Floats,
    by_time: Ints,
    places: Ints,
    flows: Floats,
    sharing: Floats,
) -> tuple[float, float]:
    """Return the passengers' time in all, and how many are served.

    `by_time` is `departures` with each stop's in the order of time, and `places` has their places
    within the stop before that. No length is negative. The passengers of each arc are added to
    `flows`. Those who choose among k departures add 1 / k each to `sharing`, for each pair of them.
    """
    count, period, total, served = len(times), transit.period, 0.0, 0.0
    left, load = np.empty(count), np.zeros(count)
    onward, order = np.empty(count, np.int64), np.empty(count, np.int64)
    useful = np.empty(count, np.int64)
    for stop in range(len(transit.first_origin) - 1):
        if transit.first_origin[stop] == transit.first_origin[stop + 1]:
            continue
        reached = _distances_to(transit, stop, lengths, left, onward, order)
        for row in range(transit.first_origin[stop], transit.first_origin[stop + 1]):
            origin, passengers = transit.origins[row], transit.passengers[row]
            first, last = transit.first_departure[origin], transit.first_departure[origin + 1]
            ways = _useful_departures(by_time[first:last], times, left, period, useful)
            served += passengers if ways else 0.0
            for way in range(ways):
                event = by_time[first + useful[way]]
                gap = times[event] - times[by_time[first + useful[(way + 1) % ways]]]
                gap += period if way + 1 == ways else 0
                load[event] += passengers * gap / period
                total += passengers * gap / period * (left[event] + gap / 2)
                pairs = transit.first_pair[origin] + places[first + useful[way]] * (last - first)
                for other in range(way):
                    sharing[pairs + places[first + useful[other]]] += passengers / ways
        for place in range(reached - 1, -1, -1):
            event = order[place]
            arc = onward[event]
            if arc >= 0:
                flows[arc] += load[event]
                load[transit.head[arc]] += load[event]
            load[event] = 0.0
    return total, served
