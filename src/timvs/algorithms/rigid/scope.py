"""Which jobs this search is for. To ask does not load Numba."""

import numpy as np

from timvs.algorithms.job import Job
from timvs.problem.instance import Instance
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import walk
from timvs.support.arrays import Ints

LEAST_TRIPS = 400
"""Below this, the general search is done before Numba has loaded."""


def suits(job: Job) -> bool:
    """Only the vehicle objective may depend on the plan, and no link on how long it waits."""
    instance, rule = job.instance, job.instance.links
    return (
        len(instance.trips) >= LEAST_TRIPS
        and job.engine.uses_kernels
        and job.goal.vehicles_first
        and job.input_plan is not None
        and instance.input_is_feasible
        and instance.fleets is None
        and instance.journeys is None
        and isinstance(rule, DistanceLinks)
        and _is_rigid(instance)
        and rule.most_wait >= _longest_gap(instance)
    )


def trip_of_events(instance: Instance) -> Ints:
    """Each event's trip, where each lies on one."""
    trips = instance.trips
    events, ends = walk(instance.network, trips.first_event, trips.last_event)
    return np.searchsorted(ends, np.argsort(events))


def widest_shift(instance: Instance) -> int:
    """Where no guard holds a trip, the search still moves it by no more than the day is long."""
    step = instance.guards.shift_step
    return int(np.ptp(instance.input_times) // step + 1) * step


def _is_rigid(instance: Instance) -> bool:
    """Whether each event moves with one trip, and no counted passenger changes."""
    trips, activities = instance.trips, instance.network.activities
    events, _ = walk(instance.network, trips.first_event, trips.last_event)
    if not np.array_equal(np.sort(events), np.arange(len(instance.input_times))):
        return False
    trip_of, used = trip_of_events(instance), activities[activities.passengers != 0]
    legs = instance.legs
    return bool(
        (legs.lower == legs.upper).all() and (trip_of[used.tail] == trip_of[used.head]).all()
    )


def _longest_gap(instance: Instance) -> int:
    shift = widest_shift(instance)
    if instance.guards.max_shift is not None:
        shift = min(shift, instance.guards.max_shift)
    return int(np.ptp(instance.input_times)) + 2 * shift
