from dataclasses import replace

import numpy as np
import pytest

from support.fleets import inputs_of
from support.running import NO_GUARDS, rows, statistics, succeed, timvs
from support.shared import CHECKOUT, check_plan, copy_shared, needs_shared
from support.shuttle import FILES, SCHEDULE, TIMETABLE, change_cell
from support.solving import best_and_bound, tune
from support.tiny import Tiny, tiny
from timvs import NoPlanError
from timvs.algorithms.search.finish import finish
from timvs.algorithms.search.general.tuning import TUNING
from timvs.algorithms.search.main import search
from timvs.planning.dispatch import make_job
from timvs.problem.guards import Guards
from timvs.problem.plan import Plan, Schedule
from timvs.support.clock import Clock

TOWN = CHECKOUT / "datasets" / "town"


def searched(case, goal, solver="auto"):
    job = case.job(solver, **goal)
    try:
        return best_and_bound(search(job), job)
    except NoPlanError:
        return None, np.inf


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_a_plan_if_there_is_one_and_its_bound_holds(monkeypatch, seed):
    """Short rounds nearly always do. Where they find nothing, those of the usual length must."""
    case = tiny(seed)
    for goal in case.goals():
        with monkeypatch.context() as briefly:
            tune(briefly, TUNING, trip_steps_per_round=0)
            best, bound = searched(case, goal, "highs" if seed % 10 == 0 else "auto")
        if (expected := case.optimum(**goal)) is None:
            assert best is None
        else:
            assert bound <= expected[0] + 1e-9
            assert expected <= (best or searched(case, goal)[0])


def test_it_nearly_always_finds_the_optimum_of_a_tiny_instance(monkeypatch):
    tune(monkeypatch, TUNING, steps_per_round=(30, 30))
    cases = [(tiny(seed), goal) for seed in range(200, 205) for goal in tiny(seed).goals()]
    hits = sum(searched(case, goal)[0] == case.optimum(**goal) for case, goal in cases)
    assert hits >= 0.95 * len(cases)


def test_of_equal_plans_it_takes_the_one_that_moves_least():
    # The second trip leaves 10 s too early for the first one's vehicle; the third is far away.
    drives = [("drive", 2 * trip, 2 * trip + 1, 100, 100, 1) for trip in range(3)]
    times = [1000, 1100, 1090, 1190, 5000, 5100]
    links = {(0, 1): (0, 9999, 0), (1, 2): (0, 9999, 0)}
    job = Tiny(times, [0] * 6, [1, 2, 3], drives, links, guards=Guards(max_shift=300)).job()
    last = [plan for plan in search(job) if isinstance(plan, Plan)][-1]
    assert last.schedule.vehicles == 1
    assert np.abs(last.times - times).sum() == 2 * 10


def test_one_seed_gives_one_plan_on_any_number_of_cores(monkeypatch):
    tune(monkeypatch, TUNING, patience_range=(1, 1))
    job = make_job(inputs_of(TOWN, tim_vs_journey_slack=-1), Clock(), follows_goal=True)
    one, two = (
        [plan for plan in search(replace(job, cores=cores)) if isinstance(plan, Plan)]
        for cores in (1, 2)
    )
    assert [plan.key for plan in one] == [plan.key for plan in two]
    costs = [job.instance.cost_of(plan) for plan in one]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] == job.instance.cost_of(job.input_plan) > costs[-1]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"vs_number_vehicles": 2},
        {"tim_vs_budget": 250000},
        {"tim_vs_weight": 1, "vs_model": "TTVS1"},
        {"tim_vs_solver": "highs"},
        {"tim_vs_time_limit": 600},
    ],
    ids=str,
)
def test_the_shuttle_needs_two_vehicles(shuttle, settings):
    succeed("tim-vs", shuttle, **settings)
    found = statistics(shuttle)
    assert (found["tim_vs_vehicles"], found["tim_vs_status"]) == ("2", "optimal")


@pytest.mark.parametrize("setting", ["vs_number_vehicles", "tim_vs_budget"])
def test_a_demand_below_the_bound_is_named(shuttle, setting):
    run = timvs("tim-vs", shuttle, **{setting: 1})
    assert run.status == 1
    assert f"{setting} = 1 is below the lower bound" in run.err
    assert not (shuttle / SCHEDULE).exists()


def test_no_shift_only_schedules_vehicles(shuttle):
    succeed("tim-vs", shuttle, tim_vs_max_shift=0)
    assert rows(shuttle / TIMETABLE) == [
        [row[0], row[3]] for row in rows(shuttle / FILES["events"])
    ]
    assert statistics(shuttle)["tim_vs_vehicles"] == "4"


def test_without_guards_the_input_may_be_infeasible(shuttle):
    change_cell(shuttle / FILES["events"], 3, 3, -5)
    succeed("tim-vs", shuttle, tim_vs_travel_slack=-1, **NO_GUARDS)
    assert statistics(shuttle)["tim_vs_vehicles"] == "1"
    assert "tim_vs_input_vehicles" not in statistics(shuttle)


@needs_shared
@pytest.mark.parametrize(
    ("name", "record"), [("toy", 8), ("toy-headways", 7), ("harbour", 47), ("grid", 32)]
)
def test_records(tmp_path, name, record):
    dataset = copy_shared(name, tmp_path)
    succeed("tim-vs", dataset)
    found, report = statistics(dataset), check_plan(dataset)
    assert report["feasible"]
    assert report["vehicles"] <= record
    assert float(found["tim_vs_travel_time"]) <= float(found["tim_vs_input_travel_time"])


def test_of_equal_schedules_it_finishes_with_the_one_that_the_input_allows():
    # Trip 0 can be followed by trip 1 if that leaves 10 s later, or by trip 2 as it is.
    drives = [("drive", 2 * trip, 2 * trip + 1, 100, 100, 1) for trip in range(3)]
    times = [1000, 1100, 1090, 1190, 1150, 1250]
    links = {(0, 1): (0, 9999, 0), (0, 2): (0, 9999, 0)}
    job = Tiny(times, [0] * 6, [1, 2, 3], drives, links, guards=Guards(max_shift=300)).job()
    moved = Plan(np.add(times, [0, 0, 10, 10, 0, 0]), Schedule(np.array([1, -1, -1])))
    *_, last = finish(job.steps, moved)
    assert (last.times.tolist(), last.schedule.vehicles) == (times, 2)
