"""The one pool of workers, which every search and the batches use to work on several cores."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack
from typing import Generic, Self, TypeVar

from timvs.support.worker import Signal, Worker, WorkerLostError, messages

Task = TypeVar("Task")
Result = TypeVar("Result")

_POLL_SECONDS = 0.02
_MEMBERS_WITHOUT_LIMIT = 2
_MOST_MEMBERS = 8


class WorkerPool(Generic[Task, Result]):
    """Members that each turn a task into a result, and keep their state from one to the next.

    Each of the `builders` is called once, where its member lives, and returns the member: a
    function or any callable object. The last `processes` members get a process each, so their
    builders, tasks and results must pickle. The others work in the caller's process, in turn.
    Results come in the order of the members, so they do not depend on where those live.
    All processes end with the `with` block.
    """

    def __init__(
        self, builders: Sequence[Callable[[], Callable[[Task], Result]]], processes: int
    ) -> None:
        self._builders, self._local_tasks = builders, list[Task]()
        local = len(builders) - processes
        with ExitStack() as stack:
            self._workers = [stack.enter_context(Worker(_serve, b)) for b in builders[local:]]
            self._local = [build() for build in builders[:local]]
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def __len__(self) -> int:
        return len(self._builders)

    def map(self, tasks: Sequence[Task]) -> list[Result]:
        """Give each member one task, and wait for all results."""
        self.start(tasks)
        return self.finish()

    def start(self, tasks: Sequence[Task]) -> None:
        """Give each member one task. The caller may do other work until it calls `finish`."""
        self._local_tasks = list(tasks[: len(self._local)])
        for worker, task in zip(self._workers, tasks[len(self._local) :], strict=True):
            worker.send(task)

    def finish(self) -> list[Result]:
        """Let the members in this process do their tasks, and wait for the others."""
        results = [work(task) for work, task in zip(self._local, self._local_tasks, strict=True)]
        return results + [worker.receive() for worker in self._workers]

    def as_completed(
        self, tasks: Sequence[Task]
    ) -> Generator[tuple[int, Result | Exception], None, None]:
        """Give any number of tasks to whichever process is idle, and yield each task's position
        and result as it ends. A process that fails takes only its own task with it.
        """
        assert not self._local, "a member in this process would hold up the others"
        waiting, running = deque(enumerate(tasks)), dict[int, int]()
        while waiting or running:
            for member, worker in enumerate(self._workers):
                if waiting and member not in running:
                    running[member], task = waiting.popleft()
                    worker.send(task)
            time.sleep(_POLL_SECONDS)
            for member in list(running):
                try:
                    result = self._workers[member].receive(0)
                except (WorkerLostError, RuntimeError) as error:
                    result, successor = error, Worker(_serve, self._builders[member])
                    self._workers[member] = self._stack.enter_context(successor)
                if result is not Signal.NOTHING_YET:
                    yield running.pop(member), result


def pool_size(cores: int, *, has_time_limit: bool, is_small: bool = False) -> tuple[int, int]:
    """Return the members of a search's pool, and how many of them get a process.

    Without a time limit there are always two members, so that the number of cores does not change
    the result. With one, there is a member for each core. A problem `is_small` if it is solved
    before a process has started.
    """
    members = min(cores, _MOST_MEMBERS) if has_time_limit else _MEMBERS_WITHOUT_LIMIT
    return members, 0 if is_small else min(cores, members) - 1


def _serve(build: Callable[[], Callable[[Task], Result]]) -> Iterator[Result]:
    return map(build(), messages())
