"""The kernels against the Pyomo models, on instances that are too large for brute force."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.shared import CHECKOUT
from timvs.algorithms.engine import Engine
from timvs.algorithms.steps import Steps
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.kernels import flow
from timvs.problem.constraints import Arcs
from timvs.problem.fleets import Fleet

ENGINES = Engine("auto"), Engine("highs")
FERRIES = Inputs(Dataset.open(CHECKOUT, {})).instance
generators = st.integers(0, 10**6).map(np.random.default_rng)


@settings(max_examples=25)
@given(rng=generators)
def test_timetables_with_fractional_passengers_and_soft_arcs(rng):
    activities, given = FERRIES.network.activities, FERRIES.input_times
    passengers = rng.lognormal(0, 2, len(activities)) * rng.integers(2, size=len(activities))
    network = replace(FERRIES.network, activities=replace(activities, passengers=passengers))
    problem = Steps(replace(FERRIES, network=network), Engine()).problem(None)
    timetablers = [engine.timetabler(problem) for engine in ENGINES]
    for _ in range(3):
        tails, heads = rng.integers(len(given), size=(2, 30))
        lengths = given[heads] - given[tails] + rng.integers(-400, 100, 30)
        soft, prices = Arcs(tails, heads, lengths, np.arange(30)), rng.lognormal(0, 3, 30)
        values = []
        for timetabler in timetablers:
            times = timetabler.solve(soft, prices)
            assert not problem.constraints.broken_by(times).any()
            values.append(network.travel_time(times) + prices @ soft.excess(times).clip(0))
        assert values[0] == pytest.approx(values[1], rel=1e-9)


@settings(max_examples=40)
@given(rng=generators, limit=st.integers(0, 30))
def test_schedules_with_a_depot_and_a_fleet_limit(rng, limit):
    count = 25
    costs = rng.uniform(-2, 20, (count, count))
    costs[np.triu(rng.random((count, count)), 1) < 0.7] = np.inf
    fleet, values = Fleet(rng.choice([0, 3, 1e5]), limit, *rng.uniform(0, 9, (2, count))), []
    for engine in ENGINES:
        schedule = engine.match(costs, np.arange(count), fleet)
        depot = fleet.pull_out[schedule.first_trips] + fleet.pull_in[schedule.last_trips]
        cost = costs[schedule.pairs].sum() + (depot + fleet.vehicle_cost).sum()
        values.append((max(schedule.vehicles, limit), cost))
    assert values[0] == pytest.approx(values[1], abs=1e-6)


def test_without_the_flow_library_highs_takes_over(monkeypatch):
    least = FERRIES.network.travel_time(Steps(FERRIES, Engine()).best_timetable())
    monkeypatch.setattr(flow, "IS_INSTALLED", False)
    monkeypatch.setattr(flow, "pylmcf", None)
    steps = Steps(FERRIES, Engine())
    assert FERRIES.network.travel_time(steps.best_timetable()) == pytest.approx(least)
    assert steps.best_schedule(FERRIES.input_times).vehicles == 6
