"""The linear relaxation of set partitioning, by the method of multipliers with coordinate descent.

    minimise c · x  subject to  A x = 1, x ≥ 0

A round lowers the augmented Lagrangian c · x + π · (1 − A x) + ρ/2 ‖1 − A x‖² one column at a time,
and then moves the multipliers π to the duals y = π + ρ (1 − A x). The answer is approximate, but a
pass takes time linear in the entries, and the duals move little from one call to the next, which
spares column generation most of its rounds.
"""

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Floats

_FLOATS = "float64[::1]"


@compiled(
    f"void(int32[:, ::1], {_FLOATS}, {_FLOATS}, {_FLOATS}, {_FLOATS}, {_FLOATS}, float64, int64,"
    " int64, int64)",
    error_model="numpy",
)
def descend(
    columns: NDArray[np.int32],
    costs: Floats,
    shares: Floats,
    reduced: Floats,
    multipliers: Floats,
    duals: Floats,
    step: float,
    rounds: int,
    passes: int,
    seed: int,
) -> None:
    """Improve `shares` (x) and `multipliers` (π) in place. Give the `duals` (y) and the columns'
    `reduced` costs. Each column lists its rows and is filled up with -1; `step` is ρ.

    Only a round's first pass visits all columns. The others take those in use, in random order.
    """
    np.random.seed(seed)  # noqa: NPY002
    count, width = columns.shape
    sizes, active = np.zeros(count, np.int32), np.empty(count, np.int32)
    for row in range(len(duals)):
        duals[row] = multipliers[row] + step
    for column in range(count):
        while sizes[column] < width and columns[column, sizes[column]] >= 0:
            duals[columns[column, sizes[column]]] -= step * shares[column]
            sizes[column] += 1
    for done in range(rounds):
        for row in range(len(duals) if done else 0):
            multipliers[row], duals[row] = duals[row], 2 * duals[row] - multipliers[row]
        in_use = 0
        for column in range(count):
            gain = -costs[column]
            for k in range(sizes[column]):
                gain += duals[np.uint32(columns[column, k])]
            reduced[column] = -gain
            if gain > 0 or shares[column] > 0:
                place = int(np.random.random() * (in_use + 1))  # noqa: NPY002
                active[in_use] = active[place]
                active[place] = column
                in_use += 1
        for _ in range(passes):
            for column in active[:in_use]:
                gain = -costs[column]
                for k in range(sizes[column]):
                    gain += duals[np.uint32(columns[column, k])]
                change = max(gain / (step * sizes[column]), -shares[column])
                if change != 0:
                    shares[column] += change
                    for k in range(sizes[column]):
                        duals[np.uint32(columns[column, k])] -= step * change
