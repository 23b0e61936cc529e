"""The search for several day types, against brute force and the independent checker."""

import numpy as np
import pytest

from gtfs.feeds import check_dates, files_of, imported, inputs_of, write_zip
from support.running import rows, statistics, succeed
from support.shared import needs_shared
from support.solving import tune
from support.tiny_dates import SETTINGS, TinyFeed, tiny_feed
from timvs.algorithms.search.main import search
from timvs.algorithms.search.rigid.representatives import Representatives
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.planning.dispatch import make_job
from timvs.planning.supervision import checked
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan
from timvs.support.clock import Clock
from timvs.support.errors import NoPlanError

COST = 100_000
RIVALS = TinyFeed(
    [480, 510, 540], [508, 538, 570], days=[(0, 1), (1, 2), (0, 1, 2)], dates=[5, 1, 1]
)
"""Each link lacks three minutes, which takes both its trips. The middle one cannot serve both."""
NESTED = TinyFeed([480, 510, 480], [508, 538, 600], days=[(0, 1), (0, 1, 2)], dates=[1, 1])
"""Moving the first two trips saves a vehicle on both day types."""


def searched(folder, feed, **settings):
    """The figures of the last plan, which has passed the check, and the last bound."""
    imported(folder, feed.tables(), **SETTINGS)
    inputs = inputs_of(folder / "plan", **SETTINGS, tim_vs_threads=1, **settings)
    findings = list(search(make_job(inputs, Clock(), follows_goal=True)))
    figures = checked(inputs.instance, [each for each in findings if isinstance(each, Plan)][-1])
    bound = max(each.value for each in findings if isinstance(each, Bound))
    return (figures.vehicles, figures.mean_vehicles, figures.cost), bound


@pytest.fixture
def one_representative(monkeypatch):
    tune(monkeypatch, TUNING, searched_trips=0, searched_days=1)


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_least_cost_and_its_bound_is_no_higher(tmp_path, seed):
    feed = tiny_feed(seed)
    least = min(cost for _, _, cost in feed.all_figures(COST))
    (_, _, cost), bound = searched(tmp_path, feed)
    assert cost == pytest.approx(least)
    assert bound <= least + 1e-6


@pytest.mark.parametrize("seed", range(6, 10))
def test_ttvs1_minimises_the_fleet_and_then_the_mean(tmp_path, seed):
    feed = tiny_feed(seed)
    least = min(feed.all_figures(COST))
    figures, bound = searched(tmp_path, feed, vs_model="TTVS1")
    assert figures[:2] == pytest.approx(least[:2])
    assert bound <= least[0]


def test_a_trip_that_two_day_types_pull_apart_moves_for_the_commoner(tmp_path):
    (fleet, mean, _), _ = searched(tmp_path, RIVALS)
    assert (fleet, mean) == (2, pytest.approx((5 * 1 + 2 + 2) / 7))


def test_a_limit_holds_on_every_date_even_where_vehicles_are_free(tmp_path):
    figures, _ = searched(
        tmp_path,
        RIVALS._replace(days=[(0,), (1, 2)], dates=[5, 1]),
        vs_vehicle_costs=0,
        vs_number_vehicles=1,
    )
    assert figures[0] == 1


def test_a_limit_below_one_day_types_bound_is_refused(tmp_path):
    feed = TinyFeed([480, 480, 600], [540, 540, 630], days=[(2,), (0, 1)], dates=[5, 1])
    with pytest.raises(NoPlanError, match="below the lower bound of 2"):
        searched(tmp_path, feed, vs_number_vehicles=1)


@pytest.mark.usefixtures("one_representative")
def test_a_day_type_that_comes_to_set_the_fleet_joins_the_search(tmp_path):
    """The two share no trip, so the first one's saving does nothing for the second."""
    feed = TinyFeed([480, 510, 600, 630], [508, 538, 628, 658], [(0, 1), (2, 3)], dates=[5, 1])
    assert searched(tmp_path, feed)[0][:2] == (1, 1)


@pytest.mark.usefixtures("one_representative")
def test_the_other_day_types_gain_from_their_representatives_shifts(tmp_path):
    assert searched(tmp_path, NESTED)[0][:2] == (2, 1.5)


def test_representatives_are_the_busiest_and_then_the_most_different(tmp_path, monkeypatch):
    days = [(0, 1, 2), (0, 1, 2, 3), (0, 1, 3), (4, 5)]
    feed = TinyFeed([480] * 6, [500] * 6, days, dates=[3, 1, 2, 2])
    inputs = imported(tmp_path, feed.tables(), **SETTINGS)
    tune(monkeypatch, TUNING, searched_trips=7, searched_days=1)
    choice = Representatives(inputs.day_types, inputs.instance.trips.line)
    assert (chosen := choice.first(np.array([3, 4, 3, 2]))) == [1, 3]
    assert choice.dates(chosen).tolist() == [6, 2]


def test_each_day_type_is_given_to_the_depots(tmp_path):
    imported(tmp_path, NESTED.tables(), **SETTINGS)
    (tmp_path / "plan/basis/Fleets.giv").write_text("1; A; 1; 100000\n2; B; 5; 100000\n")
    succeed("tim-vs", tmp_path / "plan", **SETTINGS, tim_vs_threads=1)
    values = statistics(tmp_path / "plan")
    assert (values["tim_vs_input_vehicles"], values["tim_vs_vehicles"]) == ("3", "2")
    fleets = rows(tmp_path / "plan/vehicle-scheduling/Vehicle_Fleets.vs")
    assert sorted(fleet for _, fleet in fleets) == ["1", "1", "2"]
    succeed("tim-vs-evaluate", tmp_path / "plan", **SETTINGS)


def test_the_front_has_a_plan_for_each_size_of_the_fleet(tmp_path):
    imported(tmp_path, NESTED.tables(), **SETTINGS)
    succeed("tim-vs-pareto", tmp_path / "plan", **SETTINGS, tim_vs_threads=1)
    points = rows(tmp_path / "plan/pareto/front.csv")
    assert [row[1] for row in points] == ["3", "2"]
    assert float(points[1][2]) == pytest.approx(min(each[2] for each in NESTED.all_figures(COST)))


@needs_shared
def test_the_independent_checker_agrees(tmp_path):
    given = write_zip(tmp_path / "feed.zip", files_of(tiny_feed(0, trips=12, day_types=4).tables()))
    succeed("tim-vs-gtfs", tmp_path / "plan", tim_vs_gtfs_feed=given, **SETTINGS)
    report = check_dates(given, tmp_path / "plan/gtfs", **SETTINGS)
    values = statistics(tmp_path / "plan")
    assert report["faults"] == []
    for key in ("vehicles", "mean_vehicles", "cost"):
        assert report[key] == pytest.approx(float(values[f"tim_vs_{key}"]), abs=1e-3)
    assert report["cost"] < float(values["tim_vs_input_cost"])
