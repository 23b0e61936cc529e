"""A timetable under local search, and what it costs to shift some of its events."""

from dataclasses import dataclass

import numpy as np

from timvs.prepare.periodic.pesp import Pesp
from timvs.support.arrays import Floats, Ints


@dataclass
class State:
    """Times that may break activities. Each broken one costs its penalty on top of its slack."""

    pesp: Pesp
    times: Ints
    penalty: Floats

    def slack(self, activities: Ints) -> Ints:
        pesp, times = self.pesp, self.times
        duration = times[pesp.head[activities]] - times[pesp.tail[activities]]
        return (duration - pesp.lower[activities]) % pesp.period

    def shift_costs(self, activities: Ints, sign: Ints, row: Ints | int, row_count: int) -> Floats:
        """Tabulate, up to a constant a row, the cost of shifting one end of the activities.

        Entry (r, d) is for the activities of row r, with their heads (sign +1) or their tails
        (sign -1) d later. An activity's cost is a sawtooth in d: a constant slope, a step where
        the slack wraps around, and one where it passes the span. So summing up the steps takes
        time in activities + entries, not in their product.
        """
        period, size = self.pesp.period, row_count * self.pesp.period
        slope = sign * self.pesp.weight[activities]
        penalty = sign * self.penalty[activities]
        wraps = (sign < 0) - sign * self.slack(activities)
        breaks = wraps + sign * (self.pesp.span[activities] + 1)
        start = row * period
        steps = np.bincount(start + breaks % period, penalty, size)
        steps = steps - np.bincount(start + wraps % period, period * slope + penalty, size)
        slopes = slope.sum() if row_count == 1 else np.bincount(row, slope, row_count)[:, None]
        return (steps.reshape(row_count, period) + slopes).cumsum(axis=1, dtype=np.float64)


def draw(costs: Floats, temperature: float, rng: np.random.Generator) -> int:
    """An index, with probability in proportion to exp(-cost / temperature)."""
    if temperature == 0:
        return int(costs.argmin())
    odds = np.exp(np.maximum((costs.min() - costs) / temperature, -50)).cumsum()
    return int(odds.searchsorted(rng.random() * odds[-1]))
