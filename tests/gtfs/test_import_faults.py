"""What real feeds do that is easily planned wrongly, and the settings that keep more of a feed."""

import random

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from gtfs.feeds import feed_of, files_of, imported, inputs_of, table, write_zip
from gtfs.rules import TRANSFERS, allows, link, pairs
from support.running import statistics, succeed, timvs
from timvs.algorithms.baseline import input_plan
from timvs.kernels.blocking.by_terminals import TerminalMatcher
from timvs.problem.plan import Plan

FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times"


def fleet(inputs):
    return input_plan(inputs.instance).schedule.vehicles


def binding(inputs):
    own = inputs.feed.record.own_links
    return {pair for pair, binds in pairs(inputs, own, own.binds).items() if binds}


def with_access(feed, **trips):
    """Each trip's pickup and drop-off types, as two digits for each of its halts."""
    for name, access in trips.items():
        halts = [halt for halt in feed["stop_times"] if halt["trip_id"] == name]
        for halt, digits in zip(halts, access.split(), strict=True):
            halt["pickup_type"], halt["drop_off_type"] = digits
    return feed


@pytest.mark.parametrize(
    ("access", "empty_runs", "on_call"),
    [
        ("11 11 11", 1, 0),
        ("10 00 01", 1, 0),  # one can alight only up to where one can board
        ("01 11 10", 0, 0),
        ("22 22 00", 0, 1),
        ("22 02 22", 0, 0),
        ("33 33 33", 0, 0),
    ],
)
def test_who_can_board_makes_a_trip_empty_or_on_call(access, empty_runs, on_call, tmp_path):
    feed = feed_of("a r x A@8:00 B@8:30", "b s x B@8:31 C@8:40 D@8:50")
    record = imported(tmp_path, with_access(feed, b=access)).feed.record
    assert (record.counts.empty_runs, record.counts.on_call) == (empty_runs, on_call)
    assert (len(record.trips), len(record.routes), record.counts.left_out) == (
        2 - empty_runs,
    ) * 2 + (0,)


def test_a_block_links_its_trips_across_an_empty_run(tmp_path):
    feed = feed_of("1 r x A@8:00 B@8:30", "e r x B@8:30 D@8:35", "2 r x D@8:36 A@9:00")
    assert link(imported(tmp_path, with_access(feed, e="11 11"))) == (360, 360)


def test_a_trip_that_begins_in_an_area_is_planned_by_its_stops(tmp_path):
    feed = feed_of("1 r - A@7:00 A@8:00 B@8:30")
    area = {"stop_id": "", "arrival_time": "", "departure_time": "", "location_id": "zone"}
    feed["stop_times"][0] |= area
    assert imported(tmp_path, feed).feed.published_times.tolist() == [8 * 3600, 8.5 * 3600]


@pytest.mark.parametrize(
    ("row", "spare"),
    [
        ("B,B,1,,1,2,", 1680),
        (",,1,,1,2,", 1680),
        ("B,B,2,1500,1,2,", 300),
        ("B,B,2,2000,1,2,", 0),
        ("A,C,1,,1,2,", 5280),
        (",,4,,1,2,", 1800),
        (",,5,600,1,2,", 1800),
        ("B,B,1,,2,1,", None),
        ("B,B,0,,1,2,", None),
    ],
)
def test_a_named_transfer_holds_on_one_route_and_at_any_wait(row, spare, tmp_path, caplog):
    feed = feed_of("1 r - A@8:00 B@8:30", "2 r - B@9:00 C@9:30", transfers=f"{TRANSFERS} | {row}")
    for wait in (600, -1):
        inputs = imported(tmp_path, feed, tim_vs_gtfs_connection_wait=wait)
        waits = inputs.feed.record.connections
        assert pairs(inputs, waits, waits.seconds) == ({} if spare is None else {"1>2": spare})
    assert not caplog.text


def test_no_part_of_a_train_leaves_before_the_train_arrives(tmp_path):
    trips = "1 t - A@8:00 B@8:30", "2 t - B@8:31 C@9:00", "3 t - B@8:33 D@9:00"
    inputs = imported(tmp_path, feed_of(*trips, transfers=f"{TRANSFERS} | ,,4,,1,2, | ,,4,,1,3,"))
    cases = {"2": -60}, {"2": -120}, {"3": -180}, {"3": -240}
    assert [allows(inputs, case) for case in cases] == [True, False] * 2


