"""Each vehicle's day as a Gantt chart.

There may be tens of thousands of bars, so those of one colour are one path, their labels are
collections, and the panels are placed by hand: a layout engine would measure every label several
times.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import IdentityTransform, ScaledTranslation

from timvs.report import canvas
from timvs.report.comparison import Comparison
from timvs.report.day import Day, Spans
from timvs.report.wording import Wording, counted
from timvs.support.arrays import Mask

_IDLE_COLOUR, _DEPOT_COLOUR = "#c3c9d0", "#7b5cb8"
_FAINT_COLOUR, _TRIP_COLOUR = "#e4e7eb", "#8db8dc"  # in the overview
_LEAST_ROWS, _PANEL_ROWS = 8, 40
_MOST_NAMED_VEHICLES, _MOST_NAMED_TRIPS = 1000, 4000
# A feed's whole day leaves a bar little room, and its time limit pays for each panel.
_MOST_NAMED_FEED_VEHICLES, _MOST_NAMED_FEED_TRIPS = 2 * _PANEL_ROWS, 1000
_KEY_LETTERS, _MOST_KEY_ROWS = 165, 9
_NAME_LETTERS, _NAME_POINTS, _LABEL_LETTERS, _LABEL_POINTS = 20, 7, 14, 6
# In inches: a row, and the room around a panel for names, clock, title and key.
_WIDTH, _ROW, _LEFT, _RIGHT, _BELOW, _ABOVE, _KEY_ROW = 11.0, 0.135, 1.4, 0.2, 0.3, 0.28, 0.17
_NARROW_LEFT, _LETTER = 0.7, 0.064


def is_overview(comparison: Comparison) -> bool:
    """Whether there is too much for a chart in which each vehicle has a name."""
    fleet = max(len(day.blocks) for _, day in _sides(comparison))
    if comparison.feed:
        return fleet > _MOST_NAMED_FEED_VEHICLES or len(comparison.trips) > _MOST_NAMED_FEED_TRIPS
    return fleet > _MOST_NAMED_VEHICLES or len(comparison.trips) > _MOST_NAMED_TRIPS


def plot_days(comparison: Comparison) -> Axes:
    """Before and after, side by side. A large fleet takes several panels, each with its clock,
    and a whole city is one overview.
    """
    sides, overview = _sides(comparison), is_overview(comparison)
    key, columns = _key(comparison, by_line=not overview)
    fleet = max(1, *(len(day.blocks) for _, day in sides))
    panels = 1 if overview else math.ceil(fleet / _PANEL_ROWS)
    rows = math.ceil(fleet / panels)
    margin = _NARROW_LEFT if overview else _room_for_names(comparison)
    wide = _WIDTH / len(sides) - margin - _RIGHT
    high = _ROW * min(max(rows, _LEAST_ROWS), _PANEL_ROWS)
    pitch = _BELOW + high + _ABOVE
    height = panels * pitch + _KEY_ROW * (1 + math.ceil(len(key) / columns))

    figure = Figure(figsize=(_WIDTH, height))
    figure.legend(handles=key, loc="upper center", ncols=columns, fontsize=8)
    for panel in range(panels):
        bottom = (panels - 1 - panel) * pitch + _BELOW
        for column, (label, day) in enumerate(sides):
            if panel and panel * rows >= len(day.blocks):
                continue
            left = column * _WIDTH / len(sides) + margin
            axes = figure.add_axes((left / _WIDTH, bottom / height, wide / _WIDTH, high / height))
            plot = plot_overview if overview else plot_day
            plot(day, comparison, range(panel * rows, (panel + 1) * rows), axes)
            axes.set_title(f"{label}: {size_of(day, comparison.words)}", y=1)
    return figure.axes[0]


def plot_day(
    day: Day, comparison: Comparison, vehicles: range | None = None, axes: Axes | None = None
) -> Axes:
    """A named row for each of some vehicles, with its trips in the colours of their lines."""
    axes, vehicles = canvas.axes_or_new(axes), vehicles or range(max(len(day.blocks), 1))
    canvas.show_clock(axes, *comparison.hours)
    axes.set(ylim=(vehicles.stop - 0.4, vehicles.start - 0.6), yticks=[])
    blocks, empty_runs, depot_runs = (
        spans[np.isin(spans.vehicle, vehicles)]
        for spans in (day.blocks, day.empty_runs, day.depot_runs)
    )
    is_shown = np.isin(day.service.vehicle, vehicles)
    service, lines = day.service[is_shown], day.trips.line[is_shown].tolist()
    labels = {line: _line_label(comparison.words, line) for line in set(lines)}
    colours = np.array([_line_colour(comparison, line) for line in lines])

    _bars(axes, {_IDLE_COLOUR: blocks}, 0.16)
    _bars(axes, {canvas.INK: empty_runs}, 0.36)
    _bars(axes, {colour: service[colours == colour] for colour in np.unique(colours)}, 0.8)
    _bars(axes, {_DEPOT_COLOUR: depot_runs}, 0.36)
    if comparison.feed:
        moved = service[_is_moved(comparison, day)[is_shown]]
        _bars(axes, {"none": moved}, 0.8).set(edgecolor=canvas.INK, linewidth=0.6)
    _write_in(axes, service, [labels[line] for line in lines])

    beside = axes.get_yaxis_transform() + ScaledTranslation(-0.05, 0, axes.figure.dpi_scale_trans)
    for vehicle in blocks.vehicle.tolist():
        name = _row_name(comparison, day, vehicle)
        axes.text(0, vehicle, name, transform=beside, ha="right", va="center", size=_NAME_POINTS)
    return axes


def plot_overview(day: Day, comparison: Comparison, vehicles: range, axes: Axes) -> Axes:
    """A hairline for each vehicle. It is an image also in vector formats, which stay small."""
    canvas.show_clock(axes, *comparison.hours)
    axes.set_ylim(vehicles.stop - 0.5, -0.5)
    canvas.show_numbers(axes.yaxis, f"{comparison.words.block}s, by first departure", whole=True)
    axes.grid(axis="y", visible=False)
    is_moved = _is_moved(comparison, day)
    for spans, colour in (
        (day.blocks, _FAINT_COLOUR),
        (day.service[~is_moved], _TRIP_COLOUR),
        (day.empty_runs, canvas.INK),
        (day.depot_runs, _DEPOT_COLOUR),
        (day.service[is_moved], canvas.ACCENT_COLOUR),
    ):
        _bars(axes, {colour: spans}, 1).set(edgecolor="none", antialiased=False, rasterized=True)
    return axes


def size_of(day: Day, words: Wording) -> str:
    """An operator may have more blocks than vehicles."""
    fleet, blocks = day.figures.vehicles, len(day.blocks)
    return words.fleet(fleet) + (f" in {counted(blocks, 'block')}" if blocks != fleet else "")


def _sides(comparison: Comparison) -> list[tuple[str, Day]]:
    """The operator's own blocks, where they are known, are what a scheduler compares with."""
    *earlier, result = ((label, day) for label, _, day in comparison.days)
    return [*earlier[:1], result]


