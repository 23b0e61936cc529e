"""The steps of run-cutting, each against the check in integers or against all legal duties."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog, milp

from support.cutting import random_problem
from support.solving import tune
from timvs.algorithms.duties.annealing import Annealing
from timvs.algorithms.duties.bounds import counting_bound
from timvs.algorithms.duties.branch_and_price import BranchAndPrice
from timvs.algorithms.duties.column_generation import ColumnGeneration
from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.pricing import DutyGraph
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload, chained
from timvs.problem.duties import evaluate_duty
from timvs.problem.duty_rules import DutyRules
from timvs.support.clock import Clock


def workload_of(problem):
    """The legs of the first base that are in no breach, and their numbers in the problem."""
    whole = Workload.of(problem, problem.order)
    is_kept = whole.are_legal(whole.ties)[whole.duties(whole.ties)[0]] & (whole.legs["base"] == 0)
    if not is_kept.any():
        pytest.skip("every piece is a breach")
    return whole[np.flatnonzero(is_kept)], problem.order[is_kept]


def all_columns(problem, legs):
    """All legal duties without ties to check, by depth-first search with the check in integers."""
    rows, costs, waiting = [], [], [[leg] for leg in range(len(legs))]
    while waiting:
        duty = evaluate_duty(problem, legs[path := waiting.pop()])
        if not duty.broken:
            rows.append(path + [-1] * (len(legs) - len(path)))
            costs.append(duty.cost)
        if not {"change_time", "max_stint", "max_driving"} & {*duty.broken}:
            waiting += [[*path, leg] for leg in range(path[-1] + 1, len(legs))]
    return Columns(np.array(rows, np.int32), np.array(costs, dtype=float))


def are_as_checked(columns, problem, legs):
    duties = [evaluate_duty(problem, legs[row[row >= 0]]) for row in columns.legs]
    costs = [np.inf if duty.broken else duty.cost for duty in duties]
    return np.allclose(costs, columns.cost, rtol=1e-12, atol=0)


@pytest.mark.parametrize("seed", range(40))
def test_the_kernels_rate_any_duty_as_the_check_does(seed):
    problem = random_problem(seed, vehicles=5, each=12)
    workload, rng = Workload.of(problem, problem.order), np.random.default_rng(seed)
    groups = np.where(rng.random(60) < 0.8, workload.legs["vehicle"], rng.integers(5, size=60))
    after = workload.cut(chained(groups), to_limits=False)
    first_of, costs = workload.duties(after)
    for first in np.unique(first_of):
        duty = evaluate_duty(problem, problem.order[first_of == first])
        assert costs[first] == duty.cost
        assert workload.are_legal(after)[first] == (not duty.broken)


@pytest.mark.parametrize("beam", [TUNING.exact_beam, 1])
@pytest.mark.parametrize("seed", range(20))
def test_exact_pricing_finds_the_least_reduced_costs_or_bounds_them(monkeypatch, seed, beam):
    tune(monkeypatch, TUNING, exact_beam=beam)
    problem = random_problem(seed, vehicles=2, each=7, is_plain=True)
    workload, legs = workload_of(problem)
    columns = all_columns(problem, legs)
    duals = np.random.default_rng(seed).uniform(-0.1, 0.6, len(legs)) * columns.cost.mean()
    least = np.zeros(len(legs))
    np.minimum.at(least, columns.legs.max(axis=1), columns.cost - columns.sums(duals))
    found, bounds = DutyGraph.complete(workload).solve(duals, Clock())
    assert are_as_checked(found, problem, legs)
    assert (bounds <= least + 1e-6).all()
    assert beam == 1 or bounds == pytest.approx(least)


@pytest.mark.parametrize("seed", range(15))
def test_column_generation_comes_near_the_linear_relaxation(seed):
    problem = random_problem(seed, vehicles=3, each=5, is_plain=True)
    workload, legs = workload_of(problem)
    columns, ones = all_columns(problem, legs), np.ones(len(legs))
    value = linprog(columns.cost, A_eq=columns.matrix(len(legs)), b_eq=ones).fun
    relaxation = ColumnGeneration(workload, workload.ties, ones, np.random.default_rng(0))
    relaxation.converge(Clock(), TUNING.for_bound)
    assert are_as_checked(relaxation.columns, problem, legs)
    assert relaxation.duals.sum() == pytest.approx(value, rel=0.01)
    assert counting_bound(workload) <= least(columns) * (1 + 1e-9)


def least(columns):
    partition = LinearConstraint(columns.matrix(columns.legs.max() + 1), 1, 1)
    return milp(columns.cost, constraints=partition, integrality=1, options={"mip_rel_gap": 0}).fun


@pytest.mark.parametrize("seed", range(12))
def test_branch_and_price_alone_proves_the_optimum_over_all_duties(seed):
    rules = DutyRules(max_driving=16_000) if seed % 2 else None
    problem = random_problem(seed, vehicles=3, each=6, rules=rules, is_plain=True)
    workload, legs = workload_of(problem)
    tree = BranchAndPrice(workload, workload.ties, Columns.of(workload, workload.ties), 0)
    optimum = least(all_columns(problem, legs))
    while not tree.is_finished:
        tree.solve_node(Clock())
        assert tree.bound <= optimum * (1 + 1e-9)
    assert tree.bound == pytest.approx(optimum) == workload.cost(tree.best)


@pytest.mark.parametrize("seed", range(12))
def test_annealing_and_diving_keep_the_pieces_whole(seed):
    problem = random_problem(seed, vehicles=8, each=10)
    workload, legs = workload_of(problem)
    rng, is_tied = np.random.default_rng(seed), workload.ties >= 0
    start = Annealing(workload).run(workload.ties, TUNING.mending, rng, Clock())
    relaxation = ColumnGeneration(workload, start, workload.durations, rng)
    relaxation.converge(Clock(), TUNING.for_search)
    dived = workload.cut(relaxation.dive(start, 0, Clock()))
    mixed = workload.better_parts(start, dived)
    for after in (start, dived, mixed):
        assert (after[is_tied] == workload.ties[is_tied]).all()
        assert (Columns.of(workload, after).matrix(len(legs)).sum(axis=1) == 1).all()
        assert are_as_checked(Columns.of(workload, after), problem, legs)
    assert workload.cost(mixed) <= min(workload.cost(start), workload.cost(dived)) * (1 + 1e-12)
