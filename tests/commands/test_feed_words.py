"""What the summary of a feed says. Stops that are neighbours lie 6 minutes apart."""

import pytest

from gtfs.feeds import feed_of, imported, inputs_of, table
from gtfs.plans import dated_feed, planned, store_plan
from support.pages import comparison_of, page_text
from support.running import succeed
from timvs.commands.feed_words import summary
from timvs.dataset.feed_findings import Findings
from timvs.dataset.feed_result import result_paths
from timvs.dataset.stored_plan import read_plan


def findings_of(folder, feed, shifts=None, **settings):
    inputs = inputs_of(planned(folder, feed, shifts, **settings))
    return Findings(inputs, read_plan(inputs))


def said(findings):
    """With one space between words."""
    text = summary(findings, result_paths(findings.inputs.dataset))
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize(
    ("shifts", "answer"),
    [
        ({}, "2 buses as published, and no trip moves; the feed has no connection to protect."),
        ({"b": 60}, "2 buses as published; 2 too if 1 trip moves by 1 minute;"),
        ({"b": 90}, "2 too if 1 trip moves by 90 seconds;"),
        ({"a": -60, "b": 120}, "2 buses as published; 1 if 2 trips move by 1 to 2 minutes;"),
    ],
)
def test_the_answer(shifts, answer, tmp_path):
    feed = feed_of("a r - A@8:00 B@8:30", "b r - B@8:32 A@9:02")
    assert answer in said(findings_of(tmp_path, feed, shifts))[-1]


def test_a_search_without_time_does_not_say_that_nothing_can_be_saved(tmp_path):
    root = imported(tmp_path, feed_of("a r - A@8:00 B@8:30", "b r - B@8:32 A@9:02")).dataset.root
    succeed("tim-vs", root, tim_vs_time_limit=0, tim_vs_threads=1)
    last = succeed("tim-vs-to-gtfs", root).out.splitlines()[-1]
    for text in (last, page_text(comparison_of(root)).partition("The operator")[0]):
        assert "The time limit left the search little or no time" in text
        assert "no trip moves" not in text
    store_plan(inputs_of(root))
    assert "no trip moves" in succeed("tim-vs-to-gtfs", root).out


def test_no_saving_is_claimed_over_an_operator_that_turns_sooner(tmp_path):
    feed = feed_of("a r 1 A@8:00 B@8:30", "b r 2 B@8:32 A@9:02")
    lines = said(findings_of(tmp_path, feed, {"b": 180}))
    assert lines[-1].endswith(
        "The operator has 1 bus. So the plan saves none: the layover makes the difference."
    )
    assert "(tim_vs_gtfs_layover=120 tim_vs_gtfs_layover_percent=0)" in " ".join(lines)
    assert any(line.startswith("The first can be smaller than the second") for line in lines)


@pytest.mark.parametrize(
    ("trips", "shifts", "layover"),
    [
        (["b r - B@9:00 A@9:30"], {"a": -120, "b": 240}, 0),
        (["b r - B@9:05 A@9:30"], {"b": 60}, 300),  # a tenth of the first trip is 6 minutes
        (["b r - B@8:59 A@9:30"], {"a": -120, "b": 300}, None),
        (["b r - B@9:04 A@9:30", "fri r - A@9:31 B@9:50"], {"a": -120, "fri": 240}, 60),
    ],
)
def test_the_layover_that_would_do_as_much_on_every_date(trips, shifts, layover, tmp_path):
    feed = dated_feed("a r - A@8:00 B@9:00", *trips)
    findings = findings_of(tmp_path, feed, shifts, tim_vs_gtfs_date="all")
    assert (findings.figures.vehicles, findings.sufficient_layover) == (1, layover)
    assert ("No shorter layover would give" in " ".join(said(findings))) == (layover is None)


def test_a_kind_that_needs_more_than_the_operators_draws_a_warning(tmp_path):
    """The plan has no more vehicles in all, since it needs one bus for the operator's two."""
    feed = feed_of(
        *("am t 1 A@7:00 B@7:30", "pm t 2 A@16:00 B@16:30"),
        *("a r 3 A@6:00 B@6:30", "b r 4 B@7:00 A@7:30", "c r 3 A@8:00 B@8:30"),
    )
    lines = said(findings_of(tmp_path / "rails", feed))
    assert {"tram 2 1 2 2", "bus 3 2 1 1"} <= set(lines)
    assert (
        "The operator has 3 vehicles. Warning: the plan needs more than "
        "the operator (tram: 2 against 1)." in lines[-1]
    )
    assert "tim_vs_gtfs_rail_gap" in lines[-1]
    last = said(findings_of(tmp_path / "depot", feed, tim_vs_gtfs_rail_gap=3600))[-1]
    assert last.endswith("The operator has 3 vehicles.")


