"""Which of LinTim's two frequency models a periodic network has, as far as it shows."""

import numpy as np

from timvs.problem.periodic.network import PeriodicNetwork
from timvs.problem.trips import on_board
from timvs.support.arrays import Ints


def has_copies(network: PeriodicNetwork, frequency: Ints) -> bool:
    """Whether some line is there as often as it runs. Each event has its line's frequency.

    Old files do not number the copies. They show in drives that all recur f times, the first
    drive included, which a line that only passes its edges twice does not do.
    """
    events, legs = network.events, network.activities[on_board(network.activities)]
    drives = legs[np.equal(legs.kinds, "drive")]
    start, is_first = events[drives.tail], ~np.isin(drives.tail, legs.head)
    ways = np.c_[start.line, start.backward, start.stop, events.stop[drives.head], is_first]
    _, drive, count = np.unique(ways, axis=0, return_index=True, return_counts=True)
    line, runs = start.line[drive], frequency[drives.tail[drive]]
    copied = np.setdiff1d(line[runs > 1], line[count % runs > 0])
    return bool(len(copied) or (events.repetition > 1).any())
