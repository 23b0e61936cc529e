"""The schedule step for several fleets. It is NP-hard, so it is as thorough as it can afford."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from timvs.algorithms.blocking.multi_depot.assignment import DepotAssignment
from timvs.algorithms.blocking.multi_depot.flow import FleetFlow, plan_of
from timvs.algorithms.blocking.multi_depot.local_search import exchange_tails
from timvs.algorithms.blocking.multi_depot.network import build_network
from timvs.algorithms.blocking.multi_depot.tuning import BASELINE, SCHEDULE_STEP, TUNING, Effort
from timvs.algorithms.blocking.single_depot import SingleDepotSolver
from timvs.algorithms.engine import Engine
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.goal import proves, rounded_up
from timvs.problem.instance import Instance
from timvs.problem.multi_depot import fleets_of, pooled, with_fixed_fleets
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan, Schedule
from timvs.problem.trip_copies import TimetableChoices
from timvs.support import limits
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError
from timvs.support.stopping import StopRule


class MultiDepotSolver:
    """A `Blocker` for several fleets. Where it finds no schedule within their rules, it gives one
    that breaks them as little as it can.

    One flow plans the blocks as if the fleets were pooled, and the blocks are assigned to fleets.
    Local search improves that. Then, if the effort allows, the flow problem is solved.
    """

    def __init__(self, instance: Instance, engine: Engine) -> None:
        self.instance, self.pooled, self.engine = instance, pooled(instance), engine
        self.assignment, self._fleet_count = DepotAssignment(instance), len(fleets_of(instance))

    def best_schedule(self, times: Ints) -> Schedule:
        plan = self._assigned(self.pooled, times)
        return [plan, *self.improve(plan, SCHEDULE_STEP, Clock())][-1].schedule

    def quick_schedule(self, times: Ints) -> Schedule:
        plan, trips = self._assigned(self.pooled, times), len(self.instance.trips)
        if plan.schedule.vehicles > self.instance.fleet.limit:  # even when pooled
            return plan.schedule
        if trips <= TUNING.baseline_trips:
            return [plan, *self.improve(plan, BASELINE, Clock())][-1].schedule
        to_repair = 0 if self.assignment.is_valid(plan.schedule) else TUNING.repair_sweeps
        sweeps = max(TUNING.baseline_sweeps // trips, to_repair)
        return self.search_locally(plan, Clock(), sweeps).schedule

    def improve(self, plan: Plan, effort: Effort, clock: Clock) -> Iterator[Plan]:
        """Yield ever better schedules for a plan's timetable.

        A small flow problem is solved at once, and needs local search only if it has no solution.
        """
        if not (is_small := self._is_small(plan)):
            yield (plan := self.search_locally(plan, clock.share(TIME_BUDGET.local_search)))
        effort = replace(effort, seconds=min(effort.seconds, clock.left))
        for finding in self.solve(plan, self.fixed(plan), effort, clock):
            if isinstance(finding, Plan):
                yield (plan := finding)
        if is_small and not self.assignment.is_valid(plan.schedule):
            yield self.search_locally(plan, clock)

    def search_locally(self, plan: Plan, clock: Clock, sweeps: int = TUNING.sweeps) -> Plan:
        """Exchange tails between blocks until that stalls. The timetable stays."""
        rng, stop = np.random.default_rng(self.engine.seed), StopRule(clock, 1, sweeps)
        if self.assignment.violations(plan.schedule)[0]:
            plan = self._repaired(plan)
        stop.baseline(*self.assignment.rank(plan)[:-1])
        while not stop.is_due():
            plan = exchange_tails(self.assignment, plan, rng)
            if not (clock.expired or self.assignment.is_valid(plan.schedule)):
                plan = self._repaired(plan)
            stop.record(*self.assignment.rank(plan)[:-1])
        return plan

    def solve(
        self, plan: Plan, choices: TimetableChoices, effort: Effort, clock: Clock
    ) -> Iterator[Plan | Bound]:
        """Yield better plans with one of some timetables, and bounds on their vehicle objective.

        Bounds come only if nothing is left out. Other solvers than the kernels, and trips that
        could form a subtour, need the Pyomo model, which takes only one timetable.
        """
        flow, is_complete = self._flow_problem(plan, choices, effort)
        for finding in self._solve_flow(plan, choices, flow, effort, clock) if flow else ():
            plan = finding if isinstance(finding, Plan) else plan
            if is_complete or isinstance(finding, Plan):
                yield finding
        most = min(effort.seconds * TUNING.links_per_second, limits.MODEL_VARIABLES)
        estimate = TUNING.link_share * len(self.instance.trips) ** 2
        if is_complete or not choices.is_fixed or estimate > most:
            return
        links = self.instance.links.fitting(plan.times)
        if len(links) * self._fleet_count <= most and not clock.expired:
            from timvs.models.fleets import solve_schedule_step  # it loads Pyomo

            solver = self.engine.solver(clock)
            for finding in solve_schedule_step(self.instance, plan.times, links, solver):
                if isinstance(finding, Bound):
                    yield finding
                elif self._is_better(finding, plan):
                    yield (plan := finding)

    def fixed(self, plan: Plan) -> TimetableChoices:
        return TimetableChoices.fixed(self.instance, plan.times)

    def fewest_vehicles(self, times: Ints) -> int:
        """The vehicles that a timetable needs if the fleets are pooled."""
        counting = replace(self.pooled, counts_vehicles=True)
        return SingleDepotSolver(counting, self.engine).best_schedule(times).vehicles

    def _assigned(self, one_fleet: Instance, times: Ints) -> Plan:
        """The best blocks for an instance of one fleet, given to the real fleets."""
        schedule = SingleDepotSolver(one_fleet, self.engine).best_schedule(times)
        return self.assignment.assign(times, schedule.routes())

    def _repaired(self, plan: Plan) -> Plan:
        """Plan each fleet's own trips anew, with a penalty on the vehicles that it lacks."""
        assignment, schedule = self.assignment, plan.schedule
        fleet_of, penalties = (
            assignment.allowed_fleets(schedule),
            assignment.excess_penalties(schedule),
        )
        with suppress(NoPlanError):  # some trip is out of its fleet's reach
            new = self._assigned(with_fixed_fleets(self.instance, fleet_of, penalties), plan.times)
            return min(plan, new, key=assignment.rank)
        return plan

    def _is_small(self, plan: Plan) -> bool:
        most = TUNING.small_arcs // self._fleet_count
        if not self.engine.uses_kernels or len(self.instance.trips) > most:
            return False
        network = build_network(self.instance.links, self.fixed(plan).copies, most)
        return bool(network and len(FleetFlow.of(self.instance, network).arcs) <= TUNING.small_arcs)

    def _flow_problem(
        self, plan: Plan, choices: TimetableChoices, effort: Effort
    ) -> tuple[FleetFlow | None, bool]:
        """The problem, unless it would take too long, and whether it has all plans that matter."""
        trips, seconds = len(self.instance.trips), effort.seconds / self._fleet_count
        slowness = max(trips / plan.schedule.vehicles / TUNING.short_block, 1)
        most_nodes = seconds / (TUNING.seconds_per_node_and_trip * trips * slowness)
        if not self.engine.uses_kernels or len(choices.copies) > most_nodes:
            return None, False
        most_arcs = min(seconds / TUNING.seconds_per_arc, TUNING.most_arcs / self._fleet_count)
        network = build_network(self.instance.links, choices.copies, int(most_arcs))
        if network is None or len(network.order) > most_nodes:
            return None, False
        is_complete = choices.is_complete and network.is_complete
        least = self.fewest_vehicles(plan.times) if is_complete and choices.is_fixed else 1
        return FleetFlow.of(self.instance, network, least), is_complete

    def _solve_flow(
        self, plan: Plan, choices: TimetableChoices, flow: FleetFlow, effort: Effort, clock: Clock
    ) -> Iterator[Plan | Bound]:
        """Give a small problem to HiGHS as it is, and what is left to the Lagrangian solver."""
        instance, counts = self.instance, self.instance.counts_vehicles
        if flow.least > flow.most:
            yield Bound(math.inf)
            return
        if len(flow.arcs) <= TUNING.small_arcs:
            limited = clock.share(TIME_BUDGET.small_flow), math.inf, TUNING.small_nodes
            paths, bound = (flow.weighted(0, 1) if counts else flow).branch_and_cut(*limited)
            if paths and counts:
                paths = replace(flow, most=len(paths)).branch_and_cut(*limited)[0] or paths
            if paths and self._is_better(new := plan_of(instance, choices, paths), plan):
                yield (plan := new)
            if counts:
                bound = rounded_up(bound) if math.isfinite(bound) else bound
            else:
                bound += instance.running_cost * int(instance.durations(plan.times).sum())
            yield Bound(bound)
            is_met = proves(bound, plan.schedule.vehicles if counts else instance.cost_of(plan))
            if bound == math.inf or (is_met and self.assignment.is_valid(plan.schedule)):
                return
        # This import loads Numba.
        from timvs.algorithms.blocking.multi_depot.lagrangian import LagrangianSolver

        solver = LagrangianSolver(self.assignment, choices, flow, plan, self.engine.seed)
        yield from solver.solve(effort, clock)

    def _is_better(self, new: Plan, old: Plan) -> bool:
        return self.assignment.rank(new) < self.assignment.rank(old)
