"""A plan's figures in words, beside the input's."""

from collections.abc import Sequence

import numpy as np

from timvs.commands.console import Progress, say, say_table
from timvs.problem.goal import proves
from timvs.problem.instance import Instance
from timvs.problem.outcome import Step
from timvs.problem.plan import Figures
from timvs.support.arrays import Ints
from timvs.support.errors import NoPlanError

Row = tuple[str, str, str, str]

KEEP_JOURNEYS = "tim_vs_journey_slack=0 prevents that, in search and exact."
CUT_SHORT = "The time limit left little or no time to search. Raise tim_vs_time_limit."
_MOST_LISTED = 50


def say_comparison(
    instance: Instance,
    times: Ints,
    before: Figures | None,
    after: Figures,
    *,
    input_journey_time: float | None,
    fleet_of_vehicles: Ints | None,
) -> None:
    def compared(label: str, name: str) -> Row:
        return comparison_row(label, getattr(before, name, None), getattr(after, name))

    rows = [("", "input", "result", "change"), compared("vehicles", "vehicles")]
    if (fleets := instance.fleets) is not None and fleet_of_vehicles is not None:
        used = np.bincount(fleet_of_vehicles, minlength=len(fleets))
        for fleet, count, limit in zip(fleets.ids, used, fleets.limit, strict=True):
            size = f" (at most {limit:,})" if limit < len(instance.trips) else ""
            rows.append((f"  of fleet {fleet}{size}", "", readable(count), ""))
    if after.mean_vehicles is not None:
        rows.append(compared("mean vehicles a date", "mean_vehicles"))
    rows.append(compared("cost", "cost"))
    if has_passengers(instance):
        rows.append(compared("travel time (s)", "travel_time"))
    if after.journey_time is not None:
        rows.append(comparison_row("journey time (s)", input_journey_time, after.journey_time))
    moved = int(np.count_nonzero(instance.shifts(times)))
    rows.append(("moved trips", "", readable(moved), ""))
    rows.append(("largest shift (s)", "", readable(instance.network.largest_shift(times)), ""))
    say()
    say_table(rows)
    say()
    if has_risen(input_journey_time, after.journey_time):
        say(f"Journey time has risen. {KEEP_JOURNEYS}")


def has_passengers(instance: Instance) -> bool:
    return bool(instance.network.activities.passengers.any())


def has_risen(before: float | None, after: float | None) -> bool:
    return before is not None and after is not None and not proves(before, after)


def show_step(
    progress: Progress,
    instance: Instance,
    seconds: float,
    step: Step | None,
    bound: float | None,
    is_news: bool,
) -> None:
    parts = []
    if step is not None:
        figures = step.figures
        parts += [f"{figures.vehicles} vehicles", f"cost {readable(figures.cost)}"]
        if figures.mean_vehicles is not None:
            parts.insert(1, f"mean {readable(figures.mean_vehicles)}")
        if step.duty_total is not None:
            parts.append(f"duties {readable(step.duty_total)}")
        if has_passengers(instance):
            parts.append(f"travel time {readable(figures.travel_time)} s")
    if bound is not None:
        parts.append(f"bound {readable(bound)}")
    progress.show(f"{seconds:6.1f} s  {', '.join(parts)}", is_news=is_news)


def infeasible(plan: str, faults: Sequence[str]) -> NoPlanError:
    """The error that lists what a plan breaks."""
    listed = [f"  {fault}" for fault in faults[:_MOST_LISTED]]
    more = [f"  and {len(faults) - _MOST_LISTED} more"] if len(faults) > _MOST_LISTED else []
    return NoPlanError("\n".join([f"{plan} is infeasible:", *listed, *more]))


def readable(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if abs(value) < 1e5 else f"{value:,.0f}"


def comparison_row(label: str, old: float | None, new: float) -> Row:
    change = f"{100 * (new - old) / abs(old):+.2f} %" if old else "-"
    return label, "-" if old is None else readable(old), readable(new), change
