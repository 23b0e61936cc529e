"""The whole of run-cutting, against brute force and against the independent checker."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from support.cutting import least_cost, random_problem
from support.duty_days import DUTIES, RELIEF_POINTS, RIDES, check_duties, write_table
from support.shared import needs_shared
from support.solving import tune
from timvs.algorithms.duties.main import cut_duties
from timvs.algorithms.duties.tuning import TUNING
from timvs.dataset.duty_rules import rule_texts
from timvs.problem.distances import Distances
from timvs.problem.duties import DutyProblem, Legs, ReliefPoints, evaluate_duties
from timvs.problem.duty_rules import DutyRules
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError

SHAPES = (3, 3), (2, 5), (5, 2)


def cut(problem, clock=None, **options):
    """The last solution, after checking that each is legal and better than the one before."""
    solutions = [*cut_duties(problem, clock or Clock(), **options)]
    for solution in solutions:
        evaluation = evaluate_duties(problem, solution.duty_of)
        assert evaluation.is_legal
        assert solution.bound <= solution.cost == evaluation.cost
    for one, other in pairwise(solutions):
        assert (other.cost, -other.bound) < (one.cost, -one.bound)
    assert max(solution.bound for solution in solutions) <= solutions[-1].cost * (1 + 1e-9)
    return solutions[-1]


def on_one_stop(rows, rules=None, **others):
    """Each row has a leg's start, end and vehicle."""
    start, end, vehicle = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    zeros = np.zeros_like(start)
    legs = Legs(start, end, zeros, zeros, vehicle, np.arange(len(start)), zeros)
    rides = Distances(np.arange(2), np.zeros((2, 2)))
    return DutyProblem(legs, rides, rules or DutyRules(), **others)


@pytest.mark.parametrize("seed", range(90))
def test_it_proves_the_optimum_of_brute_force(seed):
    problem = random_problem(seed, *SHAPES[seed % 3])
    solution = cut(problem)
    assert solution.cost == pytest.approx(least_cost(problem))
    assert solution.is_optimal


@pytest.mark.parametrize("most_legs_to_bound", [0, 100])
@pytest.mark.parametrize("seed", range(200, 210))
def test_the_bounds_of_larger_days_hold(monkeypatch, seed, most_legs_to_bound):
    tune(monkeypatch, TUNING, most_legs_to_branch=(0, 0), most_legs_to_bound=most_legs_to_bound)
    problem = random_problem(seed)
    assert cut(problem, effort=0.1).bound <= least_cost(problem) * (1 + 1e-9)


def test_the_bound_allows_a_leg_between_two_that_are_tied():
    """One driver could leave vehicle 0 for the leg of vehicle 1, and come back."""
    points = ReliefPoints(*np.array([[1], [0], [0]]))
    problem = on_one_stop([(0, 1000, 0), (2000, 3000, 1), (4000, 5000, 0)], relief_points=points)
    assert cut(problem).bound <= least_cost(problem) == 2 * 23_400 + 5900 + 2 * 1800


def test_a_leg_of_five_hours_is_a_breach_and_a_duty_of_its_own():
    problem = on_one_stop([(0, 3600, 0), (6000, 24_000, 0), (27_000, 30_000, 0)])
    solution = cut(problem)
    assert solution.duty_of.tolist() == [0, 1, 0]
    (breach,) = evaluate_duties(problem, solution.duty_of).breaches
    assert breach.broken == ("max_stint",)


def test_a_day_without_legs_has_no_duties():
    solution = cut(on_one_stop([]))
    assert (len(solution.duty_of), solution.cost, solution.is_optimal) == (0, 0, True)


def test_duties_that_cost_nothing_are_optimal():
    prices = dict.fromkeys(
        ("paid_cost", "spread_cost", "ride_cost", "change_cost", "split_cost"), 0
    )
    assert cut(random_problem(0, rules=DutyRules(**prices))).is_optimal


def test_tied_legs_that_overlap_are_refused():
    points = ReliefPoints(*np.array([[1], [0], [0]]))
    with pytest.raises(NoPlanError, match="overlap"):
        cut(on_one_stop([(0, 1000, 0), (900, 2000, 0)], relief_points=points))


