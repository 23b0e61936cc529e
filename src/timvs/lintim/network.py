"""The expanded events and activities, in the columns of today and of 2013."""

import logging
from pathlib import Path

import numpy as np

from timvs.lintim import layouts
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.problem.network import UNKNOWN_STOP, Activities, Events, Network
from timvs.problem.trips import on_board
from timvs.support.arrays import repeats
from timvs.support.errors import place

log = logging.getLogger(__name__)

SAME_ROLLOUT = "Both files must come from the same rollout, and be whole."
_EARLIER_SCHEDULE = ("fixed-turnaround", "turnaround")


def read_network(events_file: Path, activities_file: Path, default_upper: int) -> Network:
    events = _read_events(events_file)
    table = read_table(activities_file, layouts.ACTIVITIES).sorted_by("activity-id")
    activities = _activities(table, events, events_file.name, default_upper)
    check_no_forks(table, activities)
    is_headway = np.equal(activities.kinds, "headway")
    counts = ~is_headway & ~np.isin(activities.kinds, _EARLIER_SCHEDULE)
    if "upper-bound" in table:
        table.take(counts).check_bounds()
    elif (events.stops != UNKNOWN_STOP).any():
        log.warning(
            "%s has seven columns, as in 2013, but the events have today's. Its last column is "
            "read as passengers; if that holds upper bounds, add the passengers.",
            place(activities_file),
        )
    return Network(events, activities[counts], activities[is_headway], "upper-bound" in table)


def check_event_types(events: Table) -> None:
    kinds = events["type"]
    events.reject(
        (kinds != "arrival") & (kinds != "departure"),
        lambda row: f"the type {kinds[row]!r} is unknown. Write arrival or departure.",
    )


def check_no_forks(table: Table, activities: Activities) -> None:
    """At most one drive or wait leaves an event, and at most one enters it."""
    legs = table.take(on_board(activities))
    for end in ("tail-event", "head-event"):
        _check_no_fork(legs, end)


def _read_events(path: Path) -> Events:
    table = read_table(path, layouts.EVENTS).sorted_by("event-id")
    check_event_types(table)
    stops = table["stop-id"] if "stop-id" in table else np.full(len(table), UNKNOWN_STOP)
    return Events(table["event-id"], table["periodic-id"], table["time"], stops)


def _activities(table: Table, events: Events, home: str, default_upper: int) -> Activities:
    lower = table["lower-bound"]
    return Activities(
        ids=table["activity-id"],
        kinds=table["type"],
        tail=table.look_up("tail-event", events.ids, home, SAME_ROLLOUT),
        head=table.look_up("head-event", events.ids, home, SAME_ROLLOUT),
        lower=lower,
        upper=table["upper-bound"] if "upper-bound" in table else np.maximum(lower, default_upper),
        passengers=table["passengers"],
    )


def _check_no_fork(legs: Table, end: str) -> None:
    legs.reject(
        repeats(legs[end]),
        lambda row: (
            f"a second drive or wait has the {end} {legs[end][row]}. "
            "A trip cannot fork: remove one, or give it another type."
        ),
    )
