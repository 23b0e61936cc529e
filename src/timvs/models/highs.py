"""A call of HiGHS."""

import logging
import math
from typing import Any

from pyomo.contrib.appsi.solvers import Highs

from timvs.models.answer import Answer, Stop


def load(model: Any, *, warm_start: bool) -> Highs:
    highs = Highs(only_child_vars=True)
    highs.config.load_solution = False
    highs.config.warmstart = warm_start
    highs.config.log_level = logging.DEBUG
    highs.set_instance(model)
    for check in list(highs.update_config):  # nothing changes between here and the solve
        if check.startswith(("check_", "update_")):
            highs.update_config[check] = False
    return highs


def solve(highs: Highs, model: Any, options: dict[str, object]) -> Answer:
    highs.highs_options = options
    results = highs.solve(model)
    stop = Stop.of(results.termination_condition.name)
    found = results.best_feasible_objective
    has_solution = stop in (Stop.OPTIMAL, Stop.LIMIT) and found is not None
    if has_solution and stop is Stop.LIMIT and not math.isfinite(found):
        has_solution = False
    if has_solution:
        results.solution_loader.load_vars()
    bound = results.best_objective_bound
    return Answer(stop, has_solution, -math.inf if bound is None else bound)
