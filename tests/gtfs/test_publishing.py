"""A planned feed that can be published: each result here also passes the validators."""

import pytest

import timvs
from gtfs.feeds import (
    MONDAY,
    column,
    feed_of,
    files_of,
    imported,
    inputs_of,
    moved,
    tables_of,
    write_zip,
    written,
)
from gtfs.plans import cells, dated_feed, planned, routes_of, sheet
from gtfs.validators import errors, faults_of_results
from support.running import succeed
from timvs.algorithms.baseline import input_plan
from timvs.dataset.feed_result import ResultPaths, result_paths
from timvs.dataset.stored_plan import as_stored, read_plan

INFO = (
    "feed_publisher_name,feed_publisher_url,feed_lang,feed_start_date,feed_end_date,feed_version"
    " | Us,https://example.org,en,20270101,20270131,v7"
)


def publish(folder, feed, *days, shifts=None, **settings):
    """The tables of planned.zip and the paths, for the routes of each day type."""
    inputs = imported(folder, feed, **settings)
    paths = written(inputs, moved(inputs, shifts or {}), *routes_of(inputs, *days))
    assert not faults_of_results(folder / "feed.zip", paths)
    return tables_of(paths.planned), paths


def stay(feed, row, **times):
    feed["stop_times"][row] |= {f"{name}_time": f"{time}:00" for name, time in times.items()}


def test_the_validator_finds_a_stay_that_overlaps(tmp_path):
    feed = feed_of("a r x A@9:30 B@10:00", "b s x B@10:10 D@10:40")
    stay(feed, 1, departure="10:20")
    imported(tmp_path, feed)
    assert set(errors(tmp_path / "feed.zip")) == {"block_trips_with_overlapping_stop_times"}


@pytest.mark.parametrize(
    ("leaves", "arrives", "routes", "expected"),
    [
        ("10:20", "10:06", "a b", ["10:06:00", "10:06:00"]),
        ("10:00", "9:50", "a b", ["10:00:00", "10:00:00"]),
        ("10:04", "10:06", "a b", ["10:04:00", "10:06:00"]),
        ("10:10", "10:00", "a b", ["10:10:00", "10:00:00"]),  # both state the one stay
        ("10:20", "10:06", "a | b", ["10:20:00", "10:06:00"]),
    ],
)
def test_a_stay_is_cut_as_far_as_its_block_needs(leaves, arrives, routes, expected, tmp_path):
    feed = feed_of("a r - A@9:30 B@10:00", "b s - B@10:10 D@10:40")
    stay(feed, 1, departure=leaves)
    stay(feed, 2, arrival=arrives)
    _, last, first, _ = publish(tmp_path, feed, routes)[0]["stop_times"]
    assert [last["departure_time"], first["arrival_time"]] == expected
    assert (last["arrival_time"], first["departure_time"]) == ("10:00:00", "10:10:00")


def test_a_stay_is_cut_as_far_as_any_date_needs(tmp_path):
    feed = dated_feed("a r x A@9:30 B@10:00", "fri s x B@10:00 C@10:30")
    stay(feed, 1, departure="10:20")
    result, _ = publish(tmp_path, feed, "a", "a fri", tim_vs_gtfs_date="all")
    assert column(result["trips"], "block_id") == ["1", "1"]
    assert result["stop_times"][1]["departure_time"] == "10:00:00"


def test_the_rows_of_a_pattern_pass_to_its_runs(tmp_path):
    feed = dated_feed(
        *("p r - A@8:00 B@8:20", "x s - B@8:25 C@8:50", "sat s - B@9:25 C@9:50"),
        frequencies="trip_id,start_time,end_time,headway_secs | p,08:00:00,09:00:00,1800",
        attributions="attribution_id,trip_id,organization_name,is_operator"
        " | a1,p,One,1 | a2,sat,Two,1 | a3,x,Three,1",
        transfers="from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type"
        " | B,B,p,x,3 | ,,p,x,4 | B,B,p,sat,3",
        translations="table_name,field_name,language,translation,record_id,record_sub_id"
        " | trips,trip_headsign,de,Mitte,p, | stop_times,stop_headsign,de,Nord,p,2"
        " | attributions,organization_name,de,Eins,a1,"
        " | attributions,organization_name,de,Zwei,a2,",
        feed_info=INFO,
    )
    result, _ = publish(tmp_path, feed, "p_080000 x | p_083000")
    assert cells(result["attributions"], "attribution_id", "trip_id") == [
        *("a1_p_080000 p_080000", "a1_p_083000 p_083000", "a3 x")
    ]
    assert cells(result["transfers"], "from_trip_id", "to_trip_id", "transfer_type") == [
        *("p_080000 x 3", "p_083000 x 3", "p_080000 x 4")
    ]
    assert cells(result["translations"], "translation", "record_id", "record_sub_id") == [
        *("Mitte p_080000", "Mitte p_083000", "Nord p_080000 2", "Nord p_083000 2"),
        *("Eins a1_p_080000", "Eins a1_p_083000"),
    ]
    assert result["frequencies"] == []


