"""The town's buses for a whole day, folded into one hour."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from support.fleets import inputs_of
from support.running import succeed
from support.shared import CHECKOUT
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.engine import Engine
from timvs.algorithms.search.main import repeating_plans
from timvs.algorithms.steps import Steps
from timvs.planning.dispatch import make_job
from timvs.planning.supervision import checked
from timvs.problem.folding import Folding
from timvs.problem.reach import Reach
from timvs.problem.timetable_step import Terms
from timvs.support.clock import Clock

TOWN = CHECKOUT / "datasets" / "town"
DAY = {"DM_earliest_time": 18_000, "DM_latest_time": 64_800}
NO_WINDOW = {"tim_vs_keep_window": "false"}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = shutil.copytree(TOWN, tmp_path_factory.mktemp("day") / "town")
    for target in ("tim-vs-rollout", "tim-vs-trips"):
        succeed(target, folder, **DAY)
    return folder


def any_timetable(instance, seed):
    """A vertex, at which many constraints are tight."""
    steps, activities = Steps(instance, Engine()), instance.network.activities
    weights = np.random.default_rng(seed).normal(size=len(activities))
    terms = Terms.travel_time(replace(activities, passengers=weights))
    return steps.solve(replace(steps.problem(None), terms=terms))


@pytest.mark.parametrize(
    "guards",
    [{}, {"tim_vs_shift_step": 60}, {"tim_vs_spacing_tolerance": 0, "tim_vs_fixed_lines": 1}],
)
def test_every_folded_timetable_is_feasible_for_the_day(town, guards):
    day = inputs_of(town, **DAY, **guards).instance
    folding, reach = Folding.of(day), Reach(day.constraints, day.input_times)
    assert len(folding.instance.input_times) < len(day.input_times) / 5
    for seed in range(3):
        times = folding.unfolded(any_timetable(folding.instance, seed), reach)
        assert (times != day.input_times).any()
        assert not day.stated_constraints.broken_by(times).any()
        assert not ((times - day.input_times) % day.guards.shift_step).any()


def test_without_ends_the_day_has_the_same_travel_time_and_fleet(town):
    day = inputs_of(town, **DAY, **NO_WINDOW).instance
    folding, reach = Folding.of(day), Reach(day.constraints, day.input_times)
    for seed in range(3):
        folded = any_timetable(folding.instance, seed)
        cases = (folding.instance, folded), (day, folding.unfolded(folded, reach))
        part, whole = (each.network.travel_time(times) for each, times in cases)
        assert whole == pytest.approx(part + folding.more_travel_time, rel=1e-12)
        assert len({Steps(each, Engine()).best_schedule(t).vehicles for each, t in cases}) == 1


def test_a_short_day_is_not_folded():
    assert Folding.of(inputs_of(TOWN).instance) is None


@pytest.mark.parametrize("ids", [np.zeros_like, lambda ids: np.arange(len(ids))])
def test_nor_is_one_whose_events_are_no_copies(town, ids):
    day = inputs_of(town, **DAY).instance
    events = replace(day.network.events, periodic_ids=ids(day.network.events.periodic_ids))
    assert Folding.of(replace(day, network=replace(day.network, events=events))) is None


@pytest.mark.usefixtures("brief_search")
def test_a_plan_that_repeats_itself_saves_vehicles(town):
    inputs = inputs_of(town, **DAY, tim_vs_journey_slack=-1, tim_vs_threads=1)
    job = make_job(inputs, Clock(), follows_goal=True)
    *_, plan = repeating_plans(job, Bounds(job.steps, job.instance.input_times))
    assert job.goal.admits(figures := checked(job.instance, plan))
    assert figures.vehicles < job.input_plan.schedule.vehicles
