"""The results as Markdown, a row at a time."""

from collections.abc import Iterable, Sequence
from statistics import median

from benchmarking.runs import Run

RUN_COLUMNS = ("Vehicles", "Cost", "Travel time", "Bound", "Seconds", "MiB", "Fleet found (s)")


def say_header(labels: Sequence[str], figures: Sequence[str]) -> None:
    print()
    say_row([*labels, *figures])
    print("|" + "---|" * len(labels) + "--:|" * len(figures), flush=True)


def say_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |", flush=True)


def summary(runs: Sequence[Run]) -> list[str]:
    """Each run's vehicles and the range of the costs; then medians, and the most memory."""
    costs = sorted(run.figures["cost"] for run in runs if run.vehicles)
    return [
        vehicles(runs),
        " to ".join(dict.fromkeys(map(number, costs[:1] + costs[-1:]))),
        percent(middle(change(run, "travel_time") for run in runs)),
        bound(runs),
        number(median(run.seconds for run in runs), 1),
        mebibytes(max(run.peak_bytes for run in runs)),
        number(middle(run.seconds_to_fleet for run in runs), 1),
    ]


def vehicles(runs: Sequence[Run]) -> str:
    return " ".join(str(run.vehicles or "no plan") for run in runs)


def bound(runs: Sequence[Run]) -> str:
    proof = ", optimal" if all(run.status == "optimal" for run in runs) else ""
    value = middle(run.figures.get("bound") for run in runs)
    return "" if value is None else number(value) + proof


def change(run: Run, figure: str) -> float | None:
    """Against the input's."""
    return excess(run.figures.get(figure), run.figures.get(f"input_{figure}"))


def excess(value: float | None, reference: float | None) -> float | None:
    return value / reference - 1 if value is not None and reference else None


def middle(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None


def number(value: float | None, digits: int = 0) -> str:
    return "" if value is None else f"{value:,.{digits}f}"


def percent(share: float | None, digits: int = 2) -> str:
    if share is None:
        return ""
    text = f"{100 * share:+.{digits}f}"
    return f"{text.replace('-', '−') if float(text) else text[1:]} %"


def mebibytes(count: float) -> str:
    return number(count / 2**20)
