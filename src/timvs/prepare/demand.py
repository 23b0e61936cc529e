"""Who wants to go where."""

from dataclasses import dataclass

from timvs.support.arrays import Floats, Ints, Rows


@dataclass(frozen=True, eq=False)
class Demand(Rows):
    """Passengers a period between two different stops."""

    origin: Ints
    destination: Ints
    passengers: Floats
