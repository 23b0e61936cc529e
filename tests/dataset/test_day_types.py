"""Plans for several dates in a dataset's files, and what refuses them."""

import shutil

import numpy as np
import pytest

from gtfs.feeds import feed_of, imported, inputs_of
from support.running import rows, statistics, succeed, timvs
from support.tiny_dates import SETTINGS, tiny_feed
from timvs.algorithms.baseline import input_plan

SCHEDULE = "vehicle-scheduling/Vehicle_Schedules.vs"
QUICK = {"tim_vs_algorithm": "sequential"}


def two_days():
    """Monday to Thursday need one bus. On Friday `late` overlaps `out`, so it takes two."""
    feed = feed_of(
        "out r - A@08:00 B@08:30",
        "back r - B@08:40 A@09:10",
        "late s - C@08:20 C@08:50",
        calendar_dates="service_id,date,exception_type | friday,20270108,1",
    )
    feed["trips"][2]["service_id"] = "friday"
    return feed


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    imported(folder := tmp_path_factory.mktemp("dates"), two_days(), tim_vs_gtfs_date="all")
    succeed("tim-vs", folder / "plan", **QUICK)
    return folder / "plan"


@pytest.fixture
def planned(original, tmp_path):
    return shutil.copytree(original, tmp_path / "plan")


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


@pytest.mark.parametrize("seed", range(4))
def test_the_published_times_have_the_figures_of_an_independent_count(tmp_path, seed):
    feed = tiny_feed(seed)
    instance = imported(tmp_path, feed.tables(), **SETTINGS).instance
    figures = instance.figures(input_plan(instance))
    expected = feed.figures(np.zeros(len(feed.starts)), 100_000)
    assert (figures.vehicles, figures.mean_vehicles, figures.cost) == pytest.approx(expected)


def test_a_rare_day_takes_a_dear_link_that_spares_a_vehicle_of_the_fleet(tmp_path):
    """On Friday a change of route costs 300 and a bus 100. But that is one date of five, and a
    second bus would stand there on all: 2 × 100 + 300 / 5 is less than (2 + 1.2) × 100.
    """
    feed = two_days()
    feed["stop_times"][4:] = feed_of("late s - A@10:00 A@10:30")["stop_times"]
    imported(tmp_path, feed, tim_vs_gtfs_date="all")
    instance = inputs_of(tmp_path / "plan", vs_vehicle_costs=100).instance
    figures = instance.figures(input_plan(instance))
    assert (figures.vehicles, figures.cost) == (1, 260)


def test_the_files_have_a_schedule_for_each_day_type_and_the_mean(planned):
    served = [(row[0], row[1]) for row in rows(planned / SCHEDULE) if row[3] == "TRIP"]
    assert served == [("20270104", "1")] * 2 + [("20270108", "2")] * 2 + [("20270108", "3")]
    before = statistics(planned)
    assert [before[f"tim_vs_{key}"] for key in ("vehicles", "mean_vehicles")] == ["2", "1.2"]
    assert before["tim_vs_input_mean_vehicles"] == "1.2"
    assert "mean vehicles" in succeed("tim-vs-evaluate", planned).out
    assert statistics(planned) == before


def test_a_single_day_has_no_mean(planned):
    imported(planned.parent, two_days(), tim_vs_gtfs_date="20270108")
    succeed("tim-vs", planned, **QUICK)
    assert not [key for key in statistics(planned) if "mean" in key]


def test_a_fault_names_its_day_type(planned):
    lines = (planned / SCHEDULE).read_text().splitlines()
    (planned / SCHEDULE).write_text("\n".join(lines[:-1]))
    run = timvs("tim-vs-evaluate", planned)
    assert run.status
    assert "on 20270108, trip 2 is not served" in run.err
    assert "20270104" not in run.err


def test_the_fleets_limit_holds_on_each_date_and_not_for_their_sum(planned):
    succeed("tim-vs-evaluate", planned, vs_number_vehicles=2)
    run = timvs("tim-vs-evaluate", planned, vs_number_vehicles=1)
    assert "on 20270108, 2 vehicles are more than vs_number_vehicles = 1" in run.err


@pytest.mark.parametrize(
    ("circulation", "cause"),
    [("7", "not the first date of a day type"), ("20270104", "does not run on 20270104")],
)
def test_a_schedule_for_other_dates_is_refused_with_its_line(planned, circulation, cause):
    edit(planned / SCHEDULE, "20270108; 3;", f"{circulation}; 3;")
    run = timvs("tim-vs-evaluate", planned)
    assert "Vehicle_Schedules.vs, line 8" in run.err
    assert cause in run.err


def test_alternating_keeps_every_days_links(planned):
    succeed("tim-vs", planned, tim_vs_algorithm="alternate", tim_vs_waiting_cost=5)
    values = statistics(planned)
    assert float(values["tim_vs_cost"]) < float(values["tim_vs_input_cost"])
    succeed("tim-vs-evaluate", planned, tim_vs_waiting_cost=5)


@pytest.mark.parametrize(
    ("target", "settings", "name"),
    [
        ("tim-vs", {"tim_vs_algorithm": "exact"}, "tim_vs_algorithm=exact"),
        ("tim-vs", {"tim_vs_algorithm": "generic"}, "tim_vs_algorithm=generic"),
        ("tim-vs", {"tim_vs_algorithm": "alternate", "tim_vs_start": "SCHEDULE"}, "tim_vs_start"),
        ("tim-vs", {"tim_vs_solver": "highs"}, "tim_vs_solver=highs"),
        ("tim-vs", {"tim_vs_budget": 5}, "tim_vs_budget"),
        ("tim-vs", {"tim_vs_weight": 5}, "tim_vs_weight"),
        ("tim-vs", {"tim_vs_journey_slack": 0}, "tim_vs_journey_slack"),
        ("tim-vs", {"tim_vs_given_compatibilities": "true"}, "tim_vs_given_compatibilities"),
        ("tim-vs", {"vs_max_distance": 900}, "vs_max_distance"),
        ("tim-vs-pareto", {"tim_vs_algorithm": "exact"}, "tim_vs_algorithm=exact"),
        ("tim-vs-export", {}, "tim-vs-export"),
        ("tim-vs-apply", {}, "tim-vs-apply"),
        ("compatibilities", {}, "compatibilities"),
    ],
)
def test_what_serves_only_a_single_day_is_refused_by_name(planned, target, settings, name):
    run = timvs(target, planned, **settings)
    assert run.status == 2
    assert name in run.err
    assert "several dates" in run.err