def _is_moved(comparison: Comparison, day: Day) -> Mask:
    return np.not_equal(comparison.shifts(day), 0)


def _room_for_names(comparison: Comparison) -> float:
    rows = ((day, row) for _, day in _sides(comparison) for row in range(len(day.blocks)))
    letters = max((len(_row_name(comparison, day, row)) for day, row in rows), default=0)
    return min(_LEFT, _RIGHT + _LETTER * letters)


def _row_name(comparison: Comparison, day: Day, vehicle: int) -> str:
    """Its fleet, or else a block's routes, or else its first stop; and then its own name."""
    words, rows = comparison.words, slice(*day.bounds[vehicle : vehicle + 2])
    name = day.names[vehicle][: _NAME_LETTERS + 1]
    name = name if canvas.can_draw(name) else f"({vehicle + 1})"
    if day.fleet is not None and len(comparison.homes) > 1:
        lead = f"fleet {comparison.homes[day.fleet[vehicle]].id}"
    elif comparison.feed:
        lines = dict.fromkeys(day.trips.line[rows].tolist())
        lead = ", ".join(_drawn_name(words, line) for line in lines)
    else:
        stop = day.trips.first_stop[rows.start]
        lead = words.stop_name(stop)
        lead = lead if canvas.can_draw(lead[:_NAME_LETTERS]) else f"stop {stop}"
    room = min(_NAME_LETTERS, _NAME_LETTERS + 2 - len(name))
    name = canvas.plain(name, _NAME_LETTERS)
    return f"{canvas.plain(lead, room)} · {name}" if room > 3 else name


