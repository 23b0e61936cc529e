from itertools import count, islice

import pytest

from support.running import rows, statistics, succeed, timvs
from support.shared import LINTIM, check_plan, needs_shared
from support.tiny import tiny
from timvs.algorithms.pareto import proven_front, searched_front
from timvs.planning.supervision import checked

TRADE_OFFS = list(islice((seed for seed in count() if len(tiny(seed).front()) > 1), 20))


def points(front, job):
    figures = [checked(job.instance, found.plan) for found in front.points]
    return [(each.travel_time, job.goal.vehicle_objective(each)) for each in figures]


@pytest.mark.parametrize("seed", [*TRADE_OFFS, *(s for s in range(500, 510) if tiny(s).values)])
@pytest.mark.usefixtures("brief_search")
def test_the_proven_front_equals_brute_force(seed):
    job = tiny(seed).job()
    *_, front = proven_front(job, most_points=2)
    assert points(front, job) == tiny(seed).front()
    assert front.is_complete
    for travel_time, budget in points(front, job):
        assert front.bound_within(budget) == pytest.approx(travel_time)


@pytest.mark.parametrize("seed", TRADE_OFFS[:6])
@pytest.mark.usefixtures("brief_search")
def test_no_searched_point_is_dominated(seed):
    job = tiny(seed).job()
    *_, front = searched_front(job, most_points=12)
    times, own = zip(*points(front, job), strict=True)
    assert list(times) == sorted(set(times))
    assert list(own) == sorted(set(own), reverse=True)
    assert times[0] == tiny(seed).front()[0][0]


@pytest.mark.usefixtures("brief_search")
def test_a_searched_front_of_costs_is_thinned():
    case = next(c for c in map(tiny, count()) if len(c.front()) > 2 and not c.counts_vehicles)
    *_, front = searched_front(job := case.job(), most_points=2)
    assert points(front, job) == [case.front()[0], case.front()[-1]]


def test_each_point_is_a_plan_in_its_folder(shuttle):
    stale = shuttle / "pareto" / "point-02"
    stale.mkdir(parents=True)
    (stale / "Timetable.tim").write_text("1; 0\n")
    (stale / "notes.txt").write_text("mine")
    succeed("tim-vs-pareto", shuttle, vs_model="TTVS1")
    [row] = rows(shuttle / "pareto" / "front.csv")
    succeed("tim-vs-evaluate", shuttle, tim_vs_output_dir=(point := shuttle / "pareto" / row[6]))
    found = [statistics(point)[f"tim_vs_{key}"] for key in ("vehicles", "cost", "travel_time")]
    assert found == row[1:4]
    assert [path.name for path in stale.iterdir()] == ["notes.txt"]
    assert (shuttle / "pareto" / "front.png").read_bytes().startswith(b"\x89PNG")


def test_the_exact_target_says_that_the_front_is_complete(shuttle):
    run = succeed("tim-vs-pareto", shuttle, tim_vs_algorithm="exact", vs_model="TTVS1")
    assert "proven to be complete" in run.out
    assert [(row[1], row[5]) for row in rows(shuttle / "pareto/front.csv")] == [("2", "optimal")]


def test_a_fleet_that_is_too_small_gives_no_front(shuttle):
    run = timvs("tim-vs-pareto", shuttle, vs_number_vehicles=1)
    assert run.status == 1
    assert "vs_number_vehicles = 1" in run.err


@needs_shared
def test_the_checker_accepts_each_point(tmp_path):
    succeed("tim-vs-pareto", LINTIM / "toy", tim_vs_output_dir=tmp_path, vs_model="TTVS1")
    table = rows(tmp_path / "pareto" / "front.csv")
    assert (table[0][3], table[-1][1]) == ("1514080", "8")
    for row in table:
        report = check_plan(LINTIM / "toy", tim_vs_output_dir=tmp_path / "pareto" / row[6])
        assert (report["feasible"], report["vehicles"]) == (True, int(row[1]))
