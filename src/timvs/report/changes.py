"""What a plan has changed: vehicles in use, departures and travel time."""

import numpy as np
from matplotlib.axes import Axes

from timvs.report import canvas
from timvs.report.comparison import Comparison
from timvs.report.day import Spans
from timvs.support.arrays import Ints

_MOST_STEPS = 1000


def plot_in_use(comparison: Comparison, axes: Axes | None = None) -> Axes:
    """Vehicles between their first departure and last arrival, and the result's on a trip."""
    axes, words = canvas.axes_or_new(axes), comparison.words
    for label, colour, day in comparison.days:
        [line] = axes.plot(*_stairs(day.blocks), color=colour, label=f"{label}: in use")
        if comparison.feed and day is comparison.feed.operator:
            line.set(linestyle="--", zorder=2.1)  # it often runs along another
    axes.fill_between(
        *_stairs(comparison.result.service),
        color=canvas.RESULT_COLOUR,
        alpha=0.15,
        linewidth=0,
        label=f"{words.result}: on a trip",
    )
    axes.set_ylim(bottom=0)
    canvas.show_clock(axes, *comparison.hours)
    canvas.show_numbers(axes.yaxis, words.vehicles, whole=True)
    canvas.legend_above(axes, columns=2 if comparison.feed else 3)
    return axes


def plot_shifts(comparison: Comparison, axes: Axes | None = None) -> Axes:
    """How many trips leave how much earlier or later. If most stay, their bar would dwarf the
    others, and they are only counted.
    """
    axes, shifts = canvas.axes_or_new(axes), comparison.departure_shifts()
    width, side = canvas.bins(max(int(np.abs(shifts).max()), 60), min(np.gcd.reduce(shifts), 60))
    staying, moved = shifts[shifts == 0], shifts[shifts != 0]
    is_drawn = len(staying) <= len(moved) or not len(moved)
    axes.hist(
        [staying if is_drawn else staying[:0], moved / 60],
        ((np.arange(-side, side + 2) - 0.5) * width / 60).tolist(),
        stacked=True,
        color=[canvas.INPUT_COLOUR if is_drawn else "none", canvas.RESULT_COLOUR],
        label=[
            f"not moved: {len(staying):,}{'' if is_drawn else ' (not drawn)'}",
            f"moved: {len(moved):,}",
        ],
        rwidth=0.9,
    )
    canvas.show_numbers(axes.xaxis, "departure, in minutes earlier (-) or later (+)")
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


def _stairs(spans: Spans) -> tuple[Ints, Ints]:
    """The corners of the line that shows how many are under way. Of steps that are too close to
    be told apart, it has the highest.
    """
    moments, counts = spans.under_way()
    if len(moments) > _MOST_STEPS:
        slots = (moments - moments[0]) * _MOST_STEPS // (moments[-1] - moments[0])
        firsts = np.flatnonzero(np.diff(slots, prepend=-1))
        moments, counts = moments[firsts], np.maximum.reduceat(counts, firsts)
    return np.repeat(moments, 2), np.append(0, np.repeat(counts, 2))[:-1]
