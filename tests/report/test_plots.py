from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure

from support.quick_plan import write_quick_plan
from timvs.commands.report import compare
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.problem.plan import Figures
from timvs.problem.trials import Trial, Trials, setups
from timvs.report import canvas, experiments
from timvs.report.changes import plot_in_use, plot_shifts, plot_travel_time
from timvs.report.day import Day, Spans
from timvs.report.front import front_images, plot_front
from timvs.report.gantt import plot_day, plot_days
from timvs.report.objectives import plot_objectives


@pytest.fixture
def comparison(shuttle):
    write_quick_plan(shuttle, shuttle, delay=60)
    return compare(Inputs(Dataset.open(shuttle, {})))


def lines_of(axes):
    return {line.get_label(): line.get_xydata().tolist() for line in axes.lines}


def bars_of(collection):
    return [
        tuple(bar[:2]) for p in collection.get_paths() for bar in p.vertices[:, 0].reshape(-1, 5)
    ]


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 5)), min_size=1))
def test_the_number_under_way_is_that_of_a_count(pairs):
    start, length = np.array(pairs).T
    moments, counts = Spans(0 * start, start, start + length).under_way()
    for second in range(moments[0], 30):
        expected = sum(a <= second < a + b for a, b in pairs)
        assert counts[moments <= second][-1] == expected


def test_a_city_in_use_is_drawn_with_few_corners_and_its_true_peak(comparison):
    start = np.random.default_rng(0).integers(0, 86400, 20_000)
    spans = Spans(0 * start, start, start + 1800)
    day = replace(comparison.result, blocks=spans, service=spans)
    corners = lines_of(plot_in_use(replace(comparison, result=day)))["result: in use"]
    assert len(corners) <= 2002
    assert max(count for _, count in corners) == spans.under_way()[1].max()
    assert corners[-1][0] == spans.end.max()


def test_the_chart_has_trips_empty_runs_and_idle_time(comparison):
    """One vehicle serves line 1 at 8:10 and at 9:10, and drives back in between, in 18 minutes."""
    instance = comparison.instance
    day = Day.of(instance, instance.input_times, [np.array([0, 3])], Figures(0, 1, 0))
    axes = Figure().add_subplot()
    assert plot_day(day, comparison, axes=axes) is axes
    blocks, empty_runs, trips = map(bars_of, axes.collections[:3])
    assert blocks == [(29400, 34260)]
    assert empty_runs == [(30660, 31740)]
    assert trips == [(29400, 30660), (33000, 34260)]
    assert day.idle_seconds == 33000 - 31740
    assert [label.get_text() for label in axes.texts] == ["Alder Quay · 1"]


def test_with_600_vehicles_each_has_a_row_that_can_be_read(comparison):
    routes = [np.array([vehicle % 8]) for vehicle in range(600)]
    day = Day.of(comparison.instance, comparison.result.times, routes, Figures(0, 600, 0))
    figure = plot_days(replace(comparison, input=None, result=day)).figure
    renderer = RendererAgg(1, 1, figure.dpi)
    labels = [label for axes in figure.axes for label in axes.texts]
    assert [int(label.get_text().split()[-1]) for label in labels] == list(range(1, 601))
    boxes = [label.get_window_extent(renderer) for label in labels]
    assert all(upper.y0 >= lower.y1 for upper, lower in pairwise(boxes))


def test_the_plots_of_what_has_changed(comparison):
    in_use = lines_of(plot_in_use(comparison))
    assert [max(n for _, n in in_use[f"{name}: in use"]) for name in ("input", "result")] == [4, 2]
    [bar] = [bar for bar in plot_shifts(comparison).patches if bar.get_height()]
    assert (bar.get_center()[0], bar.get_height()) == (pytest.approx(1), 8)
    seconds = [bar.get_width() * 3600 for bar in plot_travel_time(comparison).patches]
    assert seconds == pytest.approx([8 * 600 * 22.5, 8 * 60 * 8, 8 * 540 * 22.5, 0])


def test_the_front_and_the_run():
    plans, of_input = [Figures(7200, 2, 25), Figures(3600, 3, 31)], Figures(7200, 4, 40)
    assert lines_of(plot_front(plans, of_input, counts_vehicles=True)) == {
        "front": [[2, 2], [3, 1]],
        "input": [[4, 2]],
    }
    left, right = plot_objectives(plans, counts_vehicles=False).figure.axes
    assert [list(axes.lines[0].get_ydata()) for axes in (left, right)] == [[25, 31], [2, 1]]
    first, again = (front_images(plans[:1], None, counts_vehicles=False) for _ in range(2))
    assert list(first) == ["png", "pdf"]
    assert first == again


@pytest.mark.parametrize("text", ["$a$", "$\\bad{$", "a\\$b$", "\x07_<&>"])
def test_a_users_text_is_drawn_as_it_is(text):
    def draw():
        axes = canvas.axes_or_new(None)
        axes.set_axis_off()
        axes.set_title(canvas.plain(text))
        return axes

    drawing = ElementTree.fromstring(canvas.images(draw, ["svg"])["svg"])
    assert drawing.find(".//{*}text").text == text.replace("\x07", " ")


def test_the_classical_way_has_links_at_one_stop_only_for_ttvs1():
    trials = Trials(
        [
            Trial(
                setup,
                [Figures(3600, 5, 50)],
                Figures(3600, *(6, 60) if setup.all_links else (9, 90)),
            )
            for setup in setups()
        ]
    )
    *_, one_stop, all_links, costs = (plot for _, plot in experiments.figures(trials))
    for plot in (one_stop, all_links):
        assert lines_of(plot())["classical, links at one stop"] == [[9, 1]]
    assert lines_of(costs())["classical, all links"] == [[60, 1]]
