"""The Pareto front."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from timvs.problem.plan import Figures
from timvs.report import canvas

_MOST_NUMBERED = 30


def plot_front(
    points: Sequence[Figures],
    of_input: Figures | None,
    *,
    counts_vehicles: bool,
    axes: Axes | None = None,
) -> Axes:
    """Travel time against vehicles or cost. Points are numbered from 1, in the order given."""
    axes = canvas.axes_or_new(axes)
    places = list(zip(*canvas.coordinates(points, counts_vehicles=counts_vehicles), strict=True))
    if places:
        axes.step(
            *zip(*sorted(places), strict=True),
            "o-",
            where="post",
            color=canvas.RESULT_COLOUR,
            linewidth=1,
            label="front",
        )
    for number, place in enumerate(places if len(places) <= _MOST_NUMBERED else [], start=1):
        axes.annotate(str(number), place, (4, 4), textcoords="offset points", fontsize=8)
    if of_input is not None:
        marked = canvas.coordinates([of_input], counts_vehicles=counts_vehicles)
        axes.plot(*marked, "s", color=canvas.INPUT_COLOUR, markersize=8, zorder=1.9, label="input")
    axes.margins(0.08)
    canvas.show_objectives(axes, counts_vehicles=counts_vehicles)
    canvas.legend_above(axes)
    return axes


def front_images(
    points: Sequence[Figures], of_input: Figures | None, *, counts_vehicles: bool
) -> dict[str, bytes]:
    """The plot as `png` and `pdf`."""
    return canvas.images(lambda: plot_front(points, of_input, counts_vehicles=counts_vehicles))
