"""The vehicles: what they cost, how many there are, and where they start and end."""

from dataclasses import dataclass, replace

import numpy as np

from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints, Mask, Rows


@dataclass(frozen=True, eq=False)
class Fleet:
    """The cost of a vehicle, the most vehicles, and each trip's cost from and to the depot.

    That cost is infinite where no vehicle may start or end its day. Only the search asks for a
    least number of vehicles. `limit_name` tells users what has set the limit.
    """

    vehicle_cost: float
    limit: int
    pull_out: Floats
    pull_in: Floats
    least: int = 0
    limit_name: str = "vs_number_vehicles"

    def of_at_most(self, limit: int) -> "Fleet":
        return replace(self, limit=limit, least=min(self.least, limit))

    def on(self, trips: Ints) -> "Fleet":
        return replace(self, pull_out=self.pull_out[trips], pull_in=self.pull_in[trips])

    def valued(self, worth: float, vehicles: int | None) -> "Fleet":
        """A fleet whose costs count `worth` times, and whose size may be fixed."""
        depot = _scaled(self.pull_out, worth), _scaled(self.pull_in, worth)
        if vehicles is None:
            return Fleet(worth * self.vehicle_cost, self.limit, *depot)
        return Fleet(0, vehicles, *depot, least=vehicles)

    def held_to(self, through: Links) -> "Fleet":
        """No day starts or ends while passengers stay seated."""
        pull_out, pull_in = (
            _barred(self.pull_out, through.head),
            _barred(self.pull_in, through.tail),
        )
        return replace(self, pull_out=pull_out, pull_in=pull_in)


@dataclass(frozen=True, eq=False)
class Fleets(Rows):
    """Several fleets, a row for each. The matrices have a column for each trip."""

    ids: Ints
    vehicle_cost: Floats
    limit: Ints
    pull_out: Floats
    pull_in: Floats
    may_serve: Mask

    def pooled(self, limit: int) -> Fleet:
        """One fleet that has the best of all. What it cannot do, they cannot."""
        cheapest = float(self.vehicle_cost.min())
        surcharges = (self.vehicle_cost - cheapest)[:, None]
        pull_out, pull_in = (
            costs.min(axis=0, where=self.may_serve, initial=np.inf)
            for costs in (self.pull_out + surcharges, self.pull_in)
        )
        if limit <= (size := sum(self.limit.tolist())):
            return Fleet(cheapest, limit, pull_out, pull_in)
        name = f"the size of fleet {' + '.join(map(str, self.ids.tolist()))}"
        name = name if self.ids[0] >= 0 else "vs_vehicle_number_upper_bound"
        return Fleet(cheapest, size, pull_out, pull_in, limit_name=name)

    def held_to(self, through: Links) -> "Fleets":
        pull_out, pull_in = (
            _barred(self.pull_out, through.head),
            _barred(self.pull_in, through.tail),
        )
        return replace(self, pull_out=pull_out, pull_in=pull_in)


def _scaled(costs: Floats, factor: float) -> Floats:
    return np.multiply(costs, factor, out=np.full(len(costs), np.inf), where=np.isfinite(costs))


def _barred(costs: Floats, trips: Ints) -> Floats:
    costs = costs.copy()
    costs[..., trips] = np.inf
    return costs
