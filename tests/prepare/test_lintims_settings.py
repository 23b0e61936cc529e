"""LinTim's further settings for the steps from lines to trips: each is honoured or refused."""

import re
from fnmatch import fnmatch

import pytest

from prepare.networks import (
    ACTIVITIES,
    DEMAND,
    EXPANDED_ACTIVITIES,
    STATE,
    TIMETABLE,
    periodic_network,
    periodic_times,
    write_fork,
    write_network,
    write_table,
)
from support.running import rows, snapshot, succeed, timvs
from support.shared import CHECKOUT, LINTIM, copy_shared, needs_shared

LIMITS, CHANGE_STATIONS = "basis/Station-Limits.giv", "basis/Change-Stations.giv"
BUFFERED, RELAXED = (
    f"timetabling/Activities-periodic-{name}.giv" for name in ("buffered", "relaxed")
)


def bounds_at_stops(folder):
    events, activities = periodic_network(folder)
    return {(a[0], events[a[1]][1], *a[3:5]) for a in activities if a[0] in ("wait", "change")}


def write_choice(folder, **settings):
    """From stop 1 to 4, one changes from line 1 to line 2 at stop 2 or, more slowly, at stop 3."""
    edges = [(1, 2, 5, 5), (2, 3, 9, 9), (2, 5, 2, 2), (5, 3, 2, 2), (3, 4, 5, 5)]
    lines = [(1, [1, 2]), (1, [3, 4, 5])]
    return write_network(folder, edges, lines, [(1, 4, 10)], ptn_is_undirected=False, **settings)


def changes(folder):
    events, activities = periodic_network(folder)
    return {events[a[1]][1]: a[5] for a in activities if a[0] == "change"}


def test_stops_have_their_own_limits_and_passengers_go_by_them(tmp_path):
    write_choice(tmp_path, ean_model_weight_change="MINIMAL_CHANGING_TIME")
    write_table(tmp_path / LIMITS, [(2, 2, -1, 10, 69), (5, -1, 4, -1, -1)])
    succeed("tim-vs-ean", tmp_path)
    assert changes(tmp_path) == {2: 10, 3: 0}
    succeed("tim-vs-ean", tmp_path, ean_individual_station_limits=True)
    assert bounds_at_stops(tmp_path) == {
        *{("wait", 2, 2, 3), ("wait", 5, 1, 4), ("wait", 3, 1, 3)},
        *{("change", 2, 10, 69), ("change", 3, 3, 62)},
    }
    # At stop 2 it takes 10 + 2 + 2.5 + 2 + 2 to leave stop 3, and otherwise 2.5 + 9 + 3.
    assert changes(tmp_path) == {2: 0, 3: 10}


@needs_shared
def test_a_stop_of_lintims_toy_has_its_own_limits(tmp_path):
    toy = copy_shared("toy", tmp_path)
    elsewhere = {row for row in bounds_at_stops(toy) if row[1] != 3}
    write_table(toy / LIMITS, [(3, 4, 5, 10, 69)])
    succeed("tim-vs-ean", toy, ean_individual_station_limits=True)
    assert bounds_at_stops(toy) == elsewhere | {("wait", 3, 4, 5), ("change", 3, 10, 69)}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (None, "Station-Limits.giv is missing"),
        ([(9, 1, 2, 3, 4)], "line 2: stop-id 9 is not in Stop.giv"),
        ([(2, 1, 2, 3, 4)] * 2, "line 3: stop-id 2 is a duplicate"),
        ([(2, 4, -1, -1, -1)], "line 2: a wait at stop 2 would take at least 4 and at most 3"),
        ([(2, 1, 2, -2, 4)], "line 2: least-change -2 is below"),
    ],
)
def test_bad_limits_are_named(tmp_path, table, words):
    if table:
        write_table(tmp_path / LIMITS, table)
    run = timvs("tim-vs-ean", write_fork(tmp_path), ean_individual_station_limits=True)
    assert run.status == 2
    assert words in run.err


def test_passengers_change_only_at_the_change_stations(tmp_path):
    run = succeed("tim-vs-ean", write_choice(tmp_path, ean_respect_change_stations=True))
    assert "Change-Stations.giv is missing" in run.err
    assert changes(tmp_path) == {2: 10, 3: 0}
    write_table(tmp_path / CHANGE_STATIONS, [(3,), (4,)])
    succeed("tim-vs-ean", tmp_path)
    assert changes(tmp_path) == {3: 10}


def test_unused_changes_can_be_left_out(tmp_path):
    succeed("tim-vs-ean", write_choice(tmp_path), ean_discard_unused_change_activities=True)
    assert changes(tmp_path) == {2: 10}


def test_a_network_without_passengers_needs_no_demand(tmp_path):
    succeed("tim-vs-ean", write_fork(tmp_path))
    _, routed = periodic_network(tmp_path)
    (tmp_path / DEMAND).unlink()
    succeed("tim-vs-ean", tmp_path, ean_construction_skip_passenger_distribution=True)
    events, activities = periodic_network(tmp_path)
    assert activities == [(*activity[:5], 0) for activity in routed]
    assert not any(event[5] for event in events.values())


