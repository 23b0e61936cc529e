"""A long day that repeats itself, folded into one period.

If all copies of a periodic event move alike, the timetable step needs only one of them, with the
passengers and the tightest constraints of all. The fleet depends only on a few periods, since the
trips that no vehicle can serve in turn lie close in time. Those beyond the middle period are
*shadows*: just two ends, which are tied to their copies in it.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from timvs.problem.constraints import UNBOUNDED
from timvs.problem.guards import Guards
from timvs.problem.instance import Instance
from timvs.problem.network import Activities, Events, Network
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import on_board, walk
from timvs.support.arrays import Ints, Mask, positions

_LEAST_RATIO = 2  # of the day to the periods that are kept: below it, the day is as quickly planned


@dataclass(frozen=True, eq=False)
class Folding:
    """`instance` counts vehicles. `place` is its event for each of the day's. The travel time of
    the day is that of the instance and `more_travel_time`, unless its ends hold trips back.
    """

    instance: Instance
    place: Ints
    more_travel_time: float

    @classmethod
    def of(cls, day: Instance) -> Self | None:
        """None unless the day is long, and its middle period has each periodic event once."""
        rule, events, trips = day.links, day.network.events, day.trips
        if not isinstance(rule, DistanceLinks) or rule.kinds is not None or rule.own is not None:
            return None
        period, starts = _period(events), events.times[trips.first_event]
        middle = int(np.median(starts)) - period // 2
        is_real = (middle <= starts) & (starts < middle + period)
        if not is_real.any():
            return None
        margin = _margin(day, rule, is_real)
        if _LEAST_RATIO * (period + 2 * margin) > np.ptp(starts):
            return None
        real, _ = walk(day.network, trips.first_event[is_real], trips.last_event[is_real])
        real = real[np.argsort(events.periodic_ids[real])]
        place = positions(events.periodic_ids[real], events.periodic_ids)
        if (place < 0).any() or not np.diff(events.periodic_ids[real]).all():
            return None
        is_shadow = ~is_real & (middle - margin <= starts) & (starts < middle + period + margin)
        folded = _folded(day, rule, real, place, np.flatnonzero(is_real), np.flatnonzero(is_shadow))
        whole, part = (each.network.travel_time(each.input_times) for each in (day, folded))
        return cls(folded, place, whole - part)

    def unfolded(self, times: Ints, reach: Reach) -> Ints:
        """The day's timetable. `reach` is the day's, from its input timetable.

        The ends of the day may hold some copies back. The later and the earlier of two timetables
        meet every difference constraint that both do, so the result is feasible.
        """
        shifts = (times - self.instance.input_times)[self.place]
        return reach.times + np.clip(shifts, -reach.earlier, reach.later).astype(np.int64)


def _period(events: Events) -> int:
    """The usual time from one copy of a periodic event to the next, or 0."""
    ordered = events[np.lexsort((events.times, events.periodic_ids))]
    gaps = np.diff(ordered.times)[np.diff(ordered.periodic_ids) == 0]
    return int(np.median(gaps)) if len(gaps) else 0


def _margin(day: Instance, rule: DistanceLinks, is_real: Mask) -> int:
    """On each side of the middle period: the longest trip, and a usual way to the next."""
    trips, times, seconds = day.trips[is_real], day.input_times, rule.terminals.seconds
    longest = (times[trips.last_event] - times[trips.first_event] + rule.layovers[is_real]).max()
    drives = seconds[np.isfinite(seconds)]
    return int(longest + (np.median(drives) if len(drives) else 0))


def _folded(
    day: Instance, rule: DistanceLinks, real: Ints, place: Ints, own: Ints, shadows: Ints
) -> Instance:
    """Its events are the `real` ones of the trips that are its `own`, and the shadows' ends."""
    kept, count = np.append(own, shadows), len(shadows)
    ends = np.append(day.trips.first_event[shadows], day.trips.last_event[shadows])
    events = day.network.events[np.append(real, ends)]
    events = replace(events, ids=np.arange(len(events)))
    new = len(real) + np.arange(len(ends))
    trips = replace(
        day.trips[kept],
        first_event=np.append(place[day.trips.first_event[own]], new[:count]),
        last_event=np.append(place[day.trips.last_event[own]], new[count:]),
    )
    gaps = events.times[new] - events.times[place[ends]]
    activities = Activities.join(
        _merged(day, place, events.times),
        _activities("sync", place[ends], new, gaps, gaps),
        _activities("drive", new[:count], new[count:], *np.repeat([[0], [UNBOUNDED]], count, 1)),
    )
    guards = Guards(  # all others are among the activities, but the window
        max_shift=day.guards.max_shift,
        shift_step=day.guards.shift_step,
        fixed_lines=day.guards.fixed_lines,
        fixed_periodic_events=day.guards.fixed_periodic_events,
    )
    return Instance(
        Network(events, activities, activities[:0]),
        trips,
        replace(rule, trips=trips, least_wait=rule.layovers[kept]),
        day.fleet.on(kept).of_at_most(len(kept)),
        guards,
        counts_vehicles=True,
    )


def _merged(day: Instance, place: Ints, times: Ints) -> Activities:
    """One for all the constraints and passengers between the copies of two periodic events."""
    rows = day.constraints.measured_from(day.input_times)
    rows = rows[rows.tail < len(place)]
    rows = replace(rows, tail=place[rows.tail], head=place[rows.head])
    rows = rows[rows.tail != rows.head].merged().measured_from(-times)

    given, size = day.network.activities, len(times)
    given = given[place[given.tail] != place[given.head]]
    row = positions(rows.tail * size + rows.head, place[given.tail] * size + place[given.head])
    is_leg = np.isin(np.arange(len(rows)), row[on_board(given)])
    return replace(
        _activities("change", rows.tail, rows.head, rows.lower, rows.upper),
        kinds=np.where(is_leg, "drive", "change").astype(object),
        passengers=np.bincount(row, given.passengers, len(rows)).astype(np.float64),
    )


def _activities(kind: str, tail: Ints, head: Ints, lower: Ints, upper: Ints) -> Activities:
    """Without ids or passengers."""
    kinds, ids = np.full(len(tail), kind, dtype=object), np.zeros_like(tail)
    return Activities(ids, kinds, tail, head, lower, upper, np.zeros(len(tail)))
