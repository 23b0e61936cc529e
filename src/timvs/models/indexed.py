"""A linear relaxation of (TTVS1) and (TTVS2) that is indexed by time, and far tighter than big M.

`late` is 1 for an event that falls into some slot or a later one. Vehicles are a flow through
stops and slots, in which they wait or run empty, so no pair of trips needs a variable. Links lose
their upper bounds, and all times are rounded down to their slots.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy.sparse import coo_array

from timvs.models.integrated import add_timetable, set_goal
from timvs.models.linear import dot, groups, products
from timvs.models.solver import Model
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.slots import Slots
from timvs.support.arrays import Floats, Ints, positions


def indexed_model(instance: Instance, slots: Slots, reference: Ints, goal: Goal) -> Model:
    """Its optimum bounds the goal's first objective. `reference` is any timetable."""
    model = pyo.ConcreteModel()
    model.fleet = pyo.Var(within=pyo.NonNegativeReals)
    model.late = pyo.Var(range(len(slots.marks[0])), within=pyo.UnitInterval)
    _add_implications(model, slots)
    _add_flow(model, instance, slots)
    if goal.minds_travel_time:
        _add_passengers(model, instance, slots, reference)
    set_goal(model, goal)
    return model


def _add_implications(model: Model, slots: Slots) -> None:
    model.implications = pyo.ConstraintList()
    for premise, conclusion in np.column_stack(slots.implications()).tolist():
        model.implications.add(model.late[premise] <= model.late[conclusion])


def _add_passengers(model: Model, instance: Instance, slots: Slots, reference: Ints) -> None:
    """The whole timetable, with the slots' events in their slots."""
    add_timetable(model, instance, instance.constraints, reference)
    model.in_slot = pyo.ConstraintList()
    offsets = (slots.first * slots.length - reference[slots.events]).tolist()
    marks = groups(slots.marks[0], len(slots.events))
    for event, offset, own in zip(slots.events.tolist(), offsets, marks, strict=True):
        within = model.time[event] - dot(slots.length, model.late, own)
        model.in_slot.add((offset, within, offset + slots.length - slots.time_step))


class _StopSlotGrid:
    """A node for each stop and slot."""

    def __init__(self, slots: Slots) -> None:
        self.turn = int(slots.links.layovers.min()) // slots.length
        self.first, self.stop_count = int(slots.first.min()), len(slots.direct_runs)
        self.slot_count = int(slots.last.max()) + self.turn - self.first + 1
        self.size = self.stop_count * self.slot_count

    def node(self, stops: Ints, slots: Ints) -> Ints:
        return stops * self.slot_count + slots - self.first

    def incidence(self, tails: Ints, heads: Ints) -> Any:
        """A column for each arc, with +1 at its head and −1 at its tail. A node -1 is outside."""
        nodes, arcs = np.append(heads, tails), np.tile(np.arange(len(tails)), 2)
        signs, inside = np.repeat([1.0, -1.0], len(tails)), nodes >= 0
        return coo_array((signs[inside], (nodes[inside], arcs[inside])), (self.size, len(tails)))


def _add_flow(model: Model, instance: Instance, slots: Slots) -> None:
    grid = _StopSlotGrid(slots)
    tails, heads, costs = _moves(instance, slots, grid)
    model.move = pyo.Var(range(len(tails)), within=pyo.NonNegativeReals)
    supplies, changes = _trip_ends(instance, slots, grid)
    model.balance = pyo.ConstraintList()
    for supply, moved, changed in zip(
        supplies.tolist(),
        products(grid.incidence(tails, heads), model.move),
        products(changes, model.late),
        strict=True,
    ):
        model.balance.add(moved + changed + 0 * model.fleet == -supply)
    model.fleet_size = pyo.Constraint(
        expr=dot(1, model.move, np.flatnonzero(tails < 0)) == model.fleet
    )
    vehicles = instance.fleet.vehicle_cost * model.fleet
    model.cost = pyo.Expression(expr=vehicles + dot(costs, model.move))


def _moves(instance: Instance, slots: Slots, grid: _StopSlotGrid) -> tuple[Ints, Ints, Floats]:
    """The tails, heads and costs of waiting a slot, running empty, and pulling out and in."""
    distances, trips, fleet = slots.links.distances, instance.trips, instance.fleet
    stays = np.eye(grid.stop_count, dtype=bool)
    sources, targets = np.nonzero(slots.direct_runs | stays)
    seconds = distances.seconds[sources, targets]
    takes = np.where(sources == targets, 1, seconds // slots.length).astype(np.int64)
    run, start = np.nonzero(np.arange(grid.slot_count) + takes[:, None] < grid.slot_count)
    start += grid.first

    starts, pull_out = _least_by_stop(trips.first_stop, fleet.pull_out)
    ends, pull_in = _least_by_stop(trips.last_stop, fleet.pull_in)
    dawn, dusk = np.array([grid.first, grid.first + grid.slot_count - 1])
    tails = [
        grid.node(sources[run], start),
        np.full(len(starts), -1),
        grid.node(positions(distances.stops, ends), dusk),
    ]
    heads = [
        grid.node(targets[run], start + takes[run]),
        grid.node(positions(distances.stops, starts), dawn),
        np.full(len(ends), -1),
    ]
    runs = seconds[run] * slots.links.cost_per_second
    costs = [runs, pull_out, pull_in]
    return np.concatenate(tails), np.concatenate(heads), np.concatenate(costs)


def _least_by_stop(stops: Ints, costs: Floats) -> tuple[Ints, Floats]:
    """Trips at one stop differ in their depot runs where lines are tied to fleets."""
    order = np.argsort(costs)
    distinct, first = np.unique(stops[order], return_index=True)
    return distinct, costs[order[first]]


def _trip_ends(instance: Instance, slots: Slots, grid: _StopSlotGrid) -> tuple[Floats, Any]:
    """The vehicles that trips bring to each node if all are as early as can be, and a matrix
    of how each variable `late` moves one of them to the next slot.
    """
    trips, (owners, marked) = instance.trips, slots.marks
    events = positions(slots.events, np.append(trips.last_event, trips.first_event))
    stops = positions(slots.links.distances.stops, np.append(trips.last_stop, trips.first_stop))
    signs, delays = np.repeat([1.0, -1.0], len(trips)), np.repeat([grid.turn, 0], len(trips))
    supplies = np.bincount(grid.node(stops, slots.first[events] + delays), signs, grid.size)

    steps = np.arange(1, (slots.last - slots.first).max() + 1)
    marks = slots.mark(events[:, None], slots.first[events, None] + steps)
    end, mark = np.nonzero(marks >= 0)[0], marks[marks >= 0]
    nodes = grid.node(stops[end], marked[mark] + delays[end])
    weights = coo_array((signs[end], (np.arange(len(end)), mark)), (len(end), len(owners)))
    return supplies.astype(np.float64), grid.incidence(nodes - 1, nodes) @ weights
