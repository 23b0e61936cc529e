"""The part of the cost that depends on the timetable, as soft arcs for the timetable step."""

import numpy as np

from timvs.problem.constraints import Arcs
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.plan import Schedule
from timvs.problem.trips import Trips
from timvs.support.arrays import Floats


def time_prices(instance: Instance, schedule: Schedule | None) -> tuple[Arcs, Floats]:
    """The soft arcs of `trip_prices`, and those for the waiting in a schedule's links."""
    arcs, prices = trip_prices(instance)
    if schedule is None or not instance.links.waiting_cost:
        return arcs, prices
    waits = waiting_arcs(instance.trips, instance.on_grid(instance.links_of(schedule)))
    shares = np.ones(len(waits))
    if types := instance.day_types:
        shares = types.shares[types.of_dated_trips[schedule.pairs[0]]]
    return Arcs.join(arcs, waits), np.append(prices, instance.links.waiting_cost * shares)


def trip_prices(instance: Instance) -> tuple[Arcs, Floats]:
    """Soft arcs and their prices, which come to `Instance.timetable_cost` but for a constant."""
    shifts, runs = shift_arcs(instance), _running_arcs(instance)
    prices = np.repeat([instance.shift_cost, instance.running_cost], [len(shifts), len(runs)])
    return Arcs.join(shifts, runs), prices * np.resize(instance.trip_shares, len(prices))


def shift_arcs(instance: Instance) -> Arcs:
    """Two arcs for each trip, one of which is exceeded by the shift of its departure."""
    if not instance.shift_cost:
        return Arcs.none()
    return Arcs.holding(instance.trips.first_event, instance.input_times)


def _running_arcs(instance: Instance) -> Arcs:
    """Each is exceeded by what its trip takes beyond the lower bounds of its drives and waits."""
    if not instance.running_cost:
        return Arcs.none()
    trips = instance.trips
    ends = trips.first_event, trips.last_event
    return Arcs(*ends, instance.least_durations, np.arange(len(trips)))


def waiting_arcs(trips: Trips, links: Links) -> Arcs:
    """Each is exceeded by what its link has beyond its lower bound."""
    ends = trips.last_event[links.tail], trips.first_event[links.head]
    return Arcs(*ends, links.lower, np.arange(len(links)))
