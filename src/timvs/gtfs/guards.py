"""The guards that protect a feed's passengers: even spacing, connections and regular intervals.

Trips move as a whole, and have one time on all their dates. So of all that holds between two
trips, at any stop and on any date or night, only the least margin counts. Here the tails and heads
of margins are trips, and of twins the first stands for all.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from timvs.gtfs.cells import BLANK, parse_count
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.joins import matches, within
from timvs.gtfs.reader import without_strays
from timvs.gtfs.table import FeedTable
from timvs.gtfs.traffic import NEVER, Departures, Traffic
from timvs.gtfs.transfers import CHANGES, TIMED, named_margins, of_types
from timvs.problem.guards import Margins
from timvs.settings.gtfs import FeedSettings
from timvs.support.arrays import Ints, Mask, Rows, repeats

_ANY, _UNKNOWN = -2, -1
_REGULAR_MINUTES = np.array([10, 12, 15, 20, 30, 60, 120])


@dataclass(frozen=True, eq=False)
class FeedGuards:
    """`successions` are trips that follow each other at some stop, with their least gap.

    `connections` are a feeder and the trip that it feeds, with the seconds by which the wait may
    shrink. The pairs that are `regular` keep their gap.
    """

    successions: Margins
    connections: Margins
    regular: Margins


@dataclass(frozen=True, eq=False)
class _Changes(Rows):
    """Ways to change from one stop to another, for some or `_ANY` trips and routes."""

    source: Ints
    target: Ints
    least: Ints
    longest: Ints
    is_timed: Mask
    from_route: Ints
    from_trip: Ints
    to_route: Ints
    to_trip: Ints


def find_guards(service: ServiceDay, twin: Ints, settings: FeedSettings) -> FeedGuards:
    """Each trip moves like its `twin`."""
    changes = _changes(service, settings)
    stand_in, days = _stand_ins(service, twin, np.append(changes.from_trip, changes.to_trip))
    nights = Traffic.of_nights(service, stand_in)
    successions, connections = [], [named_margins(service, settings.tim_vs_gtfs_change_time)]
    for traffic in [days] if nights is None else [days, nights]:
        (first, second, gap, _), trip = traffic.successions, traffic.departures.trip
        successions.append(_of_feed(traffic, Margins(trip[first], trip[second], gap)))
        connections += [
            _of_feed(traffic, p) for p in _Feeders(traffic, changes, settings).margins()
        ]
    regular = _regular(days) if settings.tim_vs_gtfs_keep_regular else Margins.none()
    pairs = Margins.join(*successions), Margins.join(*connections), _of_feed(days, regular)
    return FeedGuards(*(_least(Margins(twin[p.tail], twin[p.head], p.seconds)) for p in pairs))


def _stand_ins(service: ServiceDay, twin: Ints, named: Ints) -> tuple[Ints, Traffic]:
    """The trip that stands for each in the search for guards, and the day types' traffic of those.

    That is its twin, unless the ids matter: a row of transfers.txt is limited to one of the twins,
    or one of them leaves a stop together with another trip, so that the ids settle their order.
    """
    traffic = Traffic.of_days(service, twin)
    first, second, gap, _ = traffic.successions
    tied = traffic.source[traffic.departures.trip[np.append(first[gap == 0], second[gap == 0])]]
    copies = (trips[repeats(twin[trips])] for trips in service.day_trips)
    is_apart = np.isin(twin, twin[np.concatenate([named[named >= 0], tied, *copies])])
    stand_in = np.where(is_apart, np.arange(len(twin)), twin)
    return stand_in, traffic if (stand_in == twin).all() else Traffic.of_days(service, stand_in)


def _regular(traffic: Traffic) -> Margins:
    """Both pairs of three successive starts, with the same first two stops, at a regular gap."""
    starts = traffic.departures[traffic.departures.is_start]
    first, second, gap, days = starts.successions()
    i, j = matches(second, first)
    holds = (gap[i] == gap[j]) & np.isin(gap[i], 60 * _REGULAR_MINUTES)
    holds &= (days[i] & days[j]).any(axis=1)
    rows = np.append(i[holds], j[holds])
    return Margins(starts.trip[first[rows]], starts.trip[second[rows]], np.zeros_like(rows))


@dataclass(frozen=True, eq=False)
class _Feeders:
    """The arrivals from which passengers can change to a departure, by one of the `changes`."""

    traffic: Traffic
    changes: _Changes
    settings: FeedSettings

    def margins(self) -> Iterator[Margins]:
        """A departure is protected on the days when the next is long in coming, and on all its
        days if the transfer is timed.
        """
        if not len(self.changes):
            return
        leaving = self.traffic.departures[self.traffic.departures.boards]
        first, _, gap, days = leaving.successions()
        is_soon = gap < self.settings.tim_vs_gtfs_connection_headway
        rare_days = leaving.days.copy()
        np.bitwise_and.at(rare_days, first[is_soon], ~days[is_soon])
        rare = replace(leaving, days=rare_days)[np.flatnonzero(rare_days.any(axis=1))]
        timed, others = self.changes[self.changes.is_timed], self.changes[~self.changes.is_timed]
        for departures, changes in (rare, others), (leaving, timed):
            for offers in self._offers(departures, changes):
                yield from self._reaching(*offers)

    @cached_property
    def _arrivals(self) -> tuple[Ints, Ints]:
        """The calls at which passengers can alight, and their ascending keys: stop, then time."""
        calls = self.traffic.calls
        has_come = np.diff(calls.trip, prepend=-1) == 0
        rows = np.flatnonzero(has_come & calls.alights & (calls.arrival != BLANK))
        keys = calls.stop[rows] * NEVER + calls.arrival[rows]
        order = np.argsort(keys)
        return rows[order], keys[order]

    def _offers(
        self, leaving: Departures, changes: _Changes
    ) -> Iterator[tuple[Departures, _Changes]]:
        """Each departure beside each way that leads to it."""
        traffic, size = self.traffic, len(self.traffic.service.trips) - _ANY
        keys = changes.target * size + changes.to_trip
        order = np.argsort(keys)
        for trip in (_ANY, traffic.source[leaving.trip]):
            wanted = leaving.stop * size + trip
            for rows, found in within(keys[order], wanted, wanted):
                fits = _fits(changes.to_route[order[found]], traffic.route[leaving.trip[rows]])
                yield leaving[rows[fits]], changes[order[found[fits]]]

    def _reaching(self, leaving: Departures, ways: _Changes) -> Iterator[Margins]:
        """Of the arrivals that reach each departure by the way in the same row."""
        traffic, (arrivals, keys) = self.traffic, self._arrivals
        calls, route, stops = traffic.calls, traffic.route, traffic.service.stops
        latest, radius = ways.source * NEVER + leaving.time, self.settings.tim_vs_gtfs_same_place
        for offer, found in within(keys, latest - np.minimum(ways.longest, leaving.time), latest):
            call = arrivals[found]
            feeder = calls.trip[call]
            counts = route[feeder] != route[leaving.trip[offer]]
            offer, call, feeder = offer[counts], call[counts], feeder[counts]
            counts = (traffic.days[feeder] & leaving.days[offer]).any(axis=1)
            counts &= _fits(ways.from_route[offer], route[feeder])
            counts &= _fits(ways.from_trip[offer], traffic.source[feeder])
            offer, call, feeder = offer[counts], call[counts], feeder[counts]

            # Nobody changes to get where the feeder has just been, or goes next.
            after = np.minimum(call + 1, len(calls) - 1)
            after = np.where((after > call) & (calls.trip[after] == feeder), after, call - 1)
            is_futile = stops.are_one_place(leaving.onward[offer], calls.stop[call - 1], radius)
            is_futile |= stops.are_one_place(leaving.onward[offer], calls.stop[after], radius)
            spare = np.maximum(leaving.time[offer] - calls.arrival[call] - ways.least[offer], 0)
            yield _least(Margins(feeder, leaving.trip[offer], spare)[~is_futile])


def _changes(service: ServiceDay, settings: FeedSettings) -> _Changes:
    """Within each place, and as transfers.txt lists them."""
    least, wait = settings.tim_vs_gtfs_change_time, settings.tim_vs_gtfs_connection_wait
    if wait is None:
        none = np.empty(0, dtype=np.int64)
        return _walks(none, none, least, 0)
    served = np.unique(service.calls.stop)
    near = service.stops.neighbours(served, served, settings.tim_vs_gtfs_same_place)
    return _Changes.join(_walks(*near, least, wait), _listed_changes(service, least, wait))


def _walks(sources: Ints, targets: Ints, least: int, wait: int) -> _Changes:
    ones = np.ones_like(sources)
    return _Changes(sources, targets, least * ones, wait * ones, ones == 0, *[_ANY * ones] * 4)


def _listed_changes(service: ServiceDay, least: int, wait: int) -> _Changes:
    """A row that names both trips needs no stops, and is then a named transfer only."""
    table, names = of_types(service.transfers, CHANGES), ("from_stop_id", "to_stop_id")
    names_trips = table.stated("from_trip_id") & table.stated("to_trip_id")
    table = table.take(~names_trips | (table.stated(names[0]) & table.stated(names[1])))
    for name in names:
        table = without_strays(service.archive, table, name, service.stops.id, "stops.txt")
    ends = [table.positions(name, service.stops.id) for name in names]
    (rows, sources), (others, targets) = (service.stops.meant_by(named) for named in ends)
    i, j = matches(rows, others)
    table = table.take(rows[i])
    changes = _Changes(
        sources[i],
        targets[j],
        table.parsed("min_transfer_time", parse_count, blank=least),
        table.parsed("min_transfer_time", parse_count, blank=0) + wait,
        table.parsed("transfer_type", parse_count) == TIMED,
        *_limits(service, table, "from"),
        *_limits(service, table, "to"),
    )
    return changes[changes.to_trip != _UNKNOWN]


def _limits(service: ServiceDay, table: FeedTable, side: str) -> list[Ints]:
    """The route and the trip to which each row of transfers.txt is limited on one side."""
    ids = {f"{side}_route_id": service.routes.id, f"{side}_trip_id": service.trips.id}
    return [np.where(table.stated(name), table.positions(name, ids[name]), _ANY) for name in ids]


def _fits(limit: Ints, actual: Ints) -> Mask:
    return (limit == _ANY) | (limit == actual)


def _of_feed(traffic: Traffic, pairs: Margins) -> Margins:
    """Between the feed's trips. Of a night, only the pairs across it count."""
    if traffic.is_tomorrow.any():
        pairs = pairs[traffic.is_tomorrow[pairs.tail] != traffic.is_tomorrow[pairs.head]]
    return Margins(traffic.source[pairs.tail], traffic.source[pairs.head], pairs.seconds)


def _least(margins: Margins) -> Margins:
    """One row for each pair of different trips, by tail and head."""
    margins = margins[margins.tail != margins.head]
    pairs = margins.tail * (margins.head.max(initial=0) + 1) + margins.head
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    seconds = np.minimum.reduceat(margins.seconds[order], starts)
    return Margins(margins.tail[order[starts]], margins.head[order[starts]], seconds)
