"""Circulations.vs: the cyclic orders in which vehicles serve the periodic trips."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from timvs.lintim.periodic_layouts import CIRCULATIONS
from timvs.lintim.reader import read_table
from timvs.lintim.writer import render_table
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicPlan
from timvs.problem.trips import Trips
from timvs.support.arrays import Ints, repeats
from timvs.support.errors import NoPlanError, place

_REMEDY = "The circulations must be made for this network, as tim-vs-periodic does."


def read_circulations(path: Path, trips: Trips) -> Ints:
    """For each trip, the next one. A file that does not list each trip once is no plan."""
    table = read_table(path, CIRCULATIONS).sorted_by("circulation", "position")
    trip = table.look_up("first-event", trips.ids, "the trips' first events", _REMEDY)
    if len(twice := np.flatnonzero(repeats(trip))):
        event = trips.ids[trip[twice[0]]]
        raise NoPlanError(f"{table.place(twice[0])}: the trip from event {event} is served twice.")
    if len(lacking := np.setdiff1d(trips.ids, table["first-event"])):
        raise NoPlanError(f"{place(path)}: the trip from event {lacking[0]} is not served.")
    successor = np.empty(len(trips), dtype=np.int64)
    for cycle in np.split(trip, np.flatnonzero(np.diff(table["circulation"])) + 1):
        successor[cycle] = np.roll(cycle, -1)
    return successor


def circulation_columns(instance: PeriodicInstance, plan: PeriodicPlan) -> dict[str, Ints]:
    """Times are in time units, and the vehicles are those of the whole circulation."""
    cycles = plan.circulations()
    order, sizes = np.concatenate(cycles), [len(cycle) for cycle in cycles]
    trips = instance.trips[order]
    return {
        "circulation": np.repeat(np.arange(len(cycles)) + 1, sizes),
        "position": np.concatenate([np.arange(size) + 1 for size in sizes]),
        "first-event": trips.ids,
        "line": trips.line,
        "first-stop": trips.first_stop,
        "departure": plan.times[trips.first_event],
        "last-stop": trips.last_stop,
        "running-time": instance.running_times(plan.times)[order],
        "turn-time": plan.turn_times(instance)[order],
        "vehicles": np.repeat(plan.vehicles(instance), sizes),
    }


def render_circulations(instance: PeriodicInstance, plan: PeriodicPlan) -> Iterator[str]:
    columns = circulation_columns(instance, plan)
    return render_table("; ".join(columns), *columns.values())
