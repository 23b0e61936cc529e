"""The periodic events, activities and timetable."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from timvs.lintim import layouts, periodic_layouts
from timvs.lintim.network import check_event_types, check_no_forks
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.lintim.writer import quoted, render_table
from timvs.problem.network import Activities
from timvs.problem.periodic.fixed_times import FixedTimes
from timvs.problem.periodic.network import PeriodicEvents, PeriodicNetwork
from timvs.support.arrays import Ints, positions
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

_KINDS = ("drive", "wait", "change", "sync", "headway", "turnaround")
_SAME_NETWORK = "Both files must come from the same run of tim-vs-ean, and be whole."
_REMAKE = "Make the timetable anew with tim-vs-timetable."


def read_periodic_network(events_file: Path, activities_file: Path, period: int) -> PeriodicNetwork:
    events = read_table(events_file, layouts.PERIODIC_EVENTS).sorted_by("event-id")
    check_event_types(events)
    ids, ones = events["event-id"], np.ones(len(events), dtype=np.int64)

    table = read_table(activities_file, periodic_layouts.ACTIVITIES).sorted_by("activity-id")
    table.check_bounds()
    _warn_of_unknown_kinds(table)
    activities = Activities(
        table["activity-id"],
        table["type"],
        table.look_up("tail-event", ids, events_file.name, _SAME_NETWORK),
        table.look_up("head-event", ids, events_file.name, _SAME_NETWORK),
        table["lower-bound"],
        table["upper-bound"],
        table["passengers"],
    )
    check_no_forks(table, activities)
    events.reject(
        ~np.isin(np.arange(len(ids)), np.append(activities.tail, activities.head)),
        lambda row: f"event {ids[row]} has no activity in {activities_file.name}. {_SAME_NETWORK}",
    )
    periodic_events = PeriodicEvents(
        ids,
        events["type"] == "departure",
        events["stop-id"],
        events["line-id"],
        events["passengers"],
        events.columns.get("line-direction", ones) == "<",
        events.columns.get("line-freq-repetition", ones),
    )
    return PeriodicNetwork(period, periodic_events, activities)


def has_other_events(path: Path, events: PeriodicEvents) -> bool:
    """Whether a readable file gives one of these events' ids to another line or stop."""
    try:
        table = read_table(path, layouts.PERIODIC_EVENTS)
    except InputError:
        return False
    rows = positions(events.ids, table["event-id"])
    old, new = table.take(rows >= 0), events[rows[rows >= 0]]
    return bool(((old["line-id"] != new.line) | (old["stop-id"] != new.stop)).any())


def _warn_of_unknown_kinds(activities: Table) -> None:
    """They may be meant, but a misspelt drive would cost its line all trips."""
    if len(rows := np.flatnonzero(~np.isin(activities["type"], _KINDS))):
        log.warning(
            "%s: the type %r is none of %s. Only its bounds and passengers count.",
            *(activities.place(rows[0]), activities["type"][rows[0]][:60], ", ".join(_KINDS)),
        )


def read_periodic_times(path: Path, network: PeriodicNetwork) -> Table:
    """A row for each event, in their order, whether the times are feasible or not."""
    table, ids = read_table(path, periodic_layouts.TIMETABLE), network.events.ids
    table = table.sorted_by("event-id")
    table.look_up("event-id", ids, "the periodic events", _REMAKE)
    if len(lacking := np.setdiff1d(ids, table["event-id"])):
        raise InputError(f"{place(path)}: event {lacking[0]} has no time. {_REMAKE}")
    return table


def read_periodic_timetable(path: Path, network: PeriodicNetwork, fixed: FixedTimes) -> Ints:
    """A time for each event, which keeps the fixed times and every activity's bounds."""
    table, ids = read_periodic_times(path, network), network.events.ids
    times = table["time"]
    if len(missed := fixed[fixed.missed(times, network.period)]):
        event = missed.event[0]
        raise InputError(
            f"{table.place(event)}: event {ids[event]} is at {times[event]}, but "
            f"tim_respect_fixed_times fixes it to [{missed.earliest[0]}, {missed.latest[0]}]. "
            f"{_REMAKE}"
        )
    if len(broken := np.flatnonzero(network.broken(times))):
        rows, row = network.activities, broken[0]
        raise InputError(
            f"{table.place(rows.head[row])}: the {rows.kinds[row]} {rows.ids[row]} from event "
            f"{ids[rows.tail[row]]} to event {ids[rows.head[row]]} takes "
            f"{network.durations(times)[row]}, outside [{rows.lower[row]}, {rows.upper[row]}]. "
            f"If period_length = {network.period} is right: {_REMAKE}"
        )
    return times


def event_types(events: PeriodicEvents) -> NDArray[np.str_]:
    return quoted(np.where(events.is_departure, "departure", "arrival"))


def render_periodic_events(events: PeriodicEvents) -> Iterator[str]:
    return render_table(
        layouts.PERIODIC_EVENTS.header,
        *(events.ids, event_types(events), events.stop, events.line, events.passengers),
        *(np.where(events.backward, "<", ">"), events.repetition),
    )


def render_periodic_activities(network: PeriodicNetwork) -> Iterator[str]:
    ids, rows = network.events.ids, network.activities
    return render_table(
        periodic_layouts.ACTIVITIES.header,
        *(rows.ids, quoted(rows.kinds), ids[rows.tail], ids[rows.head]),
        *(rows.lower, rows.upper, rows.passengers),
    )


def render_periodic_timetable(events: PeriodicEvents, times: Ints) -> Iterator[str]:
    return render_table(periodic_layouts.TIMETABLE.header, events.ids, times)
