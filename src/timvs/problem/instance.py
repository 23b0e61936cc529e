"""An instance of (TTVS1) or (TTVS2)."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from timvs.problem.constraints import Constraints, Reason
from timvs.problem.guards import Guards, timetable_constraints
from timvs.problem.links import LinkRule, Links
from timvs.problem.network import Network
from timvs.problem.plan import Figures, Plan, Schedule
from timvs.problem.trips import Legs, Trips, follow, on_board
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Fleet:
    """The cost of a vehicle, the most vehicles, and each trip's cost from and to the depot.

    Only the search asks for a least number of vehicles.
    """

    vehicle_cost: float
    limit: int
    pull_out: Floats
    pull_in: Floats
    least: int = 0

    def of_at_most(self, limit: int) -> "Fleet":
        return replace(self, limit=limit)

    def valued(self, worth: float, vehicles: int | None) -> "Fleet":
        """A fleet whose costs count `worth` times, and whose size may be fixed."""
        depot = worth * self.pull_out, worth * self.pull_in
        if vehicles is None:
            return Fleet(worth * self.vehicle_cost, self.limit, *depot)
        return Fleet(0, vehicles, *depot, least=vehicles)


@dataclass(frozen=True, eq=False)
class Instance:
    """`counts_vehicles` makes it (TTVS1), whose vehicle objective is vehicles and not cost."""

    network: Network
    trips: Trips
    links: LinkRule
    fleet: Fleet
    guards: Guards
    counts_vehicles: bool

    @cached_property
    def constraints(self) -> Constraints:
        return timetable_constraints(self.network, self.trips, self.guards)

    @cached_property
    def legs(self) -> Legs:
        return Legs.of(self.network, self.trips)

    @cached_property
    def least_durations(self) -> Ints:
        return np.array([self._leg_bounds[run[:-1], 0].sum() for run in self._runs])

    def rides_between(self, events: Ints) -> Constraints:
        """What the drives and waits imply from each of some events to the next on its trip."""
        is_chosen, rows = np.isin(np.arange(len(self.input_times)), events), []
        for run in self._runs:
            for start, end in pairwise(np.flatnonzero(is_chosen[run])):
                rows.append((run[start], run[end], *self._leg_bounds[run[start:end]].sum(axis=0)))
        return Constraints.of(Reason.ACTIVITY, *np.array(rows).T)

    @property
    def input_times(self) -> Ints:
        return self.network.events.times

    @cached_property
    def input_is_feasible(self) -> bool:
        return not self.constraints.broken_by(self.input_times).any()

    def links_of(self, schedule: Schedule) -> Links:
        return self.links.between(*schedule.pairs)

    def link_constraints(self, links: Links) -> Constraints:
        """Links as vehicle activities (§3.2)."""
        arrivals, departures = self.trips.last_event[links.tail], self.trips.first_event[links.head]
        return Constraints.of(Reason.LINK, arrivals, departures, links.lower, links.upper)

    def cost(self, links: Links, first_trips: Ints, last_trips: Ints) -> float:
        fleet = self.fleet
        vehicles = [len(first_trips) * fleet.vehicle_cost]
        parts = vehicles, links.cost, fleet.pull_out[first_trips], fleet.pull_in[last_trips]
        return math.fsum(np.concatenate(parts).tolist())

    def cost_of(self, schedule: Schedule) -> float:
        return self.cost(self.links_of(schedule), schedule.first_trips, schedule.last_trips)

    def figures(self, plan: Plan) -> Figures:
        travel_time = self.network.travel_time(plan.times)
        return Figures(travel_time, plan.schedule.vehicles, self.cost_of(plan.schedule))

    @cached_property
    def _runs(self) -> list[Ints]:
        return follow(self.network, self.trips.first_event, self.trips.last_event)

    @cached_property
    def _leg_bounds(self) -> Ints:
        """For each event, the lower and upper bound of the drive or wait that leaves it."""
        legs = self.network.activities[on_board(self.network.activities)]
        bounds = np.zeros((len(self.input_times), 2), dtype=np.int64)
        bounds[legs.tail] = np.column_stack([legs.lower, legs.upper])
        return bounds
