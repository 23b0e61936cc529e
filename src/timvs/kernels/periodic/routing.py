"""Journey time in a periodic timetable, by shortest paths backwards from each destination.

They are found by Dijkstra's algorithm with Dial's buckets.
"""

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


_BUCKETS = 256
_UNQUEUED = -1


@compiled(_nrt=False)
def _enqueue(links: Ints, event: int, bucket: int) -> None:
    """Move an event to the end of a bucket. Each bucket is a circular list, whose head is one of
    the last rows of `links`. A row has the next and the previous.
    """
    if links[event, 0] != _UNQUEUED:
        _dequeue(links, event)
    head = len(links) - 1 - bucket % _BUCKETS
    links[event, 0], links[event, 1] = head, links[head, 1]
    links[links[head, 1], 0] = event
    links[head, 1] = event


@compiled(_nrt=False)
def _dequeue(links: Ints, event: int) -> None:
    following, previous = links[event, 0], links[event, 1]
    links[previous, 0], links[following, 1], links[event, 0] = following, previous, _UNQUEUED


@compiled(_nrt=False)
def _distances_to(
    transit: Transit,
    stop: int,
    lengths: Floats,
    scale: float,
    left: Floats,
    onward: Ints,
    links: Ints,
) -> None:
    """Find each event's time to a stop and its first arc on the way. A time × `scale` is its
    bucket. An event that gets a shorter way within its bucket is simply scanned again.
    """
    for event in range(len(left)):
        left[event], onward[event] = np.inf, -1
    for event in transit.arrivals[transit.first_arrival[stop] : transit.first_arrival[stop + 1]]:
        left[event] = 0.0
        _enqueue(links, event, 0)
    bucket = last = 0
    while bucket <= last:
        event = links[len(links) - 1 - bucket % _BUCKETS, 0]
        if event >= len(left):
            bucket += 1
            continue
        _dequeue(links, event)
        for arc in range(transit.first_arc[event], transit.first_arc[event + 1]):
            tail, longer = transit.tail[arc], left[event] + lengths[arc]
            if longer < left[tail]:
                left[tail], onward[tail], last = longer, arc, max(last, int(longer * scale))
                _enqueue(links, tail, int(longer * scale))


@compiled(_nrt=False)
def _pass_on(transit: Transit, onward: Ints, load: Floats, feeders: Ints, flows: Floats) -> None:
    """Send each event's load along its way, once all that feed it have sent theirs."""
    for arc in onward:
        if arc >= 0:
            feeders[transit.head[arc]] += 1
    for first in range(len(onward)):
        event = first
        while event <= first and not feeders[event]:
            arc, passengers, load[event] = onward[event], load[event], 0.0
            if arc < 0:
                break
            event = transit.head[arc]
            flows[arc] += passengers
            load[event] += passengers
            feeders[event] -= 1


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
    onward, feeders = np.empty(count, np.int64), np.zeros(count, np.int64)
    links, longest = np.empty((count + _BUCKETS, 2), np.int64), 1.0
    for row in range(len(links)):
        links[row, 0] = links[row, 1] = _UNQUEUED if row < count else row
    for length in lengths:
        longest = max(longest, length)
    useful = np.empty(count, np.int64)
    for stop in range(len(transit.first_origin) - 1):
        if transit.first_origin[stop] == transit.first_origin[stop + 1]:
            continue
        _distances_to(transit, stop, lengths, (_BUCKETS - 2) / longest, left, onward, links)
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
        _pass_on(transit, onward, load, feeders, flows)
    return total, served
