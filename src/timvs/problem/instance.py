"""An instance of (TTVS1) or (TTVS2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from timvs.problem.constraints import Constraints, Reason, bounds_on_grid
from timvs.problem.day_types import DayType, DayTypes
from timvs.problem.fleets import Fleet, Fleets
from timvs.problem.guards import Guards, timetable_constraints
from timvs.problem.journeys import JourneyTimes
from timvs.problem.links import LinkRule, Links
from timvs.problem.network import Network
from timvs.problem.plan import Figures, Plan, Schedule
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import TripLegs, Trips, follow, on_board
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Instance:
    """`counts_vehicles` makes it (TTVS1), whose vehicle objective is vehicles and not cost.

    Where there are several `fleets`, `fleet` is all of them pooled, and so a relaxation.
    `shift_cost` is the price of a second by which a trip's departure moves, and `running_cost`
    that of a second from its departure to its arrival. With `journeys`, the figures of every plan
    include its journey time.

    With `day_types`, the trips are those of all dates, and a plan's schedule is one of the dated
    trips. Whatever concerns vehicles is then asked of the `days`, with the `day_plans`.
    `standing_cost` is what each vehicle of the fleet then costs, whether or not it runs.
    """

    network: Network
    trips: Trips
    links: LinkRule
    fleet: Fleet
    guards: Guards
    counts_vehicles: bool
    shift_cost: float = 0.0
    fleets: Fleets | None = None
    journeys: JourneyTimes | None = None
    day_types: DayTypes = field(default_factory=DayTypes)
    standing_cost: float = 0.0
    running_cost: float = 0.0

    @property
    def days(self) -> Sequence["Instance"]:
        """An instance for each day type; without day types, this one.

        Each has the trips of its dates, but the whole network, so a timetable fits them all.
        """
        return self._days or (self,)

    def day_plans(self, plan: Plan) -> list[Plan]:
        """A plan for each of the `days`."""
        if not self.day_types:
            return [plan]
        return [Plan(plan.times, schedule) for schedule in self.day_types.split(plan.schedule)]

    def joined(self, schedules: Sequence[Schedule]) -> Schedule:
        """The schedule that consists of one for each of the `days`."""
        return self.day_types.join(schedules) if self.day_types else schedules[0]

    def vehicles(self, schedule: Schedule) -> int:
        """The fleet that a schedule needs: with day types, the most vehicles of any date."""
        return int(self.day_types.vehicles(schedule).max()) if self.day_types else schedule.vehicles

    @cached_property
    def trip_shares(self) -> Floats:
        """The share of the dates on which each trip runs, and so what its costs count."""
        if not (types := self.day_types):
            return np.ones(len(self.trips))
        counts = np.bincount(types.trips, types.date_counts[types.of_dated_trips], len(self.trips))
        return np.divide(counts, types.date_counts.sum())

    @cached_property
    def stated_constraints(self) -> Constraints:
        """As the files and guards give them, which is how a plan is checked."""
        through = (day._as_constraints(day.links.through, Reason.THROUGH) for day in self.days)
        guarded = timetable_constraints(self.network, self.trips, self.guards)
        return Constraints.join(guarded, *through)

    @cached_property
    def constraints(self) -> Constraints:
        """On the grid of the shifts, which is how the algorithms see them."""
        return self.stated_constraints.on_grid(self.input_times, self.guards.shift_step)

    @cached_property
    def legs(self) -> TripLegs:
        legs, given = TripLegs.of(self.network, self.trips), self.input_times
        spans, step = given[legs.head] - given[legs.tail], self.guards.shift_step
        return TripLegs(legs.tail, legs.head, *bounds_on_grid(legs.lower, legs.upper, spans, step))

    @property
    def prices_times(self) -> bool:
        """Whether a schedule's cost depends on the timetable."""
        return bool(self.shift_cost or self.running_cost or self.links.waiting_cost)

    @property
    def trades_times(self) -> bool:
        """Whether a schedule's quickest timetable and its cheapest can differ."""
        return self.prices_times and bool(self.network.activities.passengers.any())

    def snapped(self, times: Ints) -> Ints:
        """Rounded down to the grid of the shifts, which breaks no constraint that is on it."""
        return times - (times - self.input_times) % self.guards.shift_step

    def on_grid(self, links: Links) -> Links:
        """Links with their bounds on the grid of the shifts."""
        if (step := self.guards.shift_step) == 1:
            return links
        gaps = links.gaps(self.trips, self.input_times)
        lower, upper = bounds_on_grid(links.lower, links.upper, gaps, step)
        cost = links.cost + self.links.waiting_cost * (lower - links.lower)
        return Links(links.tail, links.head, lower, upper, np.where(lower <= upper, cost, np.inf))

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
        """With day types, the links of one after those of another, between undated trips."""
        if not (types := self.day_types):
            return self.links.between(*schedule.pairs)
        links = Links.join(*map(Instance.links_of, self.days, types.split(schedule)))
        tails, heads = schedule.pairs
        return replace(links, tail=types.trips[tails], head=types.trips[heads])

    def link_constraints(self, links: Links) -> Constraints:
        """Links as vehicle activities (§3.2)."""
        return self._as_constraints(self.on_grid(links), Reason.LINK)

    def shifts(self, times: Ints) -> Ints:
        """The seconds by which each trip leaves later than in the input."""
        return times[self.trips.first_event] - self.input_times[self.trips.first_event]

    def durations(self, times: Ints) -> Ints:
        """The seconds from each trip's departure to its arrival."""
        return times[self.trips.last_event] - times[self.trips.first_event]

    def timetable_cost(self, times: Ints) -> float:
        """The part of the cost that is the same for every schedule: shifts and running times."""
        moving = self.shift_cost * np.abs(self.shifts(times)).sum()
        return float(moving + self.running_cost * self.durations(times).sum())

    def cost(
        self, times: Ints, links: Links, firsts: Ints, lasts: Ints, fleet_of: Ints | None = None
    ) -> float:
        """Of vehicles with these links, first trips and last trips. Without each trip's fleet,
        several fleets count as pooled. A depot run that does not exist is a fault, and free.
        """
        if (fleets := self.fleets) is None or fleet_of is None:
            fleet = self.fleet
            vehicles = np.array([len(firsts) * fleet.vehicle_cost])
            runs = np.append(fleet.pull_out[firsts], fleet.pull_in[lasts])
        else:
            vehicles = fleets.vehicle_cost[fleet_of[firsts]]
            runs = np.append(
                fleets.pull_out[fleet_of[firsts], firsts], fleets.pull_in[fleet_of[lasts], lasts]
            )
        of_times = [self.timetable_cost(times)]
        parts = np.concatenate([vehicles, self.links.costs(links, times), runs, of_times])
        return math.fsum(parts[np.isfinite(parts) & (parts != 0)].tolist())

    def cost_of(self, plan: Plan) -> float:
        if self.day_types:
            return self.figures(plan).cost
        schedule = plan.schedule
        ends = schedule.first_trips, schedule.last_trips
        return self.cost(plan.times, self.links_of(schedule), *ends, schedule.fleet_of)

    def journey_time(self, times: Ints) -> float | None:
        return None if self.journeys is None else self.journeys.time(times)

    def figures(self, plan: Plan) -> Figures:
        if self.day_types:
            return self.over_all_dates([*map(Instance.figures, self.days, self.day_plans(plan))])
        travel_time, vehicles = self.network.travel_time(plan.times), plan.schedule.vehicles
        return Figures(travel_time, vehicles, self.cost_of(plan), self.journey_time(plan.times))

    def over_all_dates(self, of_days: Sequence[Figures]) -> Figures:
        """The figures of a plan, from those of its day types.

        The fleet is the most vehicles of any date. The cost is the mean of the dates' costs, plus
        the cost of a vehicle for each one of the fleet, which is paid for being there.
        """
        counts = self.day_types.date_counts
        vehicles = np.array([figures.vehicles for figures in of_days])
        fleet, dates = int(vehicles.max()), int(counts.sum())
        cost = math.fsum(counts * [figures.cost for figures in of_days]) / dates
        return replace(
            of_days[0],
            vehicles=fleet,
            cost=cost + fleet * self.standing_cost,
            mean_vehicles=int(counts @ vehicles) / dates,
        )

    @cached_property
    def _days(self) -> tuple["Instance", ...]:
        return tuple(map(self._on, self.day_types))

    def _on(self, day_type: DayType) -> "Instance":
        rule, trips, fleets = self.links, day_type.trips, self.fleets
        assert isinstance(rule, DistanceLinks)
        links = rule.on(trips, day_type.own)
        if fleets is not None:
            pull_out, pull_in = fleets.pull_out[:, trips], fleets.pull_in[:, trips]
            may_serve = fleets.may_serve[:, trips]
            fleets = replace(fleets, pull_out=pull_out, pull_in=pull_in, may_serve=may_serve)
        return replace(
            self,
            trips=links.trips,
            links=links,
            fleet=self.fleet.on(trips).held_to(links.through),
            fleets=None if fleets is None else fleets.held_to(links.through),
            day_types=DayTypes(),
        )

    def _as_constraints(self, links: Links, reason: Reason) -> Constraints:
        arrivals, departures = self.trips.last_event[links.tail], self.trips.first_event[links.head]
        return Constraints.of(reason, arrivals, departures, links.lower, links.upper)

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
