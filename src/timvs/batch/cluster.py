"""Tasks on a Dask cluster."""

import logging
import warnings
from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeVar

from timvs.batch.local import Task
from timvs.support.errors import InputError

log = logging.getLogger(__name__)

R = TypeVar("R")

CONNECT_SECONDS = 10


def run_on_cluster(
    function: Callable[[Any, Any], R], tasks: Sequence[Task], address: str
) -> Generator[tuple[int, R | Exception], None, None]:
    """Yield each task's position and result, as it ends. A lost worker's tasks go to another."""
    with _connect(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            log.warning("The scheduler at %s has no workers yet; waiting for one.", address)
        # Scattered data would be lost with its worker. The result of a task is made again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            distinct = {id(shared): shared for _, shared in tasks}
            sent = {key: client.submit(_same, data, pure=False) for key, data in distinct.items()}
        positions = {
            client.submit(function, own, sent[id(shared)], pure=False): position
            for position, (own, shared) in enumerate(tasks)
        }
        for future in as_completed(list(positions), loop=client.loop):
            try:
                result = future.result()
            except Exception as error:
                result = error
            if isinstance(result, Exception) and future.status != "error":
                raise InputError(
                    f"the scheduler at {address} is gone. Start it and the batch again; the runs "
                    "that have ended are kept."
                )
            yield positions.pop(future), result
            future.release()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "tim_vs_scheduler needs Dask, which is not installed. Install the package "
            "distributed, or timvs with its extra `cluster`."
        ) from None
    # The client logs a lost connection with a traceback; we say it in words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(
            f"tim_vs_scheduler: no scheduler answers at {address!r} ({error}). Give the address "
            "that `dask scheduler` prints, such as tcp://HOST:8786."
        ) from None


def _same(data: R) -> R:
    return data
