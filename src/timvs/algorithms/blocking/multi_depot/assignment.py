"""Depot assignment: giving whole blocks to fleets, which is a transportation problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timvs.algorithms.blocking.multi_depot.tuning import TUNING
from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.multi_depot import fleets_of, may_serve, vehicles_by_fleet
from timvs.problem.plan import Plan, Schedule
from timvs.support.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class DepotAssignment:
    """Assigns blocks to fleets, and ranks schedules by how well they keep the fleets' rules.

    What breaks a rule is not barred but penalised, so that there always is a schedule to repair.
    """

    instance: Instance

    @cached_property
    def may_serve(self) -> Mask:
        return may_serve(self.instance)

    @cached_property
    def penalty(self) -> float:
        """The price of a vehicle too many. A hundred trips show what links cost."""
        fleets, links, trips = fleets_of(self.instance), self.instance.links, self.instance.trips
        sample = np.linspace(0, len(trips) - 1, min(len(trips), 100)).astype(np.int64)
        grid = links.between(*np.broadcast_arrays(sample[:, None], sample))
        parts = fleets.vehicle_cost, fleets.pull_out, fleets.pull_in, grid.cost
        dearest = sum(np.abs(part[np.isfinite(part)]).max(initial=0) for part in parts)
        waiting = links.waiting_cost * float(np.ptp(self.instance.input_times))
        return TUNING.excess_penalty * (1 + float(dearest) + waiting)

    @cached_property
    def end_costs(self) -> tuple[Floats, Floats]:
        """For each fleet and trip, the cost of a block that begins there, and of one that ends."""
        fleets, ratio = fleets_of(self.instance), TUNING.penalty_ratio
        runs = np.nan_to_num([fleets.pull_out, fleets.pull_in], posinf=ratio * self.penalty)
        counted = self.penalty / ratio if self.instance.counts_vehicles else 0
        return runs[0] + fleets.vehicle_cost[:, None] + counted, runs[1]

    def assign(self, times: Ints, blocks: Sequence[Ints]) -> Plan:
        """Give each block, as it is, the fleet that makes the whole plan cheapest."""
        trips, lengths = np.concatenate(blocks), np.array([len(block) for block in blocks])
        firsts, (starts, ends) = np.cumsum(lengths) - lengths, self.end_costs
        barred = np.add.reduceat(~self.may_serve[:, trips], firsts, axis=1, dtype=np.int64)
        costs = starts[:, trips[firsts]] + ends[:, trips[firsts + lengths - 1]]
        costs += TUNING.penalty_ratio * self.penalty * barred
        fleet_of = np.zeros(len(trips), dtype=np.int64)
        chosen = solve_transportation(costs, fleets_of(self.instance).limit, self.penalty)
        fleet_of[trips] = np.repeat(chosen, lengths)
        return Plan(times, Schedule(Schedule.of_routes(len(trips), blocks).successor, fleet_of))

    def spare(self, schedule: Schedule) -> Ints:
        """The vehicles that each fleet has left, which are negative if it has too few."""
        return fleets_of(self.instance).limit - vehicles_by_fleet(self.instance, schedule)

    def violations(self, schedule: Schedule) -> tuple[int, int]:
        """Count the trips and depot runs that a fleet cannot make, and the vehicles too many."""
        fleets, fleet_of = fleets_of(self.instance), schedule.fleet_of
        assert fleet_of is not None
        firsts, lasts = schedule.first_trips, schedule.last_trips
        runs = fleets.pull_out[fleet_of[firsts], firsts] + fleets.pull_in[fleet_of[lasts], lasts]
        barred = ~self.may_serve[fleet_of, np.arange(len(fleet_of))]
        excess = -int(self.spare(schedule).clip(max=0).sum())
        excess = max(excess, schedule.vehicles - self.instance.fleet.limit)
        return int(barred.sum() + np.isinf(runs).sum()), excess

    def is_valid(self, schedule: Schedule) -> bool:
        return not any(self.violations(schedule))

    def rank(self, plan: Plan) -> tuple[float, ...]:
        """Of the schedules for one timetable, the best has the least rank."""
        schedule, instance = plan.schedule, self.instance
        count = schedule.vehicles if instance.counts_vehicles else 0
        cost = significant(instance.cost_of(plan))
        return *self.violations(schedule), count, cost, schedule.vehicles

    def excess_penalties(self, schedule: Schedule) -> Floats:
        """A price on the vehicles of each fleet that the schedule takes too many of."""
        is_over = (self.spare(schedule) < 0) | (schedule.vehicles > self.instance.fleet.limit)
        return np.where(is_over, self.penalty, 0.0)

    def allowed_fleets(self, schedule: Schedule) -> Ints:
        """Each trip's fleet or, if that may not serve it, the largest one that may."""
        fleet_of, allowed = schedule.fleet_of, self.may_serve
        assert fleet_of is not None
        largest = (allowed * fleets_of(self.instance).limit[:, None]).argmax(axis=0)
        return np.where(allowed[fleet_of, np.arange(len(fleet_of))], fleet_of, largest)


def solve_transportation(costs: Floats, limits: Ints, penalty: float) -> Ints:
    """Choose a row for each column at least cost, with at most `limits` columns in each row.

    A column may also take its cheapest row beyond the limit, for a penalty. The method is
    successive shortest paths among the rows, which are few.
    """
    chosen = cheapest = costs.argmin(axis=0)
    beyond, count = costs.shape
    extra = np.vstack([costs - costs.min(axis=0), np.full(count, penalty)])
    while (room := np.append(limits, count) - np.bincount(chosen, minlength=beyond + 1)).min() < 0:
        chosen = _augmented(extra, chosen, room, noise=1e-14 * penalty)
    return np.where(chosen == beyond, cheapest, chosen)


def _augmented(costs: Floats, chosen: Ints, room: Ints, noise: float) -> Ints:
    """The choice after the cheapest chain of moves from an overfull row to one with room."""
    rows = np.arange(len(costs))
    moves, movers = np.full((len(rows), len(rows)), np.inf), np.zeros((len(rows), len(rows)), int)
    for row in np.unique(chosen):
        own = np.flatnonzero(chosen == row)
        changes = costs[:, own] - costs[row, own]
        moves[row], movers[row] = changes.min(axis=1), own[changes.argmin(axis=1)]
    distances, before = np.where(room < 0, 0, np.inf), rows
    for _ in rows:
        through = distances[:, None] + moves + noise  # so that rounding makes no cycle negative
        if not (is_shorter := through.min(axis=0) < distances).any():
            break
        before = np.where(is_shorter, through.argmin(axis=0), before)
        distances = np.minimum(distances, through.min(axis=0))
    chosen, row = chosen.copy(), np.where(room > 0, distances, np.inf).argmin()
    for _ in rows:
        if before[row] != row:
            chosen[movers[before[row], row]], row = row, before[row]
    return chosen
