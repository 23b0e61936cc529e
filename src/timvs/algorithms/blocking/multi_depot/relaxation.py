"""The Lagrangian relaxation of "each trip is served once", and the maximum of its dual.

Each trip pays its multiplier to every vehicle that serves it, and vehicles take shortest paths.
Any multipliers give a valid bound. To find good ones, the dual is smoothed: at a temperature T, a
path has exp(−length / T) vehicles. The gradient is then how far each trip is from being served
once. As T falls, the multipliers approach the linear program's duals, and the vehicles its most
central solution.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from timvs.algorithms.blocking.multi_depot.flow import FleetFlow
from timvs.algorithms.blocking.multi_depot.tuning import TUNING
from timvs.kernels.multi_depot.paths import shortest_paths
from timvs.kernels.multi_depot.smoothed_dual import SmoothedDual, maximise
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats
from timvs.support.clock import Clock


class FractionalSolution(NamedTuple):
    """The `vehicles` at each node. `error` is the most by which a trip is not served once, and is
    infinite if the multipliers diverge. `bound` is that of the multipliers before their last move.
    """

    multipliers: Floats
    temperature: float
    vehicles: Floats
    error: float
    bound: float


class LagrangianRelaxation:
    """The shortest paths for some multipliers, with their `bound` on the cost of a schedule."""

    def __init__(self, flow: FleetFlow, multipliers: Floats) -> None:
        arcs, count = flow.arcs, flow.fleet_count
        self.flow, self.multipliers = flow, multipliers
        self._lengths = arcs.cost - np.append(multipliers, 0)[flow.nodes.trip][arcs.head]
        self._from_source, self._to_sink = np.full((2, len(flow.nodes)), np.inf)
        self._from_source[:count] = self._to_sink[-count:] = 0
        shortest_paths(arcs.tail, arcs.head, self._lengths, self._from_source, self._to_sink)

        # The best set of vehicles, and the least length that a further path would replace.
        shortest = self._to_sink[:count]
        lengths = np.sort(np.repeat(shortest, flow.limits))[: flow.most]
        chosen = lengths[: max(flow.least, np.count_nonzero(lengths < 0))]
        last = float(chosen[-1]) if len(chosen) else 0.0
        replaced = np.minimum(shortest, last if len(chosen) == flow.most else max(last, 0))
        # The reduced cost up to which arcs are needed for each trip to be on some path.
        self.covering = self.bound = math.inf
        if flow.least <= min(flow.most, flow.limits[np.isfinite(shortest)].sum()):
            self._extra = self._from_source - replaced[flow.nodes.fleet]
            least = np.full(flow.trip_count + 1, np.inf)
            np.minimum.at(least, flow.nodes.trip, self._extra + self._to_sink)
            self.covering = float(least[:-1].max())
        if self.covering < math.inf:
            self.bound = float(multipliers.sum() + chosen.sum())

    @cached_property
    def reduced_costs(self) -> Floats:
        """A schedule that uses an arc costs at least so much more than the bound, if finite."""
        arcs = self.flow.arcs
        return self._extra[arcs.tail] + self._lengths + self._to_sink[arcs.head]

    def within(self, reduced_cost: float) -> FleetFlow:
        """Reduced-cost fixing: the problem without the arcs that are dearer."""
        is_near = self.reduced_costs <= min(reduced_cost, np.finfo(float).max)
        return self.flow.with_arcs(np.flatnonzero(is_near))[0]

    def ascend(self, temperature: float, steps: int, tolerance: float) -> FractionalSolution:
        """Maximise the smoothed dual within a trust region, on the arcs that matter there."""
        vehicles, longest = np.zeros(len(self.flow.nodes)), TUNING.longest_detour * temperature
        if self.bound == math.inf:
            return FractionalSolution(self.multipliers, temperature, vehicles, math.inf, math.inf)
        near = np.flatnonzero(self.reduced_costs <= self.covering + longest)
        flow, nodes = self.flow.with_arcs(near)
        arcs, trips, distances = flow.arcs, flow.trip_count, self._from_source[nodes]
        # Weights are relative to the shortest paths, so none overflows.
        detours = distances[arcs.tail] + self._lengths[near] - distances[arcs.head]
        dual = SmoothedDual(
            arcs.tail.astype(np.uint32),  # Numba indexes faster with unsigned numbers
            arcs.head.astype(np.uint32),
            np.exp(-detours / temperature),
            np.where(flow.nodes.trip == NONE, trips, flow.nodes.trip).astype(np.uint32),
            -self._to_sink[: flow.fleet_count] / temperature,
            flow.limits,
            flow.least,
            flow.most,
        )
        moves, vehicles[nodes], served = maximise(
            dual, trips, TUNING.trust_region, steps, tolerance
        )
        error = float(np.nan_to_num(np.abs(served - 1).max(), nan=math.inf))
        multipliers = self.multipliers + temperature * moves
        return FractionalSolution(multipliers, temperature, vehicles, error, self.bound)


def converge(
    flow: FleetFlow, multipliers: Floats, temperature: float, limits: tuple[float, int, int]
) -> FractionalSolution:
    """Ascend at one temperature, within the limits on the error, the regions and their steps."""
    error, regions, steps = limits
    for _ in range(regions):
        solution = LagrangianRelaxation(flow, multipliers).ascend(temperature, steps, 0.2 * error)
        if solution.error <= error or solution.bound == math.inf:
            break
        multipliers = solution.multipliers
    return solution


def cool(
    flow: FleetFlow, multipliers: Floats, hottest: float, coldest: float
) -> Iterator[FractionalSolution]:
    """Yield the solution at each temperature, which is halved until it is the coldest."""
    last = None
    for halvings in range(max(math.ceil(math.log2(hottest / coldest)), 0), -1, -1):
        yield (new := converge(flow, multipliers, coldest * 2**halvings, TUNING.cooling_limits))
        # The multipliers are nearly linear in the temperature, so they are extrapolated.
        multipliers = new.multipliers if last is None else 1.5 * new.multipliers - 0.5 * last
        last = new.multipliers


def anneal(flow: FleetFlow, multipliers: Floats, temperature: float) -> FractionalSolution:
    """Solve from multipliers that may be far off: heat until they converge, and cool again."""
    for heatings in range(1, TUNING.most_heatings + 1):
        hottest = temperature * TUNING.heating**heatings
        solution = converge(flow, multipliers, hottest, TUNING.cooling_limits)
        if solution.error <= 2 * TUNING.cooling_limits[0]:
            return [*cool(flow, solution.multipliers, hottest / 2, temperature)][-1]
        if solution.error == math.inf:
            break
        multipliers = solution.multipliers
    return solution._replace(error=math.inf)


class RootRelaxation:
    """The dual of a whole flow problem: its `best` bound, and multipliers for dives to start from.

    Cooling stops early at a bound above `enough`.
    """

    def __init__(self, flow: FleetFlow, coldest: float, enough: float, clock: Clock) -> None:
        costs = flow.arcs.cost
        hottest = max(TUNING.hottest * np.abs(costs).max(initial=0), coldest)
        # Multipliers below 0 keep the long paths, of which there are far more, from overflowing.
        first = np.full(flow.trip_count, -hottest * math.log(flow.trip_count) / 2)
        self.best, self._by_temperature = LagrangianRelaxation(flow, first), {}
        for solution in cool(flow, first, hottest, coldest):
            self._by_temperature[solution.temperature] = solution.multipliers
            relaxation = LagrangianRelaxation(flow, solution.multipliers)
            self.best = max(self.best, relaxation, key=lambda each: each.bound)
            if self.best.bound > enough or clock.expired:
                break
        # Each schedule's cost is a multiple of the step, unless that is 0.
        is_whole = (costs == np.rint(costs)).all()
        self._step = float(np.gcd.reduce(costs.astype(np.int64))) if is_whole else 0.0
        self._noise = 1e-11 * float(np.abs(self.best.multipliers).sum()) + 1e-6 * self._step
        self.bound = self.rounded(self.best.bound)

    def rounded(self, bound: float) -> float:
        """Raise a bound to the next cost that a schedule can have."""
        if not self._step or math.isinf(bound):
            return bound
        return self._step * math.ceil((bound - self._noise) / self._step)

    def cutoff(self, cost: float) -> float:
        """Any schedule that is cheaper than `cost` costs less than this."""
        return cost - max(self._step - 10 * self._noise, self._step / 2)

    def core(self, cutoff: float) -> FleetFlow:
        """The problem with only the arcs that a schedule below the cutoff can use."""
        return self.best.within(cutoff - self.best.bound + self._noise)

    def start_for(self, temperature: float) -> Floats:
        """Multipliers to anneal to a temperature: those from about where annealing begins."""
        known = self._by_temperature
        hotter = (each for each in known if each >= 0.75 * TUNING.heating * temperature)
        return known[min(hotter, default=max(known))]
