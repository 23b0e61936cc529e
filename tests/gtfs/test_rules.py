"""The links and guards that follow from a feed, on cases that can be worked out by hand."""

import math

import pytest

from gtfs.feeds import feed_of, imported, inputs_of, table
from gtfs.rules import TRANSFERS, allows, link, pairs


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("r - B@8:00 A@8:20", "r - A2@9:00 B@9:20", (300, 0)),
        ("r - B@8:00 A@8:20", "s - B@9:00 C@9:20", (360 + 300, 360 + 300)),
        ("r - B@7:00 A@8:01", "r - A@9:00 B@9:20", (420, 0)),  # a tenth of 61 minutes, rounded up
        ("t - B@8:00 A@8:20", "t - A2@9:00 B@9:20", (300, 0)),
        ("t - B@8:00 A@8:20", "t - B@9:00 C@9:20", None),
        ("r - B@8:00 A@8:20", "t - A@9:00 B@9:20", None),
        ("r x B@8:00 A@8:20", "r x B@8:22 C@8:40", (120, 120)),
        ("t x B@8:00 A@8:20", "t x B@9:00 C@9:20", (660, 360)),
        ("r x B@8:00 A@8:20", "r x A@8:19 C@8:40", (300, 0)),
        ("r x B@8:00 A@8:20", "t x A@9:00 B@9:20", None),
    ],
)
def test_links(first, second, expected, tmp_path):
    assert link(imported(tmp_path, feed_of(f"1 {first}", f"2 {second}"))) == expected


def test_a_station_is_one_place_and_an_agency_one_kind(tmp_path):
    feed = feed_of("1 r - A@8:00 B@8:20", "2 r - C@9:00 A@9:20", "3 s - B@9:00 A@9:20")
    feed["stops"][2]["parent_station"] = feed["stops"][3]["parent_station"] = "unlisted"
    feed["routes"][1]["agency_id"] = "other"
    inputs = imported(tmp_path, feed)
    assert (link(inputs), link(inputs, "1", "3")) == ((300, 0), None)


def test_listed_empty_runs_hold_for_any_mode_and_for_a_stations_stops(tmp_path):
    feed = feed_of(
        "1 t - B@8:00 A@8:20", "2 t - C@9:00 A@9:20", "3 t - D@9:00 A@9:20", "4 t - B@9:00 A@9:20"
    )
    feed["stops"][3]["parent_station"] = feed["stops"][4]["parent_station"] = "S"
    feed["stops"] += table("stop_id | S")
    (runs := tmp_path / "runs.csv").write_text(
        "seconds;from_stop_id;to_stop_id\n50;A;S\n70;A;D\n9;B;A"
    )
    inputs = imported(tmp_path, feed, tim_vs_gtfs_empty_runs_file=runs)
    assert [link(inputs, "1", other) for other in "234"] == [(350, 50), (370, 70), None]


def test_the_settings_of_links_hold_too(tmp_path):
    feed = feed_of("1 r - B@8:00 A@8:20", "2 r - B@9:00 C@9:20")
    root = imported(tmp_path, feed, tim_vs_gtfs_speed=60, tim_vs_gtfs_layover=0).dataset.root
    assert link(inputs_of(root)) == (180 + 120, 180)
    assert link(inputs_of(root, vs_min_distance=500)) == (680, 180)
    assert link(inputs_of(root, vs_turn_over_time=10)) == (780, 180)
    assert link(inputs_of(root, tim_vs_all_compatibilities="false")) is None
    assert link(inputs_of(root, vs_max_distance=100)) is None
    kilometres = 6371 * math.radians(0.02) * 1.3
    assert link(inputs_of(root, tim_vs_length_cost=10))[1] == pytest.approx(180 + 10 * kilometres)


def test_passengers_stay_seated_unless_a_train_splits(tmp_path):
    feed = feed_of(
        *("1 r x A@8:00 B@8:10", "2 s x B@8:10 C@8:20", "3 s x C@8:20 D@8:30"),
        *(
            "4 t - A@8:00 B@8:10",
            "5 t - B@8:12 C@8:20",
            "6 t - B@8:13 D@8:20",
            "7 t - C@8:21 A@8:40",
        ),
        transfers=f"{TRANSFERS} | ,,4,,4,5, | ,,4,,4,6, | ,,5,,5,7, | ,,4,,7,elsewhere,",
    )
    inputs = imported(tmp_path, feed)
    own = inputs.feed.record.own_links
    assert pairs(inputs, own, own.binds) == {
        "1>2": True,
        "2>3": False,
        "4>5": False,
        "4>6": False,
        "5>7": True,
    }
    assert link(inputs, "1", "3") is None
    assert not allows(inputs, {"7": -60})


