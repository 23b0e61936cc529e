"""Where the cost comes from: its parts, and what each fleet needs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from timvs.problem.instance import Instance
from timvs.report.comparison import Comparison, Home
from timvs.report.day import Day
from timvs.support.arrays import Floats


class Part(NamedTuple):
    label: str
    before: float | None
    after: float


class FleetUse(NamedTuple):
    """`before` is its vehicles in the input. The other figures are the result's."""

    home: Home
    before: int | None
    vehicles: int
    trips: int
    depot_seconds: int


def cost_parts(comparison: Comparison) -> list[Part]:
    """Those that either side has. They add up to the cost."""
    words, instance = comparison.words, comparison.instance
    labels = (
        *(words.vehicles.capitalize(), "Empty runs between trips", "Depot runs"),
        *("Waiting", f"Changes of {words.line}", "Moving trips", "Running time"),
    )
    before = _costs(instance, comparison.input) if comparison.input else [None] * len(labels)
    parts = map(Part, labels, before, _costs(instance, comparison.result))
    return [part for part in parts if part.before or part.after]


def fleet_uses(comparison: Comparison) -> Iterator[FleetUse]:
    """None for a single fleet without a depot, or if the plan's files name no fleets."""
    day, homes = comparison.result, comparison.homes
    if day.fleet is None or (len(homes) == 1 and homes[0].depot is None):
        return
    of_input = comparison.input.fleet if comparison.input else None
    for fleet, home in enumerate(homes):
        is_own = day.fleet == fleet
        yield FleetUse(
            home,
            before=None if of_input is None else int((of_input == fleet).sum()),
            vehicles=int(is_own.sum()),
            trips=int(is_own[day.service.vehicle].sum()),
            depot_seconds=day.depot_runs[is_own[day.depot_runs.vehicle]].seconds,
        )


def _costs(instance: Instance, day: Day) -> list[float]:
    """As in `Instance.cost`, a link or a depot run that does not exist is free."""
    rule, trips = instance.links, instance.trips
    links = rule.runs(*day.links)
    links = links[links.exists]
    waits = links.gaps(trips, day.times) - rule.drives(links.tail, links.head)
    vehicles, depot_runs = _fleet_costs(instance, day)
    parts = (
        *(vehicles, links.cost, depot_runs[np.isfinite(depot_runs)], rule.waiting_cost * waits),
        rule.line_change_cost * (trips.line[links.tail] != trips.line[links.head]),
        instance.shift_cost * np.abs(instance.shifts(day.times)),
        instance.running_cost * instance.durations(day.times),
    )
    return [float(part.sum()) for part in parts]


def _fleet_costs(instance: Instance, day: Day) -> tuple[Floats, Floats]:
    """Of each vehicle, and of each depot run."""
    (firsts, lasts), own = day.ends, day.fleet
    if (fleets := instance.fleets) is None or own is None:
        fleet = instance.fleet
        runs = np.append(fleet.pull_out[firsts], fleet.pull_in[lasts])
        return np.full(len(firsts), fleet.vehicle_cost), runs
    runs = np.append(fleets.pull_out[own, firsts], fleets.pull_in[own, lasts])
    return fleets.vehicle_cost[own], runs