def test_a_transfer_goes_before_a_block(tmp_path, caplog):
    trips = "1 r x A@8:00 B@8:30", "2 s x B@8:30 C@9:00", "3 s y B@8:40 D@9:00"
    inputs = imported(tmp_path, feed_of(*trips, transfers=f"{TRANSFERS} | ,,4,,1,3,"))
    assert (binding(inputs), caplog.text) == ({"1>3"}, "")


@pytest.mark.parametrize(("block", "warns"), [("-", False), ("x", True)])
def test_a_transfer_into_the_next_day_is_no_overlap(block, warns, tmp_path, caplog):
    trips = f"1 t {block} A@0:10 B@24:30", f"2 t {block} B@0:32 C@3:00"
    inputs = imported(tmp_path, feed_of(*trips, transfers=f"{TRANSFERS} | ,,4,,1,2,"))
    assert (len(inputs.feed.record.own_links), "overlap" in caplog.text) == (0, warns)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, {"2>3"}),
        ({"tim_vs_gtfs_seated_gap": 0}, {"1>2", "2>3"}),
        ({"tim_vs_gtfs_seated_gap": 120}, {"1>2", "2>3", "3>4"}),
        ({"tim_vs_gtfs_keep_blocks": "true"}, {"1>2", "2>3", "3>4", "4>5"}),
    ],
)
def test_which_links_of_a_block_bind(settings, expected, tmp_path):
    feed = feed_of(
        *("1 r x A@8:00 B@8:10", "2 r x B@8:10 C@8:20", "3 s x C@8:20 D@8:30"),
        *("4 r x D@8:32 A@8:40", "5 s x A2@8:40 B@8:50"),
    )
    assert binding(imported(tmp_path, feed, **settings)) == expected


@pytest.mark.parametrize(("headway", "blocks", "buses"), [(1800, {"x"}, 1), (1200, {""}, 2)])
def test_runs_keep_their_block_unless_they_overlap(headway, blocks, buses, tmp_path):
    periods = f"{FREQUENCIES} | l,6:00:00,7:00:00,1800,1 | l,7:00:00,8:00:00,{headway},no"
    inputs = imported(tmp_path, feed_of("l r x A@6:00 B@6:15 A@6:30", frequencies=periods))
    record = inputs.feed.record
    assert ({*record.trips.block}, fleet(inputs)) == (blocks, buses)
    assert record.counts.inexact_runs == 3600 // headway


def test_each_agency_has_its_own_blocks(tmp_path, caplog):
    feed = feed_of("1 r x A@8:00 B@8:30", "2 s x A@8:10 B@8:40")
    feed["agency"].append(feed["agency"][0] | {"agency_id": "b", "agency_name": "Theirs"})
    feed["routes"][1]["agency_id"] = "b"
    feed = imported(tmp_path, feed).feed
    assert (feed.operator_vehicles, len(feed.operator_blocks), caplog.text) == (2, 2, "")
    assert [(f.name, f.vehicles) for f in feed.operator_fleets] == [
        ("Ours bus", 1),
        ("Theirs bus", 1),
    ]


def test_the_operators_fleet_of_each_kind_where_a_few_trips_lack_a_block(tmp_path):
    buses = "1 r x A@8:00 B@8:30", "2 s y A@8:10 B@8:40", "3 s - A@9:10 B@9:40"
    feed = imported(tmp_path, feed_of(*buses, "4 t - A@8:00 B@8:30")).feed
    fleets = [(f.name, f.vehicles, f.without_block) for f in feed.operator_fleets]
    assert (fleets, feed.operator_vehicles) == ([("tram", None, 1), ("bus", 2, 1)], None)


def test_taxis_are_one_mode_and_run_empty(tmp_path):
    feed = feed_of("1 r - A@8:00 B@8:10", "2 s - A@9:00 B@9:10", "3 t - B@9:00 A@9:10")
    for route, route_type in zip(feed["routes"], ("1500", "1501", "3"), strict=True):
        route["route_type"] = route_type
    inputs = imported(tmp_path, feed)
    assert (link(inputs), link(inputs, "1", "3")) == ((660, 660), None)


