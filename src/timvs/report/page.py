"""The report: one page that needs no other file, and its figures for papers."""

import base64
from collections.abc import Callable, Mapping
from functools import cache, partial

import jinja2
from matplotlib.axes import Axes

from timvs.report import canvas, costs, dates, gantt, listings, strips, wording
from timvs.report.changes import plot_in_use, plot_shifts, plot_travel_time
from timvs.report.comparison import Comparison
from timvs.report.front import is_by_moves, plot_front, savings
from timvs.report.headlines import headlines
from timvs.report.objectives import plot_objectives
from timvs.report.passengers import plot_journey_changes
from timvs.report.section import Section
from timvs.support.notation import format_clock
from timvs.version import __version__

PAGE = "report.html"

Files = dict[str, bytes | None]


def report_files(comparison: Comparison) -> Files:
    """The files by name. Those of a figure for which there is no data are None."""
    return _files(_plots(comparison), partial(render, comparison))


def section_files(section: Section, page: str, words: wording.Wording, name: str) -> Files:
    """Those of a report that has only one section, for which `page` is the template."""

    def rendered(images: dict[str, str]) -> str:
        template = _environment(words, in_whole_minutes=True).get_template(page)
        common = {"line_colours": canvas.LINE_COLOURS, "version": __version__}
        return template.render(name=name, images=images, **common, **section.values)

    return _files(section.plots, rendered)


def _files(
    plots: Mapping[str, Callable[[], Axes] | None], page: Callable[[dict[str, str]], str]
) -> Files:
    files: Files = {}
    embedded = {}
    for name, draw in plots.items():
        images = canvas.images(draw, (*canvas.PAPER_FORMATS, "svg")) if draw else {}
        files |= {f"{name}.{kind}": images.get(kind) for kind in canvas.PAPER_FORMATS}
        if images:
            embedded[name] = f"data:image/svg+xml;base64,{base64.b64encode(images['svg']).decode()}"
    return {PAGE: page(embedded).encode(errors="replace"), **files}


def render(comparison: Comparison, images: dict[str, str]) -> str:
    """The page, with the figures that have an address in `images`."""
    feed, scale = comparison.feed, strips.Scale.of(*comparison.hours)
    front = comparison.front, comparison.front_moves
    whole = comparison.whole
    pairs = whole.feed.connections if whole.feed else None
    return (
        _environment(comparison.words, in_whole_minutes=feed is not None)
        .get_template(PAGE)
        .render(
            comparison=comparison,
            words=comparison.words,
            feed=feed,
            whole=whole,
            all_dates=comparison.all_dates,
            day_types=dates.day_type_rows(comparison),
            mean_vehicles=dates.means(comparison, lambda day: day.figures.vehicles),
            hours=dates.hours_by_use(comparison),
            headlines=headlines(comparison),
            lines=list(listings.shifts_by_line(whole)),
            moved_trips=listings.moved_trips(whole) if feed else [],
            connections=None if pairs is None else listings.connections(whole, pairs),
            cost_parts=dates.cost_parts(comparison),
            fleets=list(costs.fleet_uses(comparison)),
            savings=savings(*front, comparison.input_figures) if is_by_moves(*front) else [],
            is_overview=gantt.is_overview(comparison),
            scale=scale,
            strips_of=partial(strips.strips, comparison, scale=scale),
            is_abridged=strips.is_abridged(comparison),
            listed_vehicles=int(strips.listed_vehicles(comparison).sum()),
            line_colours=canvas.LINE_COLOURS,
            images=images,
            version=__version__,
            **{key: value for each in comparison.sections for key, value in each.values.items()},
        )
    )


def _plots(comparison: Comparison) -> dict[str, Callable[[], Axes] | None]:
    counts_vehicles, passengers = comparison.instance.counts_vehicles, comparison.passengers
    steps, front, of_input = comparison.steps, comparison.front, comparison.input_figures
    journeys = None
    if passengers and passengers.changes.any():
        journeys = partial(plot_journey_changes, passengers)
    over_the_run = partial(plot_objectives, steps, counts_vehicles=counts_vehicles)
    trade_off = partial(
        plot_front,
        *(front, of_input),
        counts_vehicles=counts_vehicles,
        moves=comparison.front_moves,
        words=comparison.words,
    )
    return {
        "vehicle-days": partial(gantt.plot_days, comparison),
        "vehicles-in-use": partial(plot_in_use, comparison),
        "shifts": partial(plot_shifts, comparison.whole),
        "journey-time": journeys,
        "travel-time": partial(plot_travel_time, comparison) if comparison.travel_times() else None,
        "objectives": over_the_run if steps and not comparison.feed else None,
        "front": trade_off if front else None,
        **{name: draw for each in comparison.sections for name, draw in each.plots.items()},
    }


def _environment(words: wording.Wording, *, in_whole_minutes: bool) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("timvs.report", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "clock": cache(format_clock),
        "count": "{:,}".format,
        "counted": wording.counted,
        "fixed": lambda value, decimals: f"{value:,.{decimals}f}",
        "weekdays": wording.weekdays,
        "amount": _amount,
        "percent": _percent,
        "minutes": partial(wording.minutes, short=in_whole_minutes),
        "shift": partial(wording.minutes, signed=True, short=in_whole_minutes),
        "tidy": wording.tidy,
        "stop": cache(words.stop_name),
        "line": cache(words.line_name),
        "trip": words.trip_name,
        "size": partial(gantt.size_of, words=words),
    }
    return environment


def _amount(value: float, decimals: int = 2, *, signed: bool = False) -> str:
    """Without decimals that are all zero."""
    text = f"{abs(value):,.{decimals}f}".removesuffix(f".{'0' * decimals}")
    return ("" if text == "0" else "−" if value < 0 else "+" * signed) + text


def _percent(share: float) -> str:
    return "under 0.1 %" if 0 < share < 0.05 else f"{share:.{1 if 0 < share < 100 else 0}f} %"
