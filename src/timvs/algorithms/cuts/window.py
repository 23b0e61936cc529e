"""The part of the day in which a cut is sought. Levels are 0 before it, and 1 after it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.algorithms.cuts.ends import Ends
from timvs.problem.plan import Schedule
from timvs.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Window:
    """The times within `radius` of a middle, which each terminal and each end has its own of.

    No vehicle gets from after one middle to before another. `ramp` is the radius within which
    the levels rise at first.
    """

    of_terminal: Ints
    of_end: Ints
    radius: int
    ramp: int

    @classmethod
    def whole(cls, ends: Ends) -> Self:
        dawn, dusk = int(ends.soonest.min()), int(ends.latest.max())
        middles = np.full(sum(ends.rule.terminals.seconds.shape), (dawn + dusk) // 2)
        radius = (dusk - dawn) // 2 + 1
        return cls(middles, _of_ends(ends, middles), radius, radius)

    @classmethod
    def at_peak(cls, ends: Ends, relaxed: Schedule, radius: int) -> Self:
        """Around the cut that holds up a smallest fleet for which each trip arrives as early as
        it can, and leaves as late. By König's theorem, the level is 1 where the vehicles end their
        day, at each departure that they could serve instead, at the arrival before that, and so on.
        """
        count, seconds, links = ends.trip_count, ends.rule.terminals.seconds, ends.shortcuts
        ready, due, dusk = ends.soonest[:count], ends.latest[count:], ends.latest.max()
        links = links[due[links.head] - ready[links.tail] >= _needs(ends)]
        (tails, heads), is_high, known = relaxed.pairs, relaxed.successor < 0, -1
        while known < (known := int(is_high.sum())):
            at_sources, free = np.full(len(seconds), dusk), is_high & ends.is_public[:count]
            np.minimum.at(at_sources, ends.terminal[:count][free], ready[free])
            at_targets = (at_sources[:, None] + seconds).min(axis=0, initial=dusk)
            is_caught = ends.is_public[count:] & (due >= at_targets[ends.rule.terminals.target])
            is_caught[links.head[is_high[links.tail]]] = True
            is_high[tails[is_caught[heads]]] = True
        at_sources = (at_targets - seconds).max(axis=1, initial=ready.min())
        middles = np.append(at_sources, at_targets).astype(np.int64)
        return cls(middles, _of_ends(ends, middles), radius, radius // 2)

    def first_levels(self, offsets: Ints) -> Floats:
        return np.clip(0.5 + offsets / (2 * self.ramp + 1), 0, 1)


def _of_ends(ends: Ends, of_terminal: Ints) -> Ints:
    """An arrival's middle is later than its terminal's if a shortcut would lead back across."""
    middles, links = of_terminal[ends.terminal], ends.shortcuts
    np.maximum.at(middles, links.tail, middles[ends.trip_count + links.head] - _needs(ends))
    return middles


def _needs(ends: Ends) -> Ints:
    """The seconds that each shortcut takes from when the vehicle is ready."""
    return ends.shortcuts.lower - ends.rule.layovers[ends.shortcuts.tail]