@pytest.mark.parametrize("seed", range(12))
def test_any_start_is_mended_and_a_legal_one_is_never_made_worse(seed):
    problem = random_problem(seed, vehicles=6, each=8)
    start = np.random.default_rng(seed).integers(-1, 8, len(problem.legs))
    mended = cut(problem, start=start, effort=0)
    assert cut(problem, start=mended.duty_of, effort=0).cost == mended.cost
    assert cut(problem, start=mended.duty_of, effort=0.02, wants_bound=False).cost <= mended.cost


def test_without_time_the_first_duties_are_the_last():
    assert len([*cut_duties(random_problem(1, vehicles=30, each=15), Clock(0))]) == 1


@pytest.mark.parametrize("readings", [3, 10, 30, 100, 200, 400, 800])
def test_the_duties_are_legal_wherever_the_time_runs_out(monkeypatch, readings):
    """Each reading of the clock takes a second."""
    times = iter(range(10**9))
    monkeypatch.setattr("timvs.support.clock.time.monotonic", lambda: next(times))
    problem = random_problem(7, vehicles=5, each=10, is_plain=True)
    assert math.isfinite(cut(problem, Clock(readings)).bound)


def test_one_seed_gives_one_result_on_any_number_of_cores(monkeypatch):
    tune(monkeypatch, TUNING, work_per_leg=300)  # a constant that no worker reads
    problem = random_problem(2, vehicles=9, each=12, rules=DutyRules(), is_plain=True)
    one, two = (cut(problem, seed=5, cores=cores, wants_bound=False) for cores in (1, 2))
    assert one.duty_of.tolist() == two.duty_of.tolist()


def test_column_generation_gains_on_annealing(monkeypatch):
    problem = random_problem(4, vehicles=20, each=12, rules=DutyRules(), is_plain=True)
    tune(monkeypatch, TUNING, work_per_leg=0, exact_pricings=1)
    annealed = cut(problem)
    tune(monkeypatch, TUNING, work_per_leg=1, most_legs_to_branch=(0, 0))
    solution = cut(problem)
    assert 0.98 * solution.cost < solution.bound <= solution.cost < annealed.cost


@needs_shared
@pytest.mark.parametrize("seed", range(12))
def test_the_checker_agrees(tmp_path, seed):
    problem = random_problem(seed, vehicles=6, each=8)
    problem = replace(problem, legs=replace(problem.legs, base=0 * problem.legs.base))
    solution = cut(problem, effort=0.02, wants_bound=False)
    write_plan(tmp_path, problem, solution.duty_of)
    report = check_duties(tmp_path, **rule_texts(problem.rules))
    evaluation = evaluate_duties(problem, solution.duty_of)
    assert report["faults"] == []
    assert report["cost"] == pytest.approx(solution.cost)
    assert report["paid_seconds"] == evaluation.paid
    assert report["breaches"] == len(evaluation.breaches)


def write_plan(folder, problem, duty_of):
    """Each leg is a trip, and trip n has the events 2n and 2n + 1."""
    legs, points, stops = problem.legs, problem.relief_points, range(4)
    events, drives, trips, schedule = [], [], [], []
    for leg in range(len(legs)):
        n, start, end = leg + 1, legs.start[leg], legs.end[leg]
        a, b, source, target = 2 * n, 2 * n + 1, legs.source[leg], legs.target[leg]
        events += [(a, a, "departure", start, 0, source), (b, b, "arrival", end, 0, target)]
        drives.append((n, n, "drive", a, b, end - start, end - start, 0))
        trips.append((a, a, source, start, b, b, target, end, 1))
        schedule.append((*[legs.vehicle[leg] + 1] * 2, legs.position[leg] + 1, n, *trips[-1]))
    rides = np.where(np.isfinite(problem.rides.seconds), problem.rides.seconds, -1).astype(int)
    for name, table in {
        "basis/Config.cnf": [("tim_vs_max_shift", 0)],
        "basis/Stop.giv": [(stop, stop, stop, 0, 0) for stop in stops],
        "delay-management/Events-expanded.giv": events,
        "delay-management/Activities-expanded.giv": drives,
        "delay-management/Trips.giv": trips,
        "vehicle-scheduling/Station_Distances.vs": [(stop, stop, 0) for stop in stops],
        "vehicle-scheduling/Vehicle_Schedules.vs": sorted(schedule),
        RIDES: [(a, b, rides[a, b]) for a in stops for b in stops if a != b],
        RELIEF_POINTS: zip(points.stop, points.sign_on, points.sign_off, strict=True),
        DUTIES: [(duty + 1, leg + 1) for leg, duty in enumerate(duty_of)],
    }.items():
        write_table(folder / name, table)
