"""The schedule step for one fleet, which is a minimum-cost flow."""

from dataclasses import dataclass

import numpy as np

from timvs.algorithms.engine import Engine
from timvs.problem.fleets import Fleet
from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.schedule_step import may_close_cycle
from timvs.support import limits
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True)
class SingleDepotSolver:
    """A `Blocker` whose schedules are optimal."""

    instance: Instance
    engine: Engine

    def quick_schedule(self, times: Ints) -> Schedule:
        return self.best_schedule(times)

    def best_schedule(self, times: Ints, costs: Floats | None = None) -> Schedule:
        """A matrix of `costs` may stand in for those of the links at these times."""
        if costs is None and (schedule := self._by_terminals(times)):
            return schedule
        costs = self.instance.links.costs_at(times) if costs is None else costs
        schedule = self._match(costs, times)
        return self._without_subtours(schedule, times, costs) if schedule.has_cycle else schedule

    def _by_terminals(self, times: Ints) -> Schedule | None:
        """None where all pairs must be looked at: if an upper bound binds, or subtours form."""
        rule, trips = self.instance.links, self.instance.trips
        if not self.engine.by_terminals(rule):
            return None
        matcher = self.engine.terminal_matcher()
        arrivals, departures = times[trips.last_event], times[trips.first_event]
        schedule = matcher.best_schedule(rule, arrivals, departures, self._fleet)
        if schedule.has_cycle and len(trips) > limits.TRIPS_IN_PAIRS:
            later = np.maximum(arrivals, departures - rule.layovers + 1)  # each takes some time
            schedule = matcher.best_schedule(rule, later, departures, self._fleet)
        fits = self.instance.links_of(schedule).fit(trips, times).all()
        return schedule if fits and not schedule.has_cycle else None

    @property
    def _fleet(self) -> Fleet:
        fleet = self.instance.fleet
        return fleet.of_at_most(0) if self.instance.counts_vehicles else fleet

    def _match(self, costs: Floats, times: Ints) -> Schedule:
        return self.engine.match(costs, times[self.instance.trips.first_event], self._fleet)

    def _without_subtours(self, relaxed: Schedule, times: Ints, costs: Floats) -> Schedule:
        """Trips of no duration make the step NP-hard, though their order of ids often serves."""
        instance, trips = self.instance, self.instance.trips
        links = instance.links.fitting(times)
        in_subtour = may_close_cycle(links, times[trips.last_event] - times[trips.first_event])
        backward = links[in_subtour & (links.head < links.tail)]
        costs[backward.tail, backward.head] = np.inf
        ordered = self._match(costs, times)

        def value(schedule: Schedule) -> tuple[int, float]:
            return max(schedule.vehicles, self._fleet.limit), significant(
                instance.cost_of(Plan(times, schedule))
            )

        if value(ordered) == value(relaxed):
            return ordered
        matcher = self.engine.matcher(len(trips), links.tail, links.head, in_subtour)
        chosen = links[matcher.solve(instance.links.costs(links, times), self._fleet)]
        return Schedule.of_links(len(trips), chosen.tail, chosen.head)
