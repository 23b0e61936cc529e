import json
import subprocess
import sys

import numpy as np
import pytest

from support.journeys import limited
from support.running import NO_GUARDS, statistics, succeed
from support.shared import CHECKOUT, LINTIM, SHARED, check_plan, needs_shared
from support.solving import best_and_bound
from timvs import NoPlanError
from timvs.algorithms.exact import exact
from timvs.algorithms.pareto import proven_front, searched_front
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.finish import finish
from timvs.algorithms.search.general.parts import GeneralParts
from timvs.algorithms.search.general.selection import SizeSelection
from timvs.algorithms.search.loop import Search
from timvs.algorithms.search.main import search
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.planning.dispatch import make_job
from timvs.planning.supervision import Observer, checked, supervise
from timvs.problem.plan import Found, Plan
from timvs.support.stopping import StopRule

TOWN = CHECKOUT / "datasets" / "town"
CASES = 6


def job_of(folder, **settings):
    texts = {key: str(value) for key, value in settings.items()}
    dataset = Dataset.open(folder, {"tim_vs_journey_slack": "0", "tim_vs_threads": "1"} | texts)
    return make_job(Inputs(dataset), dataset.clock(), follows_goal=True)


def explored(job, rounds, until=lambda figures: False):
    with Search(job, parts := GeneralParts(job, job.input_plan)) as running:
        for plan in running.rounds(job.goal, StopRule(most_rounds=rounds)):
            if until(job.instance.figures(plan)):
                break
    return parts.archive.best(job.goal)


@pytest.mark.parametrize("number", range(CASES))
@pytest.mark.parametrize("algorithm", [search, exact])
@pytest.mark.usefixtures("brief_search")
def test_bound_and_plan_enclose_the_optimum_within_the_limit(algorithm, number):
    case = limited(CASES)[number]
    for goal in case.admitted.goals():
        job = case.job("highs" if number == 1 and not goal else "auto", **goal)
        expected = case.admitted.optimum(**goal)
        try:
            best, bound = best_and_bound(algorithm(job), job)
        except NoPlanError:
            assert expected is None
            continue
        assert (best is None) == (expected is None)
        assert expected is None or (bound <= expected[0] + 1e-9 and expected <= best)


@pytest.mark.parametrize("number", range(CASES))
@pytest.mark.parametrize("method", [searched_front, proven_front])
@pytest.mark.usefixtures("brief_search")
def test_the_front_keeps_the_limit(method, number):
    case = limited(CASES)[number]
    job, time = case.job(), case.travels.journey_time
    *_, front = method(job, most_points=12)
    assert bool(front.points) == bool(case.admitted.front())
    assert all(time(point.plan.times) <= time(case.case.times) + 1e-12 for point in front.points)
    points = [job.goal.within(0).objectives(point.figures) for point in front.points]
    assert not front.is_complete or points == case.admitted.front()


def quickest(job):
    times = job.steps.best_timetable(job.input_plan.schedule)
    yield Plan(times, job.input_plan.schedule)


def case_whose_quickest_timetable_is_too_slow():
    jobs = (case.job() for case in limited(CASES) if case.case.limit > 4)
    return next(j for j in jobs if not j.goal.admits(checked(j.instance, next(quickest(j)))))


def test_the_finish_keeps_the_limit():
    job = case_whose_quickest_timetable_is_too_slow()
    plans = list(finish(job.steps, job.input_plan, job.goal.journey_limit))
    assert {job.goal.admits(checked(job.instance, plan)) for plan in plans} == {True}


def test_a_plan_beyond_the_limit_is_not_returned():
    job = case_whose_quickest_timetable_is_too_slow()
    outcome = supervise(quickest, job, Observer(), follows_goal=True)
    assert outcome.plan.key == job.input_plan.key


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"tim_vs_shift_step": 60, "tim_vs_shift_cost": 2, "tim_vs_waiting_cost": 0.5},
        {"tim_vs_weight": 1000},
        {"tim_vs_journey_slack": 20, "vs_model": "TTVS1"},
        NO_GUARDS | {"tim_vs_travel_slack": -1},
    ],
    ids=str,
)
def test_it_saves_vehicles_within_the_limit(settings):
    job = job_of(TOWN, **settings)
    best = explored(job, 5, lambda figures: figures.vehicles < job.input_plan.schedule.vehicles)
    assert checked(job.instance, best.plan) == best.figures
    assert best.figures.vehicles < job.input_plan.schedule.vehicles
    assert best.figures.journey_time <= job.goal.journey_limit


def test_a_long_way_down_starts_with_a_long_stride_until_that_fails():
    job = job_of(TOWN)
    archive, size = Archive(job.instance), job.input_plan.schedule.vehicles
    archive.add(Found(job.input_plan, job.instance.figures(job.input_plan)))
    near, far = (
        SizeSelection(archive, job.goal, fewest, usual_weight=1) for fewest in (size - 3, 1)
    )
    assert near.next_size() == size - 1
    tried = far.next_size()
    assert tried < size - 1
    far.update(tried, job.instance.figures(job.input_plan), 50, is_kept=False)
    assert far.next_size() == size - 1


def test_a_budget_is_met_within_the_limit():
    budget = job_of(TOWN).instance.figures(job_of(TOWN).input_plan).cost - 1000
    job = job_of(TOWN, tim_vs_budget=budget)
    figures = explored(job, 5, until=bool).figures
    assert figures.cost <= budget
    assert figures.journey_time <= job.meter().input_time


@pytest.mark.usefixtures("brief_search")
def test_one_seed_gives_one_plan():
    first, second = (explored(job_of(TOWN), 12).plan for _ in range(2))
    assert first.key == second.key
    assert not np.array_equal(first.times, job_of(TOWN).instance.input_times)


@needs_shared
def test_the_checkers_accept_the_record_of_toy(tmp_path):
    settings = {"tim_vs_journey_slack": 0, "tim_vs_model": "TTVS1", "tim_vs_threads": 1}
    succeed("tim-vs", LINTIM / "toy", tim_vs_output_dir=tmp_path, **settings)
    plan = check_plan(LINTIM / "toy", tim_vs_output_dir=tmp_path)
    assert (plan["feasible"], plan["vehicles"]) == (True, 8)
    assert plan["travel_time"] <= plan["input_travel_time"]
    words = [SHARED / "check_journeys.py", LINTIM / "toy", f"tim_vs_output_dir={tmp_path}"]
    journeys = json.loads(subprocess.check_output([sys.executable, *words]))
    stated = float(statistics(tmp_path)["tim_vs_journey_time"])
    assert stated == pytest.approx(journeys["journey_time"], rel=1e-9)
    assert journeys["journey_time"] <= journeys["input_journey_time"]
