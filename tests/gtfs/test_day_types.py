"""The import of several dates: day types, twins, nights and limits."""

import pytest

from gtfs.feeds import WEEK, feed_of, files_of, imported, write_zip
from gtfs.rules import TRANSFERS, allows, pairs
from support.running import timvs
from timvs.gtfs.traffic import Traffic
from timvs.support import limits

CALENDAR = (
    f"service_id,{WEEK},start_date,end_date | w,1,1,1,1,1,0,0,20270104,20270117"
    " | f,0,0,0,0,1,0,0,20270104,20270117 | s,0,0,0,0,0,1,0,20270104,20270117"
)


def week(*trips, **files):
    """Two weeks. A trip's id begins with its service: weekdays, Fridays or Saturdays."""
    feed = feed_of(*trips, **{"calendar": CALENDAR, **files})
    for trip in feed["trips"]:
        trip["service_id"] = trip["trip_id"][0]
    return feed


def all_dates(folder, *trips, **files):
    return imported(folder, week(*trips, **files), tim_vs_gtfs_date="all")


def refusal(folder, feed, dates):
    source = write_zip(folder / "feed.zip", files_of(feed))
    run = timvs(
        "tim-vs-from-gtfs", folder / "plan", tim_vs_gtfs_feed=source, tim_vs_gtfs_date=dates
    )
    assert (run.status, (folder / "plan").exists()) == (2, False)
    return run.err


THREE = "w r - A@8:00 B@8:30", "f r - A@9:00 B@9:30", "s r - A@10:00 B@10:30"


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("ALL", {"w": [4, 5, 6, 7, 11, 12, 13, 14], "wf": [8, 15], "s": [9, 16]}),
        ("2027-01-09..20270111", {"s": [9], "w": [11]}),
        ("20270108..20270108", {"wf": [8]}),
        ("20270108", {}),
    ],
)
def test_day_types(dates, expected, tmp_path):
    feed = imported(tmp_path, week(*THREE), tim_vs_gtfs_date=dates).feed
    found = [("".join(feed.trip_names[t.trips]), [d.day for d in t.dates]) for t in feed.day_types]
    assert found == list(expected.items())
    covered = sum(map(len, expected.values())) or 2
    assert (feed.record.counts.dates, feed.record.counts.feed_dates) == (covered, 12)


def test_only_planned_trips_make_a_day_type(tmp_path):
    record = all_dates(tmp_path, THREE[0], "f r - A@9:00 B", "s r - A@9:00").feed.record
    assert (len(record.days), len(record.days.dates), record.counts.left_out) == (1, 10, 2)


def test_twins_move_alike(tmp_path, caplog):
    inputs = all_dates(
        tmp_path, "w r - A@8:00 B@8:30", "s r - A@8:00 B@8:30", "s2 s - A@8:00 B@8:30"
    )
    cases = {"w": 60}, {"w": 60, "s": 60}, {"s2": 60}
    assert ([allows(inputs, case) for case in cases], caplog.text) == ([False, True, True], "")


def test_guards_hold_between_the_trips_of_each_date(tmp_path):
    inputs = all_dates(
        tmp_path,
        *("w1 r - A@8:00 B@8:10", "f r - A@8:05 B@8:15", "w2 r - A@8:10 B@8:20"),
        *("s1 r - A@8:06 B@8:16", "s2 s - B@8:21 C@8:30"),
    )
    gaps, waits = inputs.feed.record.successions, inputs.feed.record.connections
    assert pairs(inputs, gaps, gaps.seconds) == {"w1>f": 300, "w1>w2": 600, "f>w2": 300}
    assert pairs(inputs, waits, waits.seconds) == {"s1>s2": 180}
    assert [len(day.record.connections) for day in inputs.feed.days] == [0, 0, 1]


