"""The subproblems of (IP1), from matrices (Lemma 3.11)."""

import numpy as np
import pyomo.environ as pyo

from timvs.generic.problem import Matrix
from timvs.models.linear import dot
from timvs.models.solver import Model
from timvs.support.arrays import Floats


def integer_model(costs: Floats, matrix: Matrix, bounds: Floats, *, binary: bool) -> Model:
    """Minimise costs·x with matrix x ≤ bounds. Rows without an entry are left out."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(costs)), within=pyo.Binary if binary else pyo.Integers)
    _add_program(model, costs, matrix, bounds)
    return model


def descent_model(costs: Floats, matrix: Matrix, bounds: Floats) -> Model:
    """The direction of steepest descent among those in which no row ever stops x."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(costs)), bounds=(-1, 1))
    _add_program(model, costs, matrix, np.where(np.isfinite(bounds), 0, bounds))
    return model


def direction_of(model: Model) -> Floats:
    return np.array([variable.value or 0.0 for variable in model.x.values()])


def _add_program(model: Model, costs: Floats, matrix: Matrix, bounds: Floats) -> None:
    model.rows = pyo.ConstraintList()
    starts, columns = matrix.indptr, matrix.indices.astype(np.int64)
    for row in np.flatnonzero((np.diff(starts) > 0) & np.isfinite(bounds)):
        entries = slice(starts[row], starts[row + 1])
        model.rows.add(dot(matrix.data[entries], model.x, columns[entries]) <= float(bounds[row]))
    # Solvers refuse a model without a variable, or without a row.
    model.unit = pyo.Var(bounds=(0, 1))
    model.rows.add(model.unit >= 1)
    model.objective = pyo.Objective(expr=dot(costs, model.x) + 0 * model.unit)