def test_the_record_is_where_the_setting_says(tmp_path):
    write_fork(tmp_path, filename_state_config="state.cnf")
    succeed(
        "tim-vs-prepare",
        tmp_path,
        ean_construction_target_model_headway="SIMPLE",
        tim_vs_time_limit=0.2,
    )
    with_headways = rows(tmp_path / EXPANDED_ACTIVITIES)
    succeed("tim-vs-rollout", tmp_path)
    assert rows(tmp_path / EXPANDED_ACTIVITIES) == with_headways
    assert not (tmp_path / STATE).exists()


def write_buffers(folder):
    """Each drive must take 4 minutes more than it could, which its old upper bound may forbid."""
    for name, buffer in ((RELAXED, 0), (BUFFERED, 4)):
        table = [
            (*row[:4], int(row[4]) + buffer, int(row[5]) + 4, row[6]) if row[1] == "drive" else row
            for row in rows(folder / ACTIVITIES)
        ]
        write_table(folder / name, table)


@pytest.mark.parametrize("name", ["fork", pytest.param("toy", marks=needs_shared)])
def test_buffers_are_planned_and_then_left_free(tmp_path, name):
    folder = write_fork(tmp_path) if name == "fork" else copy_shared(name, tmp_path)
    succeed("tim-vs-ean", folder)
    write_buffers(folder)
    for target in ("tim-vs-timetable", "tim-vs-rollout"):
        succeed(target, folder, use_buffered_activities=True, tim_vs_time_limit=0)
    times = periodic_times(folder)
    for _, _, tail, head, lower, upper, _ in rows(folder / BUFFERED):
        assert (times[int(head)] - times[int(tail)] - int(lower)) % 60 <= int(upper) - int(lower)
    relaxed = {
        row[0]: [str(60 * int(bound)) for bound in row[4:6]] for row in rows(folder / RELAXED)
    }
    assert all(row[5:7] == relaxed[row[1]] for row in rows(folder / EXPANDED_ACTIVITIES))
    assert "outside" in timvs("tim-vs-rollout", folder).err


def test_buffers_that_are_missing_or_may_be_stale_are_named(tmp_path):
    run = timvs("tim-vs-prepare", write_fork(tmp_path), use_buffered_activities=True)
    assert run.status == 2
    assert "in place of the new activities" in run.err
    assert "buffered.giv is missing. Make it with LinTim's" in run.err


@pytest.mark.parametrize(
    ("step", "key", "value"),
    [
        ("ean", "ean_construction_target_model_change", "LCM_SIMPLIFICATION"),
        ("ean", "ean_use_walking", "true"),
        ("ean", "ean_initial_duration_assumption_model", "SEMI_AUTOMATIC"),
        ("timetable", "tim_concept", "aperiodic"),
        ("timetable", "tim_fix_old_modulo", "true"),
        ("timetable", "ean_model_change", "LCM_SIMPLIFICATION"),
        ("timetable", "ean_model_headway", "LCM_REPRESENTATION"),
        ("rollout", "rollout_passenger_paths", "true"),
    ],
)
def test_a_value_is_refused_by_name_and_only_by_its_step(tmp_path, step, key, value):
    write_fork(tmp_path, tim_vs_time_limit=0)
    for name in ("ean", "timetable", "rollout", "trips"):
        if name == step:
            before = snapshot(tmp_path)
            run = timvs(f"tim-vs-{name}", tmp_path, **{key: value})
            assert (run.status, snapshot(tmp_path)) == (2, before)
            assert key in run.err
            assert value in run.err
        succeed(f"tim-vs-{name}", tmp_path, **({} if name == step else {key: value}))


def test_a_new_network_replaces_a_record_that_would_be_refused(tmp_path):
    write_fork(tmp_path, include_if_exists="State-Config.cnf", tim_vs_time_limit=0)
    write_table(tmp_path / STATE, [("ean_model_change", "LCM_SIMPLIFICATION")])
    assert "LCM_SIMPLIFICATION" in timvs("tim-vs-timetable", tmp_path).err
    succeed("tim-vs-prepare", tmp_path)
    assert (tmp_path / TIMETABLE).exists()


@needs_shared
def test_the_manual_accounts_for_every_key_of_lintims():
    section = (CHECKOUT / "docs/lintim.md").read_text().partition("## LinTim's settings")[2]
    patterns = re.findall(r"`([\w*-]+)`", "".join(re.findall(r"^\|.*?\|", section, re.MULTILINE)))
    keys = {row[0] for row in rows(LINTIM / "Global-Config.cnf")} - {"setting-name"}
    assert not {key for key in keys if not any(fnmatch(key, pattern) for pattern in patterns)}
