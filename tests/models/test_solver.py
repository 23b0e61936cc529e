"""Every interface of the table that this machine has, and stand-ins for those that misbehave."""

import itertools
import math
import random
import re

import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults, TerminationCondition

from support.shared import CHECKOUT
from timvs.models import factory
from timvs.models.dialects import DIALECTS, HIGHS, dialect_of
from timvs.models.solver import Answer, Solver, Stop, rounded
from timvs.support.clock import Clock
from timvs.support.errors import InputError, SolverError

OTHERS = [name for dialect in DIALECTS if dialect is not HIGHS for name in dialect.interfaces]
OFFSET = 10**6  # beside it, the usual gap of 10⁻⁴ lets almost any knapsack pass


@pytest.fixture(params=["highs", *OTHERS])
def name(request):
    if request.param != "highs" and not factory.is_available(request.param):
        pytest.skip(f"{request.param} is not installed")
    return request.param


def knapsack(seed):
    """A model, and its optimum by brute force."""
    draw = random.Random(seed)
    weights = [draw.randrange(50, 100) for _ in range(12)]
    gains = [weight + draw.randrange(10) for weight in weights]
    room = sum(weights) // 2
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(12), within=pyo.Binary)
    model.offset = pyo.Var(bounds=(OFFSET, None))
    model.room = pyo.Constraint(expr=pyo.sum_product(weights, model.x, index=range(12)) <= room)
    model.goal = pyo.Objective(expr=model.offset - pyo.sum_product(gains, model.x, index=range(12)))
    picks = itertools.product((0, 1), repeat=12)
    fitting = (pick for pick in picks if sum(itertools.compress(weights, pick)) <= room)
    return model, OFFSET - max(sum(itertools.compress(gains, pick)) for pick in fitting)


