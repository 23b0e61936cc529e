"""The report: one page that needs no other file, and its figures for papers."""

import base64
from collections.abc import Callable
from functools import partial

import jinja2
from matplotlib.axes import Axes

from timvs.report import canvas, listings
from timvs.report.changes import plot_in_use, plot_shifts, plot_travel_time
from timvs.report.comparison import Comparison
from timvs.report.front import plot_front
from timvs.report.gantt import plot_days
from timvs.report.objectives import plot_objectives
from timvs.support.notation import format_clock
from timvs.version import __version__

PAGE = "report.html"


def report_files(comparison: Comparison) -> dict[str, bytes | None]:
    """The files by name. Those of a figure for which there is no data are None."""
    files: dict[str, bytes | None] = {}
    embedded = {}
    for name, draw in _plots(comparison).items():
        images = canvas.images(draw, (*canvas.PAPER_FORMATS, "svg")) if draw else {}
        files |= {f"{name}.{kind}": images.get(kind) for kind in canvas.PAPER_FORMATS}
        if images:
            embedded[name] = f"data:image/svg+xml;base64,{base64.b64encode(images['svg']).decode()}"
    return {PAGE: _render(comparison, embedded).encode(errors="replace"), **files}


def _plots(comparison: Comparison) -> dict[str, Callable[[], Axes] | None]:
    counts_vehicles = comparison.instance.counts_vehicles
    steps, front, of_input = comparison.steps, comparison.front, comparison.input_figures
    over_the_run = partial(plot_objectives, steps, counts_vehicles=counts_vehicles)
    trade_off = partial(plot_front, front, of_input, counts_vehicles=counts_vehicles)
    return {
        "vehicle-days": partial(plot_days, comparison),
        "vehicles-in-use": partial(plot_in_use, comparison),
        "shifts": partial(plot_shifts, comparison),
        "travel-time": partial(plot_travel_time, comparison) if comparison.travel_times() else None,
        "objectives": over_the_run if steps else None,
        "front": trade_off if front else None,
    }


def _render(comparison: Comparison, images: dict[str, str]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("timvs.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"clock": format_clock, "minutes": _minutes, "count": "{:,}".format}
    return environment.get_template(PAGE).render(
        comparison=comparison,
        headlines=listings.headlines(comparison),
        lines=list(listings.shifts_by_line(comparison)),
        duties=listings.duties(comparison),
        images=images,
        version=__version__,
    )


def _minutes(seconds: int, signed: bool = False) -> str:
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'−' if seconds < 0 else '+' if signed and seconds else ''}{minutes:,}:{rest:02}"