@pytest.mark.parametrize(
    ("first", "second", "gap", "expected"),
    [
        ("t - B@8:00 A@8:20", "t - B@9:30 C@9:50", 3600, (3600, 360)),
        ("t - B@7:00 A@8:20", "t - B@9:30 C@9:50", 3600, (3600, 360)),
        ("t - B@8:00 A@8:20", "t - B@9:30 C@9:50", 0, (660, 360)),
        ("t - B@8:00 A@8:20", "t - A2@9:30 C@9:50", 3600, (300, 0)),
        ("r - B@8:00 A@8:20", "r - B@9:30 C@9:50", 3600, (660, 360)),
    ],
)
def test_a_tram_gets_elsewhere_in_a_long_gap(first, second, gap, expected, tmp_path):
    feed = feed_of(f"1 {first}", f"2 {second}")
    assert link(imported(tmp_path, feed, tim_vs_gtfs_rail_gap=gap)) == expected


def test_trips_move_to_make_a_gap_long_enough_for_a_tram(tmp_path):
    feed = feed_of("1 t - B@8:00 A@8:20", "2 t - C@9:18 D@9:50")
    root = imported(tmp_path, feed, tim_vs_gtfs_rail_gap=3600).dataset.root
    succeed("tim-vs", root, tim_vs_threads=1)
    figures = statistics(root)
    assert (figures["tim_vs_input_vehicles"], figures["tim_vs_vehicles"]) == ("2", "1")
    assert figures["tim_vs_cost"] == str(100_000 + 720 + 2 * 120)  # the empty run, and 2 minutes


@pytest.mark.parametrize(
    ("starts", "alike"),
    [
        ((0, 20, 40, 55), {"0>20", "20>40"}),
        ((0, 10, 20, 35, 50), {"0>10", "10>20", "20>35", "35>50"}),
        ((0, 25, 50), set()),
        ((0, 20), set()),
    ],
)
def test_regular_intervals_stay_if_asked(starts, alike, tmp_path):
    feed = feed_of(*(f"{m} r - A@8:{m} B@9:{m}" for m in starts), "other r - A@8:05 C@9:00")
    inputs = imported(tmp_path, feed, tim_vs_gtfs_keep_regular="true")
    regular = inputs.feed.record.regular
    assert pairs(inputs, regular, regular.seconds).keys() == alike
    assert allows(inputs, {"0": 60}) == (not alike)
    assert allows(inputs, dict.fromkeys(map(str, starts), 60))
    assert allows(imported(tmp_path, feed), {"0": 60})


@pytest.mark.parametrize(("stop", "status"), [("B", 2), ("D", 0)])
def test_a_stop_at_zero_has_no_position(stop, status, tmp_path):
    feed = feed_of("1 r - A@8:00 B@8:30")
    feed["stops"] = [row for row in feed["stops"] if row["stop_id"] != stop]
    feed["stops"] += table(f"stop_id,stop_lat,stop_lon | {stop},0.0,0 | Greenwich,51.5,0")
    source = write_zip(tmp_path / "feed.zip", files_of(feed))
    run = timvs("tim-vs-from-gtfs", tmp_path / "plan", tim_vs_gtfs_feed=source)
    assert (run.status, "stops.txt, line 6" in run.err) == (status, bool(status))
    assert status or len(inputs_of(tmp_path / "plan").feed.placed_stops) == 5


def test_duplicates_are_counted_and_planned(tmp_path, caplog):
    trips = [f"{name} r - A@8:00 B@8:30" for name in "abc"]
    inputs = imported(tmp_path, feed_of(*trips, "d s - A@8:00 B@8:30", "e r - A@8:00 B@8:31"))
    assert "'b' is a duplicate of 'a'" in caplog.text
    assert ("(copies like that: 2)" in caplog.text, fleet(inputs)) == (True, 5)


@pytest.mark.parametrize("seed", range(3))
def test_the_time_space_network_prices_the_wait_in_a_depot(seed, tmp_path):
    """Against the assignment over all pairs of trips."""
    draw, trips = random.Random(seed), []
    for number in range(40):
        start = draw.randrange(300, 900)
        times = start, start + draw.choice([20, 70, 100])
        halts = (f"{draw.choice('ABCD')}@{time // 60}:{time % 60}" for time in times)
        trips.append(f"{number} t - {' '.join(halts)}")
    root = imported(tmp_path, feed_of(*trips), tim_vs_gtfs_rail_gap=2400).dataset.root
    instance = inputs_of(root, tim_vs_waiting_cost=0.5).instance
    times = instance.input_times
    schedule = TerminalMatcher().best_schedule(
        instance.links, times[1::2], times[::2], instance.fleet
    )
    costs = np.minimum(instance.links.costs_at(times), instance.fleet.vehicle_cost)
    assert instance.cost_of(Plan(times, schedule)) == costs[linear_sum_assignment(costs)].sum()
