"""All that a timetable must meet, in one form: lower ≤ time of head − time of tail ≤ upper.

The node after the last event is the *origin*, whose time is 0. A bound on one event's time is
thus a constraint from the origin. Models, kernels, export and evaluation all read this form.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from timvs.support.arrays import Ints, Mask, Rows

UNBOUNDED = 2**60


class Reason(IntEnum):
    ACTIVITY = 0
    NOT_NEGATIVE = 1
    WINDOW = 2
    SHIFT = 3
    SPACING = 4
    HEADWAY = 5
    LINK = 6
    FIXED_LINE = 7
    FIXED_TIME = 8
    CONNECTION = 9
    THROUGH = 10
    ALIKE = 11


@dataclass(frozen=True, eq=False)
class Constraints(Rows):
    """`source` is the id of the activity, where there is one. Only `upper` may be UNBOUNDED."""

    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    reason: Ints
    source: Ints

    @classmethod
    def of(
        cls,
        reason: Reason,
        tail: ArrayLike,
        head: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike = UNBOUNDED,
        source: ArrayLike = 0,
    ) -> Self:
        columns = np.broadcast_arrays(tail, head, lower, upper, int(reason), source)
        return cls(*(np.array(column, dtype=np.int64, ndmin=1) for column in columns))

    def spans(self, times: Ints) -> Ints:
        with_origin = np.append(times, 0)
        return with_origin[self.head] - with_origin[self.tail]

    def broken_by(self, times: Ints) -> Mask:
        spans = self.spans(times)
        return (spans < self.lower) | (spans > self.upper)

    def measured_from(self, times: Ints) -> "Constraints":
        """The same constraints on the shifts from a timetable."""
        spans = self.spans(times)
        upper = np.where(self.upper < UNBOUNDED, self.upper - spans, UNBOUNDED)
        return replace(self, lower=self.lower - spans, upper=upper)

    def on_grid(self, times: Ints, step: int) -> "Constraints":
        """As tight as can be for the timetables that differ from one by multiples of a step.

        The vertices of a linear program over such constraints are on that grid themselves.
        """
        if step == 1:
            return self
        lower, upper = bounds_on_grid(self.lower, self.upper, self.spans(times), step)
        return replace(self, lower=lower, upper=upper)

    def merged(self) -> "Constraints":
        """One row for each pair of nodes, with its tightest bounds and any of its reasons."""
        ordered = self[np.lexsort((self.head, self.tail))]
        new = (np.diff(ordered.tail, prepend=-1) != 0) | (np.diff(ordered.head, prepend=-1) != 0)
        starts = np.flatnonzero(new)
        rows = ordered[starts]
        lower = np.maximum.reduceat(ordered.lower, starts)
        upper = np.minimum.reduceat(ordered.upper, starts)
        return Constraints(rows.tail, rows.head, lower, upper, rows.reason, rows.source)

    def arcs(self) -> "Arcs":
        """The auxiliary network of Lemma 2.58."""
        rows, bounded = np.arange(len(self)), self.upper < UNBOUNDED
        forward = Arcs(self.tail, self.head, self.upper, rows)[bounded]
        return Arcs.join(forward, Arcs(self.head, self.tail, -self.lower, rows))


def bounds_on_grid(lower: Ints, upper: Ints, spans: Ints, step: int) -> tuple[Ints, Ints]:
    """Bounds rounded inwards to the values that differ from `spans` by multiples of a step."""
    rounded = np.where(upper < UNBOUNDED, upper - (upper - spans) % step, UNBOUNDED)
    return lower + (spans - lower) % step, rounded


@dataclass(frozen=True, eq=False)
class Arcs(Rows):
    """Each says: time of head ≤ time of tail + length. `row` is the constraint that it is from."""

    tail: Ints
    head: Ints
    length: Ints
    row: Ints

    @classmethod
    def none(cls) -> Self:
        return cls(*(np.empty(0, dtype=np.int64) for _ in range(4)))

    @classmethod
    def holding(cls, events: Ints, times: Ints) -> Self:
        """Two arcs for each of some events, which hold it at its time in a timetable."""
        origin = np.full(len(events), len(times))
        ends = np.append(origin, events), np.append(events, origin)
        return cls(*ends, np.append(times[events], -times[events]), np.tile(events, 2))

    def excess(self, times: Ints) -> Ints:
        """By how many seconds each arc is exceeded; negative where it has room."""
        with_origin = np.append(times, 0)
        return with_origin[self.head] - with_origin[self.tail] - self.length
