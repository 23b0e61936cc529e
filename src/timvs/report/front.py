"""The Pareto front: travel time against vehicles, or what each saved vehicle takes."""

from collections.abc import Sequence
from functools import partial
from itertools import count, pairwise
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from timvs.problem.plan import Figures
from timvs.report import canvas
from timvs.report.wording import Wording, counted

_MOST_NUMBERED, _MOST_COUNTS = 30, 12
_FRONT: dict[str, Any] = {"color": canvas.RESULT_COLOUR, "marker": "o", "linewidth": 1}
_INPUT: dict[str, Any] = {
    "color": canvas.INPUT_COLOUR,
    "marker": "s",
    "ms": 9,
    "ls": "",
    "zorder": 1.9,
}
_NOTE: dict[str, Any] = {"textcoords": "offset points", "fontsize": 8}


class Moves(NamedTuple):
    """The trips whose departure moves, and by how many minutes in all."""

    trips: int
    minutes: float


class Saving(NamedTuple):
    """`trips_each` is the further trips that move, for each vehicle less than in the row before."""

    point: int | None
    vehicles: int
    moves: Moves
    trips_each: float | None = None


def is_by_moves(points: Sequence[Figures], moves: Sequence[Moves]) -> bool:
    """Without passengers, it is moved trips that pay for a smaller fleet."""
    return bool(moves) and not any(point.travel_time for point in points)


def savings(
    points: Sequence[Figures], moves: Sequence[Moves], of_input: Figures | None
) -> list[Saving]:
    """From the largest fleet down. The input has a row, unless a point is just like it."""
    rows = list(map(Saving, count(1), (point.vehicles for point in points), moves))
    if of_input and all(row.vehicles != of_input.vehicles or row.moves.trips for row in rows):
        rows.insert(0, Saving(None, of_input.vehicles, Moves(0, 0)))
    rows.sort(key=lambda row: -row.vehicles)
    for number, (above, row) in enumerate(pairwise(rows.copy()), start=1):
        if saved := above.vehicles - row.vehicles:
            rows[number] = row._replace(trips_each=(row.moves.trips - above.moves.trips) / saved)
    return rows


def plot_front(
    points: Sequence[Figures],
    of_input: Figures | None,
    *,
    counts_vehicles: bool,
    moves: Sequence[Moves] = (),
    words: Wording | None = None,
    axes: Axes | None = None,
) -> Axes:
    """Travel time against vehicles or cost, with the points numbered from 1 in the order given.
    Or else moved trips against a fleet that shrinks to the right.
    """
    axes, inputs = canvas.axes_or_new(axes), [of_input] if of_input else []
    if is_by_moves(points, moves):
        _draw_moves(axes, savings(points, moves, of_input), inputs, words or Wording())
    else:
        _draw_objectives(axes, points, inputs, counts_vehicles=counts_vehicles)
    axes.margins(0.08)
    canvas.legend_above(axes)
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


def _draw_objectives(
    axes: Axes, points: Sequence[Figures], inputs: Sequence[Figures], *, counts_vehicles: bool
) -> None:
    at = partial(canvas.coordinates, counts_vehicles=counts_vehicles)
    places = list(zip(*at(points), strict=True))
    if places:
        axes.step(*zip(*sorted(places), strict=True), where="post", label="front", **_FRONT)
    for number, place in enumerate(places if len(places) <= _MOST_NUMBERED else [], start=1):
        axes.annotate(str(number), place, (4, 4), **_NOTE)
    if inputs:
        axes.plot(*at(inputs), label="input", **_INPUT)
    canvas.show_objectives(axes, counts_vehicles=counts_vehicles)


def _draw_moves(
    axes: Axes, rows: Sequence[Saving], inputs: Sequence[Figures], words: Wording
) -> None:
    """The line starts at the input, so its slope is what each further vehicle takes."""
    places = [(row.vehicles, row.moves.trips) for row in rows]
    axes.plot(*zip(*places, strict=True), label="cheapest found", **_FRONT)
    for size, trips in places if len(places) <= _MOST_COUNTS else []:
        if trips:
            axes.annotate(counted(trips, "trip"), (size, trips), (-4, 4), ha="right", **_NOTE)
    for each in inputs:
        axes.plot(each.vehicles, 0, label=words.input, **_INPUT)
    axes.xaxis.set_inverted(True)
    canvas.show_numbers(axes.xaxis, words.vehicles, whole=True)
    canvas.show_numbers(axes.yaxis, "trips that move", whole=True)
