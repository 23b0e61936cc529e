"""The cheapest plan for each size of fleet."""

from dataclasses import replace
from itertools import count, islice

import pytest

from support.operated import operated
from support.solving import tune
from timvs.algorithms.front import TUNING
from timvs.algorithms.pareto import proven_front, searched_front
from timvs.algorithms.search.rigid.tuning import TUNING as RIGID
from timvs.planning.supervision import checked

pytestmark = pytest.mark.usefixtures("brief_search")


def cheapest_by_size(case):
    top = case.job().input_plan.schedule.vehicles
    sizes = range(top, case.fewest - 1, -1)
    return [(n, min(cost for _, vehicles, cost in case.values if vehicles == n)) for n in sizes]


def points(front, job):
    figures = [checked(job.instance, found.plan) for found in front.points]
    return [(each.vehicles, each.cost) for each in figures]


def has_choice(case):
    return case.shift_cost and not case.changes and len(cheapest_by_size(case)) > 1


SEEDS = list(islice((seed for seed in count() if has_choice(operated(seed))), 6))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_proven_front_equals_brute_force(seed):
    job = operated(seed).job()
    *_, front = proven_front(job, most_points=1)
    assert points(front, job) == cheapest_by_size(operated(seed))
    assert front.is_complete


@pytest.mark.parametrize("least_rigid_trips", [0, 100])
def test_the_search_nearly_always_finds_it_too(monkeypatch, least_rigid_trips):
    tune(monkeypatch, RIGID, least_trips=least_rigid_trips, round_work=60_000)
    tune(monkeypatch, RIGID, saving_rounds=(2, 4), polishing_rounds=(1, 2))
    tune(monkeypatch, TUNING, work_per_size=60_000)
    found, expected = [], []
    for seed in SEEDS:
        job = operated(seed).job()
        *_, front = searched_front(job, most_points=1)
        found += [(seed, point) for point in points(front, job)]
        expected += [(seed, point) for point in cheapest_by_size(operated(seed))]
    assert len(set(found) & set(expected)) >= 0.8 * len(expected)


def test_no_point_is_above_the_fleets_limit():
    case = operated(SEEDS[0])
    job = case.job()
    fleet = job.instance.fleet.of_at_most(case.fewest)
    job = replace(job, instance=replace(job.instance, fleet=fleet))
    *_, front = proven_front(job, most_points=1)
    assert points(front, job) == cheapest_by_size(case)[-1:]
