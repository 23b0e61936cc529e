"""A faulty feed gets a message with file, line and cause, and changes nothing."""

import zipfile

import pytest

from gtfs.feeds import exported, feed_of, files_of, imported, write_zip
from support.running import snapshot, succeed, timvs
from timvs.support import limits

PERIODS = "trip_id,start_time,end_time,headway_secs\n"


def good():
    return files_of(feed_of("1 r x A@07:05 B@07:15 C@07:25", "2 s x C@07:30 A@07:50"))


def changed(name, old, new):
    files = good()
    assert old.encode() in files[name]
    return files | {name: files[name].replace(old.encode(), new.encode(), 1)}


def lacking(name):
    return {key: content for key, content in good().items() if key != name}


FAULTS = [
    (lacking("stop_times.txt"), "stop_times.txt is missing"),
    (lacking("stops.txt"), "stops.txt is missing"),
    (lacking("calendar.txt"), "calendar.txt and calendar_dates.txt are both missing"),
    (good() | {"routes.txt": b""}, "routes.txt: the file has no rows"),
    (good() | {"trips.txt": b"PK\3\4\0\0\0\10more"}, "trips.txt, line 1: this is not text"),
    ({"notes.txt": b"none"}, "is no GTFS feed"),
    ({"bus.zip": b"", "rail.zip": b""}, "has zip files in it, such as 'bus.zip'"),
    (good() | {"trips.txt": b"Route,Trip\nr,1"}, "line 1: the column trip_id is missing"),
    ({f"{home}/{k}": v for home in "ab" for k, v in good().items()}, "holds two feeds"),
    (
        changed("stop_times.txt", ",B,", ",Z,"),
        "stop_times.txt, line 3: stop_id 'Z' is not in stops.txt",
    ),
    (changed("stop_times.txt", "07:15:00", "7h15"), "line 3: arrival_time '7h15' is not a time"),
    (changed("stop_times.txt", "07:15:00", "07:75:00"), "line 3: arrival_time '07:75:00'"),
    (
        changed("stop_times.txt", "07:50:00", "00:10:00"),
        "line 6: trip '2' ends at 00:10:00, before",
    ),
    (changed("stop_times.txt", "B,2", "B,"), "line 3: stop_sequence is blank"),
    (changed("stop_times.txt", "stop_id", "halt"), "line 1: the column stop_id is missing"),
    (changed("stop_times.txt", ",B,", ',"B,'), "stop_times.txt, line 3: a quote is not closed"),
    (changed("trips.txt", "s,w", "q,w"), "trips.txt, line 3: route_id 'q' is not in routes.txt"),
    (changed("routes.txt", "Red,3", "Red,bus"), "routes.txt, line 2: route_type 'bus'"),
    (changed("stops.txt", "Castle,50.04", '"Cas\ntle",50.04\nC,,95'), "line 7: stop_lat '95'"),
    (changed("calendar.txt", "20270110", "20270231"), "calendar.txt, line 2: end_date '20270231'"),
    (changed("calendar.txt", "w,", "v,"), "runs on any date"),
    (good() | {"frequencies.txt": f"{PERIODS}1,7:00:00,8:00:00,0"}, "line 2: headway_secs is 0"),
    (good() | {"frequencies.txt": f"{PERIODS}1,0:00:00,9999:00:00,1"}, "over the limit of 100,000"),
]


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return imported(tmp_path_factory.mktemp("earlier"), good()).dataset.root


def refusal(plan, feed, **settings):
    before = snapshot(plan)
    run = timvs("tim-vs-gtfs", plan, tim_vs_gtfs_feed=feed, **settings)
    assert (run.status, snapshot(plan)) == (2, before)
    return run.err