def test_a_translation_follows_its_halt_to_a_new_number(tmp_path):
    feed = feed_of(
        "a r - A@8:00 B@8:10 C@8:20",
        translations="table_name,field_name,language,translation,record_id,record_sub_id"
        " | stop_times,stop_headsign,de,Nord,a,1 | stop_times,stop_headsign,de,Ende,a,20",
        feed_info=INFO,
    )
    for halt, number in zip(feed["stop_times"], ("1", "1", "20"), strict=True):
        halt["stop_sequence"] = number
    assert column(publish(tmp_path, feed, "a")[0]["translations"], "record_sub_id") == ["1", "3"]


@pytest.mark.parametrize(
    ("dates", "days", "claimed"),
    [
        ("20270108", ["a fri"], "20270108 20270115"),
        ("20270105..20270107", ["a"], "20270105 20270107"),
        ("all", ["a", "a fri"], "20270101 20270131"),
    ],
)
def test_feed_info_claims_only_what_was_planned(dates, days, claimed, tmp_path):
    feed = dated_feed("a r - A@8:00 B@8:20", "fri r - B@22:00 A@22:20", feed_info=INFO)
    info = publish(tmp_path, feed, *days, tim_vs_gtfs_date=dates)[0]["feed_info"]
    assert cells(info, "feed_start_date", "feed_end_date") == [claimed]
    assert info[0]["feed_version"].startswith("v7+timvs.")


def test_each_plan_has_its_own_version(tmp_path):
    inputs = imported(tmp_path, feed_of("a r - A@8:00 B@8:20", feed_info=INFO))
    first, other, again = (
        tables_of(written(inputs, moved(inputs, {"a": shift}), *routes_of(inputs, "a")).planned)
        for shift in (0, 60, 0)
    )
    assert first["feed_info"] == again["feed_info"] != other["feed_info"]


@pytest.mark.parametrize("dates", ["20270108", "20270108..20270108"])
def test_a_booking_rule_keeps_the_days_of_a_service_that_trips_share(dates, tmp_path):
    feed = dated_feed(
        *("a r - A@8:00 B@8:20", "fri r - B@22:00 A@22:20"),
        booking_rules="booking_rule_id,booking_type,prior_notice_last_day,prior_notice_last_time,"
        "prior_notice_service_id | r,2,2,17:00:00,w",
        calendar_dates="service_id,date,exception_type | w,20270112,2",
    )
    result, _ = publish(tmp_path, feed, "a fri", tim_vs_gtfs_date=dates)
    (service,) = column(result["booking_rules"], "prior_notice_service_id")
    rows = {row["service_id"]: row for row in result["calendar"]}
    assert rows[service] == feed["calendar"][0] | {"service_id": service}
    assert cells(result["calendar_dates"], "service_id", "date") == [f"{service} 20270112"]
    assert (column(result["trips"], "service_id"), rows["w"]["start_date"]) == (
        ["w", "fri"],
        "20270108",
    )


def mixed_feed():
    """With a trip that lacks times, one of the operator's empty runs, and one that never runs."""
    feed = dated_feed(
        *("a r 1 A@8:00 B@8:20", "b r 1 B@9:00 A@9:20", "c r 1 A@12:00 B@12:20"),
        *("fri s 2 A@10:00 C@10:20", "sat r 3 A@8:30 B@8:50"),
        *("booked s 1 A@8:10 C@", "empty r 1 B@12:30 D@12:50", "never r 1 A@8:05 B@8:25"),
        calendar_dates="service_id,date,exception_type | w,20270105,2 | sat,20270117,1",
        transfers="from_trip_id,to_trip_id,transfer_type | c,empty,5 | never,b,5",
    )
    feed["stop_times"][12]["pickup_type"] = "1"
    feed["calendar"].append(feed["calendar"][2] | {"service_id": "never", "saturday": "0"})
    feed["trips"][-1]["service_id"] = "never"
    return feed


