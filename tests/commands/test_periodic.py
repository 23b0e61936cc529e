"""The target tim-vs-periodic, as a user meets it."""

import json
import subprocess
import sys

import pytest

from prepare.networks import (
    ACTIVITIES,
    AS_ATTRIBUTE,
    DEMAND,
    TIMETABLE,
    WITH_HEADWAYS,
    periodic_network,
    periodic_times,
    write_fork,
    write_network,
    write_table,
)
from support.periodic import shorten_periodic_search
from support.running import rows, snapshot, statistics, succeed, timvs
from support.shared import LINTIM, SHARED, needs_shared
from timvs.commands.summary import CUT_SHORT

CIRCULATIONS = "vehicle-scheduling/Circulations.vs"
FIXED = "timetabling/Fixed-Timetable-periodic.tim"
COUNTING = {"vs_model": "TTVS1"}
KEYS = "tim_vs_periodic_"


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    shorten_periodic_search(monkeypatch)


def plan(folder, **settings):
    """The figures of a run, by their short names."""
    succeed("tim-vs-periodic", folder, tim_vs_threads=1, **settings)
    return figures(settings.get("tim_vs_output_dir", folder))


def figures(folder):
    found = {k.removeprefix(KEYS): v for k, v in statistics(folder).items() if k.startswith(KEYS)}
    return {key: text if key == "status" else float(text) for key, text in found.items()}


def write_pair(folder, headway=0):
    """Two hourly lines between two stops, each 14 minutes one way, that all leave within minutes.

    That takes four vehicles. With a least turn of one minute, one vehicle can do it all.
    """
    lines, demand = [(1, [1]), (1, [1])], [(1, 2, 10), (2, 1, 10)]
    write_network(folder, [(1, 2, 14, 16)], lines, demand, headway, vs_turn_over_time=1)
    succeed("tim-vs-ean", folder, **(WITH_HEADWAYS if headway else {}))
    events = periodic_network(folder)[0]
    times = {e: 5 * (row[2] - 1) + 14 * (row[0] == "arrival") for e, row in events.items()}
    write_table(folder / TIMETABLE, times.items())
    return folder


@pytest.fixture
def pair(tmp_path):
    return write_pair(tmp_path)


def test_it_saves_vehicles_and_says_what_a_timetable_alone_would(pair):
    said = succeed("tim-vs-periodic", pair, **COUNTING).out
    found = figures(pair)
    assert [found[key] for key in ("input_vehicles", "vehicles", "bound")] == [4, 1, 1]
    assert (found["status"], found["travel_time"]) == ("optimal", found["input_travel_time"])
    # Departures come after 5 and 55 minutes in the input, and after 30 in the plan.
    assert found["input_journey_time"] == pytest.approx(60 * (14 + (5**2 + 55**2) / 120))
    assert found["journey_time"] == pytest.approx(60 * (14 + 15))
    assert "A better timetable alone" in said
    assert CUT_SHORT not in said
    assert [row[:2] for row in rows(pair / CIRCULATIONS)] == [["1", str(k)] for k in range(1, 5)]


def test_without_time_the_input_stands_and_the_last_line_says_why(pair):
    before = periodic_times(pair)
    said = succeed("tim-vs-periodic", pair, tim_vs_time_limit=0).out
    assert said.splitlines()[-1] == CUT_SHORT
    assert (periodic_times(pair), figures(pair)["status"]) == (before, "feasible")


def test_it_works_from_lines_alone_and_a_second_run_has_the_same_input(tmp_path):
    succeed("tim-vs-ean", write_fork(tmp_path))
    first = plan(tmp_path, tim_vs_travel_slack=20, **COUNTING)
    again = plan(tmp_path, tim_vs_travel_slack=20, tim_vs_seed=1, **COUNTING)
    assert first["vehicles"] <= first["input_vehicles"]
    assert again["input_travel_time"] == first["input_travel_time"]
    succeed("tim-vs-restore", tmp_path)
    assert f"of {first['input_travel_time']:,.0f}" in succeed("tim-vs-timetable", tmp_path).out


def test_restore_brings_back_the_users_own_bytes_after_two_runs(pair):
    with (pair / TIMETABLE).open("a") as file:
        file.write("# agreed with the council\n")
    before = (pair / TIMETABLE).read_bytes()
    assert plan(pair)["input_vehicles"] == plan(pair, tim_vs_seed=1)["input_vehicles"] == 4
    succeed("tim-vs-restore", pair)
    assert (pair / TIMETABLE).read_bytes() == before
    assert not (pair / CIRCULATIONS).exists()


def test_a_timetable_that_the_user_has_put_there_since_is_the_new_input(pair):
    plan(pair)
    write_table(pair / TIMETABLE, [(e, (t + 1) % 60) for e, t in periodic_times(pair).items()])
    edited = (pair / TIMETABLE).read_bytes()
    assert plan(pair)["input_vehicles"] == 1
    succeed("tim-vs-restore", pair)
    assert (pair / TIMETABLE).read_bytes() == edited


