"""A generator that runs in a process of its own.

Solvers overrun their time limits and ignore signals, but a process can always be ended. It is
started afresh and not forked, since Pyomo's capture of a solver's log can deadlock after a fork,
and unlike `multiprocessing` it does not import the caller's script again.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import Enum
from typing import IO, Any, Self

from timvs.support.clock import clock_environment
from timvs.support.errors import NoPlanError, TimvsError

_START = "import sys; sys.path[:] = sys.argv[1:]; from timvs.support.worker import serve; serve()"
_inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()


class Signal(Enum):
    NOTHING_YET = "nothing yet"
    FINISHED = "finished"


class WorkerLostError(NoPlanError):
    """The process died without a word, as it does when the system runs out of memory."""


class Worker:
    """Runs `function(*arguments)`, which can read what is sent to it from `messages()`."""

    def __init__(self, function: Callable[..., Iterator[Any]], *arguments: Any) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | clock_environment() | {"OPENBLAS_NUM_THREADS": "1"},
            # Ctrl-C is for the caller alone. The first says so on POSIX, the second on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._received: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=job, daemon=True) for job in (self._write, self._read)
        ]
        for thread in self._threads:
            thread.start()
        self.send((function, arguments))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        _end_tree(self._process.pid)
        self._outbox.put(None)
        self._process.wait()

    def send(self, message: Any) -> None:
        self._outbox.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def receive(self, timeout: float | None = None) -> Any:
        """The generator's next item, or a Signal. What the generator raises is raised here."""
        try:
            item = self._received.get(timeout=timeout)
        except queue.Empty:
            return Signal.NOTHING_YET
        if isinstance(item, BaseException):
            raise item
        return item

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(message)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout is not None
        _forward(self._process.stdout, self._received)
        self._received.put(WorkerLostError("the solving process died, perhaps for lack of memory."))


def _end_tree(pid: int) -> None:
    """End a process and all that it has started: its own workers, and solvers' programs."""
    import psutil  # only on demand: most workers start none

    with suppress(psutil.Error):
        process = psutil.Process(pid)
        with suppress(psutil.Error):
            process.suspend()  # so that it starts no other meanwhile
            for child in process.children():
                _end_tree(child.pid)
        process.kill()


def messages() -> Iterator[Any]:
    """Inside a worker: what its owner sends."""
    while True:
        yield _inbox.get()


def serve() -> None:
    """The life of a worker's process. It ends when its owner does."""
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    orders = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    # Solvers print. And on Windows, loading a library hangs while standard input is being read.
    for stream in (sys.stdin, sys.stdout):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream.fileno())

    def listen() -> None:
        _forward(orders, _inbox)
        os._exit(0)

    def report(item: object) -> None:
        try:
            results.write(pickle.dumps(item, pickle.HIGHEST_PROTOCOL))
            results.flush()
        except BrokenPipeError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        function, arguments = _inbox.get()
        for item in function(*arguments):
            report(item)
        report(Signal.FINISHED)
    except TimvsError as error:
        report(error)
    except MemoryError:
        report(WorkerLostError("the solving process ran out of memory."))
    except Exception:
        report(RuntimeError(f"in the solving process:\n{traceback.format_exc()}"))
    os._exit(0)


def _forward(pipe: IO[bytes], into: queue.SimpleQueue[Any]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            into.put(pickle.load(pipe))
