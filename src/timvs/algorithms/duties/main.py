"""Cutting a day's legs into duties of least cost.

A first legal set comes from cutting each vehicle's day. Simulated annealing improves it, and large
neighbourhood search by column generation goes on from there. Beside that, each base's lower bound
rises as far as its size allows.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from timvs.algorithms.duties.annealing import annealed
from timvs.algorithms.duties.bounds import is_proven
from timvs.algorithms.duties.neighbourhoods import NeighbourhoodSearch, neighbourhood_solver
from timvs.algorithms.duties.proof import BaseProof
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload, chained, renumbered
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.kernels.duties.records import Indices
from timvs.problem.duties import DutyProblem, DutySolution, evaluate_duties
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError
from timvs.support.pool import WorkerPool, pool_size
from timvs.support.stopping import StopRule


def cut_duties(
    problem: DutyProblem,
    clock: Clock,
    *,
    seed: int = 0,
    cores: int = 1,
    start: Ints | None = None,
    effort: float = 1.0,
    wants_bound: bool = True,
) -> Iterator[DutySolution]:
    """Yield checked duties, each time cheaper or with a higher bound. The first come at once.

    `start` gives each leg a duty or -1. Its duties need not be legal, but if all are, none that
    cost more are yielded. `effort` scales the work that is done unless the clock ends it; with 0,
    a start is only mended. Without `wants_bound`, the bound is the quick one.
    """
    chosen, breach_cost = _without_breaches(problem)
    workload, rng = Workload.of(problem, chosen), np.random.default_rng(seed)
    base = workload.legs["base"]
    proofs = [BaseProof(workload, np.flatnonzero(base == each)) for each in np.unique(base)]
    best = None
    if start is not None and (start >= 0).all() and evaluate_duties(problem, start).is_legal:
        best = _checked(problem, start, -np.inf)
    chains = chained(workload.legs["vehicle"]) if start is None else workload.chains(start[chosen])
    steps = _search(workload, chains, start is None, proofs, wants_bound, effort, rng, cores, clock)
    for after in steps:
        bound = breach_cost + sum(proof.bound for proof in proofs)
        if best is None or not is_proven(best.cost, breach_cost + workload.cost(after)):
            duty_of = problem.piece_of.copy()
            duty_of[chosen] = duty_of[chosen[workload.duties(after)[0]]]
            yield (best := _checked(problem, duty_of, bound))
        elif min(bound, best.cost) > best.bound:
            yield (best := _checked(problem, best.duty_of, bound))


def _search(
    workload: Workload,
    chains: Indices,
    is_cold: bool,
    proofs: list[BaseProof],
    wants_bound: bool,
    effort: float,
    rng: np.random.Generator,
    cores: int,
    clock: Clock,
) -> Iterator[Indices]:
    """Yield the best duties after each step."""
    yield (after := workload.cut(chains))
    if not len(workload) or clock.expired:
        return
    cooling = replace(TUNING.melting, moves=TUNING.melting.moves * min(effort, 1))
    cooling = cooling if is_cold else TUNING.mending
    if cooling.moves and (is_cold or (after != chains).any()):
        share, seed = clock.share(TIME_BUDGET.duty_annealing), int(rng.integers(2**31))
        found = annealed(workload, chains, cooling, seed, share)
        yield (after := workload.better_parts(after, found))
    if not effort or clock.expired:
        return
    search, stop = NeighbourhoodSearch(workload, after, rng), _stop_rule(workload, effort, clock)
    members, processes = pool_size(
        cores, has_time_limit=clock.limit is not None, is_small=len(workload) < TUNING.sizes[0]
    )
    with WorkerPool([partial(neighbourhood_solver, workload)] * members, processes) as pool:
        while not stop.is_due() and (unproven := [p for p in proofs if not p.is_closed(after)]):
            is_open = np.zeros(len(workload), dtype=bool)
            is_open[np.concatenate([proof.legs for proof in unproven])] = True
            yield (after := search.improve(after, is_open, pool, clock))
            for proof in unproven:
                if wants_bound and proof.can_rise and not clock.expired:
                    base, after = search.neighbourhood(after, proof.legs), after.copy()
                    found = proof.advance(base, rng, clock.share(TIME_BUDGET.duty_bound))
                    after[proof.legs] = renumbered(found, proof.legs)
                    yield after
            stop.record(workload.cost(after) - sum(proof.bound for proof in proofs))


def _stop_rule(workload: Workload, effort: float, clock: Clock) -> StopRule:
    if clock.limit is not None:
        return StopRule(clock, patience=effort * TUNING.patience_with_limit)
    rounds = TUNING.least_rounds + TUNING.rounds_per_leg * len(workload)
    return StopRule(clock, patience=effort * TUNING.patience, most_rounds=effort * rounds)


def _without_breaches(problem: DutyProblem) -> tuple[Ints, float]:
    """The legs that legal duties can take, in order, and the cost of the pieces that are left."""
    whole = Workload.of(problem, problem.order)
    first_of, costs = whole.duties(whole.ties)
    is_legal = whole.are_legal(whole.ties)[first_of]
    return problem.order[is_legal], float(costs[~is_legal].sum())


def _checked(problem: DutyProblem, duty_of: Ints, bound: float) -> DutySolution:
    """Number the duties by their first legs, and check them in integers."""
    _, firsts, numbers = np.unique(duty_of[problem.order], return_index=True, return_inverse=True)
    duty_of = np.empty_like(problem.order)
    duty_of[problem.order] = np.argsort(np.argsort(firsts))[numbers]
    evaluation = evaluate_duties(problem, duty_of)
    if not evaluation.is_legal:
        raise NoPlanError(
            "no legal duties exist: a vehicle's legs overlap where no relief point parts them."
        )
    cost = evaluation.cost
    return DutySolution(duty_of, cost, cost if is_proven(cost, bound) else bound)
