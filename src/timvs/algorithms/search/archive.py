"""A Pareto archive of plans."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from timvs.problem.goal import Goal, significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Figures, Found


@dataclass
class Archive:
    """The plans that no other of their size beats in travel time, cost and journey time.

    Each size of fleet has its own plans, since the search works on one size at a time. Plans beyond
    a goal's limits are kept too, as starts.
    """

    instance: Instance
    by_vehicles: dict[int, list[Found]] = field(default_factory=dict)

    def add(self, found: Found) -> bool:
        """Keep a plan unless another is as good, and return whether it is kept."""
        peers = self.by_vehicles.setdefault(found.figures.vehicles, [])
        if any(self._is_as_good(peer.figures, found.figures) for peer in peers):
            return False
        peers[:] = [p for p in peers if not self._is_as_good(found.figures, p.figures)] + [found]
        return True

    def all(self) -> Iterable[Found]:
        return (found for peers in self.by_vehicles.values() for found in peers)

    def within_fleet(self) -> Iterable[Found]:
        return (f for f in self.all() if f.figures.vehicles <= self.instance.fleet.limit)

    def best(self, goal: Goal) -> Found | None:
        valid = (found for found in self.within_fleet() if goal.admits(found.figures))
        return min(valid, key=lambda found: goal.rank(found.figures), default=None)

    def of_size(self, vehicles: int | None) -> Iterable[Found]:
        """Return those of the nearest size that is not smaller or, for None, of any."""
        if vehicles is None:
            return self.all()
        sizes = self.by_vehicles
        return sizes[min((n for n in sizes if n >= vehicles), default=max(sizes))]

    def best_of_size(self, vehicles: int | None, cost_weight: float) -> Found:
        """Return the one of those with the least travel time + `cost_weight` × cost."""
        peers = self.of_size(vehicles)
        return min(
            peers, key=lambda found: found.figures.travel_time + cost_weight * found.figures.cost
        )

    def _is_as_good(self, first: Figures, second: Figures) -> bool:
        if (first.journey_time or 0) > (second.journey_time or 0):
            return False
        time, other_time = significant(first.travel_time), significant(second.travel_time)
        cost, other_cost = significant(first.cost), significant(second.cost)
        if self.instance.counts_vehicles:
            return (time, cost) <= (other_time, other_cost)
        return time <= other_time and cost <= other_cost