def test_spacing_holds_at_every_stop_and_ties_go_by_id(tmp_path):
    feed = feed_of(
        "9 r - A@8:00 B@8:10 C@8:20",
        "10 r - A@8:00 B@8:11 D@8:30",
        "b r - B@8:11 C@8:21",
        "c s - A@8:00 B@8:10",
    )
    inputs = imported(tmp_path, feed, tim_vs_gtfs_connection_wait=-1)
    gaps = inputs.feed.record.successions
    assert pairs(inputs, gaps, gaps.seconds) == {"10>9": 0, "9>b": 60}
    cases = {"9": 60}, {"10": 60}, {"b": -60}, {"b": -120}, {"b": 120}, {"b": 180}
    assert [allows(inputs, case) for case in cases] == [True, False] * 3


FEEDER, ONWARD = "f r - A@8:00 B@8:10", "o s - B@8:15 C@8:30"


@pytest.mark.parametrize(
    ("trips", "transfer", "expected"),
    [
        ((FEEDER, ONWARD), "", {"f>o": 180}),
        ((FEEDER, "o s - B@8:11 C@8:30"), "", {"f>o": 0}),
        ((FEEDER, "o s - B@8:20 C@8:30"), "", {"f>o": 480}),
        ((FEEDER, "o s - B@8:21 C@8:30"), "", {}),
        ((FEEDER, "o r - B@8:15 C@8:30"), "", {}),
        ((FEEDER, "o s - B@8:15 A2@8:30"), "", {}),
        ((f"{FEEDER} C@8:40", ONWARD), "", {}),
        (("f r - B@8:00 A@8:10", "o s - A2@8:15 C@8:30"), "", {"f>o": 180}),
        ((FEEDER, ONWARD, "p s - B@8:35 C@8:50"), "", {"f>o": 180}),
        ((FEEDER, ONWARD, "p s - B@8:34 C@8:50"), "", {}),
        ((FEEDER, ONWARD, "p s - B@8:34 C@8:50"), "B,B,2,,,,", {}),
        ((FEEDER, ONWARD, "p s - B@8:34 C@8:50"), "B,B,1,,,,", {"f>o": 180}),
        ((FEEDER, ONWARD), "B,B,3,,,,", {"f>o": 180}),
        ((FEEDER, "o s - D@8:25 C@8:40"), "B,D,2,420,,,", {"f>o": 480}),
        ((FEEDER, "o s - D@8:15 C@8:40"), "B,D,1,,f,o,r", {"f>o": 180}),
        ((FEEDER, "o s - D@8:15 C@8:40"), "B,D,1,,,,t", {}),
    ],
)
def test_connections(trips, transfer, expected, tmp_path):
    inputs = imported(tmp_path, feed_of(*trips, transfers=f"{TRANSFERS} | {transfer}"))
    waits = inputs.feed.record.connections
    assert pairs(inputs, waits, waits.seconds) == expected


def test_no_connection_where_nobody_may_board_or_none_is_wanted(tmp_path):
    feed = feed_of(FEEDER, ONWARD)
    assert not allows(imported(tmp_path, feed), {"f": 240})
    assert allows(imported(tmp_path, feed, tim_vs_gtfs_connection_wait=-1), {"f": 240})
    feed = feed_of(FEEDER, f"{ONWARD} D@8:40")
    feed["stop_times"][2]["pickup_type"] = "1"
    assert allows(imported(tmp_path, feed), {"f": 240})


def test_no_stated_time_turns_negative(tmp_path):
    inputs = imported(tmp_path, feed_of("1 r - A@0:04 B@0:01 C@0:20"))
    assert (allows(inputs, {"1": -60}), allows(inputs, {"1": -120})) == (True, False)


def test_the_operators_fleet_is_the_most_blocks_at_once(tmp_path):
    trips = (
        "1 r x A@6:00 B@6:10",
        "2 r x B@8:50 A@9:00",
        "3 r y A@7:00 B@7:10",
        "4 r z A@7:10 B@7:20",
    )
    assert imported(tmp_path, feed_of(*trips)).feed.operator_vehicles == 2
