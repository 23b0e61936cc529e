"""The flow through terminals and time, against the rule over all pairs."""

from dataclasses import replace

import numpy as np
import pytest

from support.operated import Operated, operated
from support.solving import tune
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.engine import Engine
from timvs.algorithms.steps import Steps
from timvs.kernels.blocking.by_terminals import TerminalMatcher
from timvs.kernels.tuning import TUNING
from timvs.planning.supervision import checked
from timvs.problem.goal import Goal
from timvs.problem.plan import Plan


def value(instance, times, schedule):
    figures = checked(
        replace(instance, fleet=instance.fleet.of_at_most(1000)), Plan(times, schedule)
    )
    limit = 0 if instance.counts_vehicles else instance.fleet.limit
    return max(figures.vehicles, limit), figures.cost


@pytest.mark.parametrize("seed", range(60))
def test_it_is_as_good_as_a_matching_over_all_pairs(monkeypatch, seed):
    monkeypatch.setattr("support.operated.STOPS", 3 if seed % 2 else 15)
    case = Operated(seed, 40 if seed % 2 else 90)
    instance, times = case.instance, case.instance.input_times
    if seed % 3 == 0:
        instance = replace(instance, fleet=instance.fleet.of_at_most(seed // 3))
    steps = Steps(instance, Engine())
    in_pairs = value(instance, times, steps.best_schedule(times))
    if case.most_wait > 100:
        fleet = instance.fleet.of_at_most(0) if case.counts_vehicles else instance.fleet
        flow = TerminalMatcher().best_schedule(instance.links, times[1::2], times[::2], fleet)
        assert value(instance, times, flow) == in_pairs
    tune(monkeypatch, TUNING, most_trips_in_pairs=0)
    assert value(instance, times, steps.best_schedule(times)) == in_pairs


@pytest.mark.parametrize("seed", range(20))
def test_a_warm_start_from_a_similar_day_ends_as_well_as_a_cold_one(monkeypatch, seed):
    monkeypatch.setattr("support.operated.STOPS", 3 if seed % 2 else 15)
    instance, warm = Operated(seed, 60).instance, TerminalMatcher()
    fleet = instance.fleet.of_at_most(0) if instance.counts_vehicles else instance.fleet
    instance = replace(instance, links=replace(instance.links, most_wait=10**6))
    rng = np.random.default_rng(seed)
    for _ in range(4):
        is_free = instance.links.may_end & instance.links.may_start
        shifts = is_free * (rng.random(len(is_free)) < 0.1) * rng.integers(-30, 30, len(is_free))
        times = instance.input_times + shifts.repeat(2)
        warm_cost, cold_cost = (
            instance.cost_of(
                Plan(times, each.best_schedule(instance.links, times[1::2], times[::2], fleet))
            )
            for each in (warm, TerminalMatcher())
        )
        assert warm_cost == pytest.approx(cold_cost)


@pytest.mark.parametrize("most_in_pairs", [0, 100])
@pytest.mark.parametrize("seed", range(60))
def test_bounds_by_terminals_and_by_pairs_hold(monkeypatch, seed, most_in_pairs):
    tune(monkeypatch, TUNING, most_trips_in_pairs=most_in_pairs)
    case = operated(seed)
    bounds = Bounds(Steps(case.instance, Engine()), case.instance.input_times)
    assert bounds.vehicles <= case.fewest
    bounds.raise_vehicles(case.fewest)
    assert bounds.first(Goal(counts_vehicles=False)) <= case.optimum()[0]
    assert bounds.cost <= np.min([cost for *_, cost in case.values])
