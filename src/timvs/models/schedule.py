"""(VS1) and (VS2) of §2.6.

Both are flow problems, whose linear programs have whole vertices, unless subtours of trips that
take no time must be barred.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from timvs.models.linear import dot, groups
from timvs.models.solver import Model, Solver, rounded
from timvs.problem.fleets import Fleet
from timvs.support.arrays import Floats, Ints, Mask


def fewest_vehicles_model(trip_count: int, tails: Ints, heads: Ints, in_subtour: Mask) -> Model:
    """(VS1): as many links as possible, since each saves a vehicle."""
    model = pyo.ConcreteModel()
    _add_links(model, tails, heads, in_subtour, integral=bool(in_subtour.any()))
    model.once = pyo.ConstraintList()
    for links in (*groups(tails, trip_count), *groups(heads, trip_count)):
        if len(links):
            model.once.add(dot(1, model.link, links) <= 1)
    model.objective = pyo.Objective(expr=dot(-1, model.link))
    return model


def least_cost_model(
    tails: Ints, heads: Ints, costs: Floats, fleet: Fleet, in_subtour: Mask
) -> Model:
    """(VS2): the cheapest routes from and to the depot, within the fleet's limit."""
    model = pyo.ConcreteModel()
    add_routes(model, fleet, tails, heads, in_subtour, integral=bool(in_subtour.any()))
    model.fleet = pyo.Constraint(expr=(fleet.least, vehicles(model), fleet.limit))
    model.objective = pyo.Objective(expr=cost(model, costs, fleet))
    return model


def add_routes(
    model: Model, fleet: Fleet, tails: Ints, heads: Ints, in_subtour: Mask, *, integral: bool
) -> None:
    """Variables `link`, `pull_out` and `pull_in`, and the rows (3.12) and (3.13)."""
    _add_links(model, tails, heads, in_subtour, integral=integral)
    trip_count = len(fleet.pull_in)
    model.pull_out, model.pull_in = _depot_runs(fleet.pull_out), _depot_runs(fleet.pull_in)
    model.once = pyo.ConstraintList()
    for ends, depot in ((tails, model.pull_in), (heads, model.pull_out)):
        for trip, links in enumerate(groups(ends, trip_count)):
            model.once.add(dot(1, model.link, links) + depot[trip] == 1)


def vehicles(model: Model) -> Any:
    return dot(1, model.pull_out)


def cost(model: Model, link_costs: Floats, fleet: Fleet) -> Any:
    pull_out, pull_in = np.nan_to_num([fleet.pull_out, fleet.pull_in], posinf=0)
    depot = dot(fleet.vehicle_cost + pull_out, model.pull_out) + dot(pull_in, model.pull_in)
    return dot(link_costs, model.link) + depot


def _depot_runs(costs: Floats) -> pyo.Var:
    most = np.isfinite(costs).astype(int).tolist()
    return pyo.Var(range(len(most)), bounds=lambda _, trip: (0, most[trip]))


def _add_links(model: Model, tails: Ints, heads: Ints, in_subtour: Mask, *, integral: bool) -> None:
    """Where time does not order linked trips, a `rank` does (Miller, Tucker and Zemlin)."""
    model.link = pyo.Var(range(len(tails)), within=pyo.Binary if integral else pyo.UnitInterval)
    ranked = np.union1d(tails[in_subtour], heads[in_subtour]).tolist()
    model.rank = pyo.Var(ranked, bounds=(0, len(ranked) - 1))
    model.no_ring = pyo.ConstraintList()
    for link in np.flatnonzero(in_subtour).tolist():
        rise = model.rank[int(heads[link])] - model.rank[int(tails[link])]
        model.no_ring.add(rise >= 1 - len(ranked) * (1 - model.link[link]))


class ModelMatcher:
    """`in_subtour` marks the links that must not close a cycle among themselves."""

    def __init__(self, tails: Ints, heads: Ints, solver: Solver, in_subtour: Mask | None) -> None:
        self._tails, self._heads, self._solver = tails, heads, solver
        self._in_subtour = np.zeros(len(tails), dtype=bool) if in_subtour is None else in_subtour

    def solve(self, costs: Floats, fleet: Fleet) -> Ints:
        allowed, trip_count = np.flatnonzero(np.isfinite(costs)), len(fleet.pull_in)
        if not len(allowed):
            return allowed
        tails, heads, in_subtour = (
            self._tails[allowed],
            self._heads[allowed],
            self._in_subtour[allowed],
        )
        if fleet.limit < trip_count:
            model = fewest_vehicles_model(trip_count, tails, heads, in_subtour)
            self._solver.solve_to_optimality(model)
            fleet = fleet.of_at_most(max(fleet.limit, trip_count - int(rounded(model.link).sum())))
        model = least_cost_model(tails, heads, costs[allowed], fleet, in_subtour)
        self._solver.solve_to_optimality(model)
        return allowed[rounded(model.link) == 1]