@pytest.mark.parametrize(("files", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_fault_is_named(files, message, plan, tmp_path):
    assert message in refusal(plan, write_zip(tmp_path / "bad.zip", files))


def test_a_date_without_service_names_those_that_have_some(plan):
    message = refusal(plan, plan.parent / "feed.zip", tim_vs_gtfs_date="2027-01-09")
    assert "no trip runs on 20270109. There is service on 20270104 to 20270108" in message


@pytest.mark.parametrize("setting", ["tim_vs_gtfs_date", "tim_vs_gtfs_speed", "tim_vs_max_shift"])
def test_a_bad_setting_stops_the_import(setting, plan):
    assert f"{setting} cannot be '-7'" in refusal(plan, plan.parent / "feed.zip", **{setting: -7})


def test_what_is_no_whole_zip_file_is_refused(plan, tmp_path):
    path = tmp_path / "feed.zip"
    assert "is missing" in refusal(plan, path)
    whole = write_zip(path, good()).read_bytes()
    with zipfile.ZipFile(path) as archive:
        start = archive.getinfo("stop_times.txt").header_offset + 60
    for content in (b"", whole[:-30], whole[:start] + bytes(9) + whole[start + 9 :]):
        path.write_bytes(content)
        assert "cannot be read" in refusal(plan, path)


@pytest.mark.parametrize("limit", ["FEED_BYTES", "FEED_HALTS"])
def test_the_limits_hold(limit, plan, monkeypatch):
    monkeypatch.setattr(limits, limit, 4)
    assert "over the limit of 4" in refusal(plan, plan.parent / "feed.zip")


def test_a_refused_feed_makes_no_folder(tmp_path):
    assert "no feed is named" in refusal(tmp_path / "new", "")
    assert not (tmp_path / "new").exists()


def test_no_name_in_a_zip_file_leads_anywhere(tmp_path):
    strays = ["../up.txt", "..\\back.txt", f"{tmp_path}/root.txt", "C:drive.txt", "../stops.txt"]
    planned = exported(imported(tmp_path / "deep", good() | dict.fromkeys(strays, "a_b\n1\n")))
    assert planned.keys() == {name.removesuffix(".txt") for name in good()}
    assert list(tmp_path.rglob("*.txt")) == []


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("from_stop_id,to_stop_id,seconds\nA,Z,60", "line 2: to_stop_id 'Z' is not in"),
        ("from_stop_id,to_stop_id,seconds\nA,B,-1", "line 2: seconds '-1' is not a number from 0"),
        ("from_stop_id,to_stop_id,seconds\nA,B,60\nA,B,70", "line 3: an earlier row"),
        ("from_stop_id,to_stop_id,minutes\nA,B,1", "line 1: the column seconds is missing"),
        ("from_stop_id,to_stop_id,seconds\nA,B,1,250", "line 2: the row has more cells"),
        ("from_stop_id;to_stop_id;seconds\nA;B;1.250", "line 2: seconds '1.250' is ambiguous"),
        ("A,B,60", "line 1: the columns must be"),
    ],
)
def test_a_faulty_file_of_empty_runs(rows, message, plan, tmp_path):
    (path := tmp_path / "runs.csv").write_text(rows)
    said = refusal(plan, plan.parent / "feed.zip", tim_vs_gtfs_empty_runs_file=path)
    assert f"runs.csv, {message}" in said


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (
            changed("stop_times.txt", "07:15:00", "07:00:00"),
            "line 3: the times of trip '1' run backwards",
        ),
        (
            changed("stop_times.txt", "07:30:00,07:30", "07:20:00,07:20"),
            "'1' and '2', but they overlap",
        ),
        (changed("routes.txt", "Sand,3", "Sand,4"), "differ in agency or mode"),
        (changed("trips.txt", "2,0,x", "2,Dam, south,x"), "line 3: the row has more cells"),
        (good() | {"transfers.txt": "from_stop_id,to_stop_id\nC,C"}, "no column transfer_type"),
        (changed("trips.txt", "s,w", "s,v"), "line 3: service_id 'v' is in no calendar"),
        (changed("routes.txt", "s,a", "s,A"), "line 3: agency_id 'A' is not in agency.txt"),
        (
            good() | {"calendar_dates.txt": "service_id,date,exception_type\nv,1,2\nW,20270104,2"},
            "line 3: no trip has the service_id 'W', so the row counts for nothing. Is 'w' meant?",
        ),
        (changed("trips.txt", "w,2", "w,02"), "line 5: trip_id '2' is not in trips.txt"),
        (changed("stops.txt", "A2,", "B,"), "line 3: stop_id 'B' comes again"),
        (good() | {"frequencies.txt": f"{PERIODS}1,23:00:00,1:00:00,60"}, "gives no run"),
        (good() | {"frequencies.txt": f"{PERIODS}7,1:00:00,2:00:00,60"}, "trip_id '7' is not in"),
        (
            good() | {"transfers.txt": "from_stop_id,to_stop_id,transfer_type\nC,Z,1"},
            "transfers.txt, line 2: to_stop_id 'Z' is not in stops.txt",
        ),
    ],
)
def test_oddities_draw_a_warning(files, message, tmp_path):
    feed = write_zip(tmp_path / "feed.zip", files)
    assert message in succeed("tim-vs-from-gtfs", tmp_path / "plan", tim_vs_gtfs_feed=feed).err
