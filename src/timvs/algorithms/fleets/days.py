"""Whole paths through the layers: the integer program, and the vehicles' days in its solution."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from timvs.algorithms.fleets.copies import Choices
from timvs.algorithms.fleets.layers import Layers
from timvs.kernels.program import Program
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.trips import NONE
from timvs.support.arrays import Ints
from timvs.support.clock import Clock


@dataclass(frozen=True, eq=False)
class Day:
    """What one vehicle does."""

    fleet: int
    trips: Ints
    departures: Ints


def days_in(instance: Instance, plan: Plan) -> list[Day]:
    fleet_of, departures = plan.schedule.fleet_of, plan.times[instance.trips.first_event]
    assert fleet_of is not None
    return [Day(fleet_of[route[0]], route, departures[route]) for route in plan.schedule.routes()]


def plan_of(instance: Instance, choices: Choices, days: list[Day]) -> Plan:
    order = np.argsort(np.concatenate([day.trips for day in days]))
    departures = np.concatenate([day.departures for day in days])[order]
    fleet_of = np.repeat([day.fleet for day in days], [len(day.trips) for day in days])[order]
    successor = Schedule.of_routes(len(order), (day.trips for day in days)).successor
    return Plan(choices.timetable(instance, departures), Schedule(successor, fleet_of))


def best_days(
    layers: Layers, clock: Clock, cutoff: float, most_nodes: int | None = None
) -> tuple[list[Day] | None, float]:
    """The cheapest schedule that is found, if any, and a bound on those below the cutoff."""
    if not len(layers.arcs):
        return None, cutoff
    solution = program(layers).solve(clock, cutoff, most_nodes)
    return None if solution.values is None else days_of(layers, solution.values), solution.bound


def program(layers: Layers) -> Program:
    """A row for each node's balance, for each trip, and for the number of vehicles."""
    arcs, fleets, trips = layers.arcs, layers.fleet_count, layers.trip_count
    size, each, served = len(layers.nodes), np.arange(len(arcs)), layers.nodes.trip[arcs.head]
    serving, leaving = each[served != NONE], each[arcs.tail < fleets]
    rows = [arcs.tail, arcs.head, size + served[serving], np.full(len(leaving), size + trips)]
    columns = np.concatenate([each, each, serving, leaving])
    entries = np.where(np.arange(len(columns)) < len(arcs), -1.0, 1.0)
    matrix = coo_array((entries, (np.concatenate(rows), columns)), (size + trips + 1, len(arcs)))
    lower = [-layers.limits, np.zeros(size - fleets), np.ones(trips), np.array([layers.least])]
    upper = [np.zeros(size - fleets), layers.limits, np.ones(trips), np.array([layers.most])]
    at_trip = (served != NONE) | (layers.nodes.trip[arcs.tail] != NONE)
    most = np.where(at_trip, 1.0, layers.most)
    return Program(arcs.cost, most, matrix, np.concatenate(lower), np.concatenate(upper))


def days_of(layers: Layers, flows: Ints) -> list[Day]:
    """In a queue, the first vehicle to come is the first to leave."""
    nodes, fleets = layers.nodes, layers.fleet_count
    present: dict[int, list[list[int]]] = defaultdict(list)
    used = layers.arcs[np.repeat(np.arange(len(flows)), flows)]
    used = used[np.lexsort((nodes.trip[used.head] == NONE, used.tail))]
    for tail, head in zip(used.tail.tolist(), used.head.tolist(), strict=True):
        path = [] if tail < fleets else present[tail].pop(0)
        present[head].append(path if nodes.trip[head] == NONE else [*path, head])
    return [
        Day(fleet, nodes.trip[path], nodes.departure[path])
        for fleet in range(fleets)
        for path in present[len(nodes) - fleets + fleet]
    ]
