"""The search for rigid trips, against brute force and the check in integers."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from support.operated import Operated
from support.solving import best_and_bound
from timvs import NoPlanError
from timvs.algorithms.rigid import agenda, crew, main, scope
from timvs.algorithms.rigid.day import Day, Draft, slack
from timvs.algorithms.rigid.fusion import fused
from timvs.algorithms.rigid.timing import Timing
from timvs.algorithms.rigid.tuning import TUNING
from timvs.algorithms.search.main import search
from timvs.algorithms.supervision import checked
from timvs.problem.plan import Plan
from timvs.problem.reach import Reach
from timvs.support.clock import Clock


@pytest.fixture(autouse=True)
def brief_and_for_any_size(monkeypatch):
    brief = replace(TUNING, round_work=60_000, saving_rounds=(2, 4), calming_rounds=(1, 2))
    monkeypatch.setattr(scope, "LEAST_TRIPS", 0)
    for module in (crew, main):
        monkeypatch.setattr(module, "TUNING", brief)


def rigid(seed, count=5, **attributes):
    case = Operated(seed, count)
    vars(case).update({"changes": [], "most_wait": 10_000} | attributes)
    return case


def day_of(case):
    return Day.of(case.instance, Reach(case.instance.constraints, case.instance.input_times))


def random_draft(case, day, rng):
    shifts = rng.choice(case.shifts)
    return day.draft(shifts, case.job().steps.best_schedule(day.times(shifts)))


def last_plan(job):
    return [plan for plan in search(job) if isinstance(plan, Plan)][-1]


def test_it_nearly_always_finds_the_optimum_and_never_a_wrong_bound():
    hits = 0
    for case in map(rigid, range(15)):
        job = case.job()
        assert scope.suits(job)
        best, bound = best_and_bound(search(job), job)
        assert bound <= case.optimum()[0] <= best[0]
        hits += best == case.optimum()
    assert hits >= 14


@pytest.mark.parametrize("seed", range(6))
def test_on_longer_days_each_plan_is_valid_and_none_is_worse(monkeypatch, seed):
    monkeypatch.setattr(agenda, "TUNING", replace(TUNING, most_open_trips=60 if seed % 2 else 200))
    job = rigid(seed, 150).job()
    plans = [plan for plan in search(job) if isinstance(plan, Plan)]
    values = [job.goal.objectives(checked(job.instance, plan))[0] for plan in plans]
    assert values == sorted(values, reverse=True)
    assert values[-1] < values[0]


def test_it_keeps_a_limit_on_the_fleet_even_where_that_does_not_pay():
    case = rigid(0, 60, vehicle_cost=0.5, shift_cost=2, counts_vehicles=False)
    job = case.job()
    fewest = last_plan(rigid(0, 60, counts_vehicles=True).job()).schedule.vehicles
    assert fewest < last_plan(job).schedule.vehicles

    def limited(limit):
        fleet = job.instance.fleet.of_at_most(limit)
        return replace(job, instance=replace(job.instance, fleet=fleet))

    assert last_plan(limited(fewest)).schedule.vehicles == fewest
    with pytest.raises(NoPlanError, match="below the lower bound"):
        last_plan(limited(1))


def test_one_seed_gives_one_plan_on_any_number_of_cores():
    one, two = (last_plan(replace(rigid(3, 80).job(), cores=cores)) for cores in (1, 2))
    assert np.array_equal(one.times, two.times)
    assert np.array_equal(one.schedule.successor, two.schedule.successor)


def test_a_run_whose_time_is_up_still_ends_with_a_valid_plan():
    job = replace(rigid(1, 80).job(), clock=Clock(0.0))
    figures = checked(job.instance, last_plan(job))
    assert job.goal.rank(figures) <= job.goal.rank(job.instance.figures(job.input_plan))


@pytest.mark.parametrize(
    ("attributes", "goal"),
    [({"changes": [(0, 1, 2)]}, {}), ({"most_wait": 6}, {}), ({}, {"weight": 1.0})],
)
def test_passengers_who_change_and_limits_on_waiting_are_for_the_general_search(attributes, goal):
    assert not scope.suits(rigid(0, **attributes).job(**goal))


@pytest.mark.parametrize("seed", range(15))
def test_the_timetable_step_follows_one_schedule_after_another(seed):
    case, rng = rigid(seed), np.random.default_rng(seed)
    day = day_of(case)
    timing = Timing.as_published(day, np.zeros(len(day), dtype=np.int64))
    for _ in range(4):
        links = random_draft(case, day, rng).links
        drafts = [Draft(row, links) for row in case.shifts if (slack(links, row) >= 0).all()]
        best = min(map(day.rank, drafts))
        assert day.rank(timing.retimed(links)) == pytest.approx(best)


def mixtures(case, day, drafts):
    """Every valid plan in which each shift, each end and each start is as in one of the drafts."""
    ways = [draft.schedule.successor for draft in drafts]
    rows = case.shifts[np.any([case.shifts == d.shifts for d in drafts], axis=0).all(axis=1)]
    for successor in map(np.array, set(itertools.product(*zip(*ways, strict=True)))):
        heads = successor[successor >= 0]
        if len(set(heads)) == len(heads) and set(ways[0]) & set(ways[1]) - {-1} <= set(heads):
            links = day.links(np.flatnonzero(successor >= 0), heads)
            yield from (Draft(row, links) for row in rows if (slack(links, row) >= 0).all())


def test_fusion_is_valid_no_worse_than_either_draft_and_nearly_always_the_best_mixture():
    hits = 0
    for seed in range(40):
        case, rng = rigid(seed, waiting_cost=0), np.random.default_rng(seed)
        day = day_of(case)
        drafts = [random_draft(case, day, rng) for _ in range(2)]
        rank = day.rank(both := fused(day, *drafts))
        checked(case.instance, day.plan(both))
        assert rank <= min(map(day.rank, drafts))
        hits += rank == pytest.approx(min(map(day.rank, mixtures(case, day, drafts))))
    assert hits >= 36
