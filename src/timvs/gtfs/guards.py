"""The two guards that protect a feed's passengers: even spacing, and connections.

Trips move as a whole, so of all that holds between two trips only the least margin counts.
Here the tails and heads of margins are trips.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from timvs.gtfs.cells import BLANK, parse_count
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.reader import without_strays
from timvs.gtfs.spans import matches, within
from timvs.gtfs.table import Table
from timvs.problem.guards import Margins
from timvs.settings.gtfs import FeedSettings
from timvs.support.arrays import Ints, Mask, Rows

_ANY, _UNKNOWN = -2, -1
_TIMED, _WITH_LEAST_TIME = 1, 2
_DAY = 2**27  # more seconds than any time has, so that a stop and a time make one key


@dataclass(frozen=True, eq=False)
class _Departures(Rows):
    """`headway` is the time to the route's next one from this stop to the same next stop, or
    `_DAY`. That one is in the following row.
    """

    trip: Ints
    stop: Ints
    onward: Ints
    time: Ints
    headway: Ints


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


def successions(day: ServiceDay) -> Margins:
    """Trips that follow each other at some stop, with their least gap."""
    leaving = _departures(day, np.True_)
    rows = np.flatnonzero(leaving.headway < _DAY)
    return _least(Margins(leaving.trip[rows], leaving.trip[rows + 1], leaving.headway[rows]))


def connections(day: ServiceDay, settings: FeedSettings) -> Margins:
    """A feeder and the trip that it feeds, with the seconds by which the wait may shrink."""
    if (wait := settings.tim_vs_gtfs_connection_wait) is None:
        return Margins(*np.empty((3, 0), dtype=np.int64))
    leaving, served = _departures(day, day.calls.boards), np.unique(day.calls.stop)
    is_rare = (leaving.headway >= settings.tim_vs_gtfs_connection_headway) | (
        leaving.headway == _DAY
    )
    radius, least = settings.tim_vs_gtfs_same_place, settings.tim_vs_gtfs_change_time
    walks = _walks(*day.stops.neighbours(served, served, radius), least, wait)
    changes = _Changes.join(walks, _listed_changes(day, least, wait))
    feeders = _Feeders.of(day, radius)
    parts = [
        part
        for departures, ways in (
            (leaving[is_rare], changes),
            (leaving[~is_rare], changes[changes.is_timed]),
        )
        for offers in _offers(day, departures, ways)
        for part in feeders.margins(*offers)
    ]
    return _least(Margins.join(*parts))


@dataclass(frozen=True, eq=False)
class _Feeders:
    """The calls at which passengers can alight, in the order of their `keys`: stop, then time."""

    day: ServiceDay
    radius: float
    calls: Ints
    keys: Ints

    @classmethod
    def of(cls, day: ServiceDay, radius: float) -> "_Feeders":
        calls = day.calls
        has_come = np.diff(calls.trip, prepend=-1) == 0
        rows = np.flatnonzero(has_come & calls.alights & (calls.arrival != BLANK))
        keys = calls.stop[rows] * _DAY + calls.arrival[rows]
        order = np.argsort(keys)
        return cls(day, radius, rows[order], keys[order])

    def margins(self, leaving: _Departures, ways: _Changes) -> Iterator[Margins]:
        """Of those that reach each departure by the way in the same row."""
        calls, route, stops = self.day.calls, self.day.trips.route, self.day.stops
        latest = ways.source * _DAY + leaving.time
        for offer, found in within(
            self.keys, latest - np.minimum(ways.longest, leaving.time), latest
        ):
            call = self.calls[found]
            feeder = calls.trip[call]
            counts = route[feeder] != route[leaving.trip[offer]]
            counts &= _fits(ways.from_route[offer], route[feeder])
            counts &= _fits(ways.from_trip[offer], feeder)
            offer, call, feeder = offer[counts], call[counts], feeder[counts]

            # Nobody changes to get where the feeder has just been, or goes next.
            after = np.minimum(call + 1, len(calls) - 1)
            after = np.where((after > call) & (calls.trip[after] == feeder), after, call - 1)
            is_futile = stops.are_one_place(
                leaving.onward[offer], calls.stop[call - 1], self.radius
            )
            is_futile |= stops.are_one_place(leaving.onward[offer], calls.stop[after], self.radius)
            spare = np.maximum(leaving.time[offer] - calls.arrival[call] - ways.least[offer], 0)
            yield _least(Margins(feeder, leaving.trip[offer], spare)[~is_futile])


def _departures(day: ServiceDay, counts: Mask | np.bool_) -> _Departures:
    calls = day.calls
    goes_on = np.diff(calls.trip, append=-1) == 0
    rows = np.flatnonzero(goes_on & counts & (calls.departure != BLANK))
    trip, size = calls.trip[rows], len(day.stops)
    group = (day.trips.route[trip] * size + calls.stop[rows]) * size + calls.stop[rows + 1]
    order = np.lexsort((calls.departure[rows] * len(day.trips) + day.text_rank[trip], group))
    rows, time = rows[order], calls.departure[rows[order]]
    headway = np.where(np.diff(group[order], append=-1) == 0, np.diff(time, append=0), _DAY)
    return _Departures(trip[order], calls.stop[rows], calls.stop[rows + 1], time, headway)


def _walks(sources: Ints, targets: Ints, least: int, wait: int) -> _Changes:
    ones = np.ones_like(sources)
    return _Changes(sources, targets, least * ones, wait * ones, ones == 0, *[_ANY * ones] * 4)


def _listed_changes(day: ServiceDay, least: int, wait: int) -> _Changes:
    table = day.transfers
    is_change = np.isin(table.parsed("transfer_type", parse_count, 0), (_TIMED, _WITH_LEAST_TIME))
    table, names = table.take(is_change), ("from_stop_id", "to_stop_id")
    for name in names:
        table = without_strays(day.archive, table, name, day.stops.id, "stops.txt")
    ends = [table.positions(name, day.stops.id) for name in names]
    (rows, sources), (others, targets) = (day.stops.meant_by(named) for named in ends)
    i, j = matches(rows, others)
    table = table.take(rows[i])
    changes = _Changes(
        sources[i],
        targets[j],
        table.parsed("min_transfer_time", parse_count, blank=least),
        table.parsed("min_transfer_time", parse_count, blank=0) + wait,
        table.parsed("transfer_type", parse_count) == _TIMED,
        *_limits(day, table, "from"),
        *_limits(day, table, "to"),
    )
    return changes[changes.to_trip != _UNKNOWN]


def _limits(day: ServiceDay, table: Table, side: str) -> list[Ints]:
    """The route and the trip to which each row of transfers.txt is limited on one side."""
    ids = {f"{side}_route_id": day.routes.id, f"{side}_trip_id": day.trips.id}
    return [np.where(table.stated(name), table.positions(name, ids[name]), _ANY) for name in ids]


def _offers(
    day: ServiceDay, leaving: _Departures, changes: _Changes
) -> Iterator[tuple[_Departures, _Changes]]:
    """Each departure beside each way that leads to it."""
    size = len(day.trips) - _ANY
    keys = changes.target * size + changes.to_trip
    order = np.argsort(keys)
    for wanted in (leaving.stop * size + _ANY, leaving.stop * size + leaving.trip):
        for rows, found in within(keys[order], wanted, wanted):
            fits = _fits(changes.to_route[order[found]], day.trips.route[leaving.trip[rows]])
            yield leaving[rows[fits]], changes[order[found[fits]]]


def _fits(limit: Ints, actual: Ints) -> Mask:
    return (limit == _ANY) | (limit == actual)


def _least(margins: Margins) -> Margins:
    """One row for each pair of different trips, by tail and head."""
    margins = margins[margins.tail != margins.head]
    pairs = margins.tail * (margins.head.max(initial=0) + 1) + margins.head
    order = np.argsort(pairs)
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    seconds = np.minimum.reduceat(margins.seconds[order], starts)
    return Margins(margins.tail[order[starts]], margins.head[order[starts]], seconds)
