"""A plan and its duties as the arrays of the joint annealing, and back."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from timvs.kernels.duties.records import Records, new_tally, rules_record
from timvs.kernels.joint import state as layout
from timvs.kernels.joint.state import JointState
from timvs.problem.constraints import Constraints
from timvs.problem.duty_instance import DutyInstance
from timvs.problem.duty_rules import NO_WAY
from timvs.problem.instance import Instance
from timvs.problem.links import GivenLinks
from timvs.problem.plan import Plan, Schedule
from timvs.problem.plan_duties import date_counts
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import NONE, walk
from timvs.support.arrays import Floats, Ints, positions


class Encoding:
    """The state that begins with one plan. Trips move as a whole from that plan's times, and keep
    their fleets. Legs are numbered as the dated trips are.
    """

    def __init__(self, instance: Instance, days: Sequence[DutyInstance], plan: Plan) -> None:
        self._instance, self._days, self._plan = instance, days, plan
        self._plans = instance.day_plans(plan)
        self._starts = np.cumsum([0, *(len(day.instance.trips) for day in days)])
        types = instance.day_types
        self._trip_of = types.trips if types else np.arange(len(instance.trips))
        self._trip_of_event, self._is_movable = _trips_of_events(instance)
        self._stops = days[0].rides.stops

    def state(self, duty_of: Sequence[Ints], most_moved: int) -> JointState:
        """`most_moved` trips can move in one shift. The scalars that hold prices are unset."""
        count, rule = len(self._trip_of), self._instance.links
        listed = [self._listed(k) for k in range(len(self._days))]
        trips = np.concatenate([self._trips(k) for k in range(len(self._days))])
        tails = np.concatenate([tails for tails, _ in listed])
        trips["first_listed"], trips["end_listed"] = _slices(tails, count)
        scalars = np.zeros(1, layout.SCALARS)[0]
        scalars["line_change_cost"] = rule.line_change_cost
        scalars["waiting_cost"] = rule.waiting_cost
        shifts, arcs = self._shifts()
        return JointState(
            rules=rules_record(self._days[0].rules),
            legs=np.concatenate([self._legs(k, duties) for k, duties in enumerate(duty_of)]),
            trips=trips,
            stops=self._stop_records(),
            rides=_whole(self._days[0].rides.seconds).astype(np.int32, order="C"),
            ways=self._ways(),
            listed=np.concatenate([links for _, links in listed]),
            spare=np.concatenate([*map(self._spare, self._plans)]).astype(np.int32),
            shifts=shifts,
            arcs=arcs,
            legs_of_trips=np.argsort(self._trip_of, kind="stable").astype(np.int32),
            scalars=scalars,
            tally=new_tally(),
            saved=np.zeros(2 * count, np.int32),
            copies=np.zeros(2 * count, layout.LINKED_LEG),
            moved=np.zeros(most_moved, np.int32),
            random=np.ones(1, np.uint64),
        )

    def plan(self, state: JointState) -> Plan:
        moves = state.shifts["shift"] - self._instance.shifts(self._plan.times)
        times = self._plan.times + np.append(moves, 0)[self._trip_of_event]
        successor = state.legs["next"].astype(np.int64)
        return Plan(times, Schedule(successor, self._plan.schedule.fleet_of))

    def duty_of(self, state: JointState) -> list[Ints]:
        return np.split(state.legs["duty"].astype(np.int64), self._starts[1:-1])

    def _legs(self, k: int, duty_of: Ints) -> Records:
        day, plan, start = self._days[k], self._plans[k], self._starts[k]
        problem, trips = day.work_of(plan).problem, day.instance.trips
        duties = Schedule.of_routes(len(trips), problem.duties(duty_of))
        legs = _records(
            layout.LINKED_LEG,
            departure=plan.times[trips.first_event],
            arrival=plan.times[trips.last_event],
            base=problem.legs.base,
        )
        for chains, onward, back in (
            (plan.schedule, "next", "previous"),
            (duties, "after", "before"),
        ):
            tails, heads = chains.pairs
            legs[onward], legs[back] = NONE, NONE
            legs[onward][tails], legs[back][heads] = start + heads, start + tails
        return legs

    def _trips(self, k: int) -> Records:
        day, fleet_of, counts = self._days[k], self._plans[k].schedule.fleet_of, self._date_counts
        instance, trips, rule = day.instance, day.instance.trips, day.instance.links
        every, undated = np.arange(len(trips)), self._trip_of[self._starts[k] : self._starts[k + 1]]
        fleet = np.zeros_like(every) if fleet_of is None else fleet_of
        if (fleets := instance.fleets) is None:
            out_cost = instance.fleet.vehicle_cost + instance.fleet.pull_out
            in_cost = instance.fleet.pull_in
        else:
            out_cost = fleets.vehicle_cost[fleet] + fleets.pull_out[fleet, every]
            in_cost = fleets.pull_in[fleet, every]
        out_stop, in_stop = (day.home(fleet, every, s) for s in (trips.first_stop, trips.last_stop))
        records = _records(
            layout.DATED_TRIP,
            trip=undated,
            day=k,
            line=np.unique(trips.line, return_inverse=True)[1],
            fleet=k * len(day.depots) + fleet,
            first_stop=positions(self._stops, trips.first_stop),
            last_stop=positions(self._stops, trips.last_stop),
            out_stop=positions(self._stops, out_stop),
            out_seconds=day.runs(out_stop, trips.first_stop),
            in_stop=positions(self._stops, in_stop),
            in_seconds=day.runs(trips.last_stop, in_stop),
            out_cost=out_cost,
            in_cost=in_cost,
            is_free_after=True,
            share=counts[k] / sum(counts),
        )
        if isinstance(rule, DistanceLinks) and isinstance(self._instance.links, DistanceLinks):
            terminals = self._instance.links.terminals
            records["source"], records["target"] = (ends[undated] for ends in terminals[:2])
            records["layover"] = _whole(rule.layovers)
            records["is_free_after"], records["is_free_before"] = rule.may_end, rule.may_start
        return records

    def _ways(self) -> Records:
        """Given links are all listed, and so have a single way that does not exist."""
        rule, trips = self._instance.links, self._instance.trips
        if not isinstance(rule, DistanceLinks):
            return _records(layout.LINK, cost=np.full((1, 1), np.inf))
        source, target, seconds, cost = rule.terminals
        ending, starting = (np.zeros(size, dtype=np.int64) for size in seconds.shape)
        ending[source], starting[target] = trips.last_stop, trips.first_stop
        return _records(
            layout.LINK,
            lower=_whole(seconds),
            upper=_whole(seconds + rule.most_wait),
            run=_whole(rule.distances.between(ending[:, None], starting)),
            cost=cost - rule.waiting_cost * _whole(seconds),
        )

    def _listed(self, k: int) -> tuple[Ints, Records]:
        """The tails and the records of a day's links that do not follow from their terminals."""
        day, start = self._days[k], self._starts[k]
        rule = day.instance.links
        assert isinstance(rule, DistanceLinks | GivenLinks)
        pairs = rule.own_runs if isinstance(rule, DistanceLinks) else rule.listed
        links = rule.between(pairs.tail, pairs.head)
        return start + links.tail, _records(
            layout.LINK,
            head=start + links.head,
            lower=_whole(links.lower),
            upper=_whole(links.upper),
            run=day.link_runs(links.tail, links.head),
            cost=links.cost - rule.waiting_cost * links.lower,
        )

    def _spare(self, plan: Plan) -> Ints:
        """The vehicles that each fleet may add on one day.

        The fleet of all dates does not grow, nor does any if vehicles are the first objective.
        """
        instance, schedule = self._instance, plan.schedule
        most = (
            instance.vehicles(self._plan.schedule) if instance.day_types else instance.fleet.limit
        )
        spare = (
            0
            if instance.counts_vehicles
            else min(most - schedule.vehicles, len(schedule.successor))
        )
        if (fleets := instance.fleets) is None or schedule.fleet_of is None:
            return np.array([spare])
        used = np.bincount(schedule.fleet_of[schedule.first_trips], minlength=len(fleets))
        return np.minimum(fleets.limit - used, spare // len(fleets))

    def _stop_records(self) -> Records:
        rules, points = self._days[0].rules, self._days[0].relief_points
        points = points[np.argsort(points.stop)]
        rows = positions(points.stop, self._stops)
        return _records(
            layout.STOP,
            sign_on=np.append(points.sign_on, rules.sign_on)[rows],
            sign_off=np.append(points.sign_off, rules.sign_off)[rows],
            is_relief_point=(rows >= 0) | (len(points) == 0),
        )

    def _shifts(self) -> tuple[Records, Records]:
        """The timetable's constraints as bounds on the trips' shifts, and on their differences."""
        instance, count = self._instance, len(self._instance.trips)
        shifts = np.append(instance.shifts(self._plan.times), 0)
        node = np.append(self._trip_of_event, count)
        rows = instance.stated_constraints.measured_from(self._plan.times)
        rows = rows[node[rows.tail] != node[rows.head]]
        tails, heads = node[rows.tail], node[rows.head]
        lower, upper = (_whole(b) + shifts[heads] - shifts[tails] for b in (rows.lower, rows.upper))
        # From each trip to every other: lower ≤ the other's shift − its own ≤ upper.
        pairs = Constraints.join(
            Constraints(tails, heads, lower, upper, rows.reason, rows.source),
            Constraints(heads, tails, -upper, -lower, rows.reason, rows.source),
        ).merged()
        bounds, pairs = (
            pairs[pairs.tail == count],
            pairs[(pairs.tail < count) & (pairs.head < count)],
        )

        activities = instance.network.activities
        gains, losses = (
            np.bincount(node[end], activities.passengers, count + 1)
            for end in (activities.head, activities.tail)
        )
        records = _records(
            layout.SHIFT,
            shift=shifts[:-1],
            earliest=-NO_WAY,
            latest=NO_WAY,
            travel=(gains - losses)[:-1],
            price=instance.shift_cost * instance.trip_shares,
        )
        records["earliest"][bounds.head], records["latest"][bounds.head] = (
            bounds.lower,
            bounds.upper,
        )
        for bound in ("earliest", "latest"):
            records[bound][~self._is_movable] = records["shift"][~self._is_movable]
        records["first_arc"], records["end_arc"] = _slices(pairs.tail, count)
        records["first_leg"], records["end_leg"] = _slices(np.sort(self._trip_of), count)
        arcs = _records(
            layout.ARC, other=pairs.head, most_ahead=-pairs.lower, most_behind=pairs.upper
        )
        return records, arcs

    @property
    def _date_counts(self) -> list[int]:
        return date_counts(self._instance)


def _trips_of_events(instance: Instance) -> tuple[Ints, Any]:
    """Each event's trip, or the number of trips for none; and which trips have all their events
    to themselves, and so can move.
    """
    trips = instance.trips
    events, ends = walk(instance.network, trips.first_event, trips.last_event)
    owners = np.repeat(np.arange(len(trips)), np.diff(ends, prepend=-1))
    trip_of = np.full(len(instance.input_times), len(trips))
    trip_of[events] = owners
    is_shared = np.bincount(events)[events] > 1
    return trip_of, np.bincount(owners, is_shared, len(trips)) == 0


def _records(dtype: np.dtype[Any], **columns: Any) -> Records:
    records = np.zeros(np.broadcast_shapes(*map(np.shape, columns.values())), dtype)
    for name, values in columns.items():
        records[name] = values
    return records


def _whole(seconds: Ints | Floats) -> Ints:
    """Seconds that fit into the kernels' 32 bits, even when two are added."""
    return np.clip(seconds, 1 - NO_WAY, NO_WAY - 1).astype(np.int64)


def _slices(ascending: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each number's run begins and ends."""
    starts = np.searchsorted(ascending, np.arange(count + 1))
    return starts[:-1], starts[1:]
