"""Operator selection: whether to save vehicles in some component, or to lower the cost somewhere.

As in an adaptive large neighbourhood search, each operator keeps an account of the work that it
has had for little or nothing, and the one with the least for its share goes next.
"""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from timvs.algorithms.search.penalties import log_uniform
from timvs.algorithms.search.rigid.neighbourhoods import (
    around_costly_trip,
    components,
    nearby_lines,
)
from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.support.arrays import Mask


class MoveKind(Enum):
    """The kinds of move differ in what holds a trip during the alternation."""

    POLISHING = "it is drawn back to its published time, at the true price"
    PROXIMAL = "it stays where the last step left it unless a link pays, so no step undoes the last"
    FREE = "nothing does, links cost nothing, and each success asks for one vehicle less"


class RigidMove(NamedTuple):
    """From `start`, serve the open trips with `fewer` vehicles, at first penalties of about `unit`.

    It is given up after `patience` steps that do not lower the violation, or once the moving of
    trips costs more than its `budget`. `breadth` scales the number of candidate links.
    """

    start: RigidSolution
    is_open: Mask
    kind: MoveKind
    unit: float
    patience: int
    fewer: int = 0
    breadth: float = 1.0
    budget: float = math.inf


class MoveResult(NamedTuple):
    """A move has shown so many vehicles to be spare, in so many `steps`. It `is_futile` if even
    violated links could not do with fewer.
    """

    work: int
    steps: int
    saved: int
    has_gained: bool
    is_futile: bool


@dataclass(eq=False)
class _Operator:
    share: float = 1.0
    spent: float = 0.0

    @property
    def turn(self) -> float:
        return self.spent / self.share


@dataclass(eq=False, kw_only=True)
class _PolishingOperator(_Operator):
    """It seeks a lower cost in neighbourhoods of one `size`."""

    size: int


@dataclass(eq=False, kw_only=True)
class _SavingOperator(_Operator):
    """It asks one component for `stride` vehicles at once, and for more while that is easy.

    One that makes free moves waits until its `proximal` counterpart has found it hard.
    """

    is_open: Mask
    stride: int
    proximal: "_SavingOperator | None" = None
    is_hard: bool = False

    def update(self, result: MoveResult) -> None:
        easy, hard = TUNING.stride_steps
        self.is_hard |= not result.saved or result.steps > hard
        if not result.saved:
            self.spent += result.work * (TUNING.futility if result.is_futile else 1)
        if result.saved < self.stride or result.steps > hard:
            self.stride = max(self.stride // 2, 1)
        elif result.steps <= easy and not self.proximal:
            self.stride *= 2


class MoveSelection:
    """Savings come first. Once each component has resisted, each failure buys some polishing.

    Explorers of odd and even `number` begin in different components.
    """

    def __init__(
        self, problem: ShiftProblem, start: RigidSolution, number: int, rng: np.random.Generator
    ) -> None:
        self._problem, self._rng, self._component = problem, rng, components(problem)
        fleets = np.bincount(self._component[start.schedule.last_trips])
        order = np.argsort(-fleets, kind="stable")[: np.count_nonzero(fleets > 1)]
        parts = [(self._component == component, int(fleets[component])) for component in order]
        parts = parts[number % 2 :: 2] + parts[1 - number % 2 :: 2]
        if len(parts) > 1:  # connections may tie one component's timetable to another's
            parts.append((np.ones(len(problem), dtype=bool), start.vehicles))
        self._proximal = [
            _SavingOperator(fleet**0.5, is_open=part, stride=_first_stride(part, fleet))
            for part, fleet in parts
        ]
        self._free = [
            _SavingOperator(TUNING.free_share * op.share, is_open=op.is_open, stride=1, proximal=op)
            for op in self._proximal
            if TUNING.free_share
        ]
        self._polishing = [_PolishingOperator(size=TUNING.least_open_trips)]
        largest = min(int(np.bincount(self._component).max()), TUNING.most_open_trips)
        while (size := self._polishing[-1].size) < largest:
            self._polishing.append(_PolishingOperator(size=min(TUNING.size_factor * size, largest)))
        self._polishing_due, self._must_save = 0.0, False
        self._last: _SavingOperator | _PolishingOperator = self._polishing[0]

    def next_move(self, start: RigidSolution, fewest: int) -> RigidMove:
        """Choose a move that seeks no fleet below the `fewest`."""
        self._must_save = start.vehicles > self._problem.free_vehicles
        if start.vehicles > fewest and self._proximal and self._polishing_due <= 0:
            free = [
                op for op in self._free if self._must_save and op.proximal and op.proximal.is_hard
            ]
            self._last = min(free + self._proximal, key=lambda op: op.turn)
            self._last.stride = min(self._last.stride, start.vehicles - fewest)
            return self._saving_move(start, self._last)
        self._last = min(self._polishing, key=lambda op: op.turn)
        return self._polishing_move(start, self._last.size)

    def update(self, result: MoveResult) -> None:
        """Take note of how the last move went."""
        if isinstance(self._last, _PolishingOperator):
            self._last.spent += result.work / (TUNING.reward if result.has_gained else 1)
            self._polishing_due = (
                self._polishing_due - result.work if self._polishing_due > 0 else 0
            )
            return
        self._last.update(result)
        if not (result.saved or result.is_futile) and all(op.spent for op in self._proximal):
            self._polishing_due += result.work * TUNING.polishing_per_failure[self._must_save]

    def _polishing_move(self, start: RigidSolution, size: int) -> RigidMove:
        problem, rng = self._problem, self._rng
        return RigidMove(
            start,
            around_costly_trip(problem, self._component, start, size, rng),
            MoveKind.POLISHING,
            unit=problem.unit * log_uniform(rng, *TUNING.polishing_penalties),
            patience=int(log_uniform(rng, *TUNING.patience)),
        )

    def _saving_move(self, start: RigidSolution, operator: _SavingOperator) -> RigidMove:
        problem, rng, is_free = self._problem, self._rng, operator.proximal is not None
        vehicle_value = math.inf if self._must_save else problem.instance.fleet.vehicle_cost
        return RigidMove(
            start,
            nearby_lines(problem, operator.is_open, TUNING.most_open_trips, rng),
            MoveKind.FREE if is_free else MoveKind.PROXIMAL,
            unit=problem.unit * log_uniform(rng, *TUNING.saving_penalties),
            patience=int(log_uniform(rng, *TUNING.free_patience if is_free else TUNING.patience)),
            fewer=operator.stride,
            breadth=rng.uniform(*TUNING.free_breadth if is_free else TUNING.saving_breadth),
            budget=TUNING.overspend * operator.stride * vehicle_value,
        )


def _first_stride(part: Mask, fleet: int) -> int:
    return math.ceil(TUNING.first_stride * fleet * min(TUNING.most_open_trips / part.sum(), 1))
