"""A periodic plan is a timetable and circulations. Its check is in integers, and trusts nothing
that a solver has said.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from timvs.problem.evaluation import Evaluation
from timvs.problem.outcome import Step
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.plan import Figures
from timvs.support.arrays import Ints

_MOST_FAULTS = 1000


@dataclass(frozen=True, eq=False)
class PeriodicPlan:
    """A time for each event, and for each trip the one that its vehicle serves next."""

    times: Ints
    successor: Ints

    def circulations(self) -> list[Ints]:
        """The cycles of `successor`, each from its first trip on."""
        following, cycles = dict(enumerate(self.successor.tolist())), []
        for first in range(len(self.successor)):
            cycle, trip = [], first
            while trip in following:
                cycle.append(trip)
                trip = following.pop(trip)
            if cycle:
                cycles.append(np.array(cycle))
        return cycles

    def turn_times(self, instance: PeriodicInstance) -> Ints:
        """The duration of the turn after each trip."""
        turns = np.arange(len(self.successor)), self.successor
        return instance.turns.lower[turns] + instance.turn_slack(self.times)[turns]

    def vehicles(self, instance: PeriodicInstance) -> list[int]:
        """For each circulation, the periods that its trips and turns last."""
        lengths = instance.running_times(self.times) + self.turn_times(instance)
        return [int(lengths[trips].sum()) // instance.period for trips in self.circulations()]


class RatedPlan(NamedTuple):
    """Travel time is in passengers × time units here, and journey time in seconds."""

    plan: PeriodicPlan
    figures: Figures


@dataclass(frozen=True, eq=False)
class PeriodicOutcome:
    """A checked plan for `instance`, whose input timetable is known by now.

    `input` is that timetable with its best circulations.
    `sequential` has the figures of a quick timetable that was made without a thought of vehicles.
    """

    instance: PeriodicInstance
    plan: PeriodicPlan
    figures: Figures
    input: RatedPlan
    bound: float
    is_optimal: bool
    steps: tuple[Step, ...]
    runtime: float
    was_interrupted: bool = False
    was_cut_short: bool = False
    sequential: Figures | None = None

    @property
    def input_figures(self) -> Figures:
        return self.input.figures

    @property
    def status(self) -> str:
        return "optimal" if self.is_optimal else "feasible"


@dataclass(frozen=True, eq=False)
class PeriodicReview:
    """A stored plan, feasible or not, beside the input timetable with its best circulations.

    `recorded` has the statistics of the run that made it, if there was one, by their short names.
    """

    instance: PeriodicInstance
    result: RatedPlan
    input: RatedPlan | None
    faults: Sequence[str]
    recorded: Mapping[str, str] = field(default_factory=dict)


def figures_of(instance: PeriodicInstance, plan: PeriodicPlan) -> Figures:
    """All but the journey time. A turn that has no link costs nothing."""
    turns, prices = (np.arange(len(plan.successor)), plan.successor), instance.prices
    running = int(instance.running_times(plan.times).sum())
    slack = int(instance.turn_slack(plan.times)[turns].sum())
    vehicles = (running + int(instance.turns.lower[turns].sum()) + slack) // instance.period
    links = instance.turns.cost[turns]
    terms = vehicles * prices.vehicle, running * prices.running, slack * prices.waiting
    cost = math.fsum([*terms, *links[np.isfinite(links)].tolist()])
    return Figures(instance.network.travel_time(plan.times), vehicles, cost)


def check(instance: PeriodicInstance, plan: PeriodicPlan) -> Evaluation:
    """The figures of a plan, without journey time, and all that it breaks."""
    figures = figures_of(instance, plan)
    found = chain(timetable_faults(instance, plan.times), _circulation_faults(instance, plan))
    faults = list(islice(found, _MOST_FAULTS))
    if (limit := instance.vehicle_limit) is not None and figures.vehicles > limit:
        faults.append(f"{figures.vehicles} vehicles are more than the limit of {limit}")
    return Evaluation(figures, tuple(faults))


def timetable_faults(instance: PeriodicInstance, times: Ints) -> Iterator[str]:
    network, rows, ids = instance.network, instance.network.activities, instance.network.events.ids
    durations = network.durations(times)
    for row in np.flatnonzero(durations > rows.upper):
        yield (
            f"the {rows.kinds[row]} {rows.ids[row]} from event {ids[rows.tail[row]]} to event "
            f"{ids[rows.head[row]]} takes {durations[row]}, outside "
            f"[{rows.lower[row]}, {rows.upper[row]}]"
        )
    for event in instance.fixed_times.event[instance.fixed_times.missed(times, instance.period)]:
        yield f"event {ids[event]} is at {times[event]}, against tim_respect_fixed_times"
    shifts = instance.shifts(times)
    for event in instance.guards.event[instance.guards.missed(times, instance.period)]:
        is_fixed = network.events.line[event] in instance.fixed_lines
        guard = "tim_vs_fixed_lines" if is_fixed else "tim_vs_periodic_max_shift"
        yield f"event {ids[event]} moves by {shifts[event]} time units, against {guard}"


def _circulation_faults(instance: PeriodicInstance, plan: PeriodicPlan) -> Iterator[str]:
    trips, successor = instance.trips, plan.successor
    for trip in np.flatnonzero(np.bincount(successor, minlength=len(trips)) != 1):
        yield f"the trip from event {trips.ids[trip]} does not follow exactly one trip"
    for trip in np.flatnonzero(np.isinf(instance.turns.cost[np.arange(len(trips)), successor])):
        following = successor[trip]
        yield (
            f"the trip from event {trips.ids[following]} may not follow that from event "
            f"{trips.ids[trip]}: no link leads from stop {trips.last_stop[trip]} to stop "
            f"{trips.first_stop[following]}"
        )
