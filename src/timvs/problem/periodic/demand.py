"""Who wants to go where."""

from dataclasses import dataclass

import numpy as np

from timvs.support.arrays import Floats, Ints, Rows


@dataclass(frozen=True, eq=False)
class Demand(Rows):
    """Passengers a period between two different stops."""

    origin: Ints
    destination: Ints
    passengers: Floats

    @classmethod
    def none(cls) -> "Demand":
        nobody = np.empty(0, dtype=np.int64)
        return cls(nobody, nobody, np.empty(0))
