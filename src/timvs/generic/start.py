"""The half of a solution that the heuristic starts from."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from timvs.generic.problem import GenericProblem, broken_rows, vector
from timvs.support.arrays import Ints
from timvs.support.errors import InputError
from timvs.support.notation import format_value


@dataclass(frozen=True, eq=False)
class Start:
    """`name` is `pi` for Algorithm 5 and `z` for Algorithm 6."""

    name: str
    point: Ints

    @classmethod
    def checked(cls, problem: GenericProblem, name: str, entries: ArrayLike) -> Self:
        """A start that meets the rows which concern it alone. Messages count from 1."""
        numbers = vector(name, entries)
        if name == "pi":
            matrix, bounds, rows = problem.A, problem.U, "A pi <= U"
            faulty, domain = numbers != np.rint(numbers), "a whole number"
        else:
            matrix, bounds, rows = problem.B, problem.V, "B z <= V"
            faulty, domain = (numbers != 0) & (numbers != 1), "0 or 1"
        if len(numbers) != matrix.shape[1]:
            raise InputError(
                f"the sizes disagree: the start has {len(numbers)} entries, but {name} has "
                f"{matrix.shape[1]}. Give one for each."
            )
        if faulty.any():
            raise InputError(
                f"the start is infeasible: entry {faulty.argmax() + 1} of {name} is "
                f"{format_value(numbers[faulty][0].item())}. Give {domain}."
            )
        point = numbers.astype(np.int64)
        if len(broken := np.flatnonzero(broken_rows(matrix, point, bounds))):
            row = broken[0]
            found, most = (format_value(side[row].item()) for side in (matrix @ point, bounds))
            raise InputError(
                f"the start is infeasible: row {row + 1} of {rows} comes to {found}, above "
                f"{most}. Give a start that meets every row."
            )
        return cls(name, point)
