"""Routers on the other cores. Each dives its own way, and all go on from the best plan of any."""

import math
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Self

from timvs.algorithms.fleets.routing import Router
from timvs.problem.plan import Plan
from timvs.support.clock import Clock
from timvs.support.worker import Worker, WorkerLostError, messages

_MOST_PARTNERS = 3  # each holds the whole network
_FEWEST_TRIPS = 150  # fewer are done before a process has started


class Partners:
    """They start from the router as it is, and work until they are dismissed."""

    def __init__(self, router: Router, cores: int, clock: Clock) -> None:
        count = min(cores - 1, _MOST_PARTNERS) if router.trip_count >= _FEWEST_TRIPS else 0
        self._stack = ExitStack()
        self._workers = [
            self._stack.enter_context(Worker(_serve, router, number + 1, clock))
            for number in range(count)
        ]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def tell(self, plan: Plan) -> None:
        for worker in self._workers:
            worker.send(plan)

    def news(self) -> Iterator[Plan]:
        """What they have found since the last call. It does not wait."""
        for worker in self._workers:
            with suppress(WorkerLostError):  # the others can do without it
                while isinstance(plan := worker.receive(0), Plan):
                    yield plan


def _serve(router: Router, number: int, clock: Clock) -> Iterator[Plan]:
    inbox: deque[Plan] = deque()

    def listen() -> None:
        for plan in messages():
            inbox.append(plan)

    def news() -> Iterator[Plan]:
        while inbox:
            yield inbox.popleft()

    threading.Thread(target=listen, daemon=True).start()
    router.diverge(number)
    router.relax(clock)
    yield from router.first_dives(clock)
    yield from router.rebuild(math.inf, clock, news)
