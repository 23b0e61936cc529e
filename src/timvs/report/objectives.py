"""The two objectives over a run."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from timvs.problem.plan import Figures
from timvs.report import canvas

_MOST_MARKED = 60


def plot_objectives(
    steps: Sequence[Figures], *, counts_vehicles: bool, axes: Axes | None = None
) -> Axes:
    """Vehicles or cost on the left axis and travel time on the right, with a point a step.

    Without passengers, the right axis has the other of vehicles and cost.
    """
    left = canvas.axes_or_new(axes)
    right = left.twinx()
    right.grid(visible=False)
    right.spines["right"].set_visible(True)
    numbers = range(1, len(steps) + 1)
    objective, second = canvas.coordinates(steps, counts_vehicles=counts_vehicles)
    if any(second):
        canvas.show_numbers(right.yaxis, canvas.TRAVEL_TIME)
    else:
        second, _ = canvas.coordinates(steps, counts_vehicles=not counts_vehicles)
        canvas.show_vehicle_objective(right.yaxis, counts_vehicles=not counts_vehicles)
    for side, values, colour, style in zip(
        (left, right),
        (objective, second),
        (canvas.RESULT_COLOUR, canvas.ACCENT_COLOUR),
        ("-", "--"),
        strict=True,
    ):
        marker = "o" if len(steps) <= _MOST_MARKED else ""
        side.step(numbers, values, marker + style, where="post", color=colour, markersize=3)
        side.tick_params(axis="y", colors=colour)
        side.yaxis.label.set_color(colour)
    canvas.show_numbers(left.xaxis, "step", whole=True)
    canvas.show_vehicle_objective(left.yaxis, counts_vehicles=counts_vehicles)
    return left
