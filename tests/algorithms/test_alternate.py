from dataclasses import replace
from itertools import cycle, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.running import rows, statistics, succeed, timvs
from support.shared import check_plan, copy_shared, needs_shared
from support.tiny import tiny
from timvs.algorithms.alternate import alternate, sequential
from timvs.planning.supervision import checked

STARTS = ["INPUT", "IS1", "IS2", "IS3"]


def never_rises(values):
    return all(later <= earlier for earlier, later in pairwise(values))


@given(seed=st.integers(0, 10**6), start=st.sampled_from(STARTS))
def test_neither_objective_rises_until_a_plan_repeats(seed, start):
    job = replace(replace(tiny(seed), limit=100).job(), start=start, seed=seed)
    plans = list(alternate(job))
    figures = [checked(job.instance, plan) for plan in plans]
    assert never_rises([each.travel_time for each in figures])
    assert never_rises([job.goal.vehicle_objective(each) for each in figures])
    assert plans[-1].key in [plan.key for plan in plans[:-1]]
    assert len({plan.key for plan in plans}) == len(plans) - 1


@given(seed=st.integers(0, 10**6))
def test_sequential_has_the_least_travel_time(seed):
    case = replace(tiny(seed), limit=100)
    (plan,) = sequential(case.job())
    assert checked(case.instance, plan).travel_time == case.front()[0][0]


def test_a_fleet_that_the_first_timetable_exceeds_is_named(shuttle):
    run = timvs("tim-vs", shuttle, tim_vs_algorithm="alternate", vs_number_vehicles=3)
    assert run.status == 1
    assert "needs 4 vehicles, more than vs_number_vehicles = 3" in run.err


def test_a_schedule_can_be_the_start(shuttle):
    succeed("tim-vs", shuttle)
    succeed("tim-vs", shuttle, tim_vs_algorithm="alternate", tim_vs_start="SCHEDULE")
    assert {row[2] for row in rows(shuttle / "statistic/obj.res")} == {"2"}


@needs_shared
@pytest.mark.parametrize("preset", [{}, {"tim_vs_preset": "thesis"}], ids=["guarded", "thesis"])
@pytest.mark.parametrize(
    ("start", "model"), list(zip([*STARTS, "SCHEDULE", "sequential"], cycle(["TTVS1", "TTVS2"])))
)
def test_the_checker_accepts_the_plan_and_its_figures(tmp_path, start, model, preset):
    dataset, settings = copy_shared("toy-headways", tmp_path), {"vs_model": model, **preset}
    if start in ("SCHEDULE", "sequential"):
        succeed("tim-vs", dataset, tim_vs_algorithm="sequential", **settings)
    if start != "sequential":
        run = {"tim_vs_algorithm": "alternate", "tim_vs_start": start, "tim_vs_max_iterations": 2}
        succeed("tim-vs", dataset, **run, **settings)
    steps = [[float(cell) for cell in row] for row in rows(dataset / "statistic/obj.res")]
    assert never_rises([step[1] for step in steps])
    assert never_rises([step[2 if model == "TTVS1" else 3] for step in steps])

    succeed("tim-vs-evaluate", dataset, **settings)
    report, found = check_plan(dataset, **settings), statistics(dataset)
    assert report["feasible"]
    for column, key in enumerate(("travel_time", "vehicles", "cost"), start=1):
        assert steps[-1][column] == float(found[f"tim_vs_{key}"]) == pytest.approx(report[key])
