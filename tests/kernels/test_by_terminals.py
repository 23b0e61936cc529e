"""The flow through terminals and time, against the rule over all pairs."""

from dataclasses import replace

import numpy as np
import pytest

from support.operated import Operated, operated
from support.solving import tune
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.engine import Engine
from timvs.algorithms.steps import Steps
from timvs.kernels.blocking import by_terminals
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
        flow = by_terminals.best_schedule(instance.links, times[1::2], times[::2], fleet)
        assert value(instance, times, flow) == in_pairs
    tune(monkeypatch, TUNING, most_trips_in_pairs=0)
    assert value(instance, times, steps.best_schedule(times)) == in_pairs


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
