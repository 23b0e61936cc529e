"""What a search for a periodic timetable has found, and what it has proved."""

from dataclasses import dataclass
from enum import Enum, auto

from timvs.support.arrays import Ints


class Ending(Enum):
    """Why the search ended. Unless it is a proof, the times may or may not be feasible."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()
    """By the time limit, or by the user."""
    EFFORT_SPENT = auto()
    SOLVER_FAILED = auto()

    @property
    def is_proof(self) -> bool:
        return self in (Ending.OPTIMAL, Ending.INFEASIBLE)


@dataclass(frozen=True, eq=False)
class Verdict:
    ending: Ending
    times: Ints
    """The best that were found: with the fewest broken activities, then the least slack."""
    bound: float = 0.0
    """No feasible timetable has less weighted slack."""
    conflict: Ints | None = None
    """Activities that cannot all hold, where a small set shows it."""
