"""The figures with which the page opens."""

from collections.abc import Callable
from typing import NamedTuple

from timvs.problem.goal import significant
from timvs.report.canvas import HOUR
from timvs.report.comparison import Comparison
from timvs.report.dates import means, vehicle_hours
from timvs.report.day import Day


class Headline(NamedTuple):
    """A figure of input and result, of which less is better."""

    label: str
    before: float | None
    after: float
    decimals: int = 0

    def text(self, value: float) -> str:
        return f"{value:,.{self.decimals if abs(self.after) < 1000 else 0}f}"

    @property
    def change(self) -> float:
        if self.before is None or significant(self.before) == significant(self.after):
            return 0
        return self.after - self.before

    @property
    def percent(self) -> str:
        """The size of the change, as in `1.2 %`; empty where it has none."""
        if self.is_slight:
            return "under 0.01 %"
        share = self._share
        return f"{share:,.{1 if share >= 1 else 2}f} %" if share else ""

    @property
    def direction(self) -> str:
        return "less" if self.change < 0 else "more"

    @property
    def is_slight(self) -> bool:
        return 0 < self._share < 0.01

    @property
    def _share(self) -> float:
        return abs(100 * self.change / self.before) if self.before else 0


def headlines(comparison: Comparison) -> dict[str, Headline]:
    """Those that mean something here, in the order of the page. Hours are means of the dates."""
    (before, after), words = comparison.figures, comparison.words

    def of(label: str, figure: Callable[[Day], float], decimals: int = 0) -> Headline:
        return Headline(label, *means(comparison, figure)[1:], decimals)

    vehicles, cost = (before.vehicles, before.cost) if before else (None, None)
    found = {
        "vehicles": Headline(words.vehicles.capitalize(), vehicles, after.vehicles),
        "cost": Headline("Cost", cost, after.cost, 2),
    }
    if comparison.feed:
        found["vehicle hours"] = of("Vehicle hours", vehicle_hours, 1)
    if comparison.passengers:
        old, new = comparison.passengers.means
        found["journey time"] = Headline("Journey time (min)", old / 60, new / 60, 2)
    if comparison.has_travel_time:
        found["travel time"] = of("Travel time (h)", lambda day: day.figures.travel_time / HOUR, 1)
    found["empty runs"] = of("Empty runs (h)", lambda day: day.empty_runs.seconds / HOUR, 1)
    if any(len(day.depot_runs) for *_, day in comparison.days):
        found["depot runs"] = of("Depot runs (h)", lambda day: day.depot_runs.seconds / HOUR, 1)
    found["idle time"] = of("Idle time (h)", lambda day: day.idle_seconds / HOUR, 1)
    if comparison.feed:
        found["line changes"] = of(f"Changes of {words.line}", lambda day: day.line_changes)
    return found
