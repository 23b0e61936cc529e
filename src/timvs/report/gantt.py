"""Each vehicle's day as a Gantt chart.

There may be tens of thousands of bars, so bars and their labels are drawn as collections, and the
panels are placed by hand: a layout engine would measure every label several times.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import IdentityTransform, ScaledTranslation
from matplotlib.typing import ColorType

from timvs.report import canvas
from timvs.report.comparison import Comparison
from timvs.report.day import Day, Spans

_EMPTY_COLOUR, _IDLE_COLOUR = "#1c2127", "#c3c9d0"
_LEAST_ROWS, _PANEL_ROWS, _MOST_PANELS = 8, 40, 25
_KEY_COLUMNS, _MOST_IN_KEY = 11, 97
_NAME_LETTERS, _NAME_POINTS, _LABEL_POINTS = 20, 7, 6
# In inches: a row, and the room around a panel for names, clock, title and key.
_WIDTH, _ROW, _LEFT, _RIGHT, _BELOW, _ABOVE, _KEY_ROW = 11.0, 0.135, 1.4, 0.2, 0.3, 0.28, 0.17


def plot_days(comparison: Comparison) -> Axes:
    """Input and result side by side. A large fleet takes several panels, each with its clock."""
    days, key = comparison.days, _key(_line_colours(comparison))
    fleet = max(1, *(len(day.duties) for *_, day in days))
    panels = min(math.ceil(fleet / _PANEL_ROWS), _MOST_PANELS)
    rows = math.ceil(fleet / panels)
    wide = _WIDTH / len(days) - _LEFT - _RIGHT
    high = _ROW * min(max(rows, _LEAST_ROWS), _PANEL_ROWS)
    pitch = _BELOW + high + _ABOVE
    height = panels * pitch + _KEY_ROW * (1 + math.ceil(len(key) / _KEY_COLUMNS))

    figure = Figure(figsize=(_WIDTH, height))
    figure.legend(handles=key, loc="upper center", ncols=_KEY_COLUMNS, fontsize=8)
    for panel in range(panels):
        bottom = (panels - 1 - panel) * pitch + _BELOW
        for column, (label, _, day) in enumerate(days):
            left = column * _WIDTH / len(days) + _LEFT
            axes = figure.add_axes((left / _WIDTH, bottom / height, wide / _WIDTH, high / height))
            plot_day(day, comparison, range(panel * rows, (panel + 1) * rows), axes)
            axes.set_title(f"{label}: {len(day.duties):,} vehicles", y=1)
    return figure.axes[0]


def plot_day(
    day: Day, comparison: Comparison, vehicles: range | None = None, axes: Axes | None = None
) -> Axes:
    """A row for each of some vehicles, named by its first stop and its number."""
    axes, vehicles = canvas.axes_or_new(axes), vehicles or range(max(len(day.duties), 1))
    canvas.show_clock(axes, *comparison.hours)
    axes.set(ylim=(vehicles.stop - 0.4, vehicles.start - 0.6), yticks=[])
    duties, empty_runs = (s[np.isin(s.vehicle, vehicles)] for s in (day.duties, day.empty_runs))
    is_shown = np.isin(day.service.vehicle, vehicles)
    service, lines = day.service[is_shown], day.trips.line[is_shown].tolist()
    colours = _line_colours(comparison)

    _bars(axes, duties, 0.16, [_IDLE_COLOUR])
    _bars(axes, empty_runs, 0.36, [_EMPTY_COLOUR])
    _bars(axes, service, 0.8, [colours[line] for line in lines])
    if len(vehicles) <= _PANEL_ROWS:
        _write_in(axes, service, list(map(str, lines)))

    beside = axes.get_yaxis_transform() + ScaledTranslation(-0.05, 0, axes.figure.dpi_scale_trans)
    for vehicle in duties.vehicle[:: math.ceil(len(vehicles) / _PANEL_ROWS)].tolist():
        stop = day.trips.first_stop[np.searchsorted(day.service.vehicle, vehicle)]
        name = f"{canvas.plain(comparison.stop_name(stop), _NAME_LETTERS)} · {vehicle + 1}"
        axes.text(0, vehicle, name, transform=beside, ha="right", va="center", size=_NAME_POINTS)
    return axes


def _line_colours(comparison: Comparison) -> dict[int, ColorType]:
    """Light colours, on which a line's number can be read. Beyond eighteen lines they repeat."""
    light, dark = np.delete(np.r_[1:20:2], 7), np.delete(np.r_[0:20:2], 7)  # grey is idle time
    palette = colormaps["tab20"](np.r_[light, dark])
    palette[len(light) :] += 0.25 * (1 - palette[len(light) :])
    lines = np.unique(comparison.instance.trips.line).tolist()
    return {line: tuple(palette[at % len(palette)]) for at, line in enumerate(lines)}


def _key(colours: Mapping[int, ColorType]) -> list[Patch]:
    lines = colours if len(colours) <= _MOST_IN_KEY else {}
    return [
        Patch(color=_EMPTY_COLOUR, label="empty run"),
        Patch(color=_IDLE_COLOUR, label="idle"),
        *(Patch(color=colour, label=f"line {line}") for line, colour in lines.items()),
    ]


def _bars(axes: Axes, spans: Spans, height: float, colours: Sequence[ColorType]) -> None:
    x = np.column_stack([spans.start, spans.end, spans.end, spans.start])
    y = spans.vehicle[:, None] + np.array([-1, -1, 1, 1]) * height / 2
    corners = list(np.stack([x, y], axis=-1))
    bars = PolyCollection(corners, facecolors=colours, edgecolors="white", linewidths=0.3)
    axes.add_collection(bars, autolim=False)


def _write_in(axes: Axes, spans: Spans, texts: Sequence[str]) -> None:
    """Write its text in each bar that is wide enough."""
    start, end = axes.get_xlim()
    points = (spans.end - spans.start) / (end - start) * axes.bbox.width * 72 / axes.figure.dpi
    fits = points > np.array([2 * np.max(_outline(text).vertices, axis=0)[0] + 1 for text in texts])
    labels = PathCollection(
        [_outline(texts[row]) for row in np.flatnonzero(fits).tolist()],
        sizes=[1],  # makes the outlines' unit a point
        offsets=np.column_stack([(spans.start + spans.end) / 2, spans.vehicle])[fits],
        offset_transform=axes.transData,
        transform=IdentityTransform(),
        facecolors=_EMPTY_COLOUR,
        linewidths=0,
    )
    axes.add_collection(labels, autolim=False)


@cache
def _outline(text: str) -> Path:
    """The shape of a text, in points around its middle."""
    path = TextPath((0, 0), text, size=_LABEL_POINTS)
    return Path(path.vertices - path.get_extents().get_points().mean(axis=0), path.codes)
