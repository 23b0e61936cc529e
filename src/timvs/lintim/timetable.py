"""The timetable file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from timvs.lintim import layouts
from timvs.lintim.reader import read_table
from timvs.lintim.writer import render_table
from timvs.problem.network import Events
from timvs.support.arrays import Ints, positions, repeats
from timvs.support.errors import place


def read_timetable(path: Path, events: Events) -> tuple[Ints, list[str]]:
    """The times, and the faults if the file does not list each event once.

    An event that it lacks keeps its input time.
    """
    table = read_table(path, layouts.TIMETABLE)
    ids = table["event-id"]
    rows = positions(events.ids, ids)
    times = events.times.copy()
    times[rows[rows >= 0]] = table["time"][rows >= 0]
    faults = [
        f"{table.place(int(faulty.argmax()))}: event {ids[faulty][0]} {cause}"
        for faulty, cause in (
            (rows < 0, "is not in the network; the timetable was made for another"),
            (repeats(ids), "is listed twice"),
        )
        if faulty.any()
    ]
    if len(lacking := np.setdiff1d(events.ids, ids)):
        faults.append(
            f"{place(path)}: {len(lacking)} events have no time, first event {lacking[0]}"
        )
    return times, faults


def render_timetable(events: Events, times: Ints) -> Iterator[str]:
    return render_table(layouts.TIMETABLE.header, events.ids, times)
