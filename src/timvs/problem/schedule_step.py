"""The schedule step: choose links so that each trip has at most one before and one after it."""

from typing import Protocol

import numpy as np

from timvs.problem.fleets import Fleet
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints, Mask


class Matcher(Protocol):
    """Chooses among one list of links again and again, for different costs.

    It returns the links of a cheapest schedule within the fleet's limit or, if there is
    none, with as few as possible. A limit of 0 thus asks for (VS1). An infinite cost bars a link.
    """

    def solve(self, costs: Floats, fleet: Fleet) -> Ints: ...


def may_close_cycle(links: Links, least_durations: Ints) -> Mask:
    """Mark the links that could be part of a subtour: a cycle in which no time passes."""
    if (links.lower < 0).any() or (least_durations < 0).any():
        return np.ones(len(links), dtype=bool)
    takes_no_time = least_durations == 0
    return np.equal(links.lower, 0) & takes_no_time[links.tail] & takes_no_time[links.head]
