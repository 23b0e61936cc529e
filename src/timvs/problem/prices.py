"""The part of the cost that depends on the timetable, as soft arcs for the timetable step."""

import numpy as np

from timvs.problem.constraints import Arcs
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.plan import Schedule
from timvs.problem.trips import Trips
from timvs.support.arrays import Floats


def time_prices(instance: Instance, schedule: Schedule | None) -> tuple[Arcs, Floats]:
    """The shifts, and the waiting in a schedule's links."""
    shifts, waits = shift_arcs(instance), Arcs.none()
    if schedule is not None and instance.links.waiting_cost:
        waits = waiting_arcs(instance.trips, instance.on_grid(instance.links_of(schedule)))
    prices = np.repeat(
        [instance.shift_cost, instance.links.waiting_cost], [len(shifts), len(waits)]
    )
    return Arcs.join(shifts, waits), prices.astype(np.float64)


def shift_arcs(instance: Instance) -> Arcs:
    if not instance.shift_cost:
        return Arcs.none()
    return Arcs.holding(instance.trips.first_event, instance.input_times)


def waiting_arcs(trips: Trips, links: Links) -> Arcs:
    """Each is exceeded by what its link has beyond its lower bound."""
    ends = trips.last_event[links.tail], trips.first_event[links.head]
    return Arcs(*ends, links.lower, np.arange(len(links)))
