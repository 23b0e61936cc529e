"""Each step against brute force: by the kernels, by HiGHS, and by a second solver."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.shared import LINTIM, needs_shared
from support.solvers import second_solver
from support.tiny import tiny
from timvs import NoPlanError
from timvs.algorithms.baseline import input_plan
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.engine import Engine
from timvs.algorithms.steps import Steps
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.problem.plan import Plan, Schedule
from timvs.support.clock import Clock

solvers = pytest.mark.parametrize("solver", ["auto", "highs", second_solver])
seeds = st.integers(0, 10**6)


@solvers
@settings(max_examples=40)
@given(seed=seeds, pick=seeds)
def test_the_best_timetable_for_a_schedule(solver, seed, pick):
    case = tiny(seed)
    pairs = case.schedules[pick % len(case.schedules)][0] if case.schedules else []
    ends = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    schedule, steps = Schedule.of_links(len(case.lines), *ends), case.job(solver).steps
    fitting = case.timetables[case.fits(pairs, case.timetables)]
    if not len(fitting):
        with pytest.raises(NoPlanError, match="cannot all hold"):
            steps.best_timetable(schedule)
        return
    times = steps.best_timetable(schedule)
    assert case.fits(pairs, times[None]).all()
    assert not case.instance.constraints.broken_by(times).any()
    assert case.travel_times(times[None])[0] == case.travel_times(fitting).min()


@solvers
@settings(max_examples=40)
@given(seed=seeds, pick=seeds)
def test_the_best_schedule_for_a_timetable(solver, seed, pick):
    case = tiny(seed)
    times = case.timetables[pick % len(case.timetables)]
    options = [
        (vehicles * case.counts_vehicles, cost)
        for pairs, vehicles, cost in case.schedules
        if case.fits(pairs, times[None]).all()
    ]
    schedule = case.job(solver).steps.best_schedule(times)
    assert not schedule.has_cycle
    if options:
        found = (
            schedule.vehicles * case.counts_vehicles,
            case.instance.cost_of(Plan(times, schedule)),
        )
        assert found == min(options)
    else:
        assert schedule.vehicles > case.limit


def expected():
    if not LINTIM.is_dir():
        return []
    header, *lines = (LINTIM / "expected.csv").read_text().removeprefix("# ").splitlines()
    return [dict(zip(header.split("; "), line.split("; "), strict=True)) for line in lines]


@needs_shared
@pytest.mark.parametrize("row", expected(), ids=lambda row: row["dataset"])
def test_the_exact_answers_of_the_real_datasets(row):
    def instance(**settings):
        return Inputs(Dataset.open(LINTIM / row["dataset"], settings)).instance

    def best_travel_time(instance):
        return instance.network.travel_time(Steps(instance, Engine()).best_timetable())

    usual, thesis = instance(), instance(tim_vs_preset="thesis")
    same_stop = instance(tim_vs_all_compatibilities="false")
    figures = usual.figures(input_plan(usual))
    bounds = Bounds(Steps(usual, Engine()), usual.input_times)
    if bounds.steps.engine.by_terminals(usual.links):  # the first bound then looks at no pairs
        list(bounds.tighten(Clock(), enough=int(row["vehicle-bound"])))
    found = {
        "events": len(usual.input_times),
        "trips": len(usual.trips),
        "input-travel-time": figures.travel_time,
        "input-vehicles": figures.vehicles,
        "input-vehicles-same-stop": input_plan(same_stop).schedule.vehicles,
        "input-cost": figures.cost,
        "best-travel-time": best_travel_time(usual),
        "thesis-input-cost": thesis.figures(input_plan(thesis)).cost,
        "thesis-best-travel-time": best_travel_time(thesis),
        "vehicle-bound": bounds.vehicles,
    }
    assert found == pytest.approx({key: float(row[key]) for key in found}, rel=1e-6)