def test_all_dates_have_the_same_trips_and_calendars_less_the_empty_runs(tmp_path):
    feed, days = mixed_feed(), ("a b c", "a b fri | c", "sat")
    result, paths = publish(tmp_path, feed, *days, shifts={"b": 60}, tim_vs_gtfs_date="all")
    assert cells(result["trips"], "trip_id", "block_id") == [
        *("a 1", "b 1", "c 2", "fri 3", "sat 4", "booked", "never")
    ]
    assert [result[name] for name in ("calendar", "calendar_dates", "transfers")] == [
        *(feed["calendar"], feed["calendar_dates"], feed["transfers"][1:])
    ]
    assert cells(result["stop_times"][-4:], "trip_id", "departure_time") == [
        *("booked 08:10:00", "booked", "never 08:05:00", "never 08:25:00")
    ]
    assert cells(sheet(paths.schedule), "date", "trip_id", "vehicle", "block_id") == [
        *("20270104 a 1 1", "20270104 b 1 1", "20270104 c 1 2"),
        *("20270108 a 1 1", "20270108 b 1 1", "20270108 fri 1 3", "20270108 c 2 2"),
        "20270109 sat 1 4",
    ]
    changes = cells(sheet(paths.changes), "trip_id", "planned_block_id", "first_date", "dates")
    assert changes == ["b 1 20270104 9"]


def test_a_range_runs_on_its_dates_only(tmp_path):
    result, _ = publish(tmp_path, mixed_feed(), "a b c", tim_vs_gtfs_date="20270105..20270107")
    assert column(result["trips"], "trip_id") == ["a", "b", "c", "booked"]
    assert cells(result["calendar"], "service_id", "start_date", "end_date") == [
        "w 20270105 20270107"
    ]
    assert cells(result["calendar_dates"], "service_id", "date") == ["w 20270105"]


def test_a_range_of_a_feed_that_lists_each_date(tmp_path):
    dates = "service_id,date,exception_type | w,20270104,1 | w,20270105,1 | w,20270109,1"
    feed = feed_of("a r - A@8:00 B@8:10", calendar_dates=dates)
    del feed["calendar"]
    result, _ = publish(tmp_path, feed, "a", tim_vs_gtfs_date="20270105..20270108")
    assert (result["calendar_dates"], "calendar" in result) == (feed["calendar_dates"][1:2], False)


def test_a_days_schedule_has_the_blocks_and_the_ids_of_the_feed(tmp_path):
    feed = feed_of("=1 r - A@8:00 B@8:10", "2 r - A@8:05 B@8:15")
    feed["stops"][0]["stop_name"] = "=A1"
    result, paths = publish(tmp_path, feed, "2 | =1", tim_vs_gtfs_date="20270106")
    rows = sheet(paths.schedule)
    assert cells(rows, "trip_id", "vehicle") == cells(result["trips"], "trip_id", "block_id")
    assert cells(rows, "date", "trip_id", "from_stop") == ["20270106 =1 '=A1", "20270106 2 '=A1"]


def test_a_link_that_no_block_can_hold_draws_a_warning(tmp_path, caplog):
    """On Fridays the operator's block binds all three. On other days, a and c are far apart."""
    feed = dated_feed("a r x A@8:00 B@8:10", "fri s x B@8:10 C@8:20", "c r x C@8:20 D@8:30")
    result, _ = publish(tmp_path, feed, "a | c", "a fri c", tim_vs_gtfs_date="all")
    assert cells(result["trips"], "trip_id", "block_id") == ["a 1", "fri 1", "c 2"]
    assert "'fri' and 'c' stay on one vehicle, but cannot share a block_id" in caplog.text


def exported_with_fleets(folder, feed, fleets, **settings):
    root = planned(folder, feed, fleets=fleets, **settings)
    succeed("tim-vs-to-gtfs", root)
    paths = result_paths(inputs_of(root).dataset)
    assert not faults_of_results(folder / "feed.zip", paths)
    return tables_of(paths.tods), paths


def test_tods_has_the_empty_runs_and_the_depot_runs(tmp_path):
    """Neighbouring stops are 6 minutes apart. The tram cannot get to the depot, and has no runs."""
    feed = feed_of("a r - A@0:10 B@0:20", "b r - C@9:00 B@9:20", "tram t - A@8:00 B@8:20")
    stay(feed, 1, departure="0:40")
    stay(feed, 2, arrival="8:22")
    tods, _ = exported_with_fleets(tmp_path, feed, "1; D; 5; 1000\n")
    assert cells(tods["trips_supplement"], "TODS_trip_type", "block_id") == [
        *("pull-out 1", "deadhead 1", "pull-back 1")
    ]
    assert cells(tods["stop_times_supplement"], "stop_id", "departure_time") == [
        *("D 00:00:00", "A 00:10:00", "B 00:20:00", "C 00:26:00", "B 09:20:00", "D 09:32:00"),
        *("C 09:00:00", "B 00:20:00"),  # the stays of a and b, which the empty run ends
    ]
    assert cells(tods["stops_supplement"], "stop_id", "TODS_location_type") == ["D depot"]
    assert cells(tods["routes_supplement"], "agency_id", "route_type") == ["a 3"]
    week = cells(tods["calendar_supplement"], "monday", "saturday", "start_date", "end_date")
    assert week == [f"1 0 {MONDAY} 20270108"]
    assert "run_events" not in tods


