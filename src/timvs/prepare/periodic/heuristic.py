"""Good timetables without a solver."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from timvs.prepare.periodic.annealing import Annealing
from timvs.prepare.periodic.cycles import Cycles
from timvs.prepare.periodic.deadline import Deadline
from timvs.prepare.periodic.pesp import Pesp
from timvs.prepare.periodic.reduction import tie_twins
from timvs.prepare.periodic.tighten import tighten
from timvs.support.arrays import Ints
from timvs.support.clock import Clock

_ANNEALING_SHARE = 0.95  # of the time; the rest is for tightening
_FINAL_SWEEPS = (1.0, 1.0)
_FEWEST_SWEEPS = 5
_SWEEPS_PER_BLOCK, _RUNS = 6, 4
_WORK = 500_000
"""Events that the usual effort re-times at most. A period of 1,000 makes each count twice."""


class Heuristic:
    """Each call improves on `best`, if it can."""

    def __init__(self, pesp: Pesp, seed: int) -> None:
        """Begin with the timetable in which a forest of tight and busy activities has no slack."""
        self._pesp, self._tied = pesp, tie_twins(pesp)
        tied = self._tied.pesp
        self._annealing = Annealing(tied, np.random.default_rng(seed))
        self._tied_best = Cycles(tied).lift(np.zeros_like(tied.span)) % pesp.period
        self.best: Ints = self._tied.expand(self._tied_best)

    @property
    def is_feasible(self) -> bool:
        return not self._pesp.broken(self.best).any()

    @property
    def is_perfect(self) -> bool:
        """Whether no slack is left that any timetable could avoid."""
        return self._pesp.score(self.best) == (0, 0)

    def offer(self, times: Ints) -> None:
        """Go on from a timetable that was found elsewhere, if it is better."""
        tied = self._tied.pesp
        self._tied_best = min(self._tied_best, self._tied.restrict(times), key=tied.score)
        self.best = min(times, self.best, key=self._pesp.score)

    def anneal(self, effort: float, deadline: Deadline) -> None:
        """Heat and cool, again and again. The usual effort is 1; with a deadline it may be ∞.

        Where a run freezes is partly luck, so several runs do better than one slow one.
        """
        tied = self._tied.pesp
        run_length: float = _SWEEPS_PER_BLOCK * self._annealing.block_count
        affordable = _WORK / (tied.event_count * (1 + tied.period / 1000))
        sweeps = max(effort * min(affordable, _RUNS * run_length), _FEWEST_SWEEPS)
        run_length = sweeps / math.ceil(sweeps / run_length) if sweeps < math.inf else run_length
        clock = deadline.clock.share(_ANNEALING_SHARE)
        while sweeps >= 1 and not (clock.expired or deadline.has_come or self.is_perfect):
            self._run(_cooling(run_length, clock.share(1)), deadline)
            sweeps -= run_length

    def _run(self, schedule: Iterable[float], deadline: Deadline) -> None:
        self._tied_best = self._annealing.run(self._tied_best, schedule, deadline)
        times = self._tied.expand(self._tied_best)
        if not self._pesp.broken(times).any() and not deadline.has_come:
            times = tighten(self._pesp, times)
        self.best = min(self.best, times, key=self._pesp.score)


def _cooling(sweeps: float, clock: Clock) -> Iterator[float]:
    """The part of the sweeps or of the time that is spent, whichever is larger, up to 1."""
    done = 0
    while done < sweeps and not clock.expired:
        yield max(done / sweeps, clock.elapsed / clock.limit if clock.limit else 0)
        done += 1
    yield from _FINAL_SWEEPS
