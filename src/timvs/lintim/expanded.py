"""The files of a rollout. Events and activities are numbered from 1."""

from collections.abc import Iterator

import numpy as np

from timvs.lintim import layouts, periodic_layouts
from timvs.lintim.periodic import event_types
from timvs.lintim.writer import quoted, render_table
from timvs.prepare.rollout import Rollout


def render_events(rollout: Rollout) -> Iterator[str]:
    events = rollout.events
    return render_table(
        layouts.EVENTS.header,
        *(np.arange(len(events)) + 1, events.ids, event_types(events)),
        *(rollout.times, events.passengers, events.stop),
    )


def render_activities(rollout: Rollout) -> Iterator[str]:
    rows = rollout.activities
    return render_table(
        layouts.ACTIVITIES.header,
        *(np.arange(len(rows)) + 1, rows.ids, quoted(rows.kinds), rows.tail + 1, rows.head + 1),
        *(rows.lower, rows.upper, rows.passengers),
    )


def render_times(rollout: Rollout) -> Iterator[str]:
    return render_table(layouts.TIMETABLE.header, np.arange(len(rollout.times)) + 1, rollout.times)


def render_end_events(rollout: Rollout) -> Iterator[str]:
    return render_table(periodic_layouts.END_EVENTS.header, np.flatnonzero(rollout.ends_line) + 1)
