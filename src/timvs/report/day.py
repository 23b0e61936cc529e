"""A plan as its vehicles live it: trips, empty runs, and idle time between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from timvs.problem.instance import Instance
from timvs.problem.plan import Figures
from timvs.problem.terminals import DistanceLinks
from timvs.problem.trips import Trips
from timvs.support.arrays import Floats, Ints, Rows


@dataclass(frozen=True, eq=False)
class Spans(Rows):
    """Stretches of time. Vehicles count from 0, in the order of their first departures."""

    vehicle: Ints
    start: Ints
    end: Ints

    @property
    def seconds(self) -> int:
        return int((self.end - self.start).sum())

    def under_way(self) -> tuple[Ints, Ints]:
        """The moments at which their number changes, and the number from then on."""
        moments = np.unique(np.concatenate([self.start, self.end]))
        begun, ended = (
            np.searchsorted(np.sort(times), moments, side="right")
            for times in (self.start, self.end)
        )
        return moments, begun - ended


@dataclass(frozen=True, eq=False)
class Day:
    """`served`, `trips` and `service` have a row for each trip served, vehicle by vehicle, and
    `served` has its position in the instance.

    A block lasts from a vehicle's first departure to its last arrival. `names` has a vehicle's
    name, and `fleet` the position of its fleet, where that is known.
    """

    figures: Figures
    times: Ints
    served: Ints
    trips: Trips
    service: Spans
    empty_runs: Spans
    depot_runs: Spans
    blocks: Spans
    names: Sequence[str]
    fleet: Ints | None = None

    @classmethod
    def of(cls, instance: Instance, times: Ints, routes: Sequence[Ints], figures: Figures) -> Self:
        routes = sorted(routes, key=lambda route: times[instance.trips.first_event[route[0]]])
        served = np.concatenate([np.empty(0, np.int64), *routes])
        trips, vehicles = instance.trips[served], np.arange(len(routes))
        vehicle = np.repeat(vehicles, [len(route) for route in routes])
        service = Spans(vehicle, times[trips.first_event], times[trips.last_event])

        linked = np.flatnonzero(np.diff(vehicle) == 0)
        before, after = service[linked], service[linked + 1]
        drives = _driving_times(instance, served[linked], served[linked + 1])
        drives = np.clip(drives, 0, np.maximum(after.start - before.end, 0))
        empty_runs = Spans(before.vehicle, before.end, before.end + drives)[drives > 0]

        firsts = np.searchsorted(vehicle, vehicles)
        blocks = Spans(vehicles, service.start[firsts], np.maximum.reduceat(service.end, firsts))
        names = [str(number + 1) for number in range(len(routes))]
        return cls(figures, times, served, trips, service, empty_runs, blocks[:0], blocks, names)

    def with_depots(self, instance: Instance, fleet_of: Ints | None, seconds: Floats) -> Self:
        """With each trip's fleet, and the runs from and to the depot by fleet and trip."""
        if instance.fleets is None:
            fleet_of = np.zeros(len(instance.trips), dtype=np.int64)
        if fleet_of is None:
            return self
        blocks, (firsts, lasts) = self.blocks, self.ends
        fleet = fleet_of[firsts]
        runs = np.array([seconds[0, fleet, firsts], seconds[1, fleet, lasts]])
        out, back = np.nan_to_num(runs, posinf=0).astype(np.int64)
        spans = Spans.join(
            Spans(blocks.vehicle, blocks.start - out, blocks.start)[out > 0],
            Spans(blocks.vehicle, blocks.end, blocks.end + back)[back > 0],
        )
        return replace(self, depot_runs=spans, fleet=fleet)

    @cached_property
    def bounds(self) -> Ints:
        """The row at which each vehicle's trips start, and then the number of rows."""
        return np.searchsorted(self.service.vehicle, np.arange(len(self.blocks) + 1))

    @property
    def ends(self) -> tuple[Ints, Ints]:
        """Each vehicle's first and last trip."""
        bounds = self.bounds
        return self.served[bounds[:-1]], self.served[bounds[1:] - 1]

    @property
    def links(self) -> tuple[Ints, Ints]:
        """The trips that one vehicle serves in succession."""
        linked = np.flatnonzero(np.diff(self.service.vehicle) == 0)
        return self.served[linked], self.served[linked + 1]

    @property
    def idle_seconds(self) -> int:
        return self.blocks.seconds - self.service.seconds - self.empty_runs.seconds

    @property
    def line_changes(self) -> int:
        is_linked = np.diff(self.service.vehicle) == 0
        return int(np.count_nonzero(np.diff(self.trips.line)[is_linked]))


def _driving_times(instance: Instance, tails: Ints, heads: Ints) -> Ints:
    """Given links have no distance; between two stops, their lower bound stands in for it."""
    rule, trips = instance.links, instance.trips
    if isinstance(rule, DistanceLinks):
        return rule.drives(tails, heads)
    moves = trips.last_stop[tails] != trips.first_stop[heads]
    return np.where(moves, rule.between(tails, heads).lower, 0)