def test_trains_change_their_order_despite_headways(tmp_path):
    # Three lines leave in the order 1, 2, 3, and changes are quickest in the order 1, 3, 2.
    write_network(
        tmp_path, [(1, 2, 5, 5)], [(1, [1])] * 3, [(2, 1, 0)], 4, ptn_is_undirected="false"
    )
    with (tmp_path / "basis/Edge.giv").open("a") as file:
        file.write("2; 2; 1; 1; 5; 5\n")
    succeed("tim-vs-ean", tmp_path, **WITH_HEADWAYS)
    with (tmp_path / ACTIVITIES).open("a") as file:
        file.write('90; "change"; 2; 5; 5; 64; 10\n91; "change"; 6; 3; 5; 64; 10\n')
    write_table(tmp_path / TIMETABLE, enumerate([0, 5, 10, 15, 20, 25], 1))
    assert plan(tmp_path, tim_vs_weight=1, **COUNTING)["travel_time"] == 100
    times = periodic_times(tmp_path)
    assert [(times[event] - times[1]) % 60 for event in (5, 3)] == [10, 20]


def test_headways_bind(tmp_path):
    plan(write_pair(tmp_path, headway=5), **COUNTING)
    times, activities = periodic_times(tmp_path), periodic_network(tmp_path)[1]
    assert any(row[0] == "headway" for row in activities)
    assert all((times[j] - times[i] - low) % 60 <= up - low for _, i, j, low, up, _ in activities)


@pytest.mark.parametrize(("seconds", "vehicles"), [(0, 4), (119, 4), (600, 2)])
def test_the_largest_shift_binds(pair, seconds, vehicles):
    before = periodic_times(pair)
    assert plan(pair, tim_vs_periodic_max_shift=seconds, **COUNTING)["vehicles"] == vehicles
    shifts = [abs((time - before[e] + 30) % 60 - 30) for e, time in periodic_times(pair).items()]
    assert 60 * max(shifts) <= seconds


def test_a_fixed_line_and_fixed_times_stay(pair):
    before, events = periodic_times(pair), periodic_network(pair)[0]
    held = [event for event, row in events.items() if row[2] == 1]
    pinned = max(events)
    write_table(pair / FIXED, [(pinned, before[pinned], before[pinned])])
    found = plan(pair, tim_vs_fixed_lines=1, tim_respect_fixed_times="true", **COUNTING)
    after = periodic_times(pair)
    assert all(after[event] == before[event] for event in [*held, pinned])
    assert found["vehicles"] == 3


def test_exact_proves_what_the_simple_bound_cannot(pair):
    searched = plan(pair, tim_vs_fixed_lines=1, **COUNTING)
    assert [searched[key] for key in ("vehicles", "bound", "status")] == [2, 1, "feasible"]
    proved = plan(pair, tim_vs_fixed_lines=1, tim_vs_algorithm="exact", **COUNTING)
    assert [proved[key] for key in ("vehicles", "bound", "status")] == [2, 2, "optimal"]


def test_all_prices_count(pair):
    prices = {"tim_vs_running_cost": 1, "tim_vs_waiting_cost": 2, "tim_vs_line_change_cost": 7}
    # One vehicle drives 64 minutes less the four turns, and changes its line twice.
    found = plan(pair, vs_vehicle_costs=10**6, **prices)
    assert found["cost"] == 10**6 + 56 * 60 + 2 * 4 * 60 + 2 * 7


def test_the_limit_on_journey_time_costs_a_vehicle_where_it_must(tmp_path):
    # One vehicle could serve all, but only with departures 20 and 40 minutes apart.
    lines, demand = [(1, [1]), (1, [2])], [(1, 2, 10)]
    write_network(tmp_path, [(1, 2, 9, 9), (1, 2, 21, 21)], lines, demand)
    succeed("tim-vs-ean", tmp_path)
    write_table(tmp_path / TIMETABLE, enumerate([0, 9, 0, 9, 24, 45, 24, 45], 1))
    free, held = (plan(tmp_path, tim_vs_journey_slack=slack, **COUNTING) for slack in (-1, 0))
    assert free["vehicles"] == 1
    assert free["journey_time"] > free["input_journey_time"] >= held["journey_time"]
    assert held["vehicles"] == 2


def test_the_chain_through_the_rollout_needs_no_more_vehicles(tmp_path):
    succeed("tim-vs-ean", write_fork(tmp_path, vs_turn_over_time=3, DM_latest_time=43200))
    succeed("tim-vs-timetable", tmp_path, tim_vs_time_limit=0)
    periodic = plan(tmp_path, **COUNTING)["vehicles"]
    succeed("tim-vs-rollout", tmp_path)
    succeed("tim-vs-trips", tmp_path)
    succeed("tim-vs", tmp_path, tim_vs_algorithm="alternate", **COUNTING)
    found = statistics(tmp_path)
    assert int(found["tim_vs_vehicles"]) <= int(found["tim_vs_input_vehicles"]) <= periodic


