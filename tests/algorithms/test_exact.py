import itertools
import math
import random

import pytest

from support.operated import operated
from support.running import statistics, succeed, timvs
from support.shared import check_plan, copy_shared, needs_shared
from support.solvers import SECOND
from support.solving import best_and_bound
from support.tiny import Tiny, tiny
from timvs import NoPlanError
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact import Prover, check_size, exact
from timvs.algorithms.search.archive import Archive
from timvs.problem.outcome import Proof
from timvs.support import limits
from timvs.support.errors import InputError


@pytest.mark.parametrize("seed", range(30))
def test_the_models_alone_equal_brute_force(seed):
    case = tiny(seed)
    for goal in case.goals():
        job, expected = case.job(**goal), case.optimum(**goal)
        bounds = Bounds(job.steps, job.instance.input_times)
        findings = list(Prover(bounds, Archive(job.instance)).prove(job.goal, job.clock))
        assert best_and_bound(findings, job)[0] == expected
        assert findings[-1] == Proof(pytest.approx(expected[0]) if expected else math.inf, True)


@pytest.mark.parametrize("seed", range(16))
def test_so_they_do_with_prices_and_an_operators_rules(seed):
    case = operated(seed)
    for goal in case.goals():
        job, expected = case.job(**goal), case.optimum(**goal)
        bounds = Bounds(job.steps, job.instance.input_times)
        findings = list(Prover(bounds, Archive(job.instance)).prove(job.goal, job.clock))
        assert best_and_bound(findings, job)[0] == expected
        assert findings[-1] == Proof(pytest.approx(expected[0]), True)


@pytest.mark.parametrize("seed", range(80, 95))
@pytest.mark.usefixtures("brief_search")
def test_every_goal_equals_brute_force(seed):
    case = tiny(seed)
    for goal in case.goals():
        job = case.job(SECOND if seed % 10 == 0 and SECOND else "auto", **goal)
        if (expected := case.optimum(**goal)) is None:
            with pytest.raises(NoPlanError, match="no plan exists"):
                list(exact(job))
        else:
            assert best_and_bound(exact(job), job) == (expected, pytest.approx(expected[0]))


def min_sat_instance(variables, clauses):
    """Theorem 3.6. Trip 0 is the clock; variable v has the trips true, v and not v."""
    count = 1 + 3 * variables + len(clauses)
    activities = [("drive", 2 * trip, 2 * trip + 1, 0, 0, 0) for trip in range(count)]
    links = {}
    for true in range(1, 3 * variables, 3):
        activities.append(("change", 1, 2 * true, 1, 1, 0))
        links |= {(true, true + 1): (0, 0, 0), (true, true + 2): (0, 0, 0)}
    for trip, clause in enumerate(clauses, start=1 + 3 * variables):
        activities.append(("change", 1, 2 * trip, 0, 1, 1))
        for variable, value in clause:
            activities.append(("change", 2 * (3 * variable + 3 - value) + 1, 2 * trip, 0, 1, 0))
    return Tiny([0] * 2 * count, [0] * 2 * count, list(range(count)), activities, links)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.usefixtures("brief_search")
def test_min_sat(seed):
    rng, variables = random.Random(seed), 4
    clauses = [[(v, rng.randint(0, 1)) for v in rng.sample(range(variables), 2)] for _ in range(7)]
    fewest_satisfied = min(
        sum(any(values[variable] == value for variable, value in clause) for clause in clauses)
        for values in itertools.product((0, 1), repeat=variables)
    )
    fleet = 2 * variables + len(clauses) + 1
    job = min_sat_instance(variables, clauses).job(budget=fleet)
    assert best_and_bound(exact(job), job) == ((fewest_satisfied, fleet), fewest_satisfied)


def test_the_target_reports_a_proof(shuttle):
    succeed("tim-vs", shuttle, tim_vs_algorithm="exact", vs_model="TTVS1")
    found = statistics(shuttle)
    assert [found[f"tim_vs_{key}"] for key in ("vehicles", "bound")] == ["2", "2"]
    assert found["tim_vs_status"] == "optimal"


def test_without_time_for_a_proof_it_is_not_called_optimal(shuttle):
    run = succeed("tim-vs", shuttle, tim_vs_algorithm="exact", tim_vs_time_limit=0.001)
    assert statistics(shuttle)["tim_vs_status"] == "feasible"
    assert "gap 75.00 %" in run.out


def test_a_large_model_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MODEL_VARIABLES", 5)
    job = tiny(0).job()
    with pytest.raises(InputError, match=r"up to \d+ links.*tim_vs_algorithm=search"):
        check_size(Bounds(job.steps, job.instance.input_times))


@needs_shared
def test_a_whole_day_is_refused(tmp_path):
    run = timvs("tim-vs", copy_shared("goevb-day", tmp_path), tim_vs_algorithm="exact")
    assert run.status == 2
    assert "79,756 events" in run.err


@needs_shared
def test_toy_needs_eight_vehicles(tmp_path):
    toy = copy_shared("toy", tmp_path)
    succeed("tim-vs", toy, tim_vs_algorithm="exact")
    assert statistics(toy)["tim_vs_status"] == "optimal"
    report = check_plan(toy)
    assert (report["feasible"], report["vehicles"]) == (True, 8)
