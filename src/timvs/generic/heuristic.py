"""Algorithms 5 and 6: solve (IP1) for z and for π in turn."""

from collections.abc import Iterator
from dataclasses import dataclass

from numpy.typing import ArrayLike

from timvs.generic.problem import GenericProblem
from timvs.generic.start import Start
from timvs.support.arrays import Ints
from timvs.support.clock import Clock
from timvs.support.errors import InputError


@dataclass(frozen=True, eq=False)
class GenericResult:
    """A feasible solution. `history` has (c·π, C·z) after each step that led to it."""

    pi: Ints
    z: Ints
    history: tuple[tuple[float, float], ...]

    @property
    def objectives(self) -> tuple[float, float]:
        """c·π and C·z."""
        return self.history[-1]


@dataclass(frozen=True)
class GenericRun:
    """What the heuristic is given."""

    problem: GenericProblem
    start: Start
    solver: str
    seed: int
    max_rounds: int
    clock: Clock


def solve_generic(
    problem: GenericProblem,
    *,
    pi: ArrayLike | None = None,
    z: ArrayLike | None = None,
    solver: str = "highs",
    max_iterations: int = 100,
    time_limit: float | None = None,
    seed: int = 0,
) -> GenericResult:
    """Run Algorithm 5 from the start `pi`, or Algorithm 6 from the start `z`.

    It ends when a solution repeats, after `max_iterations` rounds of two steps, or after
    `time_limit` seconds. Raises InputError for a start that breaks its rows and for an
    unbounded step, and NoPlanError if the start cannot be completed to a solution.
    """
    given = [(name, point) for name, point in (("pi", pi), ("z", z)) if point is not None]
    if len(given) != 1:
        raise InputError("give one start: pi for Algorithm 5, or z for Algorithm 6.")
    if max_iterations < 1:
        raise InputError(f"max_iterations cannot be {max_iterations}. Give 1 or more.")
    start = Start.checked(problem, *given[0])
    *_, last = alternate(
        GenericRun(problem, start, solver, seed, max_iterations, Clock(time_limit))
    )
    return last


def alternate(run: GenericRun) -> Iterator[GenericResult]:
    """Yield the solution after each step. Neither objective ever rises (Lemma 3.13)."""
    history: list[tuple[float, float]] = []
    seen: set[bytes] = set()
    for pi, z in _solutions(run):
        history.append(run.problem.objectives(pi, z))
        yield GenericResult(pi, z, tuple(history))
        # An unchanged objective is no reason to stop: another optimum may allow more (§3.4.5).
        key = pi.tobytes() + z.tobytes()
        if key in seen or len(history) >= 2 * run.max_rounds or run.clock.expired:
            return
        seen.add(key)


def _solutions(run: GenericRun) -> Iterator[tuple[Ints, Ints]]:
    from timvs.generic.steps import GenericSteps  # only on demand: Pyomo takes long to import
    from timvs.models.solver import Solver

    steps = GenericSteps(run.problem, Solver(run.solver, run.seed, run.clock))
    pi, z = run.start.point, None
    if run.start.name == "z":
        pi, z = steps.best_pi(run.start.point, None), run.start.point
        yield pi, z
    while True:
        z = steps.best_z(pi, z)
        yield pi, z
        pi = steps.best_pi(z, pi)
        yield pi, z
