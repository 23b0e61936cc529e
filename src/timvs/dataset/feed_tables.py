"""An imported feed in LinTim's tables: two events and one rigid drive for each trip."""

import re
from collections.abc import Iterator

import numpy as np

from timvs.dataset.feed import Feed
from timvs.gtfs.places import EARTH_METRES
from timvs.lintim import layouts
from timvs.lintim.trips import render_trips
from timvs.lintim.writer import quoted, render_table
from timvs.problem.network import Activities, Events, Network
from timvs.settings.paths import Paths
from timvs.support.arrays import Words

_UNSAFE = re.compile(r'[";#\x00-\x1f\x7f-\x9f]')


def lintim_tables(feed: Feed, paths: Paths) -> dict[str, Iterator[str]]:
    """By their paths. The departures of a line from a stop are copies of one periodic event, and
    so are its arrivals.
    """
    trips, times = feed.trips, feed.published_times
    stops = np.column_stack([trips.first_stop, trips.last_stop]).ravel()
    ids, types = np.arange(len(times)) + 1, quoted(np.tile(["departure", "arrival"], len(trips)))
    lines = np.repeat(trips.line, 2)
    _, firsts, periodic = np.unique([lines, stops, ids % 2], True, True, axis=1)
    events = Events(ids, periodic.ravel() + 1, times, stops)
    durations = times[trips.last_event] - times[trips.first_event]
    kinds, nobody = np.full(len(trips), "drive", dtype=object), np.zeros(len(trips))
    drives = Activities(
        trips.ids, kinds, trips.first_event, trips.last_event, durations, durations, nobody
    )
    return {
        paths.default_stops_file: _render_stops(feed),
        paths.default_events_periodic_file: render_table(
            layouts.PERIODIC_EVENTS.header,
            *(events.periodic_ids[firsts], types[firsts], stops[firsts], lines[firsts], 0, ">", 1),
        ),
        paths.default_events_expanded_file: render_table(
            layouts.EVENTS.header, ids, events.periodic_ids, types, times, 0, stops
        ),
        paths.default_activities_expanded_file: render_table(
            layouts.ACTIVITIES.header,
            *(drives.ids, drives.ids, quoted(kinds), ids[drives.tail], ids[drives.head]),
            *(drives.lower, drives.upper, drives.passengers),
        ),
        paths.default_trips_file: render_trips(Network(events, drives, drives[:0]), trips),
    }


def _render_stops(feed: Feed) -> Iterator[str]:
    """The terminals, in kilometres east and north of the first. The short name is the feed's id."""
    rows = np.union1d(feed.record.trips.first_stop, feed.record.trips.last_stop)
    rows = rows[np.argsort(feed.stop_numbers[rows])]
    stops = feed.record.stops[rows]
    east = ((stops.longitude - stops.longitude[0] + 180) % 360 - 180) * np.cos(
        np.radians(stops.latitude)
    )
    north = stops.latitude - stops.latitude[0]
    x, y = np.round(np.radians([east, north]) * EARTH_METRES / 1000, 3)
    names = _plain(stops.id), _plain(stops.name)
    return render_table(layouts.STOPS.header, feed.stop_numbers[rows], *names, x, y)


def _plain(names: Words) -> list[str]:
    """LinTim's tables have no way to escape a character."""
    return [f'"{_UNSAFE.sub(" ", name)}"' for name in names]
