"""A diving heuristic: fix the fleet and time of the surest trips, and solve the relaxation again.

Once each trip has a single node, what is left is an ordinary flow.
"""

import math

import numpy as np

from timvs.algorithms.blocking.multi_depot.flow import FleetFlow, VehiclePath
from timvs.algorithms.blocking.multi_depot.relaxation import (
    FractionalSolution,
    LagrangianRelaxation,
    anneal,
    converge,
)
from timvs.algorithms.blocking.multi_depot.tuning import TUNING
from timvs.problem.trips import NONE
from timvs.support.arrays import Floats, Ints, Mask, repeats
from timvs.support.clock import Clock


def dive(
    flow: FleetFlow,
    multipliers: Floats,
    temperature: float,
    cutoff: float,
    rng: np.random.Generator,
    clock: Clock,
) -> list[VehiclePath] | None:
    """Return a schedule, or None at a dead end, at the cutoff, or when the time is up.

    A step after which the multipliers do not converge is taken back for a smaller one. If it fixed
    only one node, the bounds of both branches decide whether that is fixed or barred.
    """
    solution = anneal(flow, multipliers, temperature)
    root = LagrangianRelaxation(flow, solution.multipliers)
    if solution.error == math.inf or root.bound >= cutoff:
        return None
    flow = root.within(cutoff - root.bound)
    solution = converge(flow, solution.multipliers, temperature, TUNING.cooling_limits)
    trip, tolerance, branchings, most = flow.nodes.trip, TUNING.diving_limits[0], 0, math.inf
    is_open = np.isin(np.arange(len(trip)), flow.arcs.head) | (trip == NONE)
    while len(surest := _surest_nodes(flow, is_open, solution, most, rng)):
        if clock.expired or solution.error == math.inf or solution.bound >= cutoff:
            return None
        fixed = is_open & ~np.isin(trip, trip[surest])
        fixed[surest] = True
        narrower = flow.with_nodes(fixed)
        after = converge(narrower, solution.multipliers, temperature, TUNING.diving_limits)
        if after.error <= max(tolerance, 2 * min(solution.error, tolerance)):
            flow, is_open, solution, most = narrower, fixed, after, 2 * most
        elif len(surest) > 1:
            most = max(len(surest) // 4, 1)
        elif (branchings := branchings + 1) > TUNING.most_branchings:
            return None
        else:
            is_open[surest] = False
            start = solution.multipliers
            branches = [
                (anneal(flow.with_nodes(b), start, temperature), b) for b in (fixed, is_open)
            ]
            solution, is_open = min(branches, key=lambda b: (b[0].error == math.inf, b[0].bound))
            flow = flow.with_nodes(is_open)

    # The multipliers are only nearly right, so the arcs that they favour may not suffice.
    last = LagrangianRelaxation(flow, solution.multipliers)
    for temperatures in TUNING.last_reduced_costs if last.bound < cutoff else ():
        reduced_cost = last.covering + temperatures * temperature
        paths, _ = last.within(reduced_cost).branch_and_cut(clock, math.inf, TUNING.last_nodes)
        if paths or last.bound + reduced_cost >= cutoff:
            return paths
    return None


def _surest_nodes(
    flow: FleetFlow,
    is_open: Mask,
    solution: FractionalSolution,
    most: float,
    rng: np.random.Generator,
) -> Ints:
    """The busiest nodes of some trips that still have several, the surest first."""
    trip, count = flow.nodes.trip, flow.trip_count
    nodes = np.flatnonzero(is_open & (trip != NONE))
    nodes = nodes[np.bincount(trip[nodes], minlength=count)[trip[nodes]] > 1]
    totals = np.bincount(trip[nodes], solution.vehicles[nodes], count)[trip[nodes]]
    shares = solution.vehicles[nodes] / np.maximum(totals, np.finfo(float).tiny)
    order = np.argsort(-shares * rng.uniform(1 - TUNING.noise, 1, len(nodes)))
    order = order[~repeats(trip[nodes[order]])]
    sure = np.searchsorted(np.cumsum(1 - shares[order]), TUNING.doubt * max(count / 1000, 1))
    return nodes[order[: int(np.clip(sure, 1, most))]]
