"""The algorithms for several fleets, against all plans of tiny instances."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

from support.solving import best_and_bound, tune
from support.tiny_fleets import rigid, with_fleets
from timvs.algorithms.blocking.multi_depot.tuning import SEARCH, TUNING
from timvs.algorithms.exact import exact
from timvs.algorithms.multi_depot import MultiDepotSearch, search_several_fleets
from timvs.algorithms.pareto import proven_front, searched_front
from timvs.algorithms.search.main import choose_parts, search
from timvs.algorithms.search.rigid.tuning import TUNING as RIGID_TUNING
from timvs.planning.supervision import checked
from timvs.problem.guards import Guards
from timvs.problem.plan import Plan
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError

pytestmark = pytest.mark.usefixtures("brief_search")

# One cheap vehicle, and any number at ten times its price.
ONE_CHEAP = ((100, 1, [0] * 3, (1, 2)), (1000, 9, [0] * 3, (1, 2)))


@pytest.fixture(params=["HiGHS", "Lagrangian"])
def either_solver(request, monkeypatch):
    """Tiny networks would never need the Lagrangian solver."""
    if request.param == "Lagrangian":
        tune(monkeypatch, TUNING, small_arcs=-1)


def result(algorithm, job):
    try:
        return best_and_bound(algorithm(job), job)
    except NoPlanError:
        return None, -math.inf


@pytest.mark.parametrize("seed", range(16))
def test_trips_that_move_on_their_own_are_solved_with_a_proof(seed, either_solver):
    case = rigid(seed)
    optimum = case.optimum()
    best, bound = result(exact if seed % 2 else search_several_fleets, case.job())
    if case.through and case.guards.max_shift:  # those two move together
        assert optimum is None or bound <= optimum[0] + 1e-6
    else:
        assert best == optimum
        assert optimum is None or bound == pytest.approx(optimum[0])


@pytest.mark.parametrize("seed", range(16))
def test_exact_proves_the_optimum(seed):
    case = with_fleets(seed)
    goal = case.goals()[seed % 4]
    best, bound = result(exact, case.job(**goal))
    assert best == case.optimum(**goal)
    assert best is None or bound == pytest.approx(best[0])


@pytest.mark.parametrize("seed", range(16, 28))
def test_the_search_lies_between_the_bound_and_the_input(seed):
    case = with_fleets(seed)
    goal = case.goals()[seed % 4]
    job, optimum = case.job(**goal), case.optimum(**goal)
    best, bound = result(search_several_fleets, job)
    if optimum is None:
        assert best is None
        return
    assert bound <= optimum[0] + 1e-6
    if job.valid_input_plan and job.goal.admits(before := case.instance.figures(job.input_plan)):
        assert optimum <= best <= job.goal.objectives(before)


@pytest.mark.parametrize("seed", range(6))
def test_the_proven_front_is_the_whole_front(seed):
    case = with_fleets(seed)
    job = case.job()
    if not case.values:
        with pytest.raises(NoPlanError):
            list(proven_front(job, 10))
        return
    *_, front = proven_front(job, 10)
    figures = [checked(case.instance, found.plan) for found in front.points]
    assert [(f.travel_time, job.goal.vehicle_objective(f)) for f in figures] == case.front()
    assert front.is_complete


def test_the_front_of_a_flow_problem_is_the_optimum():
    cases = [c for c in map(rigid, range(16)) if c.values and not (c.through or c.shift_cost)]
    assert cases
    for case in cases:
        *_, front = searched_front(job := case.job(), 10)
        [found] = front.points
        assert job.goal.objectives(checked(case.instance, found.plan)) == case.optimum()


def test_a_front_by_size_has_the_cheapest_plan():
    cases = [c for c in map(rigid, range(16)) if c.values and c.shift_cost and not c.through]
    assert cases
    for case in cases[:2]:
        idle = [(*activity[:5], 0) for activity in case.activities]
        case = replace(case, activities=idle, counts_vehicles=False)
        *_, front = searched_front(case.job(), 10)
        figures = [checked(case.instance, found.plan) for found in front.points]
        assert min(each.cost for each in figures) == case.optimum()[0]
        assert all(a.vehicles > b.vehicles for a, b in pairwise(figures))


def test_the_search_for_rigid_trips_goes_on_from_trips_that_have_moved(monkeypatch):
    tune(monkeypatch, RIGID_TUNING, least_trips=0)
    starts = []

    def watched(job):
        is_moved = (job.input_plan.times != job.instance.input_times).any()
        starts.append(is_moved and choose_parts(job).is_rigid)
        return search(replace(job, clock=Clock(0)))

    for case in (case for case in map(rigid, range(16)) if case.values and not any(starts)):
        run = MultiDepotSearch(job := case.job())
        findings = [*run.solve_as_flow(SEARCH, job.clock), *run.decompose(watched, job.clock)]
        plans = [plan for plan in findings if isinstance(plan, Plan)]
        assert all(checked(case.instance, plan) for plan in plans)
    assert any(starts)


def decomposed(seed, **goal):
    """The case, the run, and the bound that the pooled fleets give it."""
    case = replace(rigid(seed), fleets=ONE_CHEAP, guards=Guards(max_shift=0), counts_vehicles=False)
    run = MultiDepotSearch(job := case.job(**goal))
    return case, run, best_and_bound(run.decompose(search, job.clock), job)[1]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("goal", [{}, {"weight": 2}])
def test_a_few_cheap_vehicles_do_not_lower_the_bound(seed, goal):
    case, run, bound = decomposed(seed, **goal)
    assert run.pooled_bounds.first(run.job.goal) < bound == pytest.approx(case.optimum(**goal)[0])


def test_a_budget_is_held_against_the_cost_without_multipliers():
    [least, _] = decomposed(0)[0].optimum()
    assert decomposed(0, budget=least)[1].has_plan
    with pytest.raises(NoPlanError, match="exists within tim_vs_budget = 900"):
        decomposed(0, budget=900)
