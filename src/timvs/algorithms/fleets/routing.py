"""The best days for the vehicles of several fleets, over one timetable or a choice of copies."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from timvs.algorithms.fleets.copies import Choices
from timvs.algorithms.fleets.days import Day, best_days, days_in, plan_of
from timvs.algorithms.fleets.diving import dive
from timvs.algorithms.fleets.housing import Housing
from timvs.algorithms.fleets.layers import Layers
from timvs.algorithms.fleets.pricing import Pricing
from timvs.algorithms.fleets.relaxed import Relaxed
from timvs.algorithms.fleets.smoothing import annealed, cooled
from timvs.problem.goal import proves
from timvs.problem.plan import Plan
from timvs.support.arrays import Floats
from timvs.support.clock import Clock


@dataclass(frozen=True)
class Tuning:
    """Temperatures are shares of the cost of a trip, and so is about the error that they cause."""

    first_dive: float = 5e-4
    dives: tuple[float, float] = (5e-5, 2e-3)  # warm ones explore, and cold ones see small costs
    coldest: float = 2e-6
    coldest_count: float = 2e-5  # of a vehicle: the count's bound errs by a hundredth of one
    count_share: float = 0.4  # of the time
    surcharge: float = 20  # times a vehicle's cost, where their number comes first
    part: tuple[int, int] = (160, 700)  # trips: fewer gain little, and more take long
    first_dives: tuple[int, ...] = (0, 0, 1, 2)  # vehicles beyond the bound, until one succeeds


TUNING = Tuning()


class Router:
    """`plan` is the best so far, and may break the fleets' rules. `bound` is one on the vehicle
    objective of the plans in the network, and infinite if there are none.
    """

    def __init__(
        self, housing: Housing, choices: Choices, layers: Layers, plan: Plan, seed: int
    ) -> None:
        self._housing, self._choices, self._instance = housing, choices, housing.instance
        self._layers = layers
        self._rng = np.random.default_rng(seed)
        self.bound, self._least_value = -math.inf, -math.inf
        self._core: Layers | None = None
        cost, counts = abs(self._instance.cost_of(plan)) or 1, self._instance.counts_vehicles
        self._unit = cost / self._layers.trip_count
        self._surcharge = counts * math.ceil(TUNING.surcharge * cost / plan.schedule.vehicles)
        self._hold(plan)

    @property
    def trip_count(self) -> int:
        return self._layers.trip_count

    @property
    def is_done(self) -> bool:
        is_proven = self._value < math.inf and proves(self._least_value, self._value)
        return self.bound == math.inf or (is_proven and not self._may_save_vehicles)

    def diverge(self, number: int) -> None:
        """Make other random choices than the copies with other numbers."""
        self._rng = self._rng.spawn(number)[-1]

    def relax(self, clock: Clock) -> None:
        """The least number of vehicles, rounded up, makes the bound on cost far tighter."""
        layers, least = self._layers, self._layers.least
        if least < (enough := min(self._vehicles, layers.most + 1)):
            counting, share = replace(layers, least=0).counting(), clock.share(TUNING.count_share)
            self._counted = Relaxed.of(counting, TUNING.coldest_count, enough - 0.99, share)
            least = int(np.clip(self._counted.bound, least, layers.most + 1))
        self._relax(replace(layers, least=least).surcharged(self._surcharge), clock)

    def first_dives(self, clock: Clock) -> Iterator[Plan]:
        """Dives that fail are followed by one with a vehicle more."""
        relaxed, temperature = self._relaxed, TUNING.first_dive * self._unit
        for more in TUNING.first_dives:
            layers = replace(self._layers, least=self._layers.least + more)
            if self.is_done or clock.expired or layers.least > min(self._vehicles, layers.most):
                return
            if more:
                relaxed = Relaxed.of(layers, temperature, self._value, clock)
            prices = relaxed.prices_at(temperature)
            if days := self._dive(layers, prices, temperature, self._value, clock):
                yield from self._offer(days)
                return

    def rebuild(
        self, patience: float, clock: Clock, news: Callable[[], Iterable[Plan]] = tuple
    ) -> Iterator[Plan]:
        """Plan some vehicles' trips anew, until so many tries in a row have failed.

        Before each try, it takes over any better plan among the `news`.
        """
        failures = 0
        while True:
            for plan in news():
                yield from self._adopt(plan)
            if failures >= patience or self.is_done or clock.expired:
                return
            failures += 1
            for plan in self._offer(self._rebuilt(clock)):
                failures = 0
                yield plan

    def prove(self, most_arcs: float, most_nodes: int | None, clock: Clock) -> Iterator[Plan]:
        """Branch and cut on the arcs that a better plan can use, unless they are too many."""
        if self._may_save_vehicles and not self.is_done:
            cutoff = self._counted.below(self._vehicles)
            core = replace(self._counted.core(cutoff), least=self._layers.least)
            if len(core.arcs) > most_arcs:
                return
            days, bound = best_days(core, clock, cutoff, most_nodes)
            yield from self._offer(days)
            least = int(np.clip(self._counted.rounded(bound), core.least, core.most + 1))
            self._relax(replace(self._layers, least=least), clock)
        if self.is_done or self._may_save_vehicles:
            return
        relaxed, value = self._relaxed, self._value
        cutoff = relaxed.below(value)
        core = relaxed.core(cutoff)
        if self._instance.counts_vehicles:
            core = replace(core, most=core.least)
        if len(core.arcs) <= most_arcs:
            days, bound = best_days(core, clock, cutoff, most_nodes)
            yield from self._offer(days)
            self._raise_bound(value if bound >= cutoff else relaxed.rounded(bound))

    @property
    def _may_save_vehicles(self) -> bool:
        return self._instance.counts_vehicles and self._vehicles > self._layers.least

    def _relax(self, layers: Layers, clock: Clock) -> None:
        self._layers, self._core = layers, None
        self._relaxed = Relaxed.of(layers, TUNING.coldest * self._unit, self._value, clock)
        self._raise_bound(self._relaxed.bound)

    def _raise_bound(self, value: float) -> None:
        self._least_value = max(self._least_value, value)
        counts = self._instance.counts_vehicles and self._least_value < math.inf
        self.bound = self._layers.least if counts else self._least_value

    def _rebuilt(self, clock: Clock) -> list[Day] | None:
        """Without a plan that keeps the rules, all trips are planned anew."""
        days, rng, relaxed = self._days, self._rng, self._relaxed
        temperature = _log_uniform(rng, *TUNING.dives) * self._unit
        prices = relaxed.prices_at(temperature)
        if self._value == math.inf:
            return self._dive(self._layers, prices, temperature, math.inf, clock)
        days = [days[day] for day in rng.permutation(len(days))]
        sizes = np.cumsum([len(day.trips) for day in days])
        count = max(int(np.searchsorted(sizes, _log_uniform(rng, *TUNING.part))) + 1, 3)
        freed, kept = days[:count], days[count:]
        trips = np.concatenate([day.trips for day in freed])
        busy = np.bincount([day.fleet for day in kept], minlength=self._layers.fleet_count)
        cutoff = relaxed.below(self._value)
        self._core = self._core or relaxed.core(cutoff)
        layers = self._core.part(trips, busy)
        if rng.random() < 0.5:  # a part that cannot spare a whole vehicle would spare a fraction
            layers = replace(layers, least=len(freed))
        new = self._dive(layers, prices[trips], temperature, cutoff - self._cost(kept), clock)
        return new and kept + [replace(day, trips=trips[day.trips]) for day in new]

    def _dive(
        self, layers: Layers, prices: Floats, temperature: float, cutoff: float, clock: Clock
    ) -> list[Day] | None:
        spread = annealed(layers, prices, temperature)
        if (
            spread.error == math.inf
            or (pricing := Pricing.of(layers, spread.prices)).bound >= cutoff
        ):
            return None
        core = pricing.within(cutoff - pricing.bound)
        *_, spread = cooled(core, spread.prices, temperature, temperature)
        return dive(core, spread, cutoff, self._rng, clock)

    def _offer(self, days: list[Day] | None) -> Iterator[Plan]:
        if days is not None:
            yield from self._adopt(plan_of(self._instance, self._choices, days))

    def _adopt(self, plan: Plan) -> Iterator[Plan]:
        if self._housing.rank(plan) < self._rank:
            self._hold(plan)
            yield plan

    def _hold(self, plan: Plan) -> None:
        """`_value` is the plan's cost in the layers. A plan that breaks a rule has none."""
        self.plan, self._rank, self._core = plan, self._housing.rank(plan), None
        self._days = days_in(self._instance, plan)
        self._vehicles = self._value = math.inf
        if self._housing.is_valid(plan.schedule):
            self._vehicles = plan.schedule.vehicles
            self._value = self._instance.cost_of(plan) + self._surcharge * self._vehicles

    def _cost(self, days: list[Day]) -> float:
        """Of some of the plan's days, in the layers."""
        instance, plan = self._instance, self.plan
        trips = np.concatenate([np.empty(0, dtype=np.int64), *(day.trips for day in days)])
        links, schedule = instance.links_of(plan.schedule), plan.schedule
        firsts, lasts = (
            np.intersect1d(e, trips) for e in (schedule.first_trips, schedule.last_trips)
        )
        cost = instance.cost(
            plan.times, links[np.isin(links.tail, trips)], firsts, lasts, schedule.fleet_of
        )
        others = np.abs(np.delete(instance.shifts(plan.times), trips)).sum()
        cost -= instance.running_cost * np.delete(instance.durations(plan.times), trips).sum()
        return cost - instance.shift_cost * others + self._surcharge * len(days)


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))
