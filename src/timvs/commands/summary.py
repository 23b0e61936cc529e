"""A plan's figures in words, beside the input's."""

from timvs.commands.console import Progress, say, say_table
from timvs.problem.outcome import Step
from timvs.problem.plan import Figures


def say_comparison(before: Figures | None, after: Figures, largest_shift: int) -> None:
    rows = [("", "input", "result", "change")]
    for label, name in (
        ("vehicles", "vehicles"),
        ("cost", "cost"),
        ("travel time (s)", "travel_time"),
    ):
        old, new = getattr(before, name, None), getattr(after, name)
        change = f"{100 * (new - old) / abs(old):+.2f} %" if old else "-"
        rows.append((label, "-" if old is None else readable(old), readable(new), change))
    say()
    say_table([*rows, ("largest shift (s)", "", readable(largest_shift), "")])
    say()


def show_step(
    progress: Progress, seconds: float, step: Step | None, bound: float | None, is_news: bool
) -> None:
    parts = []
    if step is not None:
        figures = step.figures
        parts += [f"{figures.vehicles} vehicles", f"cost {readable(figures.cost)}"]
        parts += [f"travel time {readable(figures.travel_time)} s"]
    if bound is not None:
        parts.append(f"bound {readable(bound)}")
    progress.show(f"{seconds:6.1f} s  {', '.join(parts)}", is_news=is_news)


def readable(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if abs(value) < 1e5 else f"{value:,.0f}"
