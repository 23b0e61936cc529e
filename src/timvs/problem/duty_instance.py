"""From a plan to the legs that its drivers have to cover."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timvs.problem.distances import Distances
from timvs.problem.duties import DutyProblem, Legs, ReliefPoints
from timvs.problem.duty_rules import DutyRules
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class DutyInstance:
    """One day's instance, with all that turns each of its plans into a duty problem.

    `empty_runs` and `rides` are between the same stops, among which are the depots. `depots` has
    each fleet's stop, and `has_depot` tells for each fleet and trip whether its vehicle uses that.
    """

    instance: Instance
    rules: DutyRules
    empty_runs: Distances
    rides: Distances
    relief_points: ReliefPoints
    depots: Ints
    has_depot: Mask

    @cached_property
    def bases(self) -> Ints:
        """For each fleet and trip, a code for the kind of vehicle and the depot."""
        rule, codes = self.instance.links, np.unique(self.depots, return_inverse=True)[1]
        kinds = rule.kinds.of_trip if isinstance(rule, DistanceLinks) and rule.kinds else 0
        return kinds * (len(codes) + 1) + np.where(self.has_depot, codes[:, None] + 1, 0)

    def runs(self, sources: Ints, targets: Ints) -> Ints:
        """The seconds of some empty runs. One without a way takes none."""
        seconds = self.empty_runs.between(sources, targets)
        return np.where(np.isfinite(seconds), seconds, 0).astype(np.int64)

    def link_runs(self, tails: Ints, heads: Ints) -> Ints:
        """The seconds of the empty run of each link."""
        rule, trips = self.instance.links, self.instance.trips
        if isinstance(rule, DistanceLinks):
            return rule.drives(tails, heads)
        return self.runs(trips.last_stop[tails], trips.first_stop[heads])

    def home(self, fleets: Ints, trips: Ints, otherwise: Ints) -> Ints:
        """The stop at which a vehicle starts or ends its day with each of some trips."""
        return np.where(self.has_depot[fleets, trips], self.depots[fleets], otherwise)

    def work_of(self, plan: Plan) -> "DayWork":
        return self.work(plan.times, plan.schedule.routes(), plan.schedule.fleet_of)

    def work(self, times: Ints, routes: Sequence[Ints], fleet_of: Ints | None) -> "DayWork":
        """The legs of some routes, which serve no trip twice."""
        served, sizes = np.concatenate(routes), np.array([len(route) for route in routes])
        trips, vehicle = self.instance.trips[served], np.repeat(np.arange(len(routes)), sizes)
        position = np.arange(len(served)) - (sizes.cumsum() - sizes)[vehicle]
        fleets = np.zeros_like(served) if fleet_of is None else fleet_of[served]
        goes_on = np.flatnonzero(position[1:] > 0)

        source = np.where(position, trips.first_stop, self.home(fleets, served, trips.first_stop))
        target = self.home(fleets, served, trips.last_stop)
        after = self.runs(trips.last_stop, target)
        target[goes_on] = trips.first_stop[goes_on + 1]
        after[goes_on] = self.link_runs(served[goes_on], served[goes_on + 1])
        start = times[trips.first_event] - self.runs(source, trips.first_stop)
        end = times[trips.last_event] + after

        legs = Legs(start, end, source, target, vehicle, position, self.bases[fleets, served])
        order = np.argsort(served)
        problem = DutyProblem(legs[order], self.rides, self.rules, self.relief_points)
        return DayWork(self, times, served[order], problem)


@dataclass(frozen=True, eq=False)
class DayWork:
    """The duty problem of one day's plan. `trips` has the position of each leg's trip.

    Where the plan serves every trip, leg and trip have the same position. A stored plan need not
    serve a trip of length zero.
    """

    day: DutyInstance
    times: Ints
    trips: Ints
    problem: DutyProblem
