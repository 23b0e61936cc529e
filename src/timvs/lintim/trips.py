"""The trips file."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from timvs.lintim import layouts
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.lintim.writer import render_table
from timvs.problem.network import UNKNOWN_STOP, Network
from timvs.problem.trips import Trips, walk
from timvs.support import limits
from timvs.support.arrays import Ints, repeats
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

_REMAKE = "Make the trips anew with tim-vs-trips."


def read_trips(
    path: Path, network: Network, *, check_times: bool = True, most: int = limits.TRIPS
) -> Trips:
    """All trips, also those of length zero.

    Times that are not the events' are an error if `check_times`, and else draw a warning.
    """
    table = read_table(path, replace(layouts.TRIPS, most_rows=most))
    first, last = (
        table.look_up(name, network.events.ids, "the events file", _REMAKE)
        for name in ("start-event", "end-event")
    )
    ids = np.arange(1, len(table) + 1)
    trips = Trips(ids, first, last, table["start-stop"], table["end-stop"], table["line"])
    times = network.events.times
    differs = (table["start-time"] != times[first]) | (table["end-time"] != times[last])
    table.reject(
        (table["end-time"] < table["start-time"]) & (differs | check_times),
        lambda row: f"the trip ends before it starts. {_REMAKE}",
    )
    _check_paths(table, trips, network)
    for end, events in (("start", first), ("end", last)):
        stops = network.events.stops[events]
        _check_equal(table, f"periodic-{end}-event", network.events.periodic_ids[events])
        _check_equal(
            table, f"{end}-stop", np.where(stops == UNKNOWN_STOP, table[f"{end}-stop"], stops)
        )
        if check_times:
            _check_equal(table, f"{end}-time", times[events])
    if differs.any():
        where = table.place(int(differs.argmax()))
        log.warning("%s: the trip's times are not those of its events, which count.", where)
    return trips


def warn_of_zero_length(path: Path, trips: Trips) -> None:
    if len(ids := trips.ids[~trips.has_length]):
        listed = ", ".join(map(str, ids[:10])) + (", ..." if len(ids) > 10 else "")
        log.warning(
            "%s: %d trips of length zero get no vehicle (%s); rollout_whole_trips avoids them.",
            place(path),
            len(ids),
            listed,
        )


def trip_columns(network: Network, trips: Trips, times: Ints) -> Ints:
    """The nine columns of the trips file, a row for each trip."""
    events, first, last = network.events, trips.first_event, trips.last_event
    start = events.ids[first], events.periodic_ids[first], trips.first_stop, times[first]
    end = events.ids[last], events.periodic_ids[last], trips.last_stop, times[last]
    return np.column_stack([*start, *end, trips.line])


def render_trips(network: Network, trips: Trips) -> Iterator[str]:
    return render_table(layouts.TRIPS.header, *trip_columns(network, trips, network.events.times).T)


def _check_equal(table: Table, name: str, expected: Ints) -> None:
    table.reject(
        table[name] != expected,
        lambda row: (
            f"{name} is {table[name][row]}, but the events file has {expected[row]}. {_REMAKE}"
        ),
    )


def _check_paths(table: Table, trips: Trips, network: Network) -> None:
    """Each trip is a path of drives and waits, and each drive is in one trip."""
    ids = network.events.ids
    table.reject(
        repeats(trips.first_event),
        lambda row: f"a second trip starts at event {ids[trips.first_event[row]]}. {_REMAKE}",
    )
    events, ends = walk(network, trips.first_event, trips.last_event)
    table.reject(
        events[ends] != trips.last_event,
        lambda row: (
            f"no drives and waits lead from event {ids[trips.first_event[row]]} to event "
            f"{ids[trips.last_event[row]]}. If the activities file is whole: {_REMAKE}"
        ),
    )
    left = np.delete(np.arange(len(events)), ends)
    legs = np.bincount(events[left], minlength=len(ids))
    sharing = np.searchsorted(ends, left[legs[events[left]] > 1])
    table.reject(
        np.isin(np.arange(len(trips)), sharing),
        lambda row: f"the trip shares events with another. {_REMAKE}",
    )
    drives = network.activities[np.equal(network.activities.kinds, "drive")]
    if len(lost := drives[legs[drives.tail] == 0]):
        raise InputError(
            f"{table.place(len(table) - 1)}: the file ends here, but no trip has the drive "
            f"{lost.ids[0]}. It is cut off, or from another rollout. {_REMAKE}"
        )
