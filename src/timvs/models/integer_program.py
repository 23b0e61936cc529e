"""An integer program given as a sparse matrix, handed straight to HiGHS.

Programs that are solved by the dozen cannot wait for a modelling layer. HiGHS is imported on
demand, since targets that solve nothing import this module too.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from timvs.support.arrays import Floats, Ints
from timvs.support.clock import Clock

if TYPE_CHECKING:
    import highspy


@dataclass(frozen=True, eq=False)
class IntegerProgram:
    """Minimise costs · x over whole x from 0 to `most` with lower ≤ matrix · x ≤ upper."""

    costs: Floats
    most: Floats
    matrix: Any
    lower: Floats
    upper: Floats

    def solve(
        self, clock: Clock, cutoff: float, most_nodes: int | None = None
    ) -> tuple[Ints | None, float]:
        """Return the best values that were found, if any, and a bound.

        Only values that cost less than `cutoff` are sought, so the bound is no higher.
        """
        import highspy

        infeasible = highspy.HighsModelStatus.kInfeasible
        highs = self._run(clock, cutoff, most_nodes, presolve="on")
        is_empty = highs.getModelStatus() == infeasible
        if is_empty and highs.getInfo().simplex_iteration_count <= 0:  # presolve is known to err
            highs = self._run(clock, cutoff, most_nodes, presolve="off")
        if (status := highs.getModelStatus()) == infeasible:
            return None, cutoff
        info, values = highs.getInfo(), None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.rint(highs.getSolution().col_value).astype(np.int64)
            if status == highspy.HighsModelStatus.kOptimal:
                return values, min(float(self.costs @ values), cutoff)
        has_bound = info.mip_node_count > 0 and math.isfinite(info.mip_dual_bound)
        return values, min(info.mip_dual_bound, cutoff) if has_bound else -math.inf

    def _run(
        self, clock: Clock, cutoff: float, most_nodes: int | None, presolve: str
    ) -> "highspy.Highs":
        import highspy

        highs = highspy.Highs()
        options: dict[str, Any] = {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "time_limit": clock.left,
            "objective_bound": cutoff,
            "presolve": presolve,
        }
        if most_nodes is not None:
            options["mip_max_nodes"] = most_nodes
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.passModel(self._model())
        highs.run()
        return highs

    def _model(self) -> "highspy.HighsLp":
        import highspy

        model, columns = highspy.HighsLp(), self.matrix.tocsc()
        model.num_row_, model.num_col_ = columns.shape
        model.col_cost_ = self.costs
        model.col_lower_ = np.zeros(len(self.costs))
        model.col_upper_ = self.most
        model.row_lower_, model.row_upper_ = self.lower, self.upper
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(self.costs)
        matrix = model.a_matrix_
        matrix.start_, matrix.index_, matrix.value_ = columns.indptr, columns.indices, columns.data
        return model
