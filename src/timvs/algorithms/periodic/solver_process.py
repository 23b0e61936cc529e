"""Solvers overrun their limits and ignore signals, so they run in a process that can be ended."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.support.clock import Clock
from timvs.support.worker import Signal, Worker

Finding = TypeVar("Finding")

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class PeriodicOptions:
    """The solver `auto` is HiGHS, and is called for a timetable only where it has a chance."""

    solver: str = "auto"
    seed: int = 0
    cores: int = 1


def solver_findings(
    method: Callable[..., Iterator[Finding]], options: PeriodicOptions, clock: Clock, *problem: Any
) -> Generator[Finding | None, None, None]:
    """What `method(*problem, solver)` yields until it ends or the time is up, and None a few times
    a second while it has nothing new.
    """
    solvers_clock = clock.share(TIME_BUDGET.periodic_solver)
    with Worker(_with_solver, method, options, solvers_clock, problem) as worker:
        while not clock.expired:
            if (news := worker.receive(_POLL_SECONDS)) is Signal.FINISHED:
                return
            yield None if news is Signal.NOTHING_YET else news


def _with_solver(
    method: Callable[..., Iterator[Finding]],
    options: PeriodicOptions,
    clock: Clock,
    problem: tuple[Any, ...],
) -> Iterator[Finding]:
    from timvs.models.solver import Solver  # only the worker pays for importing Pyomo

    return method(*problem, Solver(options.solver, options.seed, clock, options.cores))
