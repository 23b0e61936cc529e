"""What the periodic search is asked: a timetable alone, or one with its vehicles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from timvs.algorithms.periodic.archive import Candidate
from timvs.algorithms.periodic.circulations import least_figures, with_best_circulations
from timvs.algorithms.periodic.contraction import Contraction, contract_fixed, tie_copies
from timvs.algorithms.periodic.tuning import PERIODIC_TUNING
from timvs.problem.periodic.fixed_times import without_anchor
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.pesp import Pesp
from timvs.problem.periodic.plan import figures_of
from timvs.problem.plan import Figures
from timvs.support.arrays import Ints

_WORK_PER_ELEMENT, _WORK_PER_TRIP = 60.0, 1200.0
"""In a sweep. An element is an event or an activity."""


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """Timetables of `pesp`, which the moves see through a `contraction`. No timetable has a figure
    below those of `least`. Without an `instance`, the only figure is the weighted slack.
    """

    pesp: Pesp
    contraction: Contraction
    least: Figures
    instance: PeriodicInstance | None = None

    @classmethod
    def of_timetables(cls, pesp: Pesp, start: Ints | None) -> Self:
        fixed = contract_fixed(pesp)
        least = Figures(fixed.fixed_slack, 0, 0.0)
        return cls(pesp, _with_ties(fixed, start), least)

    @classmethod
    def of_plans(cls, instance: PeriodicInstance, start: Ints) -> Self:
        contraction = _with_ties(contract_fixed(instance.pesp), start)
        return cls(instance.pesp, contraction, least_figures(instance), instance)

    @cached_property
    def sweep_work(self) -> float:
        pesp = self.contraction.pesp
        trips = 0 if self.instance is None else len(self.instance.trips)
        return (
            _WORK_PER_ELEMENT * (pesp.event_count + len(pesp.relevant().tail))
            + _WORK_PER_TRIP * trips
        )

    @property
    def round_work(self) -> float:
        return min(PERIODIC_TUNING.round_sweeps * self.sweep_work, PERIODIC_TUNING.most_round_work)

    @property
    def round_seconds(self) -> float:
        return self.round_work * 1e-9

    def own_times(self, times: Ints) -> Ints:
        """Those of the instance's events."""
        return times if self.instance is None else without_anchor(times, self.instance.network)

    def candidate(self, times: Ints) -> Candidate:
        """With all figures but the journey time."""
        broken, slack = self.pesp.score(times)
        if self.instance is None:
            return Candidate(times, Figures(slack, 0, 0.0), broken)
        plan = with_best_circulations(self.instance, self.own_times(times))
        return Candidate(times, figures_of(self.instance, plan), broken)


def _with_ties(fixed: Contraction, start: Ints | None) -> Contraction:
    return fixed.then(tie_copies(fixed.pesp, None if start is None else fixed.restrict(start)))
