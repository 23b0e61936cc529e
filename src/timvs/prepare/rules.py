"""The rules by which lines become a periodic network, in time units."""

from dataclasses import dataclass

import numpy as np

from timvs.prepare.lines import Connections, LineLegs
from timvs.support.arrays import Floats, Ints, Mask, Rows, positions


@dataclass(frozen=True, eq=False)
class StopRules(Rows):
    """A row for each stop, in the order of their ids."""

    ids: Ints
    least_wait: Ints
    most_wait: Ints
    least_change: Ints
    most_change: Ints
    allows_change: Mask

    def at(self, stops: Ints) -> "StopRules":
        return self[positions(self.ids, stops)]


@dataclass(frozen=True)
class Rules:
    """The estimates are what passengers expect while there is no timetable; they go by
    LinTim's names."""

    period: int
    stops: StopRules
    copies_lines: bool
    discard_unused_changes: bool
    drive_estimate: str
    wait_estimate: str
    change_estimate: str
    change_penalty: float

    def allowed(self, legs: LineLegs, connections: Connections) -> Connections:
        allows_change = self.stops.at(legs.to_stop).allows_change
        return connections[~connections.is_change | allows_change[connections.before]]

    def bounds(self, legs: LineLegs, connections: Connections) -> tuple[Ints, Ints]:
        """The least and the most time that each connection takes."""
        stops = self.stops.at(legs.to_stop)
        leg, is_change = connections.before, connections.is_change
        return (
            np.where(is_change, stops.least_change[leg], stops.least_wait[leg]),
            np.where(is_change, stops.most_change[leg], stops.most_wait[leg]),
        )

    def leg_costs(self, legs: LineLegs) -> Floats:
        estimates = {
            "AVERAGE_DRIVING_TIME": (legs.lower + legs.upper) / 2,
            "MINIMAL_DRIVING_TIME": legs.lower,
            "MAXIMAL_DRIVING_TIME": legs.upper,
            "EDGE_LENGTH": legs.length,
        }
        return np.asarray(estimates[self.drive_estimate], dtype=np.float64)

    def connection_costs(self, legs: LineLegs, connections: Connections) -> Floats:
        lower, upper = self.bounds(legs, connections)
        waits = {
            "AVERAGE_WAITING_TIME": (lower + upper) / 2,
            "MINIMAL_WAITING_TIME": lower,
            "MAXIMAL_WAITING_TIME": upper,
            "ZERO_COST": 0 * lower,
        }
        first, second = legs.frequency[connections.before], legs.frequency[connections.after]
        changes = {
            "FORMULA_1": self.period / first + self.period / second,
            "FORMULA_2": self.period / (2 * first * second),
            "FORMULA_3": self.period / (2 * second),
            "MINIMAL_CHANGING_TIME": lower.astype(np.float64),
        }
        change = changes[self.change_estimate] + self.change_penalty
        return np.where(connections.is_change, change, waits[self.wait_estimate])
