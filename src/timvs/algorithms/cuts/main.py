"""Ever larger programs: wider windows for as long as they gain, and then shorter slots."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from itertools import count

from timvs.algorithms.cuts.ends import Ends
from timvs.algorithms.cuts.program import STEPS_PER_ROUND, Program
from timvs.algorithms.cuts.window import Window
from timvs.problem.instance import Instance
from timvs.problem.plan import Schedule
from timvs.problem.reach import Reach
from timvs.problem.terminals import DistanceLinks
from timvs.support.clock import Clock

_SLOTS = (1800, 900, 300, 120, 60, 30, 10, 5, 2, 1)  # those that fit clock times
_FIRST_OPTIONS, _MOST_OPTIONS = 10, 60  # for the end that can move furthest
_FIRST_RADIUS = 6  # times that end's range
_LEAST_WINDOWS = 3  # a shorter day is taken whole
_MOST_SIZE = 4_000_000  # about 200 MiB
_USUAL_WORK = 2e9  # sizes × steps: about five seconds
_FIRST_CHECK, _FIRST_VERDICT = 4, 32  # in rounds
_NOTABLE_GAIN = 0.05


def ever_higher(
    instance: Instance,
    rule: DistanceLinks,
    reach: Reach,
    relaxed: Schedule | None,
    known: int,
    clock: Clock,
) -> Iterator[int]:
    """Bounds on the fleet above a known one. With the schedule of `Window.at_peak`, the cut is
    sought around the peak, and else in the whole day. There are none if trips can move for hours.
    """
    ends = Ends.of(instance, rule, reach)
    width = int((ends.latest - ends.soonest).max())
    if not 0 < width <= _FIRST_OPTIONS * _SLOTS[0]:
        return
    slots = {max(slot, ends.grain) for slot in _SLOTS if width <= _MOST_OPTIONS * slot}
    first = min(slot for slot in slots if width <= _FIRST_OPTIONS * slot)
    whole = window = Window.whole(ends)
    if relaxed is not None and _LEAST_WINDOWS * _FIRST_RADIUS * width < whole.radius:
        window = Window.at_peak(ends, relaxed, _FIRST_RADIUS * width)

    ascent = _Ascent(ends, clock, known, _USUAL_WORK if clock.limit is None else math.inf)
    yield from ascent.solve(first, window)
    while window is not whole and window.radius < 2 * whole.radius:
        wider = replace(window, radius=2 * window.radius)
        if not (yield from ascent.solve(first, wider)):
            break
        window = wider
    for slot in sorted((slot for slot in slots if slot < first), reverse=True):
        if not (yield from ascent.solve(slot, window)):
            return


@dataclass
class _Ascent:
    ends: Ends
    clock: Clock
    vehicles: int
    work_left: float
    _best: float = -math.inf
    _size: int = 0

    def solve(self, slot: int, window: Window) -> Generator[int, None, bool]:
        """Go on while another vehicle is in sight, and return whether the program has gained."""
        if self._is_over or 2 * self._size > _MOST_SIZE:
            return False
        program, before = Program(self.ends, slot, window), self._best
        value, check = -math.inf, _FIRST_CHECK
        for rounds in count(1):
            program.improve()
            self._size = program.size
            self.work_left -= self._size * STEPS_PER_ROUND
            if rounds < check and not self._is_over:
                continue
            last, value, check = value, program.bound(), 2 * check
            self._best = max(self._best, value)
            if value > self.vehicles:
                self.vehicles = math.ceil(value)
                yield self.vehicles
            # The gain falls to about half each time that the rounds double.
            is_in_sight = value + 2 * (value - last) > self.vehicles
            if self._is_over or (rounds >= _FIRST_VERDICT and not is_in_sight):
                break
        return self._best > before + _NOTABLE_GAIN

    @property
    def _is_over(self) -> bool:
        return self.work_left <= 0 or self.clock.expired
