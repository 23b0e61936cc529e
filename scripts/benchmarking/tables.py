"""The results as Markdown, a row at a time."""

from collections.abc import Iterable, Sequence
from statistics import median

from benchmarking.runs import Run

RUN_COLUMNS = ("Vehicles", "Cost", "Travel time", "Bound", "Seconds", "MiB")


def say_header(labels: Sequence[str], figures: Sequence[str]) -> None:
    print()
    say_row([*labels, *figures])
    print("|" + "---|" * len(labels) + "--:|" * len(figures))


def say_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |", flush=True)


def summary(runs: Sequence[Run]) -> list[str]:
    """Each run's vehicles and the range of the costs; then medians, and the most memory."""
    found = [run.figures for run in runs if run.figures]
    sizes = [f"{run.figures['vehicles']:.0f}" if run.figures else "no plan" for run in runs]
    costs = sorted(each["cost"] for each in found)
    changes = [
        100 * (each["travel_time"] / each["input_travel_time"] - 1)
        for each in found
        if each.get("input_travel_time")
    ]
    bounds = [each["bound"] for each in found if "bound" in each]
    proof = ", optimal" if all(run.is_optimal for run in runs) else ""
    return [
        " ".join(sizes),
        " to ".join(dict.fromkeys(f"{cost:,.0f}" for cost in costs[:1] + costs[-1:])),
        f"{median(changes):+.2f} %" if changes else "",
        f"{median(bounds):,.0f}{proof}" if bounds else "",
        f"{median(run.seconds for run in runs):.1f}",
        f"{max(run.peak_bytes for run in runs) / 2**20:,.0f}",
    ]
