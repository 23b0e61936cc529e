"""Run-cutting: the duties of least cost for a day's legs. `_search` is the whole method.

1. Cutting each vehicle's day gives a first legal set of duties (workload.py).
2. Simulated annealing improves it (annealing.py).
3. Large neighbourhood search frees some duties, at first as many as it can (neighbourhoods.py). It
   cuts their legs afresh by column generation with a dive, or by set partitioning (repair.py).
4. Between its rounds, each base's lower bound rises as far as its size allows (proof.py).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from timvs.algorithms.duties.annealing import Annealing
from timvs.algorithms.duties.bounds import is_proven
from timvs.algorithms.duties.neighbourhoods import NeighbourhoodSearch, repairer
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


@dataclass(frozen=True)
class _Options:
    rng: np.random.Generator
    cores: int
    effort: float
    wants_bound: bool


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
    workload, best = Workload.of(problem, chosen), None
    base = workload.legs["base"]
    proofs = [BaseProof(workload, np.flatnonzero(base == each)) for each in np.unique(base)]
    if start is not None and (start >= 0).all() and evaluate_duties(problem, start).is_legal:
        best = _checked(problem, start, -np.inf)
    chains = None if start is None else workload.chains(start[chosen])
    options = _Options(np.random.default_rng(seed), cores, effort, wants_bound)
    clock = clock.leaving(min(TUNING.seconds_to_finish_per_leg * len(workload), clock.left / 4))
    for after in _search(workload, chains, proofs, options, clock):
        bound = breach_cost + sum(proof.bound for proof in proofs)
        if best is None or not is_proven(best.cost, breach_cost + workload.cost(after)):
            duty_of = problem.piece_of.copy()
            duty_of[chosen] = duty_of[chosen[workload.duties(after)[0]]]
            yield (best := _checked(problem, duty_of, bound))
        elif min(bound, best.cost) > best.bound:
            yield (best := _with_bound(best.duty_of, best.cost, bound))


def _search(
    workload: Workload,
    start: Indices | None,
    proofs: list[BaseProof],
    options: _Options,
    clock: Clock,
) -> Iterator[Indices]:
    """Yield the best duties after each step."""
    chains, rng = chained(workload.legs["vehicle"]) if start is None else start, options.rng
    yield (after := workload.cut(chains))
    if not len(workload) or clock.expired:
        return

    melting = replace(TUNING.melting, moves=TUNING.melting.moves * min(options.effort, 1))
    cooling = melting if start is None else TUNING.mending
    if cooling.moves and (start is None or (after != start).any()):
        share = clock.share(TIME_BUDGET.duty_annealing)
        annealed = Annealing(workload).run(chains, cooling, rng, share)
        yield (after := workload.better_parts(after, annealed))
    if not options.effort or clock.expired:
        return

    search = NeighbourhoodSearch(workload, after, rng)
    stop, most_work = _limits(workload, options.effort, clock)
    is_small = len(workload) < TUNING.least_legs_to_share or clock.left < TUNING.seconds_for_workers
    cores = 1 if is_small else options.cores
    members, processes = pool_size(cores, has_time_limit=clock.limit is not None)
    with WorkerPool([partial(repairer, workload)] * members, processes) as pool:
        while not stop.is_due() and search.work < most_work:
            if not (unproven := [proof for proof in proofs if not proof.is_closed(after)]):
                return
            is_open = np.zeros(len(workload), dtype=bool)
            is_open[np.concatenate([proof.legs for proof in unproven])] = True
            yield (after := search.improve(after, is_open, pool, clock))
            for proof in unproven if options.wants_bound else ():
                share = clock.share(TIME_BUDGET.duty_bound)
                while proof.is_due(search.work * len(proof.legs) / is_open.sum(), share):
                    base, after = search.neighbourhood(after, proof.legs), after.copy()
                    after[proof.legs] = renumbered(proof.advance(base, rng, share), proof.legs)
                    yield after
            stop.record(workload.cost(after) - sum(proof.bound for proof in proofs))


def _limits(workload: Workload, effort: float, clock: Clock) -> tuple[StopRule, float]:
    """The rule for stopping, and the most work. Rounds differ too much in size to count them."""
    if clock.limit is not None:
        return StopRule(clock, patience=effort * TUNING.patience_with_limit), math.inf
    most_work = effort * TUNING.work_per_leg * len(workload)
    return StopRule(clock, patience=effort * TUNING.patience), most_work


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
    return _with_bound(duty_of, evaluation.cost, bound)


def _with_bound(duty_of: Ints, cost: float, bound: float) -> DutySolution:
    return DutySolution(duty_of, cost, cost if is_proven(cost, bound) else bound)
