"""Tasks on the local cores."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, TypeVar

from timvs.support.worker import Signal, Worker, WorkerLostError, messages

R = TypeVar("R")
Task = tuple[Any, Any]
"""A function's two arguments: its own, and a large one that many tasks share."""

_POLL_SECONDS = 0.02


def run_locally(
    function: Callable[[Any, Any], R], tasks: Sequence[Task], lanes: int
) -> Generator[tuple[int, R | Exception], None, None]:
    """Yield each task's position and result, as it ends. At most `lanes` run at a time.

    A process that dies takes only its own task with it, and all of them end with the caller.
    """
    waiting = deque(enumerate(tasks))
    idle: list[Worker] = []
    busy: dict[Worker, int] = {}
    with ExitStack() as workers:
        while waiting or busy:
            while waiting and len(busy) < lanes:
                worker = idle.pop() if idle else workers.enter_context(Worker(_serve, function))
                busy[worker], task = waiting.popleft()
                worker.send(task)
            time.sleep(_POLL_SECONDS)
            for worker in list(busy):
                try:
                    result = worker.receive(0)
                except (WorkerLostError, RuntimeError) as error:
                    yield busy.pop(worker), error
                    continue
                if result is not Signal.NOTHING_YET:
                    idle.append(worker)
                    yield busy.pop(worker), result


def _serve(function: Callable[[Any, Any], R]) -> Iterator[R]:
    return (function(*task) for task in messages())
