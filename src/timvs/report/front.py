"""The Pareto front: travel time against vehicles, or what each saved vehicle takes."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes

from timvs.problem.plan import Figures
from timvs.report import canvas

_MOST_NUMBERED = 30

Place = tuple[float, float]


class Moves(NamedTuple):
    """The trips whose departure moves, and by how many minutes in all."""

    trips: int
    minutes: float


def is_by_moves(points: Sequence[Figures], moves: Sequence[Moves]) -> bool:
    """Without passengers, it is moved trips that pay for a smaller fleet."""
    return bool(moves) and not any(point.travel_time for point in points)


def plot_front(
    points: Sequence[Figures],
    of_input: Figures | None,
    *,
    counts_vehicles: bool,
    moves: Sequence[Moves] = (),
    axes: Axes | None = None,
) -> Axes:
    """Travel time against vehicles or cost, or else moved trips against vehicles.

    Points are numbered from 1, in the order given.
    """
    axes, inputs = canvas.axes_or_new(axes), [of_input] if of_input else []
    if is_by_moves(points, moves):
        places = [(point.vehicles, move.trips) for point, move in zip(points, moves, strict=True)]
        _draw(axes, places, [(each.vehicles, 0) for each in inputs])
        canvas.show_vehicle_objective(axes.xaxis, counts_vehicles=True)
        canvas.show_numbers(axes.yaxis, "trips that move", whole=True)
    else:
        at = partial(canvas.coordinates, counts_vehicles=counts_vehicles)
        _draw(axes, *(list(zip(*at(plans), strict=True)) for plans in (points, inputs)))
        canvas.show_objectives(axes, counts_vehicles=counts_vehicles)
    return axes


def front_images(
    points: Sequence[Figures],
    of_input: Figures | None,
    *,
    counts_vehicles: bool,
    moves: Sequence[tuple[int, float]] = (),
) -> dict[str, bytes]:
    """The plot as `png` and `pdf`."""
    plot = partial(plot_front, counts_vehicles=counts_vehicles, moves=[*map(Moves._make, moves)])
    return canvas.images(lambda: plot(points, of_input))


def _draw(axes: Axes, places: Sequence[Place], of_input: Sequence[Place]) -> None:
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
    for place in of_input:
        axes.plot(*place, "s", color=canvas.INPUT_COLOUR, markersize=8, zorder=1.9, label="input")
    axes.margins(0.08)
    canvas.legend_above(axes)
