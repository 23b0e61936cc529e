"""The runs of §3.4.5: the alternation in both models, with both link relations and all starts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timvs.problem.plan import Figures
from timvs.support.arrays import Floats

MODELS = ("TTVS1", "TTVS2")
SEEDS = (1, 2, 3, 4, 5)


class Setup(NamedTuple):
    """Without `all_links`, only trips that meet at one stop are linked (C_β instead of C_α)."""

    model: str
    start: str
    all_links: bool
    seed: int


@dataclass(frozen=True)
class Trial:
    """The steps are (π⁰, z¹), (π¹, z¹), (π¹, z²) and so on.

    `classical` is the input timetable with its best schedule, in the same model and relation.
    """

    setup: Setup
    steps: Sequence[Figures]
    classical: Figures | None

    def objectives_of(self, plan: Figures) -> tuple[float, float]:
        return plan.travel_time, plan.vehicles if self.setup.model == "TTVS1" else plan.cost

    @property
    def objectives(self) -> Floats:
        """A row for each step: travel time and vehicle objective."""
        return np.array([self.objectives_of(step) for step in self.steps])

    def after(self, step: int) -> Floats:
        """The objectives at a step, or at the end if the run has ended before it."""
        return self.objectives[min(step, len(self.steps) - 1)]


@dataclass(frozen=True)
class Trials:
    all: Sequence[Trial]

    def of(self, model: str, start: str = "IS1", *, all_links: bool = True) -> list[Trial]:
        return [trial for trial in self.all if trial.setup[:3] == (model, start, all_links)]

    def classical(self, model: str, *, all_links: bool) -> Figures | None:
        return self.of(model, all_links=all_links)[0].classical


def setups() -> list[Setup]:
    """IS3 draws no random numbers. The thesis runs TTVS2 with links at one stop only from IS1."""
    return [
        Setup(model, start, all_links, seed)
        for model in MODELS
        for all_links in (True, False)
        for start in (("IS1", "IS2", "IS3") if all_links or model == "TTVS1" else ("IS1",))
        for seed in (SEEDS[:1] if start == "IS3" else SEEDS)
    ]
