"""Operator selection: whether to save vehicles in some component, or to lower the cost somewhere.

As in an adaptive large neighbourhood search, each operator keeps an account of the work that it
has had for little or nothing, and the one with the least for its share goes next.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from timvs.algorithms.search.rigid.neighbourhoods import (
    around_costly_trip,
    components,
    nearby_lines,
    overlaps,
)
from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.sampling import log_uniform


class MoveKind(Enum):
    """The kinds of move differ in what holds a trip during the alternation."""

    POLISHING = "it is drawn back to its published time, at the true price"
    PROXIMAL = "it stays where the last step left it unless a link pays, so no step undoes the last"
    FREE = "nothing does, links cost nothing, and each success asks for one vehicle less"


class RigidMove(NamedTuple):
    """From `start`, serve the open trips with so many `fewer` vehicles on each day.

    Its first penalties are about `unit`. It is given up after `patience` steps that do not lower
    the violation, or once the moving of trips costs more than its `budget`. `breadth` scales the
    number of candidate links.
    """

    start: RigidSolution
    is_open: Mask
    kind: MoveKind
    unit: float
    patience: int
    fewer: Ints
    breadth: float = 1.0
    budget: float = math.inf


class MoveResult(NamedTuple):
    """A move has shown so many vehicles to be spare on each day, in so many `steps`. It
    `is_futile` if even violated links could not do with fewer.
    """

    work: int
    steps: int
    saved: Ints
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
    """It asks one component for `stride` vehicles on one day, and for more while that is easy.

    One that makes free moves waits until its `proximal` counterpart has found it hard.
    """

    day: int
    is_inside: Mask
    stride: int
    proximal: "_SavingOperator | None" = None
    is_hard: bool = False

    @property
    def is_ready(self) -> bool:
        return self.proximal is None or self.proximal.is_hard

    def update(self, result: MoveResult, share_of_work: float) -> None:
        (easy, hard), saved = TUNING.stride_steps, int(result.saved[self.day])
        self.is_hard |= not saved or result.steps > hard
        if not saved:
            self.spent += share_of_work * result.work * (TUNING.futility if result.is_futile else 1)
        if saved < self.stride or result.steps > hard:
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
        self._first, self._is_similar = start, overlaps(problem) >= TUNING.similar_days
        self._proximal = self._saving_operators(start, number)
        self._free = [
            replace(op, share=TUNING.free_share * op.share, stride=1, proximal=op)
            for op in self._proximal
            if TUNING.free_share
        ]
        self._polishing = [_PolishingOperator(size=TUNING.least_open_trips)]
        sizes = np.bincount(self._component * len(problem.days) + problem.day)
        largest = min(int(sizes.max()), TUNING.most_open_trips)
        while (size := self._polishing[-1].size) < largest:
            self._polishing.append(_PolishingOperator(size=min(TUNING.size_factor * size, largest)))
        self._polishing_due, self._must_save, self._due = 0.0, False, self._proximal
        self._charged: dict[_SavingOperator, float] = {}
        self._last: _SavingOperator | _PolishingOperator = self._polishing[0]

    def next_move(self, start: RigidSolution, fewest: Ints) -> RigidMove:
        """Choose a move that seeks no day's vehicles below the `fewest`.

        A day is worth its share of the dates, and those that set the fleet as much again.
        """
        is_over, spare = start.vehicles > self._problem.free_vehicles, start.vehicles - fewest
        self._must_save, is_busiest = bool(is_over.any()), start.vehicles == start.fleet
        free = [op for op in self._free if is_over[op.day] and op.is_ready]
        self._due = [op for op in self._proximal if spare[op.day] > 0]
        if self._due and self._polishing_due <= 0:
            worth = self._problem.shares + is_busiest / is_busiest.sum()
            operators = [op for op in free if spare[op.day] > 0] + self._due
            self._last = min(operators, key=lambda op: op.turn / worth[op.day])
            self._last.stride = min(self._last.stride, int(spare[self._last.day]))
            move = self._saving_move(start, self._last, spare)
            self._charged = self._sharing(self._last, move.fewer, worth)
            return move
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
        for operator, share in self._charged.items():
            operator.update(result, share)
        if not (result.saved.any() or result.is_futile) and all(op.spent for op in self._due):
            self._polishing_due += result.work * TUNING.polishing_per_failure[self._must_save]

    def _sharing(
        self, chosen: _SavingOperator, fewer: Ints, worth: Floats
    ) -> dict[_SavingOperator, float]:
        """Return the same operator of all days that a move asks, with their shares of its work.

        They all learn from it, or many similar days would each repeat the same failure.
        """
        peers = [
            op
            for op in (self._free if chosen.proximal else self._proximal)
            if op is chosen or (op.is_inside is chosen.is_inside and fewer[op.day])
        ]
        total = sum(worth[op.day] for op in peers)
        return {op: float(worth[op.day] / total) for op in peers}

    def _polishing_move(self, start: RigidSolution, size: int) -> RigidMove:
        problem, rng = self._problem, self._rng
        return RigidMove(
            start,
            around_costly_trip(problem, self._component, start, size, rng),
            MoveKind.POLISHING,
            unit=problem.unit * log_uniform(rng, *TUNING.polishing_penalties),
            patience=int(log_uniform(rng, *TUNING.patience)),
            fewer=np.zeros_like(start.vehicles),
        )

    def _saving_operators(self, start: RigidSolution, number: int) -> list[_SavingOperator]:
        """One for each component and day, in the order in which they are first tried."""
        problem, component, operators = self._problem, self._component, []
        lasts = problem.by_day(start.schedule.last_trips)
        insides = [component == each for each in range(component.max() + 1)]
        everything = np.ones(len(problem), dtype=bool)
        for day in np.lexsort((-problem.shares, -start.vehicles)).tolist():
            fleets = np.bincount(component[lasts[day]])
            order = np.argsort(-fleets, kind="stable")[: np.count_nonzero(fleets > 1)]
            parts = [(insides[each], int(fleets[each])) for each in order]
            parts = parts[number % 2 :: 2] + parts[1 - number % 2 :: 2]
            if len(parts) > 1:  # connections may tie one component's timetable to another's
                parts.append((everything, len(lasts[day])))
            for is_inside, fleet in parts:
                open_share = TUNING.most_open_trips / (is_inside & (problem.day == day)).sum()
                stride = math.ceil(TUNING.first_stride * fleet * min(open_share, 1))
                operators.append(
                    _SavingOperator(fleet**0.5, day=day, is_inside=is_inside, stride=stride)
                )
        return operators

    def _saving_move(
        self, start: RigidSolution, operator: _SavingOperator, spare: Ints
    ) -> RigidMove:
        problem, rng, is_free = self._problem, self._rng, operator.proximal is not None
        fewer = np.clip(self._savings(start, operator), 0, np.maximum(spare, 0))
        is_busiest = start.vehicles == start.fleet
        value = float(problem.vehicle_values(is_busiest & fewer[is_busiest].all()) @ fewer)
        must_save = (start.vehicles > problem.free_vehicles)[fewer > 0].any()
        is_inside = operator.is_inside & (fewer > 0)[problem.day]
        return RigidMove(
            start,
            nearby_lines(problem, is_inside, TUNING.most_open_trips * int((fewer > 0).sum()), rng),
            MoveKind.FREE if is_free else MoveKind.PROXIMAL,
            unit=problem.unit * log_uniform(rng, *TUNING.saving_penalties),
            patience=int(log_uniform(rng, *TUNING.free_patience if is_free else TUNING.patience)),
            fewer=fewer,
            breadth=rng.uniform(*TUNING.free_breadth if is_free else TUNING.saving_breadth),
            budget=math.inf if must_save else TUNING.overspend * value,
        )

    def _savings(self, start: RigidSolution, operator: _SavingOperator) -> Ints:
        """The vehicles to ask of each day. The operator's own is asked for its stride.

        What saves a vehicle on one day mostly does on similar ones, so these are asked to catch up
        with it. The fleet falls only if all the busiest days do. But a day that has no more to give
        would spoil every such move, so once saving is hard, each of the two rules holds by chance.
        """
        problem, day, stride = self._problem, operator.day, operator.stride
        lasts = (each.schedule.last_trips for each in (self._first, start))
        first, now = (problem.count_by_day(last[operator.is_inside[last]]) for last in lasts)
        is_hard = operator.is_hard or operator.proximal is not None
        with_similar, with_busiest = self._rng.random(2) < (TUNING.company if is_hard else 1)
        savings = stride * (np.arange(len(now)) == day)
        if with_similar:
            saved = first - now
            savings = self._is_similar[day] * (saved[day] + stride - saved)
        if with_busiest and start.vehicles[day] == start.fleet:
            savings = np.maximum(savings, start.vehicles - start.fleet + stride)
        return np.minimum(
            savings, np.minimum(stride, np.maximum(now - 1, np.arange(len(now)) == day))
        )
