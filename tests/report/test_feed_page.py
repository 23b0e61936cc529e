from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from gtfs.feeds import feed_of, inputs_of
from gtfs.plans import dated_feed, planned
from support.pages import comparison_of, page_text
from support.running import succeed
from support.solving import tune
from timvs.commands import report
from timvs.dataset import feed_findings
from timvs.dataset.feed_findings import Findings
from timvs.dataset.stored_plan import read_plan
from timvs.kernels.tuning import TUNING
from timvs.problem.guards import Margins
from timvs.problem.links import LinkRule
from timvs.problem.plan import Figures
from timvs.report import canvas, dates, gantt, listings, strips
from timvs.report.front import Moves, plot_front, savings
from timvs.report.objectives import plot_objectives
from timvs.report.page import render

# `back` leaves a minute too early for the layover after `out`, and `far` four minutes after
# `out` has come. The operator keeps a third bus for `early` and `late`.
TRIPS = (
    "early r spare C@6:00 D@6:10",
    "out r one A@8:00 B@8:20",
    "back r two B@8:24 A@8:44",
    "far s three B@8:24 C@8:30",
    "late r spare D@12:00 C@12:10",
)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return planned(tmp_path_factory.mktemp("feed"), feed_of(*TRIPS), {"out": -60})


def test_the_page_answers_in_the_feeds_words(plan):
    text = page_text(comparison_of(plan))
    for words in (
        "Monday, 2027-01-04 · 5 trips on 2 routes, 6:00 to 12:10",
        "2 buses instead of 3, if 1 trip moves by 1 min No protected connection is lost (1 pair",
        "The operator's blocks 3 buses",
        "Best for the published times 3 buses",
        "The plan 2 buses 1 saved by retiming",
        "Only the step from the second fleet to the third is a saving by retiming",
        *("Empty runs are estimated", "The layover is 5 min", "no crews"),
        "Red out Café Ås Bridge, north 8:00 7:59 −1 one 2",
        "Red at 8:00 from Café Ås trip out Sand at 8:24 from Bridge, north trip far +1",
        "Before, operator: 3 buses in 4 blocks",
        "Red id r Café Ås – Bridge, north 4 1 −1 0 Protected connections",
        "No trip moves on 1 other route",
        "the wait is longer in 1, and else as published",
        "spare Red Red Red one Red Red",
    ):
        assert words in text
    assert "travel time" not in text.lower()


def test_a_large_feed_is_reported_without_a_look_at_all_pairs_of_trips(plan, monkeypatch):
    tune(monkeypatch, TUNING, most_trips_in_pairs=0)
    monkeypatch.setattr(LinkRule, "grids", lambda _: pytest.fail("all pairs of trips"))
    assert "2 buses instead of 3" in page_text(comparison_of(plan))


def test_a_best_schedule_that_is_at_hand_is_not_solved_again(plan, monkeypatch):
    inputs = inputs_of(plan)
    findings = Findings(inputs, read_plan(inputs))
    assert findings.published
    monkeypatch.setattr(feed_findings, "input_plan", lambda _: pytest.fail("solved again"))
    assert "2 buses instead of 3" in page_text(report.compare(inputs, findings=findings))


def test_a_lost_connection_is_not_passed_over(tmp_path):
    text = page_text(comparison_of(planned(tmp_path, feed_of(*TRIPS), {"out": 180})))
    assert "1 protected connection is lost." in text
    assert "This plan is infeasible" in text


def test_without_blocks_or_protection(tmp_path):
    feed = feed_of("out r - A@8:00 B@8:20", "tram t x A@8:00 B@8:20")
    text = page_text(comparison_of(planned(tmp_path, feed, {}, tim_vs_gtfs_connection_wait=-1)))
    assert "2 vehicles as for the published times, and no trip moves" in text
    assert (
        "Connections are not protected. The operator has 1 (tram). The operator's blocks unknown"
        in text
    )
    assert "Kind Operator Published times Plan Trips Moved tram 1 1 1 1 0 bus – 1 1 1 0" in text