def _drawn_name(words: Wording, line: int) -> str:
    """Its id or its number stands in for a name whose letters the font lacks."""
    return next(filter(canvas.can_draw, (words.line_name(line), words.line_id(line), str(line))))


def _line_label(words: Wording, line: int) -> str:
    return canvas.plain(_drawn_name(words, line), _LABEL_LETTERS)


def _line_colour(comparison: Comparison, line: int) -> str:
    return canvas.LINE_COLOURS[comparison.line_ranks[line] % len(canvas.LINE_COLOURS)]


def _key(comparison: Comparison, *, by_line: bool) -> tuple[list[Patch], int]:
    """Its entries, and the columns that they fit in. Very many lines are left to their bars."""
    words, key = comparison.words, [Patch(color=canvas.INK, label="empty run")]
    if any(len(day.depot_runs) for _, day in _sides(comparison)):
        key.append(Patch(color=_DEPOT_COLOUR, label="depot run"))
    key.append(Patch(color=_IDLE_COLOUR if by_line else _FAINT_COLOUR, label="idle"))
    if not by_line:
        key.append(Patch(color=_TRIP_COLOUR, label="trip"))
        return [*key, Patch(color=canvas.ACCENT_COLOUR, label="moved trip")], len(key) + 1
    if comparison.feed:
        key.append(Patch(facecolor="none", edgecolor=canvas.INK, label="moved trip"))
    lines = [
        Patch(
            color=_line_colour(comparison, line), label=f"{words.line} {_line_label(words, line)}"
        )
        for line in comparison.line_ranks
    ]
    columns = _KEY_LETTERS // (7 + max(len(str(patch.get_label())) for patch in key + lines))
    return key + lines if len(key + lines) <= columns * _MOST_KEY_ROWS else key, columns


def _rectangles(spans: Spans, height: float) -> Path:
    x = np.column_stack([spans.start, spans.end, spans.end, spans.start])
    y = spans.vehicle[:, None] + np.array([-1, -1, 1, 1]) * height / 2
    return Path.make_compound_path_from_polys(np.stack([x, y], axis=-1))


def _bars(axes: Axes, by_colour: Mapping[str, Spans], height: float) -> PathCollection:
    paths = [_rectangles(spans, height) for spans in by_colour.values() if len(spans)]
    bars = PathCollection(paths, facecolors=[*by_colour], edgecolors="white", linewidths=0.3)
    axes.add_collection(bars, autolim=False)
    return bars


def _write_in(axes: Axes, spans: Spans, texts: Sequence[str]) -> None:
    """Write its text in each bar that is wide enough."""
    start, end = axes.get_xlim()
    points = (spans.end - spans.start) / (end - start) * axes.bbox.width * 72 / axes.figure.dpi
    widths = {text: 2 * np.max(_outline(text).vertices, axis=0)[0] + 1 for text in set(texts)}
    fits = points > np.array([widths[text] for text in texts])
    for text in sorted({texts[row] for row in np.flatnonzero(fits).tolist()}):
        own = spans[fits & np.equal(texts, text)]
        labels = PathCollection(
            [_outline(text)],  # vector formats store it once
            sizes=[1],  # makes the outline's unit a point
            offsets=np.column_stack([(own.start + own.end) / 2, own.vehicle]),
            offset_transform=axes.transData,
            transform=IdentityTransform(),
            facecolors=canvas.INK,
            linewidths=0,
            snap=False,
        )
        axes.add_collection(labels, autolim=False)


@cache
def _outline(text: str) -> Path:
    """The shape of a text, in points around its middle."""
    path = TextPath((0, 0), text, size=_LABEL_POINTS)
    if not len(corners := np.asarray(path.vertices)):
        return Path([(0, 0)])
    drawn = corners[np.not_equal(path.codes, Path.CLOSEPOLY)]
    return Path(corners - (drawn.min(axis=0) + drawn.max(axis=0)) / 2, path.codes)
