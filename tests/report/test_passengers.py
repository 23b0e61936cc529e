from dataclasses import replace

import numpy as np
import pytest

from support.pages import comparison_of, page_text
from support.quick_plan import write_quick_plan
from support.shuttle import FILES, change_cell
from timvs.problem import journeys
from timvs.report.passengers import Passengers, plot_journey_changes


def passengers_of(*rows):
    """Each row is a pair's passengers and its change in seconds. Pair i is from i to 9."""
    count, change = np.array(rows, dtype=float).T
    origin, before = np.arange(len(rows)), np.full(len(rows), 1000.1)
    return Passengers(
        journeys.JourneyComparison(origin, 0 * origin + 9, count, before, before + change), 1
    )


def test_shares_are_of_passengers_and_three_minutes_count():
    passengers = passengers_of((5, -180), (10, -179), (20, -29), (60, 30), (4, 180), (1, 900))
    assert passengers.spread == pytest.approx([5, 10, 20, 60, 5])
    assert [loss.origin for loss in passengers.worst(9, in_all=False)] == [5, 4, 3]
    assert [loss.origin for loss in passengers.worst(2, in_all=True)] == [3, 5]


def test_an_outlier_joins_the_last_bar_and_the_axis_says_so():
    axes = plot_journey_changes(passengers_of((600, -50), (399, 0), (1, 7200)))
    bars = [(bar.get_center()[0], bar.get_height()) for bar in axes.patches if bar.get_height()]
    assert bars == [pytest.approx((-0.875, 60)), pytest.approx((3.875, 0.1))]
    assert "include all beyond" in axes.get_xlabel()


def test_the_page_names_those_who_lose(shuttle):
    """Each trip leaves 10 minutes later and is 3 quicker. Wishes run from 7:50 to 9:30, and
    nobody arrives after 9:51. To Cliff, the first half hour waits 15 minutes and the next hour 10,
    with a ride of 18; the last 10 minutes take 26. That is a mean of 29.3, in place of 31.
    """
    (shuttle / "basis/OD.giv").write_text("1; 3; 6\n")
    write_quick_plan(shuttle, shuttle, delay=600)
    text = page_text(comparison_of(shuttle))
    assert "2 vehicles instead of 4, with 5.5 % less journey time" in text
    assert "Journey time (min) 29.30 5.5 % less than 31.00" in text
    assert "No pair of stops loses." in text

    # 30 minutes later: 50 minutes wait 25 and 40 wait 10, then ride 18; the last 10 take 26.
    write_quick_plan(shuttle, shuttle, delay=1800)
    text = page_text(comparison_of(shuttle))
    assert "100 % of passengers lose three minutes or more, and 0 % gain as much" in text
    assert "Alder Quay Cliff 6 31.0 35.3 +4.3" in text
    assert "tim_vs_journey_slack=0 prevents that" in text


def test_where_nobody_gains_or_loses_the_page_says_only_that(shuttle):
    write_quick_plan(shuttle, shuttle)
    page = page_text(replace(comparison_of(shuttle), passengers=passengers_of((5, 0.1))))
    assert "No passenger's journey time changes." in page
    assert "Who gains" not in page


def test_a_stop_that_has_only_numbers_is_not_taken_for_another(shuttle):
    write_quick_plan(shuttle, shuttle)
    for line, names in enumerate((("Quay", 17), (2, 2), (1, 3)), start=2):
        for column, name in enumerate(names, start=1):
            change_cell(shuttle / FILES["stops"], line, column, name)
    name = comparison_of(shuttle).words.stop_name
    assert [name(stop) for stop in (1, 2, 3)] == ["Quay", "stop 2", "1 (stop 3)"]
