"""Each vehicle's day as a Gantt chart."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.typing import ColorType

from timvs.report import canvas
from timvs.report.comparison import Comparison
from timvs.report.day import Day, Spans

_EMPTY_COLOUR, _IDLE_COLOUR = "#1c2127", "#c3c9d0"
_WIDTH_INCHES, _ROW_INCHES, _PANEL_MARGIN_INCHES, _LEGEND_ROW_INCHES = 11.0, 0.135, 0.55, 0.2
_PANEL_ROWS, _MOST_PANELS = 40, 25
_LEGEND_COLUMNS, _MOST_IN_LEGEND = 10, 58
_LABEL_POINTS = 6.0


def plot_days(comparison: Comparison) -> Axes:
    """Input and result side by side. A large fleet takes several panels, each with its clock."""
    days, colours = comparison.days, line_colours(comparison)
    fleet = max(1, *(len(day.duties) for *_, day in days))
    panels = min(math.ceil(fleet / _PANEL_ROWS), _MOST_PANELS)
    rows = math.ceil(fleet / panels)
    key = _key(colours)
    height = panels * (min(max(rows, 8), _PANEL_ROWS) * _ROW_INCHES + _PANEL_MARGIN_INCHES)
    height += _LEGEND_ROW_INCHES * (1 + math.ceil(len(key) / _LEGEND_COLUMNS))
    figure = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
    grid = figure.subplots(panels, len(days), squeeze=False)
    for panel, row_of_axes in enumerate(grid):
        for axes, (label, _, day) in zip(row_of_axes, days, strict=True):
            plot_day(day, comparison, range(panel * rows, (panel + 1) * rows), axes)
            axes.set_title(f"{label}: {len(day.duties):,} vehicles")
    figure.legend(handles=key, loc="outside upper center", ncols=_LEGEND_COLUMNS, fontsize=8)
    return grid[0, 0]


def plot_day(
    day: Day, comparison: Comparison, vehicles: range | None = None, axes: Axes | None = None
) -> Axes:
    """A row for each of some vehicles, named by its number and its first stop."""
    axes, vehicles = canvas.axes_or_new(axes), vehicles or range(max(len(day.duties), 1))
    canvas.show_clock(axes, *comparison.hours)
    axes.set_ylim(vehicles.stop - 0.4, vehicles.start - 0.6)
    axes.grid(axis="y", visible=False)

    def shown(spans: Spans) -> Spans:
        return spans[np.isin(spans.vehicle, vehicles)]

    _bars(axes, shown(day.duties), 0.16, _IDLE_COLOUR)
    _bars(axes, shown(day.empty_runs), 0.36, _EMPTY_COLOUR)
    for line, colour in line_colours(comparison).items():
        if len(trips := shown(day.service[day.trips.line == line])):
            _bars(axes, trips, 0.8, colour)
            if len(vehicles) <= _PANEL_ROWS:
                _write_in(axes, trips, str(line))

    named = shown(day.duties).vehicle[:: math.ceil(len(vehicles) / _PANEL_ROWS)]
    stops = day.trips.first_stop[np.searchsorted(day.service.vehicle, named)]
    labels = [
        f"{canvas.plain(comparison.stop_name(stop), 20)} · {vehicle + 1}"
        for vehicle, stop in zip(named.tolist(), stops.tolist(), strict=True)
    ]
    axes.set_yticks(named, labels, fontsize=7)
    axes.tick_params(axis="y", length=0)
    return axes


def line_colours(comparison: Comparison) -> dict[int, ColorType]:
    """Light colours, on which a line's number can be read. Beyond twenty lines they repeat."""
    palette = colormaps["tab20"](np.r_[1:20:2, 0:20:2])
    palette[10:, :3] += 0.25 * (1 - palette[10:, :3])
    lines = np.unique(comparison.instance.trips.line).tolist()
    return {line: tuple(palette[at % len(palette)]) for at, line in enumerate(lines)}


def _key(colours: Mapping[int, ColorType]) -> list[Patch]:
    lines = colours if len(colours) <= _MOST_IN_LEGEND else {}
    return [
        Patch(color=_EMPTY_COLOUR, label="empty run"),
        Patch(color=_IDLE_COLOUR, label="idle"),
        *(Patch(color=colour, label=f"line {line}") for line, colour in lines.items()),
    ]


def _bars(axes: Axes, spans: Spans, height: float, colour: ColorType) -> None:
    """One collection and not a patch for each, since there may be tens of thousands."""
    x = np.column_stack([spans.start, spans.end, spans.end, spans.start])
    y = spans.vehicle[:, None] + np.array([-1, -1, 1, 1]) * height / 2
    corners = list(np.stack([x, y], axis=-1))
    bars = PolyCollection(corners, facecolors=[colour], edgecolors="white", linewidths=0.3)
    axes.add_collection(bars, autolim=False)


def _write_in(axes: Axes, spans: Spans, text: str) -> None:
    """Write a text in each bar that is wide enough. As a marker, it is laid out only once."""
    outline = TextPath((0, 0), text, size=_LABEL_POINTS)
    box, (start, end) = outline.get_extents(), axes.get_xlim()
    points_per_second = axes.bbox.width * 72 / axes.figure.dpi / (end - start)
    wide = spans[(spans.end - spans.start) * points_per_second > box.width + 2]
    centred = np.asarray(outline.vertices) - box.get_points().mean(axis=0)
    centred[np.equal(outline.codes, Path.CLOSEPOLY)] = 0
    axes.plot(
        (wide.start + wide.end) / 2,
        wide.vehicle,
        linestyle="",
        marker=Path(centred, outline.codes),
        markersize=2 * np.abs(centred).max(),
        markeredgewidth=0,
        color=_EMPTY_COLOUR,
    )