def test_an_operator_with_fewer_buses_than_the_best_schedule_is_explained(tmp_path):
    """One block ends a minute before the other begins, which is less than the layover."""
    feed = feed_of("out r one A@8:00 B@8:20", "back r two B@8:21 A@8:41")
    text = page_text(comparison_of(planned(tmp_path, feed, {})))
    assert "The operator's blocks 1 bus" in text
    assert "The first is smaller than the second" in text


def test_a_trip_stands_once_among_the_connections(plan):
    pairs = Margins(np.array([1, 1, 0]), np.array([2, 3, 1]), np.array([0, 0, 0]))
    found = listings.connections(comparison_of(plan), pairs)
    assert (found.longer, found.lost) == (2, 1)
    assert [(c.feeder.trip, c.onward.trip, c.change) for c in found.most_changed] == [(0, 1, -60)]


def test_a_large_page_joins_bars_and_opens_the_blocks_that_have_moves(tmp_path, monkeypatch):
    feed = feed_of(
        "tram t - C@5:00 D@5:10",
        *("a r - A@8:00 B@8:20", "b r - B@8:30 A@8:50", "c r - A@9:30 B@9:50"),
        "d r - B@10:00 A@10:20",
    )
    comparison = comparison_of(planned(tmp_path, feed, {"d": 60}))
    monkeypatch.setattr(strips, "_MOST_LISTED_TRIPS", 4)
    minutes_from_eight = strips.Scale(range(8 * 3600, 8 * 3600 + 6001, 6000))
    tram, bus = strips.strips(comparison, comparison.result, minutes_from_eight)
    assert (len(tram.legs), len(bus.legs)) == (0, 4)
    assert [bar[:3] for bar in bus.bars[1:]] == [
        ("c0", 0, 50),
        ("c0", 90, 20),
        ("c0 moved", 121, 20),
    ]


def test_an_applied_plan_is_still_held_against_the_published_times(tmp_path):
    folder = planned(tmp_path, feed_of(*TRIPS), {"out": -60})
    before = page_text(comparison_of(folder))
    succeed("tim-vs-apply", folder)
    assert inputs_of(folder).instance.input_times[2] == 8 * 3600 - 60
    after = page_text(comparison_of(folder))
    assert after.replace(" The dataset's distances file replaces those times.", "") == before


def test_the_front_is_what_each_saved_bus_takes(plan):
    rows = "1; 2; 200120; 0; 0; feasible; a; 3; 4\n2; 1; 101000; 0; 0; feasible; b; 10; 22.5\n"
    (plan / "fronts").mkdir()
    (plan / "fronts" / "front.csv").write_text(rows)
    text = page_text(comparison_of(plan, tim_vs_pareto_dir="fronts"))
    assert "What each saved bus takes" in text
    assert "Per bus – 3 0 0 0 – 1 2 1 3 4 3 2 1 2 10 22.5 7" in text

    points, moves = [Figures(0, 2, 25), Figures(0, 1, 19)], [Moves(3, 4), Moves(10, 22.5)]
    axes = plot_front(points, Figures(0, 3, 30), counts_vehicles=False, moves=moves)
    assert [line.get_xydata().tolist() for line in axes.lines] == [
        [[3, 0], [2, 3], [1, 10]],
        [[3, 0]],
    ]
    assert [note.get_text() for note in axes.texts] == ["3 trips", "10 trips"]
    rows = savings(points[::-1], moves[::-1], None)
    assert [(row.point, row.trips_each) for row in rows] == [(2, None), (1, 7)]
    _, right = plot_objectives(points, counts_vehicles=False).figure.axes
    assert (right.get_ylabel(), list(right.lines[0].get_ydata())) == ("vehicles", [2, 1])


