"""A line concept, as the legs that its lines drive and the connections between them."""

from dataclasses import dataclass

import numpy as np

from timvs.prepare.indexing import matches
from timvs.support.arrays import Floats, Ints, Mask, Rows


@dataclass(frozen=True, eq=False)
class LineLegs(Rows):
    """A leg is a line's way over one edge. Those of one line and direction stand in order."""

    line: Ints
    backward: Mask
    frequency: Ints
    edge: Ints
    from_stop: Ints
    to_stop: Ints
    length: Floats
    lower: Ints
    upper: Ints

    @property
    def route(self) -> Ints:
        """Number the routes, a route being one direction of a line."""
        turns = (self.line[1:] != self.line[:-1]) | (self.backward[1:] != self.backward[:-1])
        return np.append(0, np.cumsum(turns))


@dataclass(frozen=True, eq=False)
class Connections(Rows):
    """The ways from one leg on to another: by staying on board, or by a change."""

    before: Ints
    after: Ints
    is_change: Mask


def connect(legs: LineLegs) -> Connections:
    """Changes join different lines at a stop, except back to the stop just left."""
    before, after = matches(legs.to_stop, legs.from_stop, "changes")
    stays = (after == before + 1) & (legs.route[before] == legs.route[after])
    is_change = (legs.line[before] != legs.line[after]) & (
        legs.from_stop[before] != legs.to_stop[after]
    )
    return Connections(before, after, is_change)[stays | is_change]