@pytest.mark.parametrize(
    "settings",
    [
        {"vs_depot_index": "[1,2]"},
        {"tim_vs_shift_cost": 1},
        {"tim_vs_shift_step": 120},
        {"tim_vs_given_compatibilities": "true"},
        {"tim_vs_duties": "true"},
        {"vs_max_distance": 600},
        {"tim_vs_algorithm": "alternate"},
        {"tim_vs_fixed_lines": 9},
        {"tim_vs_periodic_max_shift": "soon"},
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_what_cannot_be_honoured_is_refused_by_name(pair, settings):
    before, run = snapshot(pair), timvs("tim-vs-periodic", pair, **settings)
    assert (run.status, next(iter(settings)) in run.err) == (2, True)
    assert snapshot(pair) == before


def test_frequency_as_an_attribute_is_refused_by_name(tmp_path):
    succeed("tim-vs-ean", write_fork(tmp_path), **AS_ATTRIBUTE)
    run = timvs("tim-vs-periodic", tmp_path)
    assert (run.status, "FREQUENCY_AS_ATTRIBUTE" in run.err) == (2, True)


def test_a_fleet_that_is_too_small_is_proved_so_and_nothing_is_written(tmp_path):
    write_network(tmp_path, [(1, 2, 50, 50)], [(1, [1])], [(1, 2, 1)])
    succeed("tim-vs-ean", tmp_path)
    before, run = snapshot(tmp_path), timvs("tim-vs-periodic", tmp_path, vs_number_vehicles=1)
    assert (run.status, snapshot(tmp_path)) == (1, before)
    assert "proved" in run.err
    assert "at least 2 vehicles" in run.err


@pytest.mark.parametrize(
    ("name", "row", "words"),
    [
        (TIMETABLE, "99; 0", "99"),
        (TIMETABLE, "1; noon", "noon"),
        (ACTIVITIES, '70; "drive"; 1; 99; 1; 2; 0', "99"),
        (DEMAND, "1; 2; many", "many"),
    ],
)
def test_a_bad_row_gets_its_file_and_line_and_costs_no_timetable(pair, name, row, words):
    (pair / name).write_text(text := f"{(pair / name).read_text()}{row}\n")
    before, run = snapshot(pair), timvs("tim-vs-periodic", pair, tim_vs_journey_slack=0)
    assert (run.status, snapshot(pair)) == (2, before)
    assert f"{name}, line {len(text.splitlines())}" in run.err
    assert words in run.err


@pytest.mark.parametrize(
    ("row", "status", "words"),
    [("1; 5; 2", 2, "first events"), ("1; 5; x", 2, "'x'"), ("2; 1; 1", 1, "served twice")],
)
def test_bad_circulations_get_their_line(pair, row, status, words):
    plan(pair)
    first_columns = [cells[:3] for cells in rows(pair / CIRCULATIONS)]
    write_table(pair / CIRCULATIONS, [*first_columns, row.split("; ")])
    run = timvs("tim-vs-evaluate", pair)
    assert (run.status, words in run.err) == (status, True)
    assert "Circulations.vs, line 6" in run.err


@needs_shared
@pytest.mark.parametrize(
    "name", ["toy", "toy-headways", "harbour", "grid", "athens", "example", "grid-detailed"]
)
def test_the_checker_accepts_the_plan_and_finds_the_same_figures(tmp_path, name):
    settings = {"tim_vs_output_dir": tmp_path, **COUNTING}
    found = plan(LINTIM / name, tim_vs_journey_slack=-1 if name == "harbour" else 0, **settings)
    words = [f"{key}={value}" for key, value in settings.items()]
    command = [sys.executable, SHARED / "check_periodic.py", LINTIM / name, *words]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    for key in ("vehicles", "cost", "travel_time", "journey_time"):
        assert found.get(key) == pytest.approx(report[key])
    assert found["bound"] <= found["vehicles"] <= found["input_vehicles"]
    for key in ("travel_time", "journey_time"):
        assert found.get(key, 0) <= found.get(f"input_{key}", 0) * (1 + 1e-12)


@pytest.mark.parametrize(("period", "vehicles"), [(1, 26), (7, 4), (100_000, 1)])
def test_any_period_will_do(tmp_path, period, vehicles):
    # The line takes 13 minutes each way, and has no demand to measure journeys by.
    write_network(tmp_path, [(1, 2, 13, 15)], [(1, [1])], [(1, 2, 1)], period_length=period)
    succeed("tim-vs-ean", tmp_path)
    (tmp_path / DEMAND).unlink()
    write_table(tmp_path / TIMETABLE, enumerate([0, 13 % period] * 2, 1))
    found = plan(tmp_path, vs_max_distance=10**7, **COUNTING)
    assert (found["vehicles"], found["status"]) == (vehicles, "optimal")
    assert "journey_time" not in found
