"""The cheapest plan that is known for each size of fleet."""

from dataclasses import dataclass, field

import numpy as np

from timvs.problem.front import Front
from timvs.problem.instance import Instance
from timvs.problem.plan import Found, Plan, Schedule


@dataclass
class Ladder:
    """`top` is the size that the input's timetable needs: no larger fleet is of interest. None
    below the `least` has a plan.
    """

    instance: Instance
    top: int
    least: int = 1
    rungs: dict[int, Found] = field(default_factory=dict)

    def add(self, plan: Plan) -> None:
        figures = self.instance.figures(plan)
        known = self.rungs.get(figures.vehicles)
        if figures.vehicles <= self.top and (known is None or figures.cost < known.figures.cost):
            self.rungs[figures.vehicles] = Found(plan, figures)

    @property
    def sizes(self) -> range:
        """From the smallest that is known to the largest that is allowed."""
        return range(min(self.rungs), min(self.top, self.instance.fleet.limit) + 1)

    @property
    def cheapest(self) -> Found:
        return min(self.rungs.values(), key=lambda found: found.figures.cost)

    def front(self) -> Front:
        return Front([self.rungs[size] for size in self.sizes[::-1] if size in self.rungs], [])

    def from_above(self, size: int) -> Plan:
        """The plan of the next larger fleet."""
        return self.rungs[min((n for n in self.rungs if n > size), default=self.top)].plan

    def from_below(self, size: int) -> Plan:
        """The plan of the next smaller fleet, less the links that the input lacks most for."""
        instance = self.instance
        plan = self.rungs[max((n for n in self.rungs if n < size), default=min(self.rungs))].plan
        links, fleet = instance.links_of(plan.schedule), instance.fleet
        costs = links.cost + instance.shift_cost * links.lack(instance.trips, instance.input_times)
        gains = costs - fleet.pull_in[links.tail] - fleet.pull_out[links.head]
        cut = np.argsort(-gains, kind="stable")[: size - plan.schedule.vehicles]
        kept = links[np.delete(np.arange(len(links)), cut[np.isfinite(gains[cut])])]
        return Plan(plan.times, Schedule.of_links(len(instance.trips), kept.tail, kept.head))

    def saving(self, size: int) -> float:
        """What one more vehicle is known to save, apart from its own cost."""
        if size not in self.rungs or size + 1 not in self.rungs:
            return 0.0
        rise = self.rungs[size + 1].figures.cost - self.rungs[size].figures.cost
        return max(self.instance.fleet.vehicle_cost - rise, 0.0)
