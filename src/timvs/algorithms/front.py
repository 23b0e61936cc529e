"""The one driver of a front: its two ends, the points between them and, if asked, their proofs.

What a point is, and how it is searched, is the matter of a sweep. `pareto/` has those for travel
time against vehicles or cost, and for the cheapest plan of each size of fleet.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, TypeVar

from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.support.clock import Clock

AnyFront = TypeVar("AnyFront", covariant=True)
Point: TypeAlias = Any
"""What a sweep is to solve for one point, such as a goal or a size of fleet."""


@dataclass(frozen=True)
class FrontTuning:
    seconds_between_fronts: float = 1.0
    """Each front is sent whole to the supervising process, so it is not sent after every gain."""
    inner_patience: float = 0.3
    """A point between the ends starts near its optimum, so it has this share of the rounds."""
    day_types_patience: float = 0.05
    """With day types it has this share, since their rounds are long and one vehicle is sought."""
    most_sizes: int = 40
    """No more sizes of fleet between the ends get a search of their own."""
    passes: tuple[int, int] = (1, 2)
    """Over the sizes of fleet, without a time limit and with one. The second mends what the first
    had to guess about the neighbouring sizes."""
    work_per_size: int = 1_500_000
    """For rigid trips without a time limit. It is about one round of the search."""
    finest_cost_step: float = 1e-6
    """As a share of the cost. Solvers cannot tell closer costs apart."""


TUNING = FrontTuning()


class Sweep(Protocol[AnyFront]):
    """A way to search a front point by point, which keeps all that it has found.

    Points are drawn one at a time, so each may depend on the results before it.
    """

    def ends(self) -> Iterable[Point]:
        """The points that span the front, which get the most time."""

    def inner_points(self) -> Iterable[tuple[Point, int]]:
        """The other points, each with the number of those still to come, itself included."""

    def search(self, point: Point, clock: Clock) -> Iterable[object]:
        """Search for one point, and yield whenever the front may have changed."""

    def front(self) -> AnyFront:
        """The front so far."""


class ProvableSweep(Sweep[AnyFront], Protocol):
    def unproven_points(self) -> Iterable[tuple[Point, int]]:
        """The points whose proofs make the front complete, counted as the inner ones are."""

    def prove(self, point: Point, clock: Clock) -> bool:
        """Solve one point exactly, and return whether that has left nothing open."""

    def final_front(self, *, is_complete: bool) -> AnyFront: ...


def search_points(sweep: Sweep[AnyFront], clock: Clock) -> Iterator[AnyFront]:
    """Yield ever better fronts. The points between the ends share the time equally."""

    def changes() -> Iterator[object]:
        for point in sweep.ends():
            yield from sweep.search(point, clock.share(TIME_BUDGET.front_end))
        for point, to_come in sweep.inner_points():
            if clock.expired:
                return
            yield from sweep.search(point, clock.share(1 / to_come))

    yield sweep.front()
    pause = Clock(0)
    for _ in changes():
        if pause.expired:
            yield sweep.front()
            pause = Clock(TUNING.seconds_between_fronts)
    yield sweep.front()


def prove_points(sweep: ProvableSweep[AnyFront], clock: Clock) -> Iterator[AnyFront]:
    """Yield the front after each proof. The last one says whether it is complete."""
    is_complete = True
    for point, to_come in sweep.unproven_points():
        if clock.expired:
            is_complete = False
            break
        is_complete &= sweep.prove(point, clock.share(1 / to_come))
        yield sweep.front()
    yield sweep.final_front(is_complete=is_complete)
