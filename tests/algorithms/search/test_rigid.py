"""The search for rigid trips, against brute force and the check in integers."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.operated import Operated
from support.solving import best_and_bound, tune
from timvs import NoPlanError
from timvs.algorithms.search.main import choose_parts, search
from timvs.algorithms.search.rigid.crossover import best_mixture
from timvs.algorithms.search.rigid.problem import ShiftProblem, ShiftVariables, slack
from timvs.algorithms.search.rigid.timetabler import TensionTimetabler
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.planning.supervision import checked
from timvs.problem.plan import Plan
from timvs.problem.reach import Reach
from timvs.support.clock import Clock


@pytest.fixture(autouse=True)
def brief_and_for_any_size(monkeypatch):
    tune(monkeypatch, TUNING, least_trips=0, round_work=60_000)
    tune(monkeypatch, TUNING, saving_rounds=(2, 4), polishing_rounds=(1, 2))


def rigid(seed, count=5, **attributes):
    case = Operated(seed, count)
    vars(case).update({"changes": [], "most_wait": 10_000} | attributes)
    return case


def problem_of(case):
    reach = Reach(case.instance.constraints, case.instance.input_times)
    return ShiftProblem.of(case.instance, ShiftVariables.of(case.instance, reach))


def random_solution(case, problem, rng):
    times = problem.times(rng.choice(case.shifts))
    return problem.solution(Plan(times, case.job().steps.best_schedule(times)))


def last_plan(job):
    return [plan for plan in search(job) if isinstance(plan, Plan)][-1]


def test_it_nearly_always_finds_the_optimum_and_never_a_wrong_bound():
    hits = 0
    for case in map(rigid, range(15)):
        job = case.job()
        assert choose_parts(job).is_rigid
        best, bound = best_and_bound(search(job), job)
        assert bound <= case.optimum()[0] <= best[0]
        hits += best == case.optimum()
    assert hits >= 14


@pytest.mark.parametrize("seed", range(6))
def test_on_longer_days_each_plan_is_valid_and_none_is_worse(monkeypatch, seed):
    tune(monkeypatch, TUNING, most_open_trips=60 if seed % 2 else 200)
    job = rigid(seed, 150).job()
    plans = [plan for plan in search(job) if isinstance(plan, Plan)]
    values = [job.goal.objectives(checked(job.instance, plan))[0] for plan in plans]
    assert values == sorted(values, reverse=True)
    assert values[-1] < values[0]


def test_it_keeps_a_limit_on_the_fleet_even_where_that_does_not_pay():
    case = rigid(0, 60, vehicle_cost=0.5, shift_cost=2, counts_vehicles=False)
    job = case.job()
    fewest = last_plan(rigid(0, 60, counts_vehicles=True).job()).schedule.vehicles
    assert fewest < last_plan(job).schedule.vehicles

    def limited(limit):
        fleet = job.instance.fleet.of_at_most(limit)
        return replace(job, instance=replace(job.instance, fleet=fleet))

    assert last_plan(limited(fewest)).schedule.vehicles == fewest
    with pytest.raises(NoPlanError, match="below the lower bound"):
        last_plan(limited(1))


def test_one_seed_gives_one_plan_on_any_number_of_cores():
    one, two = (last_plan(replace(rigid(3, 80).job(), cores=cores)) for cores in (1, 2))
    assert np.array_equal(one.times, two.times)
    assert np.array_equal(one.schedule.successor, two.schedule.successor)


def test_a_run_whose_time_is_up_still_ends_with_a_valid_plan():
    job = replace(rigid(1, 80).job(), clock=Clock(0.0))
    figures = checked(job.instance, last_plan(job))
    assert job.goal.rank(figures) <= job.goal.rank(job.instance.figures(job.input_plan))


@pytest.mark.parametrize(
    ("attributes", "goal", "reason"),
    [
        ({"changes": [(0, 1, 2)]}, {}, "passengers change"),
        ({"most_wait": 6}, {}, "vs_max_distance"),
        ({}, {"weight": 1.0}, "a weight"),
    ],
)
def test_the_choice_of_the_general_parts_says_why(attributes, goal, reason):
    choice = choose_parts(rigid(0, **attributes).job(**goal))
    assert not choice.is_rigid
    assert reason in choice.reason


@pytest.mark.parametrize("seed", range(15))
def test_the_timetable_step_follows_one_schedule_after_another(seed):
    case, rng = rigid(seed), np.random.default_rng(seed)
    problem = problem_of(case)
    timetabler = TensionTimetabler.as_published(problem, np.zeros(len(problem), dtype=np.int64))
    for _ in range(4):
        links = random_solution(case, problem, rng).links
        solutions = [
            problem.with_links(row, links) for row in case.shifts if (slack(links, row) >= 0).all()
        ]
        best = min(map(problem.rank, solutions))
        assert problem.rank(timetabler.retimed(links)) == pytest.approx(best)


def mixtures(case, problem, solutions):
    """Every valid plan in which each shift, each end and each start is as in some solution."""
    ways = [solution.schedule.successor for solution in solutions]
    rows = case.shifts[np.any([case.shifts == d.shifts for d in solutions], axis=0).all(axis=1)]
    for successor in map(np.array, set(itertools.product(*zip(*ways, strict=True)))):
        heads = successor[successor >= 0]
        if len(set(heads)) == len(heads) and set(ways[0]) & set(ways[1]) - {-1} <= set(heads):
            links = problem.links(np.flatnonzero(successor >= 0), heads)
            yield from (
                problem.with_links(row, links) for row in rows if (slack(links, row) >= 0).all()
            )


def test_a_crossover_is_valid_no_worse_than_its_parents_and_nearly_always_the_best_mixture():
    hits = 0
    for seed in range(40):
        case, rng = rigid(seed, waiting_cost=0), np.random.default_rng(seed)
        problem = problem_of(case)
        solutions = [random_solution(case, problem, rng) for _ in range(2)]
        rank = problem.rank(both := best_mixture(problem, *solutions))
        checked(case.instance, problem.plan(both))
        assert rank <= min(map(problem.rank, solutions))
        hits += rank == pytest.approx(min(map(problem.rank, mixtures(case, problem, solutions))))
    assert hits >= 36
