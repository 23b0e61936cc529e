"""planned.zip and changes.csv."""

import csv
import io
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gtfs.feeds import (
    MONDAY,
    WEEK,
    column,
    exported,
    feed_of,
    files_of,
    imported,
    moved,
    table,
    tables_of,
    written,
)
from timvs.gtfs.normal_form import shapes_if_normal

DAYS = [date(2027, 1, 4) + timedelta(n) for n in range(-2, 40)]


def trips_on(feed, day):
    text, weekday = f"{day:%Y%m%d}", WEEK.split(",")[day.weekday()]
    services = {
        row["service_id"]
        for row in feed.get("calendar", [])
        if row[weekday] == "1" and row["start_date"] <= text <= row["end_date"]
    }
    for row in feed.get("calendar_dates", []):
        if row["date"] == text:
            services = (set.union if row["exception_type"] == "1" else set.difference)(
                services, {row["service_id"]}
            )
    return {row["trip_id"] for row in feed["trips"] if row["service_id"] in services}


days = st.sampled_from([f"{day:%Y%m%d}" for day in DAYS[1:-1]])
weeks = st.lists(st.sampled_from("011"), min_size=7, max_size=7)


@settings(max_examples=15)
@given(
    st.lists(st.tuples(weeks, days, days), min_size=3, max_size=3),
    st.lists(st.tuples(st.sampled_from("abc"), days, st.sampled_from("12")), max_size=6),
)
def test_it_runs_whenever_the_input_runs_just_these_trips(tmp_path_factory, periods, exceptions):
    rows = (
        ",".join([name, *week, *sorted(ends)])
        for name, (week, *ends) in zip("abc", periods, strict=True)
    )
    feed = feed_of(
        *(f"{name} r - A@8:00 B@8:10" for name in ("a1", "a2", "b1", "c1")),
        calendar=" | ".join([f"service_id,{WEEK},start_date,end_date", *rows]),
        calendar_dates=" | ".join(
            ["service_id,date,exception_type", *map(",".join, exceptions), f"b,{MONDAY},1"]
        ),
    )
    for trip in feed["trips"]:
        trip["service_id"] = trip["trip_id"][0]
    inputs = imported(tmp_path_factory.mktemp("dates"), feed)
    planned, running = exported(inputs), [trips_on(feed, day) for day in DAYS]
    busiest = max(running, key=len)
    assert inputs.feed.date == DAYS[running.index(busiest)]
    expected = [trips if trips == busiest else set() for trips in running]
    assert [trips_on(planned, day) for day in DAYS] == expected


def test_a_calendar_without_end_stays_one_row(tmp_path):
    feed = feed_of("1 r - A@8:00 B@8:10")
    feed["calendar"][0] |= {"end_date": "99991231", "service_name": "Weekdays"}
    planned = exported(imported(tmp_path, feed))
    assert (planned["calendar"], "calendar_dates" in planned) == (feed["calendar"], False)


def test_all_else_is_carried_over_less_the_trips_that_are_gone(tmp_path):
    feed = feed_of(
        *("1 r - A@8:00 B@8:10", "gone r - A@9:00 B@9:10"),
        transfers="from_trip_id,to_trip_id,from_stop_id,transfer_type | 1,gone,,4 | ,,A,0",
        attributions="trip_id,organization_name | 1,Us | gone,Them | ,All",
        translations="table_name,record_id,translation | trips,gone,x | trips,1,y | stops,gone,z",
        timeframes="timeframe_group_id,service_id | peak,fares",
        own_notes='Note_ID,Text | 007,"a, ""b""\nc"',
    )
    feed["calendar"] += [feed["calendar"][0] | {"service_id": name} for name in ("fares", "idle")]
    feed["trips"][0]["Own Colour"], feed["trips"][1]["service_id"] = "=red", "never"
    feed["stop_times"][0] |= {"stop_headsign": "Town", "stop_sequence": "0"}
    others = {"LICENSE.txt": b'Free, "as is,\n\n  for all', "locations.geojson": b"{}"}
    planned = exported(imported(tmp_path, files_of(feed) | others))

    for name in ("agency", "stops", "routes", "timeframes", "own_notes"):
        assert planned[name] == feed[name]
    assert (planned["LICENSE"], planned["locations.geojson"]) == tuple(others.values())
    assert planned["trips"] == [feed["trips"][0] | {"block_id": "1"}]
    assert column(planned["stop_times"], "stop_headsign") == ["Town", ""]
    assert column(planned["stop_times"], "stop_sequence") == ["0", "2"]
    assert planned["transfers"] == feed["transfers"][1:]
    assert column(planned["attributions"], "organization_name") == ["Us", "All"]
    assert column(planned["translations"], "translation") == ["y", "z"]
    assert column(planned["calendar"], "service_id") == ["fares", "w"]


def test_trips_at_one_instant_are_listed_in_their_vehicles_order(tmp_path):
    inputs = imported(tmp_path, feed_of("b r x A@8:00 B@8:00", "a r x B@8:00 C@8:00"))
    own = inputs.feed.record.own_links
    route = np.append(own.tail, own.head)
    planned = tables_of(written(inputs, inputs.instance.input_times, [route]).planned)
    assert column(planned["trips"], "trip_id") == ["b", "a"]


def test_changes_lists_the_trips_that_move_and_runs_no_formula(tmp_path):
    feed = feed_of("@1 r x A@8:00 B@8:10", "2 r x B@9:00 A@9:10", "-3 s - C@9:00 D@9:10")
    feed["stops"][0]["stop_name"] = '=HYPERLINK("x")'
    inputs = imported(tmp_path, feed)
    times = moved(inputs, {"@1": -120, "-3": 60})
    text = written(inputs, times, [np.array([1]), np.array([0, 2])]).changes.read_text("utf-8")
    assert list(csv.reader(io.StringIO(text)))[1:] == [
        [
            "'@1",
            "r",
            "Red",
            '\'=HYPERLINK("x")',
            "Bridge, north",
            "08:00:00",
            "07:58:00",
            "-120",
            "x",
            "1",
        ],
        ["-3", "s", "Sand", "Castle", "Dam", "09:00:00", "09:01:00", "60", "", "2"],
    ]


SHAPES = b"shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\r\n1..N,50.1,-8,0\r\nb,50,8.5,10"


@pytest.mark.parametrize(
    ("old", "new", "is_copied"),
    [
        (b"shape_id", b"\xef\xbb\xbfshape_id", True),
        (b",10", b",10\r\n", True),
        (b",10", b",10.0", False),
        (b"50.1", b'"50,1"', False),
        (b"b,", b" b,", False),
        (b",0\r\n", b",0\r\n,,,\r\n", False),
        (b",", b";", False),
    ],
)
def test_shapes_are_copied_only_if_they_are_regular(old, new, is_copied, tmp_path):
    content = SHAPES.replace(old, new)
    files = files_of(feed_of("1 r - A@8:00 B@8:10")) | {"shapes.txt": content}
    assert exported(imported(tmp_path, files))["shapes"] == table(SHAPES.decode())
    assert (shapes_if_normal(content) is not None) == is_copied
