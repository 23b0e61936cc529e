"""What a solver says."""

import math
from dataclasses import dataclass
from enum import Enum


class Stop(Enum):
    """Why a solver stopped. Whether it has a solution is another matter."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"

    @classmethod
    def of(cls, condition: str) -> "Stop":
        """From the name of Pyomo's termination condition."""
        stops = {
            "optimal": cls.OPTIMAL,
            "infeasible": cls.INFEASIBLE,
            "infeasibleOrUnbounded": cls.INFEASIBLE,
            "unbounded": cls.UNBOUNDED,
        }
        return stops.get(condition, cls.LIMIT)


@dataclass(frozen=True)
class Answer:
    """If there is a solution, it is in the model's variables. Models minimise."""

    stop: Stop
    has_solution: bool
    bound: float = -math.inf

    @property
    def is_optimal(self) -> bool:
        return self.stop is Stop.OPTIMAL and self.has_solution