@pytest.mark.parametrize(
    ("limit", "most"), [("_MOST_NAMED_FEED_TRIPS", 4), ("_MOST_NAMED_FEED_VEHICLES", 2)]
)
def test_what_is_abridged_says_so(tmp_path, monkeypatch, limit, most):
    monkeypatch.setattr(gantt, limit, most)
    monkeypatch.setattr(listings, "_MOST_MOVED", 1)
    monkeypatch.setattr(strips, "_MOST_LISTED_TRIPS", 4)
    comparison = comparison_of(planned(tmp_path, feed_of(*TRIPS), {"out": -60, "late": 120}))
    page = render(comparison, {"vehicle-days": "data:,"})
    assert "An overview, since there are too many to name here" in page
    assert "Of 2, only the 1 that move furthest are listed" in page
    assert [leg.shift for leg in listings.moved_trips(comparison)] == [120]
    assert "Only 1 of 2 rows open" in page
    assert page.count(' moved" style') == 2

    before, after = gantt.plot_days(comparison).figure.axes
    assert not after.texts
    # Five corners close a bar. The second collection has the trips that stay, the last the others.
    for axes, counts in ((before, [5, 0]), (after, [3, 2])):
        assert [sum(map(len, c.get_paths())) // 5 for c in axes.collections[1::3]] == counts


@pytest.mark.parametrize(
    ("name", "drawn"),
    [
        ("<b>$\\bad{$\x07\u202e&", "route <b>$\\bad{$  &"),
        ("駅前", "route r"),
        ("W" * 5000, f"route {'W' * 13}…"),
    ],
    ids=["markup", "missing letters", "long"],
)
def test_names_stay_text(plan, name, drawn):
    comparison = comparison_of(plan)
    words = comparison.words
    words = replace(
        words,
        stop_names=dict.fromkeys(words.stop_names, name),
        line_names=dict.fromkeys(words.line_names, name),
        trip_names=[name] * len(TRIPS),
    )
    operator = replace(comparison.feed.operator, names=[words.trip_name(0)] * 4)
    feed = replace(comparison.feed, blocks=[name] * len(TRIPS), operator=operator)
    comparison = replace(comparison, name=name, words=words, feed=feed)

    page = render(comparison, {})
    assert f"Planned Shift (min) Operator's block New block {name[:2]}" in page_text(comparison)
    assert not any(part in page for part in ("<b>$", "\x07", "\u202e", "W" * 121))
    drawing = canvas.images(lambda: gantt.plot_days(comparison), ["svg"])["svg"]
    assert drawn in [text.text for text in ElementTree.fromstring(drawing).iterfind(".//{*}text")]


def test_vehicle_hours_and_seated_changes_stand_beside_the_operators(plan):
    """The operator's blocks last 6:10 + 0:20 + 0:20 + 0:06, of which the trips take 1:06."""
    text = page_text(comparison_of(plan))
    assert "Operator Published times Plan Vehicle hours 6.9 " in text
    assert "on trips 1.1 1.1 1.1" in text
    assert "the operator's: 6.9" in text
    assert "within 10 minutes 0 of which the plan ends 0 New ones in the plan" in text


def test_several_dates_open_with_their_day_types(tmp_path):
    """Fridays need the most buses, and so are shown in detail. A Saturday trip moves."""
    feed = dated_feed(
        *("a r 1 A@8:00 B@10:00", "fri r 2 A@9:00 B@10:00"),
        *("sat1 s 3 A@8:00 B@8:30", "sat2 s 4 B@8:33 A@9:00"),
    )
    comparison = comparison_of(planned(tmp_path, feed, {"sat2": 120}, tim_vs_gtfs_date="all"))
    text = page_text(comparison)
    for words in (
        "12 dates from 2027-01-04 to 2027-01-16 · 4 trips on 2 routes",
        "2 buses as for the published times, and 1 trip moves by 2 min",
        "20270104 Mon-Thu until 2027-01-14 8 1 0 1 1 1 2 2 2",
        "20270108 Fri until 2027-01-15 2 2 0 2 2 2 3 3 3",
        "20270109 Sat until 2027-01-16 2 2 1 1 2 1 1 1 1",
        "Mean of the dates 1.2 1.3 1.2",
        "Sand sat2 Bridge, north Café Ås 8:33 8:35 +2 4 3",
        "This is day type 20270108 (Fri), which needs the most buses.",
    ):
        assert words in text
    assert text.index("Day type") < text.index("The operator's blocks")
    parts, (before, after) = dates.cost_parts(comparison), comparison.figures
    assert sum(part.before for part in parts) == pytest.approx(before.cost)
    assert sum(part.after for part in parts) == pytest.approx(after.cost)
    assert after.cost == pytest.approx(200_000 + (14 * 100_000 + 2 * 240) / 12)
