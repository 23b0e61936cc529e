"""What a plan has changed: vehicles in use, departures and travel time."""

import math

import numpy as np
from matplotlib.axes import Axes

from timvs.report import canvas
from timvs.report.comparison import Comparison

_MOST_BINS = 41
_BIN_SECONDS = (15, 30, 60, 120, 300, 600, 900, 1800)


def plot_in_use(comparison: Comparison, axes: Axes | None = None) -> Axes:
    """Vehicles between their first departure and last arrival, and those of them on a trip."""
    axes = canvas.axes_or_new(axes)
    for label, colour, day in comparison.days:
        for spans, what, style in (
            (day.duties, "in use", {"linewidth": 2.0, "alpha": 1.0}),
            (day.service, "on a trip", {"linewidth": 0.7, "alpha": 0.7}),
        ):
            moments, counts = spans.under_way()
            steps = np.r_[moments[:1], moments], np.r_[0 * counts[:1], counts]
            axes.step(*steps, where="post", color=colour, label=f"{label}: {what}")[0].set(**style)
    axes.set_ylim(bottom=0)
    canvas.show_clock(axes, *comparison.hours)
    canvas.show_numbers(axes.yaxis, "vehicles", whole=True)
    canvas.legend_above(axes)
    return axes


def plot_shifts(comparison: Comparison, axes: Axes | None = None) -> Axes:
    """How many trips leave how much earlier or later."""
    axes, shifts = canvas.axes_or_new(axes), comparison.departure_shifts()
    reach = max(int(np.abs(shifts).max()), 60)
    least = max(2 * reach / (_MOST_BINS - 1), min(np.gcd.reduce(shifts), 60))
    width = next((width for width in _BIN_SECONDS if width >= least), 60 * math.ceil(least / 60))
    side = math.ceil(reach / width)
    edges = (np.arange(-side, side + 2) - 0.5) * width / 60
    axes.hist(
        [shifts[shifts == 0] / 60, shifts[shifts != 0] / 60],
        edges.tolist(),
        stacked=True,
        color=[canvas.INPUT_COLOUR, canvas.RESULT_COLOUR],
        label=["as in the input", "moved"],
        rwidth=0.9,
    )
    canvas.show_numbers(axes.xaxis, "departure, in minutes earlier (−) or later (+)")
    canvas.show_numbers(axes.yaxis, "trips", whole=True)
    canvas.legend_above(axes)
    return axes


def plot_travel_time(comparison: Comparison, axes: Axes | None = None) -> Axes:
    """Passengers' time by kind of activity."""
    axes, by_kind = canvas.axes_or_new(axes), comparison.travel_times()
    rows = np.arange(len(by_kind))
    hours = np.array(list(by_kind.values())).reshape(-1, 2) / canvas.HOUR
    for column, (label, colour) in enumerate(
        (("input", canvas.INPUT_COLOUR), ("result", canvas.RESULT_COLOUR))
    ):
        bars = axes.barh(rows + 0.36 * column - 0.18, hours[:, column], 0.34, color=colour)
        bars.set_label(label)
        axes.bar_label(bars, fmt="{:,.1f}", padding=3, fontsize=8)
    axes.set_yticks(rows, [canvas.plain(kind) for kind in by_kind])
    axes.yaxis.set_inverted(True)
    axes.grid(axis="y", visible=False)
    axes.margins(x=0.15)
    canvas.show_numbers(axes.xaxis, canvas.TRAVEL_TIME)
    canvas.legend_above(axes)
    return axes
