"""tim_vs_running_cost, against all plans of tiny instances and against the checker."""

from dataclasses import replace

import pytest

from support.pages import comparison_of
from support.running import statistics, succeed
from support.shared import check_plan, needs_shared
from support.shuttle import FILES, change_cell
from support.solving import best_and_bound
from support.tiny_fleets import rigid, with_fleets
from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact import exact
from timvs.algorithms.search.main import search
from timvs.report.costs import cost_parts

PRICE = 1.5


def priced(case, **changes):
    return replace(case, running_cost=PRICE, counts_vehicles=False, limit=100, **changes)


def of_one_fleet(seed):
    case = with_fleets(seed)
    return priced(case, fleets=((case.vehicle_cost, 100, case.depot, (1, 2)),))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.usefixtures("brief_search")
def test_exact_proves_the_optimum(seed):
    case = of_one_fleet(seed)
    goal = case.goals()[seed % 4]
    job, optimum = case.job(**goal), case.optimum(**goal)
    assert best_and_bound(exact(job), job) == (optimum, pytest.approx(optimum[0]))


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_least_cost(seed):
    job, (least, _) = of_one_fleet(seed).job(), of_one_fleet(seed).optimum()
    (cost, _), bound = best_and_bound(search(job), job)
    assert bound <= least == cost


@pytest.mark.parametrize("seed", range(10))
def test_the_bound_has_the_least_running_time_of_any_timetable(seed):
    case = of_one_fleet(seed)
    least = (case.timetables[:, 1::2] - case.timetables[:, ::2]).sum(axis=1).min()
    assert Bounds(case.job().steps, case.instance.input_times).running_cost == PRICE * least


@pytest.mark.parametrize("make", [with_fleets, rigid])
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.usefixtures("brief_search")
def test_several_fleets_pay_it_too(make, seed):
    case = priced(make(seed))
    job, optimum = case.job(), case.optimum()
    assert best_and_bound(exact(job), job) == (optimum, pytest.approx(optimum[0]))


@needs_shared
@pytest.mark.parametrize("algorithm", ["search", "exact", "alternate", "sequential", "generic"])
def test_trips_without_passengers_run_as_quickly_as_they_may(shuttle, algorithm):
    """Each of the eight trips takes 1,260 s in the input, and needs 1,080 s."""
    for line in range(2, 26):
        change_cell(shuttle / FILES["activities"], line, 7, 0)
    settings = {"tim_vs_running_cost": 2, "vs_vehicle_costs": 0}
    succeed("tim-vs", shuttle, tim_vs_algorithm=algorithm, tim_vs_threads=1, **settings)
    stated = statistics(shuttle)
    assert (stated["tim_vs_input_cost"], stated["tim_vs_cost"]) == ("20160", "17280")
    assert check_plan(shuttle, **settings)["cost"] == 17280
    assert cost_parts(comparison_of(shuttle, **settings)) == [("Running time", 20160, 17280)]
