"""The rules by which lines become a periodic network, in time units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timvs.prepare.lines import Connections, Legs
from timvs.support.arrays import Floats


class Bounds(NamedTuple):
    lower: int
    upper: int


@dataclass(frozen=True)
class Rules:
    """The estimates are what passengers expect while there is no timetable; they go by
    LinTim's names."""

    period: int
    wait: Bounds
    change: Bounds
    copies_lines: bool
    drive_estimate: str
    wait_estimate: str
    change_estimate: str
    change_penalty: float

    def leg_costs(self, legs: Legs) -> Floats:
        estimates = {
            "AVERAGE_DRIVING_TIME": (legs.lower + legs.upper) / 2,
            "MINIMAL_DRIVING_TIME": legs.lower,
            "MAXIMAL_DRIVING_TIME": legs.upper,
            "EDGE_LENGTH": legs.length,
        }
        return np.asarray(estimates[self.drive_estimate], dtype=np.float64)

    def connection_costs(self, legs: Legs, connections: Connections) -> Floats:
        waits = {
            "AVERAGE_WAITING_TIME": sum(self.wait) / 2,
            "MINIMAL_WAITING_TIME": self.wait.lower,
            "MAXIMAL_WAITING_TIME": self.wait.upper,
            "ZERO_COST": 0,
        }
        first, second = legs.frequency[connections.before], legs.frequency[connections.after]
        changes = {
            "FORMULA_1": self.period / first + self.period / second,
            "FORMULA_2": self.period / (2 * first * second),
            "FORMULA_3": self.period / (2 * second),
            "MINIMAL_CHANGING_TIME": np.full(len(connections), float(self.change.lower)),
        }
        change = changes[self.change_estimate] + self.change_penalty
        return np.where(connections.is_change, change, waits[self.wait_estimate])
