"""Several fleets, as a commodity for each on top of the routes of one pooled fleet."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from timvs.models.integrated import set_goal
from timvs.models.linear import assign, dot, groups
from timvs.models.schedule import add_routes, cost, vehicles
from timvs.models.solver import Model, Solver, Stop, rounded
from timvs.problem.fleets import Fleet, Fleets
from timvs.problem.goal import Goal, rounded_up
from timvs.problem.instance import Instance
from timvs.problem.links import Links
from timvs.problem.multi_depot import fleets_of
from timvs.problem.outcome import Bound
from timvs.problem.plan import Plan, Schedule
from timvs.problem.schedule_step import may_close_cycle
from timvs.support.arrays import Floats, Ints, Mask


def solve_schedule_step(
    instance: Instance, times: Ints, links: Links, solver: Solver
) -> Iterator[Plan | Bound]:
    """Yield schedules of some links that fit a timetable, and a bound on the vehicle objective.

    In TTVS1, the cheapest schedule follows the one with the fewest vehicles.
    """
    model, fleet = pyo.ConcreteModel(), instance.fleet
    in_subtour = may_close_cycle(links, instance.durations(times))
    add_routes(model, fleet, links.tail, links.head, in_subtour, integral=True)
    model.fleet = pyo.Var(within=pyo.NonNegativeIntegers, bounds=(0, fleet.limit))
    model.fleet_size = pyo.Constraint(expr=vehicles(model) == model.fleet)
    model.cost = pyo.Expression(expr=cost(model, instance.links.costs(links, times), fleet))
    add_fleets(model, fleet, fleets_of(instance), links)
    for counts in (True, False) if instance.counts_vehicles else (False,):
        set_goal(model, Goal(counts))
        answer = solver.solve(model)
        bound = math.inf if answer.stop is Stop.INFEASIBLE else answer.bound
        if counts:
            yield Bound(rounded_up(bound) if math.isfinite(bound) else bound)
        elif not instance.counts_vehicles:
            yield Bound(bound + instance.timetable_cost(times))
        if not answer.has_solution:
            return
        chosen = links[rounded(model.link) == 1]
        successor = Schedule.of_links(len(instance.trips), chosen.tail, chosen.head).successor
        yield Plan(times, Schedule(successor, fleet_of(model)))
        model.fleet.setub(len(successor) - len(chosen))


def add_fleets(model: Model, pooled: Fleet, fleets: Fleets, links: Links) -> None:
    """Add a `commodity` for each fleet, and to `cost` what it costs more than the pooled fleet."""
    model.commodity = pyo.Block(range(len(fleets)))
    surcharges = []
    for number, commodity in model.commodity.items():
        _add_commodity(commodity, fleets, number, links)
        pull_out = fleets.vehicle_cost[number] + fleets.pull_out[number]
        surcharges += [
            _excess(pull_out, pooled.vehicle_cost + pooled.pull_out, commodity.pull_out),
            _excess(fleets.pull_in[number], pooled.pull_in, commodity.pull_in),
        ]
    model.cost.expr += sum(surcharges)
    model.shared_out = pyo.ConstraintList()
    for name in ("link", "pull_out", "pull_in"):
        shares = [getattr(commodity, name) for commodity in model.commodity.values()]
        for index, whole in getattr(model, name).items():
            model.shared_out.add(sum(share[index] for share in shares) == whole)


def assign_fleets(model: Model, links: Links, schedule: Schedule) -> None:
    """Give the commodities their values in a schedule."""
    trips = np.arange(len(schedule.successor))
    for number, commodity in model.commodity.items():
        serves = np.equal(schedule.fleet_of, number)  # type: ignore[arg-type]
        assign(commodity.serves, serves)
        assign(commodity.link, serves[links.tail] & (schedule.successor[links.tail] == links.head))
        assign(commodity.pull_out, serves & np.isin(trips, schedule.first_trips))
        assign(commodity.pull_in, serves & np.isin(trips, schedule.last_trips))


def fleet_of(model: Model) -> Ints:
    return np.argmax([rounded(commodity.serves) for commodity in model.commodity.values()], axis=0)


def _add_commodity(commodity: Model, fleets: Fleets, number: int, links: Links) -> None:
    allowed = fleets.may_serve[number]
    commodity.serves = _variables(allowed, pyo.Binary)
    commodity.link = _variables(allowed[links.tail] & allowed[links.head], pyo.Reals)
    commodity.pull_out = _variables(np.isfinite(fleets.pull_out[number]), pyo.Reals)
    commodity.pull_in = _variables(np.isfinite(fleets.pull_in[number]), pyo.Reals)
    commodity.size = pyo.Constraint(expr=dot(1, commodity.pull_out) <= int(fleets.limit[number]))
    commodity.balance = pyo.ConstraintList()
    for ends, depot in ((links.tail, commodity.pull_in), (links.head, commodity.pull_out)):
        for trip, own in enumerate(groups(ends, len(allowed))):
            commodity.balance.add(
                dot(1, commodity.link, own) + depot[trip] == commodity.serves[trip]
            )


def _variables(is_allowed: Mask, domain: Any) -> pyo.Var:
    most = is_allowed.astype(int).tolist()
    return pyo.Var(range(len(most)), within=domain, bounds=lambda _, index: (0, most[index]))


def _excess(costs: Floats, pooled: Floats, variables: Any) -> Any:
    runs = np.flatnonzero(np.isfinite(costs) & np.isfinite(pooled))
    return dot(costs[runs] - pooled[runs], variables, runs)
