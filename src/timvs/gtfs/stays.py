"""Stays at terminals: a trip may arrive at its first stop early, and leave its last one late.

Validators count these stays as part of the trip, so two trips of a block must not overlap in them.
The plan knows only the first departure and the last arrival, and so the stays give way.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from timvs.support.arrays import Ints, Rows


@dataclass(frozen=True, eq=False)
class Stays(Rows):
    """Each trip is at its first stop from `arrival` to `start`, and at its last one from `end` to
    `departure`.
    """

    arrival: Ints
    start: Ints
    end: Ints
    departure: Ints

    def cut(self, tails: Ints, heads: Ints) -> Self:
        """Shortened as far as some pairs of successive trips need, the earlier trip's stay first.

        Two trips may state the very same stay. A cut for another pair can end that, so the cuts
        are repeated until none is left to make.
        """
        arrival, departure = self.arrival.copy(), self.departure.copy()
        is_open = np.ones(len(tails), dtype=bool)
        while True:
            is_shared = (self.end[tails] == arrival[heads]) & (
                departure[tails] == self.start[heads]
            )
            overlaps = is_open & ~is_shared & (departure[tails] > arrival[heads])
            if not overlaps.any():
                return replace(self, arrival=arrival, departure=departure)
            earlier, later = tails[overlaps], heads[overlaps]
            np.minimum.at(departure, earlier, np.maximum(arrival[later], self.end[earlier]))
            np.maximum.at(arrival, later, departure[earlier])
            is_open &= ~overlaps
