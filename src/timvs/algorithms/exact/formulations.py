"""The integer programs, and the way from their solutions back to plans."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.steps import Steps
from timvs.errors import NoPlanError
from timvs.models import indexed, integrated
from timvs.models.solver import Model
from timvs.problem.plan import Plan, Schedule
from timvs.problem.reduction import Reduction
from timvs.problem.slots import Slots

_LARGEST_INDEXED = 300_000


class Formulation(Protocol):
    """Its optimum is a lower bound. `share` is its part of the time that is left."""

    @property
    def share(self) -> float: ...

    @property
    def model(self) -> Model: ...

    def start_from(self, plan: Plan) -> None: ...

    def plan(self) -> Plan | None:
        """A plan that is made from the model's solution, though not always as good."""


def formulations(bounds: Bounds) -> Iterator[Formulation]:
    """The stronger first."""
    if bounds.slots is not None and bounds.slots.size <= _LARGEST_INDEXED:
        yield Indexed(bounds, bounds.slots)
    yield BigM(bounds)


@dataclass(frozen=True)
class Indexed:
    bounds: Bounds
    slots: Slots

    @property
    def share(self) -> float:
        return 1.0 if self.slots.length == self.slots.grain else 0.8

    @cached_property
    def model(self) -> Model:
        instance = self.bounds.steps.instance
        model = indexed.indexed_model(instance, self.slots, integral=True)
        indexed.add_passengers(model, instance, self.slots, self.bounds.times)
        return model

    def start_from(self, plan: Plan) -> None:
        indexed.start_indexed(self.model, self.slots, self.bounds.times, plan)

    def plan(self) -> Plan | None:
        steps = self.bounds.steps
        times = indexed.whole_times(self.model, self.bounds.times)
        return _timetabled(steps, steps.best_schedule(times))


@dataclass(frozen=True)
class BigM:
    bounds: Bounds
    share: float = 1.0

    @cached_property
    def model(self) -> Model:
        return integrated.big_m_model(self.bounds.steps.instance, self._reduction)

    def start_from(self, plan: Plan) -> None:
        integrated.start_big_m(self.model, self._reduction, plan)

    def plan(self) -> Plan | None:
        return _timetabled(self.bounds.steps, integrated.schedule_of(self.model, self._reduction))

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction.of(self.bounds.steps.instance, self.bounds.times)


def _timetabled(steps: Steps, schedule: Schedule) -> Plan | None:
    """A solver's tolerance times a big M can let a schedule pass that no timetable fits."""
    try:
        return None if schedule.has_cycle else Plan(steps.best_timetable(schedule), schedule)
    except NoPlanError:
        return None
