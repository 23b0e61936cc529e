"""Who gains and who loses: the change in journey time, by pair of stops."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from timvs.problem import journeys
from timvs.report import canvas
from timvs.support.arrays import Floats, Mask

NOTICEABLE = 180
_UNCHANGED, _SLIGHT = 0.5, 30


class Loss(NamedTuple):
    """Of a pair of stops. Times are in seconds."""

    origin: int
    destination: int
    passengers: float
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class Passengers:
    """Each counts with the mean of their pair of stops. `share_served` is the share of the
    demand that the input serves, and so has a journey time.
    """

    pairs: journeys.JourneyComparison
    share_served: float

    @cached_property
    def changes(self) -> Floats:
        """In seconds. Rounding keeps noise from deciding on which side of a mark a pair falls."""
        changes = np.round(self.pairs.after - self.pairs.before, 6)
        return np.where(np.abs(changes) < _UNCHANGED, 0, changes)

    @property
    def means(self) -> tuple[float, float]:
        """The journey time of the input and of the result."""
        pairs = self.pairs
        before, after = np.average([pairs.before, pairs.after], axis=1, weights=pairs.passengers)
        return float(before), float(after)

    @property
    def spread(self) -> list[float]:
        """The percentages that gain noticeably, gain less, hardly change, lose less, lose more."""
        classes = np.sign(self.changes) * np.digitize(np.abs(self.changes), [_SLIGHT, NOTICEABLE])
        return [self._percent(classes == each) for each in range(-2, 3)]

    def worst(self, count: int, *, in_all: bool) -> list[Loss]:
        """The pairs that lose most on a journey, or over all their journeys."""
        losses = self.changes * (self.pairs.passengers if in_all else self.pairs.passengers > 0)
        rows = np.argsort(-losses, kind="stable")[:count]
        columns = vars(self.pairs[rows[losses[rows] > 0]])
        return list(map(Loss, *(columns[name].tolist() for name in Loss._fields)))

    def _percent(self, marks: Mask) -> float:
        return float(100 * self.pairs.passengers[marks].sum() / self.pairs.passengers.sum())


def plot_journey_changes(passengers: Passengers, axes: Axes | None = None) -> Axes:
    """The share of passengers by the change in their journey time. Outliers join the end bars."""
    axes, changes = canvas.axes_or_new(axes), passengers.changes
    shares = 100 * passengers.pairs.passengers / passengers.pairs.passengers.sum()
    order = np.argsort(np.abs(changes))
    usual = np.abs(changes[order][np.cumsum(shares[order]) >= 99.5][0])
    width, side = canvas.bins(max(usual, 4 / 3 * NOTICEABLE))
    reach = width * side
    axes.hist(
        [np.clip(changes[marks], -reach, reach) / 60 for marks in (changes < 0, changes > 0)],
        (np.arange(-side, side + 1) * width / 60).tolist(),
        weights=[shares[changes < 0], shares[changes > 0]],
        stacked=True,
        color=[canvas.RESULT_COLOUR, canvas.ACCENT_COLOUR],
        label=[
            f"gain: {shares[changes < 0].sum():.1f} %",
            f"lose: {shares[changes > 0].sum():.1f} %",
        ],
        rwidth=0.9,
    )
    marked = f"lose 3 min or more: {passengers.spread[-1]:.1f} %"
    axes.axvline(NOTICEABLE / 60, color=canvas.INK, linewidth=0.8, linestyle="--", label=marked)
    beyond = "; the end bars include all beyond" if np.abs(changes).max() > reach else ""
    axes.set_ylim(bottom=0)
    canvas.show_numbers(axes.xaxis, f"journey time, in minutes less (-) or more (+){beyond}")
    canvas.show_numbers(axes.yaxis, "passengers (%)")
    canvas.legend_above(axes)
    return axes
