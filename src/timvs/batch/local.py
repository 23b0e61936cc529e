"""Tasks on the local cores."""

from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any, TypeVar

from timvs.support.pool import WorkerPool

R = TypeVar("R")
Task = tuple[Any, Any]
"""A function's two arguments: its own, and a large one that many tasks share."""


def run_locally(
    function: Callable[[Any, Any], R], tasks: Sequence[Task], processes: int
) -> Generator[tuple[int, R | Exception], None, None]:
    """Yield each task's position and result, as it ends. At most `processes` run at a time.

    A process that dies takes only its own task with it, and all of them end with the caller.
    """
    processes = min(processes, len(tasks))
    with WorkerPool([partial(_unpacking, function)] * processes, processes) as pool:
        yield from pool.as_completed(tasks)


def _unpacking(function: Callable[[Any, Any], R]) -> Callable[[Task], R]:
    return lambda task: function(*task)