def test_a_day_type_that_needs_more_than_the_operators_draws_a_warning(tmp_path):
    feed = dated_feed(
        *("a r 1 A@8:00 B@8:30", "b r 2 A@8:00 C@8:30"),
        *("sat1 r 3 A@8:00 B@8:30", "sat2 r 4 B@8:31 A@9:00"),
    )
    last = said(findings_of(tmp_path, feed, tim_vs_gtfs_date="all"))[-1]
    assert last.endswith("more than the operator (on 20270109: 2 against 1).")


def test_the_operator_is_counted_though_a_trip_lacks_a_block(tmp_path):
    feed = feed_of("a r 1 A@8:00 B@8:30", "b r 2 A@8:10 B@8:40", "c r - B@12:00 A@12:30")
    lines = said(findings_of(tmp_path, feed))
    assert lines[-1].endswith("The operator has 2 buses.")
    assert "without a block_id, which may need more: 1 trip." in " ".join(lines)


def test_the_links_that_passengers_sit_through_are_counted(tmp_path):
    """Two buses meet at B and change routes; the plan keeps each on its own. The loop is cut once
    its second half has moved, and its bus goes on to another route.
    """
    feed = feed_of(
        *("r1 r 1 A@8:00 B@8:20", "s2 s 1 B@8:30 C@8:50", "s1 s 2 C@8:00 B@8:20"),
        *("r2 r 2 B@8:30 A@8:50", "out r 3 C@12:00 D@12:10", "back r 3 D@12:10 C@12:20"),
        "on s 4 D@12:16 C@12:30",
    )
    findings = findings_of(tmp_path, feed, {"back": -60})
    assert findings.seated_changes == (2, 2, 1, 1)
    assert (
        "Of the operator's 2 changes of route at one stop within 10 minutes, the plan ends 2, and "
        "it makes 1 new one. It cuts 1 link"
    ) in " ".join(said(findings))


def test_what_is_left_out_or_treated_otherwise_is_counted(tmp_path):
    feed = feed_of(
        *("empty r - A@7:00 B@7:10", "booked r - A@9:00 B@9:10", "p r - A@8:00 B@8:10"),
        "area r - A@9:00 B@",
        frequencies="trip_id,start_time,end_time,headway_secs | p,10:00:00,11:00:00,1200",
    )
    feed["stop_times"][0]["pickup_type"] = "1"
    for halt in feed["stop_times"][2:4]:
        halt |= {"pickup_type": "2", "drop_off_type": "2"}
    text = " ".join(said(findings_of(tmp_path, feed)))
    for words in (
        "empty runs, on which nobody can board and alight: 1 trip.",
        "run only if booked: 1 trip.",
        "exact times where frequencies.txt gave only a headway: 3 runs.",
        "a first and a last time: 1 trip.",
    ):
        assert words in text


def test_one_day_says_how_many_dates_it_covers_and_all_dates_lists_them(tmp_path):
    feed = dated_feed(
        *("a r - A@8:00 B@8:30", "b r - C@8:00 B@8:30"),
        *("sat1 r - A@8:00 B@8:30", "sat2 r - B@9:00 A@9:30", "sat3 r - A@10:00 B@10:30"),
    )
    text = " ".join(said(findings_of(tmp_path / "one", feed)))
    assert "covers 2 of 12 dates of the feed. tim_vs_gtfs_date=all plans" in text
    lines = said(findings_of(tmp_path / "all", feed, tim_vs_gtfs_date="all"))
    assert lines[2:4] == ["20270104 Mon-Fri 10 2 - 2 2", "20270109 Sat 2 3 - 1 1"]
    assert lines[-1].startswith("2 buses as published")
    assert "covers" not in " ".join(lines)


@pytest.mark.parametrize(("dates", "is_said"), [("20270105", True), ("20270106", False)])
def test_more_may_be_out_at_once_where_two_dates_overlap(dates, is_said, tmp_path):
    feed = feed_of("early r - A@4:30 B@5:30", "late r - B@28:00 A@29:00")
    feed["calendar_dates"] = table(f"service_id,date,exception_type | w,20270104,1 | w,{dates},1")
    del feed["calendar"]
    text = " ".join(said(findings_of(tmp_path, feed, tim_vs_gtfs_date="all")))
    assert ("where two dates overlap, 2 are out at once" in text) == is_said
