"""The part of the cost that depends on the timetable: shifts, running times and waiting."""

import numpy as np
import pyomo.environ as pyo

from timvs.models.linear import assign, dot, groups
from timvs.models.solver import Model
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan
from timvs.problem.reduction import Reduction


def add_prices(model: Model, instance: Instance, reduction: Reduction) -> None:
    """Variables `moved` and `idle` for each trip, where they have a price, and their `cost`."""
    prices = instance.shift_cost, instance.links.waiting_cost
    model.moved, model.idle = (
        pyo.Var(range(len(instance.trips) if price else 0), within=pyo.NonNegativeReals)
        for price in prices
    )
    model.priced = pyo.ConstraintList()
    if instance.shift_cost:
        _add_shifts(model, instance, reduction)
    if instance.links.waiting_cost:
        _add_waiting(model, instance, reduction)
    model.cost.expr += dot(prices[0], model.moved) + dot(prices[1], model.idle)
    if instance.running_cost:
        trips = instance.trips
        longer = dot(1, model.time, trips.last_event) - dot(1, model.time, trips.first_event)
        seconds = longer + int(instance.durations(reduction.times).sum())
        model.cost.expr += instance.running_cost * seconds


def assign_prices(model: Model, instance: Instance, plan: Plan) -> None:
    """Give those variables their values in a plan."""
    if instance.shift_cost:
        assign(model.moved, np.abs(instance.shifts(plan.times)))
    if instance.links.waiting_cost:
        links = instance.on_grid(instance.links_of(plan.schedule))
        spare = links.gaps(instance.trips, plan.times) - links.lower
        assign(model.idle, np.bincount(links.tail, spare, len(instance.trips)))


def _add_shifts(model: Model, instance: Instance, reduction: Reduction) -> None:
    rows = np.column_stack([instance.trips.first_event, instance.shifts(reduction.times)])
    for trip, (departure, offset) in enumerate(rows.tolist()):
        for sign in (1, -1):
            model.priced.add(model.moved[trip] >= sign * (model.time[departure] + offset))


def _add_waiting(model: Model, instance: Instance, reduction: Reduction) -> None:
    """After each trip, the seconds beyond the lower bound of its link, whose cost has the rest.

    The waiting that no timetable avoids needs no big M, which strengthens the linear program.
    """
    links, trips = reduction.links, instance.trips
    least = np.maximum(reduction.shortest - links.lower, 0)
    for trip, own in enumerate(groups(links.tail, len(trips))):
        model.priced.add(model.idle[trip] >= dot(least[own], model.link, own))
    rows = np.column_stack(
        [
            links.tail,
            trips.last_event[links.tail],
            trips.first_event[links.head],
            links.gaps(trips, reduction.times) - links.lower,
            (reduction.longest - links.lower).astype(np.int64),
        ]
    )
    for link, (trip, arrival, departure, spare, big_m) in enumerate(rows.tolist()):
        waited = model.time[departure] - model.time[arrival] + spare
        model.priced.add(model.idle[trip] >= waited - big_m * (1 - model.link[link]))
