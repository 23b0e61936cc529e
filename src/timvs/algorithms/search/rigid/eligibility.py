"""Which jobs the parts for rigid trips can serve. To ask does not load Numba."""

import numpy as np

from timvs.algorithms.job import Job
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.problem.instance import Instance
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import walk
from timvs.support.arrays import Ints


def obstacle(job: Job) -> str | None:
    """Say why those parts cannot serve a job, or return None if they can.

    Only the vehicle objective may depend on the plan, and no link on how long it waits.
    """
    instance, rule = job.instance, job.instance.links
    if not _are_rigid(instance):
        return "trips can stretch, or passengers change between them"
    if instance.journeys is not None:
        return "journey time is limited"
    if not job.goal.vehicles_first:
        return "the goal has a budget or a weight"
    if not job.engine.uses_kernels:
        return "a solver takes the steps"
    if not instance.input_is_feasible:
        return "the input timetable is infeasible"
    if not isinstance(rule, DistanceLinks):
        return "the links are given as a list"
    if rule.most_wait < _longest_gap(instance):
        return "vs_max_distance limits the waiting"
    if len(instance.trips) < TUNING.least_trips and not instance.day_types:
        return f"there are fewer than {TUNING.least_trips} trips"
    return None


def trip_of_events(instance: Instance) -> Ints:
    """Return each event's trip, where each lies on one."""
    trips = instance.trips
    events, ends = walk(instance.network, trips.first_event, trips.last_event)
    return np.searchsorted(ends, np.argsort(events))


def widest_shift(instance: Instance) -> int:
    """Where no guard holds a trip, the search still moves it by no more than the day is long."""
    step = instance.guards.shift_step
    return int(np.ptp(instance.input_times) // step + 1) * step


def _are_rigid(instance: Instance) -> bool:
    """Whether each event moves with one trip, and no counted passenger changes."""
    trips, activities = instance.trips, instance.network.activities
    if (instance.legs.lower != instance.legs.upper).any():
        return False
    events, _ = walk(instance.network, trips.first_event, trips.last_event)
    if not np.array_equal(np.sort(events), np.arange(len(instance.input_times))):
        return False
    trip_of, used = trip_of_events(instance), activities[activities.passengers != 0]
    return bool((trip_of[used.tail] == trip_of[used.head]).all())


def _longest_gap(instance: Instance) -> int:
    shift = widest_shift(instance)
    if instance.guards.max_shift is not None:
        shift = min(shift, instance.guards.max_shift)
    return int(np.ptp(instance.input_times)) + 2 * shift
