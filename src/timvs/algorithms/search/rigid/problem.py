"""An instance of rigid trips, with one variable for each: the seconds by which it moves.

Links join *dated trips*: the trips of each day type that is searched, one day type after another.
Without day types there is one day, and the dated trips are the trips. All dated trips of a trip
share its variable, and so do *twins*: trips that leave at the same time and must move alike.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timvs.algorithms.search.rigid.eligibility import trip_of_events, widest_shift
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.kernels.timetabling.segments import tightest
from timvs.kernels.timetabling.transitive_reduction import needed
from timvs.problem.constraints import Arcs, Reason
from timvs.problem.day_types import DayTypes
from timvs.problem.fleets import Fleet
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class RigidSolution:
    """A shift for each variable, and the links of a schedule that the shifts allow.

    The links are as `ShiftProblem.links` gives them. `vehicles` has an entry for each day.
    """

    shifts: Ints
    links: Links
    schedule: Schedule
    vehicles: Ints

    @property
    def fleet(self) -> int:
        return int(self.vehicles.max())


@dataclass(frozen=True, eq=False)
class ShiftVariables:
    """The timetable's constraints, as difference constraints on the variables.

    `arcs` are the constraints between two variables, without those that follow from others, or
    from the `earliest` and `latest` shifts. A variable's `weight` is how many of its trips run on
    an average date.
    """

    of_trip: Ints
    of_event: Ints
    weight: Floats
    earliest: Ints
    latest: Ints
    arcs: Arcs

    @classmethod
    def of(cls, instance: Instance, reach: Reach) -> Self:
        """The instance must be eligible, and the reach measured from its input timetable."""
        trip_of, longest = trip_of_events(instance), widest_shift(instance)
        _, firsts, of_trip = np.unique(_twins(instance, trip_of), True, True)
        earlier, later = (
            np.minimum(seconds[instance.trips.first_event[firsts]], longest).astype(np.int64)
            for seconds in (reach.earlier, reach.later)
        )
        count, of_event = len(firsts), of_trip[trip_of]
        arcs, node = instance.constraints.arcs(), np.append(of_event, count)
        arcs = Arcs(node[arcs.tail], node[arcs.head], -arcs.excess(instance.input_times), arcs.row)
        arcs = arcs[(arcs.tail != arcs.head) & (np.maximum(arcs.tail, arcs.head) < count)]
        arcs = tightest(arcs[arcs.length < earlier[arcs.tail] + later[arcs.head]], count)
        starts = np.searchsorted(arcs.tail, np.arange(count + 1))
        arcs = arcs[needed(starts, arcs.head, arcs.length)]
        weight = np.bincount(of_trip, instance.trip_shares).astype(np.float64)
        return cls(of_trip, of_event, weight, -earlier, later, arcs)

    def __len__(self) -> int:
        return len(self.weight)


@dataclass(frozen=True, eq=False)
class ShiftProblem:
    """The variables, and the links among the dated trips of some days.

    `days` are positions among the instance's, and each stands for so many `dates`. The rule and
    the fleet are those of the dated trips, each of which has a `day` and a `variable`.
    """

    instance: Instance
    variables: ShiftVariables
    days: list[int]
    dates: Ints
    rule: DistanceLinks
    fleet: Fleet
    day: Ints
    variable: Ints

    @classmethod
    def of(cls, instance: Instance, variables: ShiftVariables) -> Self:
        """Return the problem of an instance without day types."""
        rule = instance.links
        assert isinstance(rule, DistanceLinks)
        day, dates = np.zeros_like(variables.of_trip), np.ones(1, dtype=np.int64)
        return cls(instance, variables, [0], dates, rule, instance.fleet, day, variables.of_trip)

    @classmethod
    def of_day_types(
        cls, instance: Instance, variables: ShiftVariables, days: list[int], dates: Ints
    ) -> Self:
        """Return the problem in which only some day types have schedules."""
        assert isinstance(instance.links, DistanceLinks)
        types = DayTypes(instance.day_types[day] for day in days)
        rule = instance.links.on(types.trips, types.own_links)
        fleet = instance.fleet.on(types.trips).held_to(rule.through)
        variable = variables.of_trip[types.trips]
        return cls(instance, variables, days, dates, rule, fleet, types.of_dated_trips, variable)

    def __len__(self) -> int:
        """The number of dated trips."""
        return len(self.day)

    @cached_property
    def day_starts(self) -> Ints:
        """The first dated trip of each day, and at the end the number of dated trips."""
        return np.searchsorted(self.day, np.arange(len(self.days) + 1))

    @cached_property
    def shares(self) -> Floats:
        """Each day's share of the dates, and so what its costs count."""
        return np.divide(self.dates, self.dates.sum())

    @cached_property
    def departures(self) -> Ints:
        return self.instance.input_times[self.rule.trips.first_event]

    @cached_property
    def arrivals(self) -> Ints:
        return self.instance.input_times[self.rule.trips.last_event]

    @cached_property
    def lines(self) -> Ints:
        """Each dated trip's, numbered from 0."""
        return np.unique(self.rule.trips.line, return_inverse=True)[1]

    @cached_property
    def unit(self) -> float:
        """A usual price of a second: what moving costs, or else what empty runs do."""
        costs = self.rule.terminals.cost
        runs = costs[np.isfinite(costs)]
        usual = (runs.mean() if len(runs) else 0) + self.rule.line_change_cost
        of_links = float(usual) / TUNING.seconds_per_link_cost + self.rule.waiting_cost
        return max(self.instance.shift_cost, of_links) or 1.0

    @cached_property
    def shift_price(self) -> float:
        """The price of a second by which a trip moves, which is never quite nothing."""
        return float(self.instance.shift_cost or TUNING.least_shift_price * self.unit)

    def links(self, tails: Ints, heads: Ints) -> Links:
        """Return the links that exist, with bounds on the head's shift less the tail's."""
        links = self._dated_instance.on_grid(self.rule.between(tails, heads))
        gaps = self.departures[heads] - self.arrivals[tails]
        return Links(tails, heads, links.lower - gaps, links.upper - gaps, links.cost)[links.exists]

    def on_variables(self, links: Links) -> Links:
        """Return links with the variables of their dated trips as their ends."""
        return replace(links, tail=self.variable[links.tail], head=self.variable[links.head])

    def link_costs(self, links: Links, shifts: Ints) -> Floats:
        """What some links between variables cost on a date on which they are used."""
        if not self.rule.waiting_cost:
            return links.cost
        return links.cost + self.rule.waiting_cost * np.maximum(slack(links, shifts), 0)

    def shift_cost(self, shifts: Ints) -> float:
        return self.shift_price * float((self.variables.weight * np.abs(shifts)).sum())

    def by_day(self, dated_trips: Ints) -> list[Ints]:
        """Split some dated trips, which ascend, into those of each day."""
        return np.split(dated_trips, np.searchsorted(dated_trips, self.day_starts[1:-1]))

    def count_by_day(self, dated_trips: Ints) -> Ints:
        return np.bincount(self.day[dated_trips], minlength=len(self.days))

    def with_links(self, shifts: Ints, links: Links) -> RigidSolution:
        schedule = Schedule.of_links(len(self), links.tail, links.head)
        vehicles = np.diff(self.day_starts) - self.count_by_day(links.tail)
        return RigidSolution(shifts, links, schedule, vehicles)

    def solution(self, plan: Plan) -> RigidSolution:
        shifts, plans = np.zeros_like(self.variables.latest), self.instance.day_plans(plan)
        shifts[self.variables.of_trip] = self.instance.shifts(plan.times)
        pairs = [
            np.add(plans[d].schedule.pairs, self.day_starts[n]) for n, d in enumerate(self.days)
        ]
        return self.with_links(shifts, self.links(*np.hstack(pairs)))

    def times(self, shifts: Ints) -> Ints:
        return self.instance.input_times + shifts[self.variables.of_event]

    def plan(self, solution: RigidSolution) -> Plan:
        """It is a plan of the instance only if all days are searched."""
        return Plan(self.times(solution.shifts), solution.schedule)

    def rank(self, solution: RigidSolution) -> tuple[int, int, float]:
        """Less is better: the vehicles that no cost makes up for, first in the fleet and then on
        all dates together; and then the cost.
        """
        fleet, schedule, links = self.fleet, solution.schedule, solution.links
        costs = np.zeros(len(self))
        costs[links.tail] = self.link_costs(self.on_variables(links), solution.shifts)
        costs[schedule.last_trips] = fleet.vehicle_cost + fleet.pull_in[schedule.last_trips]
        costs[schedule.first_trips] += fleet.pull_out[schedule.first_trips]
        cost = (
            (self.shares[self.day] * costs).sum()
            + self.instance.standing_cost * solution.fleet
            + self.shift_cost(solution.shifts)
        )
        excess = np.maximum(solution.vehicles - self.free_vehicles, 0)
        return int(excess.max()), int(excess @ self.dates), float(cost)

    def vehicle_values(self, sets_fleet: Mask) -> Floats:
        """What it saves in all to have a vehicle less on each day, if the fleet falls with it on
        some days. Those share the standing cost.
        """
        standing = self.instance.standing_cost * sets_fleet / max(sets_fleet.sum(), 1)
        return np.add(self.fleet.vehicle_cost * self.shares, standing)

    @property
    def free_vehicles(self) -> int:
        """Up to so many on a day, a vehicle counts by its cost alone."""
        return 0 if self.instance.counts_vehicles else self.fleet.limit

    @cached_property
    def has_instant_trips(self) -> bool:
        """Only such trips can form a subtour."""
        return bool((self.arrivals <= self.departures).any())

    @cached_property
    def _dated_instance(self) -> Instance:
        """It only serves to put links between dated trips on the grid of the shifts."""
        return replace(self.instance, trips=self.rule.trips, day_types=DayTypes())


def slack(links: Links, shifts: Ints) -> Ints:
    """The seconds that each link between variables has to spare; negative if it is violated."""
    return shifts[links.head] - shifts[links.tail] - links.lower


def _twins(instance: Instance, trip_of: Ints) -> Ints:
    """Label the trips so that only twins have the same label."""
    constraints, count = instance.constraints, len(instance.trips)
    alike = constraints[(constraints.reason == Reason.ALIKE) & (constraints.lower == 0)]
    ends = trip_of[alike.tail].astype(np.int32), trip_of[alike.head].astype(np.int32)
    graph = coo_array((np.ones(len(alike)), ends), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)