def test_each_day_type_has_its_own_runs_under_ids_that_the_feed_lacks(tmp_path):
    feed = dated_feed("timvs_20270104_1 r - A@8:00 B@8:20", "fri s - C@8:00 D@8:20")
    fleets = "1; A; 5; 1000; r\n7; D; 5; 1000; s\n"
    tods, paths = exported_with_fleets(tmp_path, feed, fleets, tim_vs_gtfs_date="all")
    assert column(tods["trips_supplement"], "service_id") == [
        *["timvs__20270104"] * 2,
        *["timvs__20270108"] * 4,
    ]
    assert cells(tods["calendar_supplement"], "thursday", "friday") == ["1 0", "0 1"]
    assert sorted(cells(sheet(paths.schedule)[1:], "route_name", "fleet")) == ["Red 1", "Sand 7"]


@pytest.mark.parametrize("dates", ["20270108", "all"])
def test_duties_are_in_the_schedule_and_in_tods(dates, tmp_path):
    """A bus's day is too long for one driver. The first leaves it at C, after the empty run."""
    feed = dated_feed("a r - A@5:00 B@6:00", "b r - C@21:00 B@22:00", "fri r - B@22:30 A@23:00")
    root = planned(tmp_path, feed, fleets="1; D; 5; 100000\n", tim_vs_gtfs_date=dates)
    succeed("tim-vs-duties", root, tim_vs_threads=1)
    assert "Each trip's vehicle and duty" in succeed("tim-vs-to-gtfs", root).out
    paths = result_paths(inputs_of(root).dataset)
    assert not faults_of_results(tmp_path / "feed.zip", paths)
    rows = cells(sheet(paths.schedule), "date", "trip_id", "duty")
    assert rows[-3:] == ["20270108 a 1", "20270108 b 2", "20270108 fri 2"]
    events = [e for e in tables_of(paths.tods)["run_events"] if e["service_id"] == "timvs_20270108"]
    assert cells(events[:5], "run_id", "event_type", "trip_id", "start_location", "start_time") == [
        "1 sign-on  D 04:32:00",
        "1 pull-out timvs_20270108_1 D 04:42:00",
        "1 trip a A 05:00:00",
        "1 deadhead timvs_20270108_2 B 06:00:00",
        "1 sign-off  C 06:06:00",
    ]
    assert cells(events[-2:], "event_type", "trip_id") == ["pull-back timvs_20270108_3", "sign-off"]


@pytest.mark.parametrize("dates", ["", "all"])
def test_a_plan_that_is_at_hand_is_as_its_files_give_it(dates, tmp_path):
    feed = dated_feed("b r - B@8:10 A@8:40", "a r - A@8:00 B@8:30", "fri r - A@7:00 B@9:00")
    inputs = inputs_of(planned(tmp_path, feed, tim_vs_gtfs_date=dates))
    read, at_hand = read_plan(inputs), as_stored(inputs, input_plan(inputs.instance))
    assert [*map(list, at_hand.routes)] == [*map(list, read.routes)]
    assert (at_hand.evaluation, at_hand.timetable_file) == (read.evaluation, read.timetable_file)


def test_the_api_plans_and_writes_all_dates(tmp_path):
    feed = dated_feed("a r - A@8:00 B@8:20", "fri r - A@8:00 C@8:20")
    path = write_zip(tmp_path / "feed.zip", files_of(feed))
    problem = timvs.read_gtfs(path, tim_vs_gtfs_date="all")
    result = timvs.solve(problem, tim_vs_algorithm="sequential", tim_vs_threads=1)
    assert (result.vehicles, result.mean_vehicles, result.input_mean_vehicles) == (2, 1.2, 1.2)
    assert result.day_types.to_numpy().tolist() == [
        ["20270104", 8, 1, 1, 100_000, 1, 100_000],
        ["20270108", 2, 2, 2, 200_000, 2, 200_000],
    ]
    paths = ResultPaths.inside(tmp_path / "out")
    assert timvs.write_gtfs(result, tmp_path / "out") == [paths.planned, paths.changes]
    names = ["date", "trip_id", "vehicle", "block_id"]
    table = result.schedule[names].astype(str).to_dict("records")
    assert cells(table, *names) == cells(sheet(paths.schedule), *names)
    assert not faults_of_results(path, paths)
