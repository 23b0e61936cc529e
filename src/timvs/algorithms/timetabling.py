"""The timetable step, (TT1), solved to optimality for a fixed schedule or for none.

The engine says which `Timetabler` solves it: a minimum-cost flow, or a Pyomo model.
"""

from dataclasses import dataclass

import numpy as np

from timvs.algorithms.engine import Engine
from timvs.kernels.tuning import TUNING
from timvs.problem.constraints import Arcs, Constraints
from timvs.problem.explanation import describe_cycle
from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Schedule
from timvs.problem.prices import time_prices
from timvs.problem.timetable_step import Terms, TimetableProblem
from timvs.support.arrays import Floats, Ints
from timvs.support.errors import NoPlanError


@dataclass(frozen=True)
class TimetableStep:
    """Finds timetables for one instance, for whichever schedule it is given."""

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
        """Return one with the least travel time and, where times have a price, then least cost."""
        problem = self.problem(schedule, near)
        if not self.instance.prices_times:
            return self.solve(problem)
        return self.quickest(problem, *time_prices(self.instance, schedule))

    def solve(self, problem: TimetableProblem) -> Ints:
        """Return an optimal timetable of a problem, on the grid of the shifts."""
        instance = self.instance
        times = instance.snapped(self.engine.timetabler(problem).solve(Arcs.none(), np.empty(0)))
        if instance.guards.ties_to_the_clock:
            return times
        # Nothing ties the plan to an hour of the day, so put it where the input is.
        step = instance.guards.shift_step
        offset = max(int(np.median(instance.input_times - times)), -times.min())
        return times + offset + -offset % step

    def quickest(self, problem: TimetableProblem, soft: Arcs, prices: Floats) -> Ints:
        """Return, of the timetables with the least travel time, one that pays least for soft arcs.

        Prices that are far lower than any passenger's weight decide only among equals.
        """
        instance, timetabler = self.instance, self.engine.timetabler(problem)
        passengers = instance.network.activities.passengers
        travel_time = instance.network.travel_time
        prices = prices / prices.max(initial=1e-100)
        if not passengers.any():
            return instance.snapped(timetabler.solve(soft, prices))
        best = instance.snapped(timetabler.solve(Arcs.none(), np.empty(0)))
        best = min(problem.start, best, key=travel_time)
        lightest = max(passengers.min(initial=1, where=passengers > 0), 1e-6 * passengers.mean())
        for share in TUNING.tie_shares:
            times = instance.snapped(timetabler.solve(soft, share * lightest * prices))
            if significant(travel_time(times)) <= significant(travel_time(best)):
                return times
        return best