def test_the_operators_links_differ_by_date(tmp_path):
    inputs = all_dates(
        tmp_path,
        *("w1 r x A@8:00 B@8:10", "w2 s x B@8:10 C@8:20", "f r x C@8:22 C@8:30"),
        *("w3 r x C@8:30 A@8:40", "f2 r - B@8:15 D@8:30"),
        transfers=f"{TRANSFERS} | ,,4,,w1,f2,",
    )
    weekday, friday = (
        dict(zip(day.trip_names[own.tail] + ">" + day.trip_names[own.head], own.binds, strict=True))
        for day in inputs.feed.days
        for own in [day.record.own_links]
    )
    assert weekday == {"w1>w2": True, "w2>w3": False}
    assert friday == {"w1>w2": False, "w1>f2": True, "w2>f": False, "f>w3": False}


@pytest.mark.parametrize(
    ("late", "early", "row", "spare"),
    [
        ("f r - A@23:40 B@23:58", "s s - B@0:02 C@0:30", "", 120),
        ("s r - A@23:40 B@23:58", "f s - B@0:02 C@0:30", "", None),  # no Friday follows a Saturday
        ("f r - A@22:00 B@24:30", "s r - B@0:32 C@3:00", ",,4,,f,s,", 120),
        ("f r - A@22:00 B@24:30", "s r - B@0:50 C@3:00", "B,B,1,,f,s,", 1080),
    ],
)
def test_connections_hold_over_night(late, early, row, spare, tmp_path):
    inputs = all_dates(tmp_path, late, early, transfers=f"{TRANSFERS} | {row}")
    waits = inputs.feed.record.connections
    assert pairs(inputs, waits, waits.seconds) == ({} if spare is None else {"f>s": spare})


@pytest.mark.parametrize(("start", "expected"), [("0:59", {"f>s": 5340}), ("1:01", {})])
def test_spacing_holds_over_night_within_an_hour(start, expected, tmp_path):
    inputs = all_dates(tmp_path, "f r - A@23:30 B@24:00", f"s r - A@{start} B@1:30")
    gaps = inputs.feed.record.successions
    assert pairs(inputs, gaps, gaps.seconds) == expected


def test_what_day_types_share_is_looked_at_once(tmp_path):
    """Six school trips, each on its own dates, make 64 day types."""
    regular = [f"w{m} r - A@8:{m} B@9:{m}" for m in range(50)]
    school = [f"{n} s - A@7:0{n} C@7:30" for n in range(6)]
    days = [f"2027{3 + day // 28:02}{1 + day % 28:02}" for day in range(64)]
    rows = [f"{n},{date},1" for day, date in enumerate(days) for n in range(6) if day >> n & 1]
    rows += [f"w,{date},1" for date in days]
    dates = " | ".join(["service_id,date,exception_type", *rows])
    feed = all_dates(tmp_path, *regular, *school, calendar_dates=dates).feed
    traffic = Traffic.of_days(feed.service(), feed.record.trips.twin)
    assert (len(feed.day_types), len(traffic.departures)) == (64, 50 + 6)
    assert len(traffic.successions.gap) == 49 + 15  # any two school trips follow on some date


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("DAY_TYPES", "the 3 day types are over the limit of 2"),
        ("DATED_TRIPS", "the 4 trips of all day types are over"),
        ("FEED_DATES", "the 12 dates with trips are over"),
        ("FEED_TRIPS", "the 3 trips of all dates are over"),
    ],
)
def test_too_much_is_refused(limit, message, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    error = refusal(tmp_path, week(*THREE), "all")
    assert message in error
    assert "tim_vs_gtfs_date=FIRST..LAST" in error


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        ("20270110..20270110", "no trip runs on 20270110..20270110"),
        ("20270108..20270104", "a range FIRST..LAST"),
        ("20270104..", "a range FIRST..LAST"),
    ],
)
def test_a_range_without_dates_is_refused(dates, message, tmp_path):
    assert message in refusal(tmp_path, week(*THREE), dates)


def test_a_later_step_keeps_to_the_dates_of_the_import(tmp_path):
    root = all_dates(tmp_path, *THREE).dataset.root
    assert timvs("distances", root, tim_vs_gtfs_date="all").status == 0
    run = timvs("distances", root, tim_vs_gtfs_date="20270104")
    assert (run.status, "imported with all" in run.err) == (2, True)
