"""Periodic plans on tiny networks, against trying every timetable with every circulation."""

import math
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from support.periodic import shorten_periodic_search
from timvs.algorithms.periodic.circulations import least_figures, with_best_circulations
from timvs.algorithms.periodic.exact import solve_exactly
from timvs.algorithms.periodic.front import search_front
from timvs.algorithms.periodic.solver_process import PeriodicOptions
from timvs.algorithms.periodic.vehicles import PeriodicJob, search_plans
from timvs.models.solver import Solver
from timvs.planning.periodic import input_plan
from timvs.problem.goal import Goal
from timvs.problem.network import Activities
from timvs.problem.outcome import Bound
from timvs.problem.periodic.instance import PeriodicInstance, PeriodicPrices, Turns
from timvs.problem.periodic.network import PeriodicEvents, PeriodicNetwork, activities_of_kind
from timvs.problem.periodic.plan import RatedPlan, check
from timvs.problem.plan import Figures
from timvs.support.clock import Clock

TRIPS = 3


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    shorten_periodic_search(monkeypatch)


def tiny_instance(seed):
    """Three trips of one drive each, with changes, a headway, missing links and all prices."""
    rng = np.random.default_rng(seed)
    period, first, ids = int(rng.integers(4, 7)), 2 * np.arange(TRIPS), np.arange(2 * TRIPS)
    times = rng.integers(period, size=2 * TRIPS)

    def holding(kind, tail, head, span, weight):
        """Activities that the times meet."""
        lower = (times[head] - times[tail] - rng.integers(span + 1)) % period
        lower += period * (rng.random(len(tail)) < 0.3) + period * (lower == 0)
        return activities_of_kind(kind, tail, head, lower, lower + span, weight)

    arriving = rng.integers(TRIPS, size=4)
    leaving = (arriving + rng.integers(1, TRIPS, 4)) % TRIPS
    activities = Activities.join(
        holding("drive", first, first + 1, rng.integers(3, size=TRIPS), rng.integers(1, 9, TRIPS)),
        holding("change", 2 * arriving + 1, 2 * leaving, np.full(4, period - 1), ids[1:5]),
        holding("headway", first[:1], first[1:2], np.full(1, period - 2), 0),
    )
    events = PeriodicEvents(ids, ids % 2 == 0, ids, ids // 2, 0.0 * ids, ids < 0, 0 * ids + 1)
    network = PeriodicNetwork(period, events, activities)
    lower = rng.integers(period + 2, size=(TRIPS, TRIPS))
    cost = np.where(np.eye(TRIPS) + rng.random((TRIPS, TRIPS)) < 0.25, np.inf, 1.0 * lower)
    prices = PeriodicPrices(float(rng.integers(2, 20)), *rng.choice([0.0, 0.5], 2).tolist())
    return PeriodicInstance(
        *(network, network.trips(), Turns(60 * lower, lower, cost), prices),
        counts_vehicles=seed % 3 > 0,
        input_times=times,
        max_shift=1 if seed % 5 == 0 else None,
    )


def all_figures(instance, times=None):
    """Those of each feasible timetable, or of the given one, with each choice of turns."""
    period, rows, turns = instance.period, instance.network.activities, instance.turns
    times = np.array(list(product(range(period), repeat=2 * TRIPS)) if times is None else [times])
    if instance.max_shift is not None:
        times = times[((times - instance.input_times + 1) % period <= 2).all(axis=1)]
    durations = rows.lower + (times[:, rows.head] - times[:, rows.tail] - rows.lower) % period
    feasible = (durations <= rows.upper).all(axis=1)
    times, durations, found = times[feasible], durations[feasible], set()
    running, prices = durations[:, :TRIPS].sum(axis=1), instance.prices
    for successor in map(np.array, permutations(range(TRIPS))):
        lower, links = turns.lower[range(TRIPS), successor], turns.cost[range(TRIPS), successor]
        slack = ((times[:, 2 * successor] - times[:, 1::2] - lower) % period).sum(axis=1)
        vehicles = (running + lower.sum() + slack) // period
        cost = prices.vehicle * vehicles + prices.running * running + prices.waiting * slack
        columns = durations @ rows.passengers, vehicles, cost + links.sum()
        found |= set(zip(*(column.tolist() for column in columns), strict=True))
    return [Figures(*each) for each in sorted(found) if each[2] < math.inf]


def goal_of(instance, seed):
    """One of the four kinds. The input's plan is within its limits."""
    given, goal = input_plan(instance).figures, Goal(instance.counts_vehicles)
    budget = goal.vehicle_objective(given)
    kinds = {"travel_limit": given.travel_time}, {}, {"budget": budget}, {"weight": 6.0}
    return replace(goal, **kinds[seed % 4])


def optimum(instance, goal):
    return min(goal.objectives(each) for each in all_figures(instance) if goal.admits(each))


def job_of(instance, goal):
    return PeriodicJob(instance, goal, input_plan(instance), PeriodicOptions(), Clock())


def checked(instance, finding):
    evaluation = check(instance, finding.plan if isinstance(finding, RatedPlan) else finding)
    assert not evaluation.faults
    return evaluation.figures


@pytest.mark.parametrize("seed", range(20))
def test_the_bounds_hold_and_the_circulations_are_the_best(seed):
    instance = tiny_instance(seed)
    every, least = all_figures(instance), least_figures(instance)
    for name in ("travel_time", "vehicles", "cost"):
        assert getattr(least, name) <= min(getattr(each, name) for each in every) + 1e-9
    found = checked(instance, with_best_circulations(instance, instance.input_times))
    rivals, rank = all_figures(instance, instance.input_times), Goal(instance.counts_vehicles).rank
    assert rank(found) == min(map(rank, rivals))


def test_the_search_finds_nearly_all_optima_and_nothing_beyond():
    solved = 0
    for seed in range(16):
        instance = tiny_instance(seed)
        job = job_of(instance, goal := goal_of(instance, seed))
        found = [checked(instance, each) for each in [job.input, *search_plans(job)] if each]
        assert set(found) <= set(all_figures(instance))
        best = min(goal.objectives(each) for each in found if goal.admits(each))
        solved += best[0] == optimum(instance, goal)[0]
    assert solved >= 15


@pytest.mark.parametrize("seed", range(16))
def test_the_model_proves_the_optimum_with_and_without_a_start(seed):
    instance = tiny_instance(seed)
    goal, start = goal_of(instance, seed), input_plan(instance).plan if seed < 8 else None
    findings = list(solve_exactly(instance, goal, start, Solver()))
    [bound], least = [each for each in findings if isinstance(each, Bound)], optimum(instance, goal)
    last = [each for each in findings if each is not bound][-1]
    assert goal.objectives(checked(instance, last)) == pytest.approx(least)
    assert bound.value == pytest.approx(least[0], abs=1e-5)


def test_the_model_proves_that_a_budget_is_too_small():
    instance = tiny_instance(1)
    goal = Goal(counts_vehicles=True, budget=min(f.vehicles for f in all_figures(instance)) - 1)
    assert list(solve_exactly(instance, goal, None, Solver())) == [Bound(math.inf)]


@pytest.mark.parametrize("seed", [1, 2, 4, 7])
def test_the_front_has_the_quickest_plan_of_each_size(seed):
    instance = tiny_instance(seed)
    *_, front = search_front(job_of(instance, Goal(counts_vehicles=True)), 12)
    pairs = sorted({(each.travel_time, each.vehicles) for each in all_figures(instance)})
    expected = [(t, v) for k, (t, v) in enumerate(pairs) if all(v < u for _, u in pairs[:k])]
    found = [checked(instance, point) for point in front]
    assert [(each.travel_time, each.vehicles) for each in found] == expected
