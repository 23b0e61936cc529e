"""The primal-dual hybrid gradient method (PDHG) for a linear program.

It needs only products with the matrix, so it suits programs that are too large to factorise, and
of which a few digits are wanted. The steps are diagonally scaled, reflected, and anchored at their
start (Halpern's iteration).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.tuning import TUNING
from timvs.support.arrays import Floats

Singles = NDArray[np.float32]
Indices = NDArray[np.uint32]

_ROWS = "Tuple((u4[::1], u4[::1], f4[::1]))"


class PrimalDual(NamedTuple):
    x: Floats
    y: Floats


def advance(
    matrix: Any, offsets: Floats, start: PrimalDual, most: PrimalDual, *, weight: float, steps: int
) -> PrimalDual:
    """Steps towards min over x of max over y of y · (matrix · x + offsets), each from 0 to `most`.

    A higher `weight` makes the steps of y longer, and those of x shorter.
    """
    sizes = [np.maximum(abs(matrix).sum(axis=axis), 1) for axis in (0, 1)]
    x_side, y_side = (
        np.array([values, values, values, rates, limits, constants], dtype=np.float32)
        for values, rates, limits, constants in (
            (start.x, -TUNING.step_share / weight / sizes[0], most.x, np.zeros(len(start.x))),
            (start.y, TUNING.step_share * weight / sizes[1], most.y, offsets),
        )
    )
    _iterate(_by_rows(matrix.T), _by_rows(matrix), x_side, y_side, steps)
    x, y = (np.float32(0.5) * (side[0] + side[1]) for side in (x_side, y_side))
    return PrimalDual(x.astype(np.float64), y.astype(np.float64))


def _by_rows(matrix: Any) -> tuple[Indices, Indices, Singles]:
    rows = matrix.tocsr()
    return rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data.astype("f4")


@compiled(fastmath={"reassoc", "contract", "nsz"})
def _step(
    rows: tuple[Indices, Indices, Singles], other: Singles, side: Singles, pull: np.float32
) -> None:
    """A projected step along the gradient, its reflection, and any pull back to the anchor."""
    starts, columns, entries = rows
    now, reflected, anchor = side[0], side[1], side[2]
    rate, most, offset = side[3], side[4], side[5]
    for row in range(len(now)):
        gradient = offset[row]
        for entry in range(starts[row], starts[row + 1]):
            gradient += entries[entry] * other[columns[entry]]
        reflected[row] = gradient
    for row in range(len(now)):
        stepped = min(max(now[row] + rate[row] * reflected[row], np.float32(0)), most[row])
        reflected[row] = stepped + stepped - now[row]
        if pull:
            now[row] = reflected[row] + pull * (anchor[row] - reflected[row])


@compiled(f"void({_ROWS}, {_ROWS}, f4[:, ::1], f4[:, ::1], i8)")
def _iterate(
    columns: tuple[Indices, Indices, Singles],
    rows: tuple[Indices, Indices, Singles],
    x: Singles,
    y: Singles,
    steps: int,
) -> None:
    """The result is the last projected step, halfway from `side[0]` to its reflection `side[1]`."""
    for step in range(steps):
        pull = np.float32(1 / (step + 2) if step < steps - 1 else 0)
        _step(columns, y[0], x, pull)
        _step(rows, x[1], y, pull)