def market_split(*, may_miss, rows=6, items=50):
    """Halve several sums at once (Cornuéjols and Dawande): far beyond any branch and bound.

    The relaxation misses by nothing, so it has the value 1000. Choosing nothing is a start.
    """
    draw = random.Random(1)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(items), within=pyo.Binary, initialize=0)
    model.miss = pyo.Var(range(rows), bounds=(0, None if may_miss else 0))
    model.halves = pyo.ConstraintList()
    for row in range(rows):
        sizes = [draw.randrange(100) for _ in range(items)]
        chosen = pyo.sum_product(sizes, model.x, index=range(items))
        model.halves.add(chosen + model.miss[row] == sum(sizes) // 2)
        model.miss[row].set_value(sum(sizes) // 2 * may_miss)
    model.goal = pyo.Objective(expr=1000 + sum(model.miss.values()))
    return model


@pytest.mark.parametrize("seed", range(3))
def test_optimal_means_a_gap_of_zero(name, seed):
    model, optimum = knapsack(seed)
    answer = Solver(name, seed=2**40 * seed, threads=1 + seed % 2).solve(model)
    assert answer == Answer(Stop.OPTIMAL, True, pytest.approx(optimum, abs=0.01))
    assert pyo.value(model.goal) == pytest.approx(optimum, abs=0.01)


def test_infeasible(name):
    answer = Solver(name).solve(market_split(may_miss=False, rows=3, items=6))
    assert (answer.stop, answer.has_solution) == (Stop.INFEASIBLE, False)


def test_a_time_limit_without_an_incumbent(name):
    answer = Solver(name, clock=Clock(0.2)).solve(market_split(may_miss=False))
    assert (answer.stop, answer.has_solution) == (Stop.LIMIT, False)
    assert answer.bound <= 1000.001


def test_a_limit_keeps_the_incumbent_and_the_bound(name, monkeypatch):
    if name == "appsi_cbc":
        pytest.skip("this interface hands on neither")
    monkeypatch.setattr("timvs.models.solver._SECONDS_FOR_NODES", 1)
    model = market_split(may_miss=True)
    start = pyo.value(model.goal)
    answer = Solver(name).solve(model, warm_start=True, mip_max_nodes=3)
    assert (answer.stop, answer.has_solution) == (Stop.LIMIT, True)
    assert answer.bound == (-math.inf if name == "glpk" else pytest.approx(1000, abs=0.1))
    assert answer.bound < pyo.value(model.goal) <= start
    model.x.set_values(dict(enumerate(rounded(model.x).tolist())))
    assert all(row() == pytest.approx(row.ub, abs=0.01) for row in model.halves.values())


class StandIn:
    """A solver that is in no table. It solves by HiGHS, and then `tamper` has its way."""

    def __init__(self, tamper):
        self.options, self._tamper = {}, tamper

    def available(self, exception_flag):
        return True

    def solve(self, model, **arguments):
        results = FACTORY("appsi_highs").solve(model, options={"threads": 1}, **arguments)
        return self._tamper(results) or results


FACTORY = pyo.SolverFactory


@pytest.fixture
def stand_in(monkeypatch):
    def install(tamper, name="stand_in", **fields):
        monkeypatch.setattr(pyo, "SolverFactory", lambda _: StandIn(tamper))
        monkeypatch.setattr(factory, "is_available", lambda _: True)
        return Solver(name, **fields)

    return install


def set_all(value, condition):
    def tamper(results):
        results.solver.termination_condition = condition
        for label, entry in results.solution(0).variable.items():
            if entry["Value"] <= 1.5:
                results.solution(0).variable[label] = {"Value": value}

    return tamper


def test_a_solver_without_a_known_gap_proves_nothing(stand_in):
    model, optimum = knapsack(0)
    solver = stand_in(set_all(0, TerminationCondition.optimal))
    assert solver.solve(model) == Answer(Stop.LIMIT, has_solution=True, bound=-math.inf)
    solver.solve_to_optimality(model)
    assert pyo.value(model.goal) == pytest.approx(optimum, abs=0.01)


@pytest.mark.parametrize("value", [0.25, 1])
def test_fractions_and_broken_rows_are_no_solution(stand_in, value):
    solver = stand_in(set_all(value, TerminationCondition.maxTimeLimit), "cbc")
    assert not solver.solve(knapsack(0)[0]).has_solution


def test_infeasible_at_the_end_of_the_time_is_no_proof(stand_in, monkeypatch):
    monkeypatch.setattr(factory, "_NEARLY_ALL", 0)
    solver = stand_in(set_all(0, TerminationCondition.infeasible), "cbc", clock=Clock(1000))
    assert solver.solve(knapsack(0)[0]) == Answer(Stop.LIMIT, has_solution=False)


def raises(results):
    raise OSError("the licence\nhas expired.")


def reports(results):
    failure = SolverResults()
    failure.solver.termination_condition = TerminationCondition.licensingProblems
    failure.solver.termination_message = "the licence has expired"
    return failure


@pytest.mark.parametrize("failure", [raises, reports])
def test_a_failure_is_an_error_in_words(stand_in, failure):
    with pytest.raises(SolverError, match=r"stand_in failed \(the licence has expired\)\. Try"):
        stand_in(failure).solve(knapsack(0)[0])


def test_a_missing_interface_names_one_that_is_there(monkeypatch):
    monkeypatch.setattr(factory, "is_available", lambda name: name == "cplex_direct")
    with pytest.raises(InputError, match="or use cplex_direct"):
        Solver("cplex").check_installed()


def test_threads_and_seed_are_passed_but_highs_stays_on_one_thread():
    wanted = {"seconds": 2.5, "nodes": None, "threads": 4, "seed": 7}
    gurobi = {"MIPGap": 0, "TimeLimit": 2.5, "Threads": 4, "Seed": 7}
    assert dialect_of("appsi_gurobi").options(**wanted) == gurobi
    assert dialect_of("auto").options(**wanted)["threads"] == 1
    assert dialect_of("glpk").options(**wanted) == {"mipgap": 0, "tmlim": 3}
    assert dialect_of("another").options(**wanted) == {}


def test_the_manual_names_every_interface():
    named = re.findall(r"`(\w+)`", (CHECKOUT / "docs/install.md").read_text())
    assert set(OTHERS) <= set(named)
