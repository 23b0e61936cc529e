"""Linear expressions from arrays."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyomo.core.expr.numeric_expr import LinearExpression

from timvs.support.arrays import Ints


def dot(coefficients: ArrayLike, variables: Any, indices: Ints | None = None) -> Any:
    """Σ coefficient × variable, over some indices of an indexed variable or over all."""
    indices = np.arange(len(variables)) if indices is None else indices
    factors = np.broadcast_to(coefficients, indices.shape).tolist()
    terms = zip(factors, indices.tolist(), strict=True)
    return LinearExpression([factor * variables[index] for factor, index in terms if factor])


def groups(keys: Ints, count: int) -> Iterator[Ints]:
    """For each key from 0 to count − 1, the positions that have it."""
    order = np.argsort(keys, kind="stable")
    return iter(np.split(order, np.searchsorted(keys[order], np.arange(1, count))))


def products(matrix: Any, variables: Any) -> Iterator[Any]:
    """Each row of a sparse matrix times an indexed variable."""
    rows = matrix.tocsr()
    for start, end in pairwise(rows.indptr.tolist()):
        yield dot(rows.data[start:end], variables, rows.indices[start:end])


def assign(variables: Any, values: ArrayLike) -> None:
    for variable, value in zip(variables.values(), np.asarray(values).tolist(), strict=True):
        variable.set_value(int(value), skip_validation=True)
