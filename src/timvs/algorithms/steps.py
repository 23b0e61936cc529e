"""The two steps that every heuristic is made of, each solved to optimality."""

from dataclasses import dataclass

import numpy as np

from timvs.algorithms.blocking.blocker import choose_blocker
from timvs.algorithms.blocking.single_depot import SingleDepotSolver
from timvs.algorithms.dated_schedules import schedule_each_day
from timvs.algorithms.engine import Engine
from timvs.problem.constraints import Arcs, Constraints
from timvs.problem.explanation import describe_cycle
from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Schedule
from timvs.problem.prices import time_prices
from timvs.problem.timetable_step import Terms, TimetableProblem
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
        if costs is not None:
            return SingleDepotSolver(self.instance, self.engine).best_schedule(times, costs)
        return choose_blocker(self.instance, self.engine).best_schedule(times)
