"""The two steps that every heuristic is made of, each solved to optimality."""

from dataclasses import dataclass

import numpy as np

from timvs.algorithms.dated_schedules import schedule_each_day
from timvs.algorithms.engine import Engine
from timvs.problem.constraints import Arcs, Constraints
from timvs.problem.explanation import describe_cycle
from timvs.problem.fleets import Fleet
from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.prices import time_prices
from timvs.problem.schedule_step import may_close_cycle
from timvs.problem.timetable_step import Terms, TimetableProblem
from timvs.support import limits
from timvs.support.arrays import Floats, Ints
from timvs.support.errors import NoPlanError

_TIE_SHARES = (1e-4, 1e-7)


@dataclass(frozen=True)
class Steps:
    instance: Instance
    engine: Engine

    def problem(self, schedule: Schedule | None, near: Ints | None = None) -> TimetableProblem:
        """(TT1) with the schedule's links as vehicle activities. `near` only speeds it up."""
        instance, constraints = self.instance, self.instance.constraints
        if schedule is not None:
            links = instance.link_constraints(instance.links_of(schedule))
            constraints = Constraints.join(constraints, links)
        start = self.engine.timetable_or_cycle(
            constraints, instance.input_times if near is None else near
        )
        if isinstance(start, Constraints):
            subject = "is feasible" if schedule is None else "fits the schedule"
            raise NoPlanError(f"no timetable {subject}: {describe_cycle(instance.network, start)}")
        terms = Terms.travel_time(instance.network.activities)
        return TimetableProblem(constraints, terms, start, instance.legs)

    def best_timetable(self, schedule: Schedule | None = None, near: Ints | None = None) -> Ints:
        """The least travel time and, where times have a price, then the least cost."""
        problem = self.problem(schedule, near)
        if not self.instance.prices_times:
            return self.solve(problem)
        return self.quickest(problem, *time_prices(self.instance, schedule))

    def solve(self, problem: TimetableProblem) -> Ints:
        instance = self.instance
        times = instance.snapped(self.engine.timetabler(problem).solve(Arcs.none(), np.empty(0)))
        if instance.guards.ties_to_the_clock:
            return times
        # Nothing ties the plan to an hour of the day, so put it where the input is.
        step = instance.guards.shift_step
        offset = max(int(np.median(instance.input_times - times)), -times.min())
        return times + offset + -offset % step

    def quickest(self, problem: TimetableProblem, soft: Arcs, prices: Floats) -> Ints:
        """Of the timetables with the least travel time, one that pays least for some soft arcs.

        Prices that are far lower than any passenger's weight decide only among equals.
        """
        instance, timetabler = self.instance, self.engine.timetabler(problem)
        passengers, travel_time = (
            instance.network.activities.passengers,
            instance.network.travel_time,
        )
        prices = prices / prices.max(initial=1e-100)
        if not passengers.any():
            return instance.snapped(timetabler.solve(soft, prices))
        best = instance.snapped(timetabler.solve(Arcs.none(), np.empty(0)))
        best = min(problem.start, best, key=travel_time)
        lightest = max(passengers.min(initial=1, where=passengers > 0), 1e-6 * passengers.mean())
        for share in _TIE_SHARES:
            times = instance.snapped(timetabler.solve(soft, share * lightest * prices))
            if significant(travel_time(times)) <= significant(travel_time(best)):
                return times
        return best

    def best_schedule(self, times: Ints, costs: Floats | None = None) -> Schedule:
        """(VS1), with ties going to the cheaper, or (VS2).

        If the fleet's limit cannot be kept, the schedule has as few vehicles as possible.
        `costs` may stand in for those of the links at these times. Several fleets make the step
        NP-hard, and its result may then not be the best.
        """
        if self.instance.day_types:
            return schedule_each_day(
                self.instance, times, lambda day: Steps(day, self.engine).best_schedule(times)
            )
        if self.instance.fleets is not None:
            from timvs.algorithms.fleets.step import best_schedule

            return best_schedule(self, times)
        if costs is None and (schedule := self._by_terminals(times)):
            return schedule
        costs = self.instance.links.costs_at(times) if costs is None else costs
        schedule = self._match(costs, times)
        return self._without_rings(schedule, times, costs) if schedule.has_cycle else schedule

    def _by_terminals(self, times: Ints) -> Schedule | None:
        """None where all pairs must be looked at: if an upper bound binds, or rings form."""
        rule, trips = self.instance.links, self.instance.trips
        if not self.engine.by_terminals(rule):
            return None
        from timvs.kernels import timespace  # only on demand: it loads Numba

        arrivals, departures = times[trips.last_event], times[trips.first_event]
        schedule = timespace.best_schedule(rule, arrivals, departures, self._fleet)
        if schedule.has_cycle and len(trips) > limits.TRIPS_IN_PAIRS:
            later = np.maximum(arrivals, departures - rule.layovers + 1)  # each takes some time
            schedule = timespace.best_schedule(rule, later, departures, self._fleet)
        fits = self.instance.links_of(schedule).fit(trips, times).all()
        return schedule if fits and not schedule.has_cycle else None

    @property
    def _fleet(self) -> Fleet:
        fleet = self.instance.fleet
        return fleet.of_at_most(0) if self.instance.counts_vehicles else fleet

    def _match(self, costs: Floats, times: Ints) -> Schedule:
        return self.engine.match(costs, times[self.instance.trips.first_event], self._fleet)

    def _without_rings(self, relaxed: Schedule, times: Ints, costs: Floats) -> Schedule:
        """Trips of no duration make the step NP-hard, though their order of ids often serves."""
        instance, trips = self.instance, self.instance.trips
        links = instance.links.fitting(times)
        in_ring = may_close_cycle(links, times[trips.last_event] - times[trips.first_event])
        backward = links[in_ring & (links.head < links.tail)]
        costs[backward.tail, backward.head] = np.inf
        ordered = self._match(costs, times)

        def value(schedule: Schedule) -> tuple[int, float]:
            return max(schedule.vehicles, self._fleet.limit), significant(
                instance.cost_of(Plan(times, schedule))
            )

        if value(ordered) == value(relaxed):
            return ordered
        matcher = self.engine.matcher(len(trips), links.tail, links.head, in_ring)
        chosen = links[matcher.solve(instance.links.costs(links, times), self._fleet)]
        return Schedule.of_links(len(trips), chosen.tail, chosen.head)
