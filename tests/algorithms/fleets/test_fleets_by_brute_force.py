"""The algorithms for several fleets, against all plans of tiny instances."""

import math

import numpy as np
import pytest
from timvs.algorithms.rigid import scope

from support.solving import best_and_bound
from support.tiny_fleets import rigid, with_fleets
from timvs.algorithms.engine import Engine
from timvs.algorithms.fleets.front import proven_front, searched_front
from timvs.algorithms.fleets.main import exact, search
from timvs.algorithms.fleets.quest import Quest
from timvs.algorithms.steps import Steps
from timvs.algorithms.supervision import checked
from timvs.problem.evaluation import keeps_to_fleets
from timvs.problem.plan import Plan
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError

pytestmark = pytest.mark.usefixtures("brief_search")


@pytest.fixture(params=["outright", "by prices"])
def both_ways(request, monkeypatch):
    """Tiny networks would never need prices."""
    if request.param == "by prices":
        monkeypatch.setattr("timvs.algorithms.fleets.step._OUTRIGHT_ARCS", -1)


def result(algorithm, job):
    try:
        return best_and_bound(algorithm(job), job)
    except NoPlanError:
        return None, -math.inf


@pytest.mark.parametrize(
    ("solver", "both_ways"),
    [("auto", "outright"), ("auto", "by prices"), ("highs", "outright")],
    indirect=["both_ways"],
)
@pytest.mark.parametrize("make", [with_fleets, rigid])
@pytest.mark.parametrize("seed", range(8))
def test_the_schedule_step_is_optimal(seed, make, solver, both_ways):
    case = make(seed)
    instance, times = case.instance, np.array(case.times)
    schedule = Steps(instance, Engine(solver)).best_schedule(times)
    values = [own for _, own in case.values_over(times[None])]
    assert keeps_to_fleets(instance, schedule) == bool(values)
    if values:
        figures = checked(instance, Plan(times, schedule))
        assert (figures.vehicles if case.counts_vehicles else figures.cost) == min(values)


@pytest.mark.parametrize("seed", range(16))
def test_trips_that_move_on_their_own_are_routed_with_a_proof(seed, both_ways):
    case = rigid(seed)
    optimum = case.optimum()
    best, bound = result(exact if seed % 2 else search, case.job())
    if case.through and case.guards.max_shift:  # those two are tied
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
    best, bound = result(search, job)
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


def test_a_routed_front_is_the_optimum():
    cases = [c for c in map(rigid, range(16)) if c.values and not (c.through or c.shift_cost)]
    assert cases
    for case in cases:
        *_, front = searched_front(job := case.job(), 10)
        [found] = front.points
        assert job.goal.objectives(checked(case.instance, found.plan)) == case.optimum()


def test_the_search_for_rigid_trips_goes_on_from_trips_that_have_moved(monkeypatch):
    monkeypatch.setattr(scope, "LEAST_TRIPS", 0)
    for case in map(rigid, range(16)):
        if not case.values:
            continue
        quest = Quest(job := case.job())
        for plan in (plan for plan in exact(job) if isinstance(plan, Plan)):
            list(quest.offer(plan))
        is_moved = quest.lead.plan.schedule.vehicles < job.input_plan.schedule.vehicles
        if is_moved and scope.suits(quest.job_for(quest.descent.pooled.instance, job.clock)):
            for plan in [*quest.search_tied(Clock(0)), quest.latest]:
                checked(case.instance, plan)
            return
    pytest.fail("no case saves a vehicle by moving trips")
