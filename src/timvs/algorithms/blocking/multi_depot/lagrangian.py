"""The Lagrangian solver of the flow problem: relax, dive, search neighbourhoods, and prove."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from timvs.algorithms.blocking.multi_depot.assignment import DepotAssignment
from timvs.algorithms.blocking.multi_depot.diving import dive
from timvs.algorithms.blocking.multi_depot.flow import FleetFlow, VehiclePath, plan_of
from timvs.algorithms.blocking.multi_depot.relaxation import RootRelaxation
from timvs.algorithms.blocking.multi_depot.tuning import TUNING, Effort
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.goal import proves
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.problem.trip_copies import TimetableChoices
from timvs.support.clock import Clock
from timvs.support.pool import WorkerPool
from timvs.support.sampling import log_uniform
from timvs.support.stopping import StopRule


class LagrangianSolver:
    """Improves a plan, which may break the fleets' rules, among those of a flow problem.

    A plan's *value* is its cost in the flow problem, and is infinite if it breaks a rule.
    """

    def __init__(
        self,
        assignment: DepotAssignment,
        choices: TimetableChoices,
        flow: FleetFlow,
        plan: Plan,
        seed: int,
    ) -> None:
        self._assignment, self._instance, self._choices = assignment, assignment.instance, choices
        self._flow, self._rng, self._least_value = flow, np.random.default_rng(seed), -math.inf
        self._constant = self._instance.running_cost * self._instance.durations(plan.times).sum()
        cost = abs(self._instance.cost_of(plan) - self._constant) or 1
        surcharge = math.ceil(TUNING.vehicle_surcharge * cost / plan.schedule.vehicles)
        self._surcharge = surcharge if self._instance.counts_vehicles else 0
        self._trip_cost = cost / flow.trip_count
        self._core: FleetFlow | None = None  # the arcs that a better plan can use
        self._hold(plan)

    def solve(self, effort: Effort, clock: Clock) -> Iterator[Plan | Bound]:
        """Yield better plans, and bounds on the vehicle objective, infinite if there is no plan."""
        self._relax_vehicles(clock.share(TIME_BUDGET.count_relaxation))
        self._relax(self._flow.weighted(1, self._surcharge), clock)
        yield self._bound
        yield from self._first_dives(clock)
        yield from self._prove(
            effort.early_arcs, TUNING.small_nodes, clock.share(TIME_BUDGET.flow_proof)
        )
        if self._is_solved:
            return
        is_large = self._flow.trip_count >= TUNING.neighbourhood[0]
        cores = min(max(effort.cores, 1), TUNING.most_cores if is_large else 1)
        members = [partial(self._member, rng) for rng in (self._rng, *self._rng.spawn(cores - 1))]
        with WorkerPool(members, cores - 1) as pool:
            yield from self._search(pool, StopRule(clock, effort.patience))
            proving = clock.share(TIME_BUDGET.flow_proof) if effort.cores else clock
            yield from self._prove(effort.late_arcs, effort.late_nodes, proving)
            if effort.cores:
                yield from self._search(pool, StopRule(clock))

    def _relax_vehicles(self, clock: Clock) -> None:
        """Bound the number of vehicles. Rounded up, that makes the bound on cost far tighter."""
        flow = self._flow
        if flow.least < (enough := min(self._vehicles, flow.most + 1)):
            counting = replace(flow, least=0).weighted(0, 1)
            self._counting = RootRelaxation(counting, TUNING.coldest_count, enough - 0.99, clock)
            least = int(np.clip(self._counting.bound, flow.least, flow.most + 1))
            self._flow = replace(flow, least=least)

    def _relax(self, flow: FleetFlow, clock: Clock) -> None:
        self._flow, self._core = flow, None
        self._root = RootRelaxation(flow, TUNING.coldest * self._trip_cost, self._value, clock)
        self._least_value = max(self._least_value, self._root.bound)

    def _first_dives(self, clock: Clock) -> Iterator[Plan]:
        """Dive for all trips. Dives that fail are followed by one with a vehicle more."""
        root, temperature = self._root, TUNING.first_dive * self._trip_cost
        for extra in TUNING.extra_vehicles:
            flow = replace(self._flow, least=self._flow.least + extra)
            if self._is_solved or clock.expired or flow.least > min(self._vehicles, flow.most):
                return
            if extra:
                root = RootRelaxation(flow, temperature, self._value, clock)
            start = root.start_for(temperature)
            if paths := dive(flow, start, temperature, self._value, self._rng, clock):
                yield from self._offer(paths)
                return

    def _search(
        self, pool: WorkerPool[tuple[Plan, Clock], list[VehiclePath] | None], stop: StopRule
    ) -> Iterator[Plan]:
        """Large neighbourhood search. In each round, each member tries once from the best plan."""
        # Gains are millionths of the cost. With a last number that never changes, each counts.
        stop.baseline(*self._rank, 0)
        while not (self._is_solved or stop.is_due()):
            for paths in pool.map([(self._plan, stop.clock)] * len(pool)):
                yield from self._offer(paths)
            stop.record(*self._rank, 0)

    def _member(self, rng: np.random.Generator) -> Callable[..., list[VehiclePath] | None]:
        """A member of the pool. In another process, it works on its own copy of the solver."""
        return lambda task: self._replan(task[0], task[1], rng)

    def _replan(
        self, plan: Plan, clock: Clock, rng: np.random.Generator
    ) -> list[VehiclePath] | None:
        """Dive anew for the trips of some random blocks or, if the plan breaks a rule, for all."""
        if plan.key != self._plan.key:
            self._hold(plan)
        temperature = log_uniform(rng, *TUNING.dives) * self._trip_cost
        start, cutoff = self._root.start_for(temperature), self._root.cutoff(self._value)
        if self._value == math.inf:
            return dive(self._flow, start, temperature, math.inf, rng, clock)
        paths = [self._paths[path] for path in rng.permutation(len(self._paths))]
        sizes = np.cumsum([len(path.trips) for path in paths])
        count = max(int(np.searchsorted(sizes, log_uniform(rng, *TUNING.neighbourhood))) + 1, 3)
        freed, kept = paths[:count], paths[count:]
        trips = np.concatenate([path.trips for path in freed])
        busy = np.bincount([path.fleet for path in kept], minlength=self._flow.fleet_count)
        self._core = self._core or self._root.core(cutoff)
        flow = self._core.subproblem(trips, busy)
        if rng.random() < TUNING.same_size_share:
            flow = replace(flow, least=len(freed))
        cutoff -= self._value - self._value_of(freed)
        new = dive(flow, start[trips], temperature, cutoff, rng, clock)
        return new and kept + [path._replace(trips=trips[path.trips]) for path in new]

    def _prove(
        self, most_arcs: float, most_nodes: int | None, clock: Clock
    ) -> Iterator[Plan | Bound]:
        """Branch and cut on the arcs that a better plan can use, unless they are too many.

        In TTVS1, the number of vehicles is proven first.
        """
        if self._may_save_vehicles and not self._is_solved:
            cutoff = self._counting.cutoff(self._vehicles)
            core = replace(self._counting.core(cutoff), least=self._flow.least)
            if len(core.arcs) <= most_arcs:
                paths, bound = core.branch_and_cut(clock, cutoff, most_nodes)
                yield from self._offer(paths)
                least = int(np.clip(self._counting.rounded(bound), core.least, core.most + 1))
                self._relax(replace(self._flow, least=least), clock)
        if not (self._is_solved or self._may_save_vehicles):
            value, cutoff = self._value, self._root.cutoff(self._value)
            core = self._root.core(cutoff)
            if self._instance.counts_vehicles:
                core = replace(core, most=core.least)
            if len(core.arcs) <= most_arcs:
                paths, bound = core.branch_and_cut(clock, cutoff, most_nodes)
                yield from self._offer(paths)
                bound = value if bound >= cutoff else self._root.rounded(bound)
                self._least_value = max(self._least_value, bound)
        yield self._bound

    @property
    def _bound(self) -> Bound:
        counts = self._instance.counts_vehicles and self._least_value < math.inf
        return Bound(self._flow.least if counts else self._least_value + self._constant)

    @property
    def _may_save_vehicles(self) -> bool:
        return self._instance.counts_vehicles and self._vehicles > self._flow.least

    @property
    def _is_solved(self) -> bool:
        is_proven = self._value < math.inf and proves(self._least_value, self._value)
        return self._least_value == math.inf or (is_proven and not self._may_save_vehicles)

    def _offer(self, paths: list[VehiclePath] | None) -> Iterator[Plan]:
        plan = plan_of(self._instance, self._choices, paths) if paths else None
        if plan and self._assignment.rank(plan) < self._rank:
            self._hold(plan)
            yield plan

    def _hold(self, plan: Plan) -> None:
        """Make a plan the best one."""
        fleet_of, times = plan.schedule.fleet_of, plan.times[self._instance.trips.first_event]
        assert fleet_of is not None
        self._plan, self._rank = plan, self._assignment.rank(plan)
        self._paths = [VehiclePath(fleet_of[b[0]], b, times[b]) for b in plan.schedule.routes()]
        self._core = None
        self._vehicles = self._value = math.inf
        if self._assignment.is_valid(plan.schedule):
            self._vehicles, self._value = len(self._paths), self._value_of(self._paths)

    def _value_of(self, paths: list[VehiclePath]) -> float:
        """The value of some of the best plan's blocks."""
        instance, times, schedule = self._instance, self._plan.times, self._plan.schedule
        trips, links = np.concatenate([path.trips for path in paths]), instance.links_of(schedule)
        firsts, lasts = np.array([path.trips[[0, -1]] for path in paths]).T
        links = links[np.isin(links.tail, trips)]
        cost = instance.cost(times, links, firsts, lasts, schedule.fleet_of) - self._constant
        others = instance.shift_cost * np.abs(np.delete(instance.shifts(times), trips)).sum()
        return float(cost - others + self._surcharge * len(paths))
