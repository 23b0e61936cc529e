"""What the line concept says about the events of a periodic network."""

import numpy as np

from timvs.lintim.table import Table
from timvs.prepare.lines import LineLegs
from timvs.problem.periodic.network import PeriodicNetwork
from timvs.support.arrays import Ints, positions
from timvs.support.errors import InputError, place

_REBUILD = "The line concept has changed: run tim-vs-ean and tim-vs-timetable again."


def frequencies_of_events(network: PeriodicNetwork, lines: Table) -> Ints:
    rows = positions(lines["line-id"], network.events.line)
    if len(stray := network.events[rows < 0]):
        raise InputError(
            f"{place(lines.path)}: line {stray.line[0]} is missing or does not run, though the "
            f"periodic event {stray.ids[0]} belongs to it. {_REBUILD}"
        )
    return lines["frequency"][rows]


def headways_of_events(
    network: PeriodicNetwork, lines: Table, legs: LineLegs, headways: Ints
) -> Ints:
    """For each departure, the headway of the leg that it drives; 0 for arrivals."""
    ways = zip(legs.line, legs.from_stop, legs.to_stop, strict=True)
    of_way, events = dict(zip(ways, headways, strict=True)), network.events
    of_event = np.zeros_like(events.ids)
    drives = network.activities[np.equal(network.activities.kinds, "drive")]
    for tail, head in zip(drives.tail, drives.head, strict=True):
        way = line, start, end = events.line[tail], events.stop[tail], events.stop[head]
        if way not in of_way:
            raise InputError(
                f"{place(lines.path)}: line {line} has no edge from stop {start} to {end}, "
                f"where the periodic event {events.ids[tail]} departs. {_REBUILD}"
            )
        of_event[tail] = of_way[way]
    return of_event
