"""Several fleets, as a commodity for each on top of the routes of one pooled fleet."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from timvs.models.linear import assign, dot, groups
from timvs.models.schedule import add_routes, cost, vehicles
from timvs.models.solver import Model, rounded
from timvs.problem.fleets import Fleet, Fleets
from timvs.problem.links import Links
from timvs.problem.plan import Schedule
from timvs.support.arrays import Floats, Ints, Mask


def schedule_model(fleet: Fleet, fleets: Fleets, links: Links, in_ring: Mask) -> Model:
    """The schedule step, with a variable `fleet` and an expression `cost`, but no objective."""
    model = pyo.ConcreteModel()
    add_routes(model, fleet, links.tail, links.head, in_ring, integral=True)
    model.fleet = pyo.Var(within=pyo.NonNegativeIntegers, bounds=(0, fleet.limit))
    model.fleet_size = pyo.Constraint(expr=vehicles(model) == model.fleet)
    model.cost = pyo.Expression(expr=cost(model, links.cost, fleet))
    add_fleets(model, fleet, fleets, links)
    return model


def add_fleets(model: Model, pooled: Fleet, fleets: Fleets, links: Links) -> None:
    """A block in `layer` for each fleet. `cost` gains what its days cost more than pooled ones."""
    model.layer = pyo.Block(range(len(fleets)))
    surcharges = []
    for number, layer in model.layer.items():
        _add_layer(layer, fleets, number, links)
        pull_out = fleets.vehicle_cost[number] + fleets.pull_out[number]
        surcharges += [
            _excess(pull_out, pooled.vehicle_cost + pooled.pull_out, layer.pull_out),
            _excess(fleets.pull_in[number], pooled.pull_in, layer.pull_in),
        ]
    model.cost.expr += sum(surcharges)
    model.shared_out = pyo.ConstraintList()
    for name in ("link", "pull_out", "pull_in"):
        shares = [getattr(layer, name) for layer in model.layer.values()]
        for index, whole in getattr(model, name).items():
            model.shared_out.add(sum(share[index] for share in shares) == whole)


def assign_fleets(model: Model, links: Links, schedule: Schedule) -> None:
    """Give the layers their values in a schedule."""
    trips = np.arange(len(schedule.successor))
    for number, layer in model.layer.items():
        serves = np.equal(schedule.fleet_of, number)  # type: ignore[arg-type]
        assign(layer.serves, serves)
        assign(layer.link, serves[links.tail] & (schedule.successor[links.tail] == links.head))
        assign(layer.pull_out, serves & np.isin(trips, schedule.first_trips))
        assign(layer.pull_in, serves & np.isin(trips, schedule.last_trips))


def fleet_of(model: Model) -> Ints:
    return np.argmax([rounded(layer.serves) for layer in model.layer.values()], axis=0)


def _add_layer(layer: Model, fleets: Fleets, number: int, links: Links) -> None:
    allowed = fleets.may_serve[number]
    layer.serves = _variables(allowed, pyo.Binary)
    layer.link = _variables(allowed[links.tail] & allowed[links.head], pyo.Reals)
    layer.pull_out = _variables(np.isfinite(fleets.pull_out[number]), pyo.Reals)
    layer.pull_in = _variables(np.isfinite(fleets.pull_in[number]), pyo.Reals)
    layer.size = pyo.Constraint(expr=dot(1, layer.pull_out) <= int(fleets.limit[number]))
    layer.balance = pyo.ConstraintList()
    for ends, depot in ((links.tail, layer.pull_in), (links.head, layer.pull_out)):
        for trip, own in enumerate(groups(ends, len(allowed))):
            layer.balance.add(dot(1, layer.link, own) + depot[trip] == layer.serves[trip])


def _variables(is_allowed: Mask, domain: Any) -> pyo.Var:
    most = is_allowed.astype(int).tolist()
    return pyo.Var(range(len(most)), within=domain, bounds=lambda _, index: (0, most[index]))


def _excess(costs: Floats, pooled: Floats, variables: Any) -> Any:
    runs = np.flatnonzero(np.isfinite(costs) & np.isfinite(pooled))
    return dot(costs[runs] - pooled[runs], variables, runs)
