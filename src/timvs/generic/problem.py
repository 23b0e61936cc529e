"""(IP1): two integer programs with an objective each, coupled by implications (§3.3)."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse, sparray, spmatrix

from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.errors import InputError

Matrix: TypeAlias = "csr_array[np.float64, tuple[int, int]]"
MatrixLike: TypeAlias = ArrayLike | sparray | spmatrix

# Solvers read larger coefficients as errors, and doubles soon stop counting in ones.
_LARGEST = 1e15
_ABSOLUTE_TOLERANCE = 1e-6
_RELATIVE_TOLERANCE = 1e-14


class GenericProblem:
    """Minimise (c·π, C·z) over whole π and binary z with A π ≤ U and B z ≤ V.

    D has two rows for each of the first k entries of z: where z[i] is 1, the rows i and k + i of
    D π ≤ W must hold. Matrices may be dense or sparse, and may have no rows. A bound of
    infinity makes its row void.
    """

    def __init__(
        self,
        *,
        c: ArrayLike,
        C: ArrayLike,
        A: MatrixLike = (),
        U: ArrayLike = (),
        B: MatrixLike = (),
        V: ArrayLike = (),
        D: MatrixLike = (),
        W: ArrayLike = (),
    ) -> None:
        self.c, self.C = vector("c", c), vector("C", C)
        self.U, self.V, self.W = (
            vector(name, bounds, may_be_infinite=True)
            for name, bounds in (("U", U), ("V", V), ("W", W))
        )
        self.A = _matrix("A", A, ("U", self.U), ("c", self.c))
        self.B = _matrix("B", B, ("V", self.V), ("C", self.C))
        self.D = _matrix("D", D, ("W", self.W), ("c", self.c))
        if len(self.W) % 2 or len(self.W) > 2 * len(self.C):
            raise InputError(
                f"the sizes disagree: D has {len(self.W)} rows. Give it two for each coupled "
                f"entry of z, and so at most {2 * len(self.C)}."
            )

    def objectives(self, pi: ArrayLike, z: ArrayLike) -> tuple[float, float]:
        """c·π and C·z."""
        return value(self.c, pi), value(self.C, z)


def value(costs: Floats, point: ArrayLike) -> float:
    return math.fsum((costs * np.asarray(point)).tolist()) + 0.0  # never -0.0


def broken_rows(matrix: Matrix, point: Ints, bounds: Floats) -> Mask:
    """Mark the rows that a point exceeds by more than rounding explains."""
    return matrix @ point > bounds + _ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * np.abs(bounds)


def vector(name: str, entries: ArrayLike, *, may_be_infinite: bool = False) -> Floats:
    numbers = _numbers(name, entries)
    if numbers.ndim != 1:
        raise InputError(f"{name} has the shape {numbers.shape}. Give a vector.")
    _check_range(name, numbers[numbers != np.inf] if may_be_infinite else numbers)
    return numbers


def _matrix(
    name: str, entries: MatrixLike, rows: tuple[str, Floats], columns: tuple[str, Floats]
) -> Matrix:
    shape = len(rows[1]), len(columns[1])
    given: Any = entries if issparse(entries) else _numbers(name, entries)
    if given.shape != shape and not (given.shape == (0,) and 0 in shape):
        raise InputError(
            f"the sizes disagree: {name} has the shape {given.shape}, but {rows[0]} and "
            f"{columns[0]} call for {shape}. Correct one of them."
        )
    matrix: Matrix = csr_array(given.reshape(shape), dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    _check_range(name, matrix.data)
    return matrix


def _numbers(name: str, entries: object) -> Floats:
    try:
        return np.array(entries, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is no array of numbers. Give one.") from None


def _check_range(name: str, numbers: Floats) -> None:
    if len(faulty := numbers[~(np.abs(numbers) < _LARGEST)]):
        raise InputError(
            f"{name} has the entry {faulty[0]}. Give numbers below {_LARGEST:g} in size, which "
            "solvers can count with."
        )
