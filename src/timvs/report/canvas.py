"""What all figures share: their look, their axes, and their way to image files."""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from functools import cache

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from timvs.problem.plan import Figures
from timvs.support.notation import format_clock

INK = "#1c2127"
OPERATOR_COLOUR = "#c9a227"
INPUT_COLOUR = "#8a929c"
RESULT_COLOUR = "#0b6bb0"
ACCENT_COLOUR = "#d55e00"
# Light, so that a line's name can be read on them. None is grey, which is idle time.
LINE_COLOURS = (
    *("#aec7e8", "#ffbb78", "#98df8a", "#ff9896", "#c5b0d5", "#c49c94"),
    *("#f7b6d2", "#dbdb8d", "#9edae5", "#5799c7", "#ff9f4a", "#61b861"),
    *("#e05d5e", "#af8dce", "#a98078", "#ea99d1", "#cdce59", "#51cedb"),
)
SIZE = (6.4, 3.8)
HOUR = 3600
PAPER_FORMATS = ("png", "pdf")
TRAVEL_TIME = "travel time (passenger-hours)"

_DOTS_PER_INCH = 200
_MOST_DOTS = 12_000
_MOST_BINS_A_SIDE = 20
_BIN_SECONDS = (15, 30, 60, 120, 300, 600, 900, 1800)
_FONT = "DejaVu Sans"  # it comes with Matplotlib, so a figure is the same on every machine
_CLOCK_STEPS = (60, 300, 600, 900, 1800, *(hours * HOUR for hours in (1, 2, 3, 4, 6, 12)))
# Without dates and random ids, the same figure gives the same bytes.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_STYLE = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "font.family": _FONT,
    "font.size": 9,
    "grid.color": "#e4e7eb",
    "legend.columnspacing": 1.2,
    "legend.frameon": False,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.5,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "timvs",
}


def images(draw: Callable[[], Axes], formats: Sequence[str] = PAPER_FORMATS) -> dict[str, bytes]:
    """The figure of the axes that `draw` returns, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = draw().figure
        assert isinstance(figure, Figure)
        dpi = min(_DOTS_PER_INCH, _MOST_DOTS / figure.get_figheight())
        files = {}
        for name in formats:
            file = io.BytesIO()
            figure.savefig(file, format=name, dpi=dpi, metadata=_METADATA.get(name))
            figure.set_layout_engine(None)  # the first format has settled the layout
            files[name] = file.getvalue()
    return files


def axes_or_new(axes: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    return axes or Figure(figsize=size, layout="constrained").add_subplot()


def plain(text: str, longest: int = 28) -> str:
    """A user's text as a label, which Matplotlib must not read as mathematics."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return (text if len(text) <= longest else f"{text[: longest - 1]}…").replace("$", r"\$")


def can_draw(text: str) -> bool:
    """Whether the figures' font has all its letters."""
    return {ord(letter) for letter in text if letter.isprintable()} <= _letters()


def bins(reach: float, least_width: float = 0) -> tuple[int, int]:
    """A round width in seconds for the bars of a histogram, and how many get as far as `reach`."""
    least = max(reach / _MOST_BINS_A_SIDE, least_width)
    width = next((width for width in _BIN_SECONDS if width >= least), 60 * math.ceil(least / 60))
    return width, math.ceil(reach / width)


def clock_step(seconds: float, most_ticks: int) -> int:
    least = seconds / most_ticks
    return next((step for step in _CLOCK_STEPS if step >= least), HOUR * math.ceil(least / HOUR))


def legend_above(axes: Axes, columns: int = 4) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2)


def show_numbers(axis: Axis, label: str, *, whole: bool = False) -> None:
    """Ticks in full, with thousands set apart, and no offset to add in one's head."""
    axis.set_label_text(label)
    axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 6) + 0:,.12g}"))


def show_clock(axes: Axes, start: float, end: float, most_ticks: int = 8) -> None:
    """Make the horizontal axis the time of day."""
    margin = max((end - start) / 50, 30)
    axes.set_xlim(start - margin, end + margin)
    axes.xaxis.set_major_locator(MultipleLocator(clock_step(end - start, most_ticks)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: format_clock(seconds)))


def show_vehicle_objective(axis: Axis, *, counts_vehicles: bool) -> None:
    show_numbers(axis, "vehicles" if counts_vehicles else "cost", whole=counts_vehicles)


def show_objectives(axes: Axes, *, counts_vehicles: bool) -> None:
    """Label the plane whose points `coordinates` gives."""
    show_vehicle_objective(axes.xaxis, counts_vehicles=counts_vehicles)
    show_numbers(axes.yaxis, TRAVEL_TIME)


def coordinates(
    plans: Sequence[Figures], *, counts_vehicles: bool
) -> tuple[list[float], list[float]]:
    """The vehicle objectives, and the travel times in hours."""
    return (
        [plan.vehicles if counts_vehicles else plan.cost for plan in plans],
        [plan.travel_time / HOUR for plan in plans],
    )


@cache
def _letters() -> set[int]:
    return set(get_font(findfont(FontProperties(family=[_FONT]))).get_charmap())
