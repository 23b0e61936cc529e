"""An instance of rigid trips, with one variable for each: the seconds by which it moves."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from timvs.algorithms.search.rigid.eligibility import trip_of_events, widest_shift
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.kernels.segments import tightest
from timvs.kernels.transitive_reduction import needed
from timvs.problem.constraints import Arcs
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class RigidSolution:
    """Shifts, and the links of a schedule that they allow, as `ShiftProblem.links` gives them."""

    shifts: Ints
    links: Links

    @property
    def vehicles(self) -> int:
        return len(self.shifts) - len(self.links)

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule.of_links(len(self.shifts), self.links.tail, self.links.head)


@dataclass(frozen=True, eq=False)
class ShiftProblem:
    """The timetable's constraints, as difference constraints on the trips' shifts.

    `trip_of` is each event's trip. `arcs` are the constraints between two trips, without those
    that follow from others, or from the `earliest` and `latest` shifts.
    """

    instance: Instance
    rule: DistanceLinks
    trip_of: Ints
    earliest: Ints
    latest: Ints
    arcs: Arcs

    @classmethod
    def of(cls, instance: Instance, reach: Reach) -> Self:
        """The instance must be eligible, and the reach measured from its input timetable."""
        count, times, rule = len(instance.trips), instance.input_times, instance.links
        assert isinstance(rule, DistanceLinks)
        trip_of, longest = trip_of_events(instance), widest_shift(instance)
        earlier, later = (
            np.minimum(seconds[instance.trips.first_event], longest).astype(np.int64)
            for seconds in (reach.earlier, reach.later)
        )
        arcs, node = instance.constraints.arcs(), np.append(trip_of, count)
        arcs = Arcs(node[arcs.tail], node[arcs.head], -arcs.excess(times), arcs.row)
        arcs = arcs[(arcs.tail != arcs.head) & (np.maximum(arcs.tail, arcs.head) < count)]
        arcs = tightest(arcs[arcs.length < earlier[arcs.tail] + later[arcs.head]], count)
        starts = np.searchsorted(arcs.tail, np.arange(count + 1))
        arcs = arcs[needed(starts, arcs.head, arcs.length)]
        return cls(instance, rule, trip_of, -earlier, later, arcs)

    def __len__(self) -> int:
        return len(self.earliest)

    @cached_property
    def departures(self) -> Ints:
        return self.instance.input_times[self.instance.trips.first_event]

    @cached_property
    def arrivals(self) -> Ints:
        return self.instance.input_times[self.instance.trips.last_event]

    @cached_property
    def lines(self) -> Ints:
        """Each trip's, numbered from 0."""
        return np.unique(self.instance.trips.line, return_inverse=True)[1]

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
        links = self.instance.on_grid(self.rule.between(tails, heads))
        gaps = self.departures[heads] - self.arrivals[tails]
        return Links(tails, heads, links.lower - gaps, links.upper - gaps, links.cost)[links.exists]

    def link_costs(self, links: Links, shifts: Ints) -> Floats:
        if not self.rule.waiting_cost:
            return links.cost
        return links.cost + self.rule.waiting_cost * np.maximum(slack(links, shifts), 0)

    def solution(self, plan: Plan) -> RigidSolution:
        return RigidSolution(self.instance.shifts(plan.times), self.links(*plan.schedule.pairs))

    def times(self, shifts: Ints) -> Ints:
        return self.instance.input_times + shifts[self.trip_of]

    def plan(self, solution: RigidSolution) -> Plan:
        return Plan(self.times(solution.shifts), solution.schedule)

    def rank(self, solution: RigidSolution) -> tuple[int, float]:
        """Less is better: the vehicles that no cost makes up for, and then the cost."""
        fleet, schedule = self.instance.fleet, solution.schedule
        cost = (
            fleet.vehicle_cost * solution.vehicles
            + self.link_costs(solution.links, solution.shifts).sum()
            + fleet.pull_out[schedule.first_trips].sum()
            + fleet.pull_in[schedule.last_trips].sum()
            + self.shift_price * np.abs(solution.shifts).sum()
        )
        return max(solution.vehicles - self.free_vehicles, 0), float(cost)

    @property
    def free_vehicles(self) -> int:
        """Up to so many, a vehicle counts by its cost alone."""
        return 0 if self.instance.counts_vehicles else self.instance.fleet.limit

    @cached_property
    def has_instant_trips(self) -> bool:
        """Only such trips can form a subtour."""
        return bool((self.arrivals <= self.departures).any())


def slack(links: Links, shifts: Ints) -> Ints:
    """The seconds that each link has to spare, which are negative if it is violated."""
    return shifts[links.head] - shifts[links.tail] - links.lower
