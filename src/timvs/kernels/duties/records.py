"""Rules, legs and tallies as NumPy records, on which Numba can run the rules' own functions."""

import inspect
from dataclasses import fields
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.extending import register_jitable
from numpy.typing import NDArray

from timvs.problem import duty_rules
from timvs.problem.duty_rules import MOST_ENTRIES, DutyRules, Leg, Tally

Record = Any
Records = NDArray[Any]
Indices = NDArray[np.int32]

_NUMBERS = {int: np.int64, float: np.float64}
_DERIVED = ("gap_count", "least_gap", "first_gaps", "last_gaps", "rest_count")
_SCALARS = [(each.name, _NUMBERS[each.type]) for each in fields(DutyRules) if each.type in _NUMBERS]
_SCALARS += [(name, np.int64) for name in _DERIVED]

RULES = np.dtype(
    [*_SCALARS, ("gaps", np.int64, MOST_ENTRIES), ("rests", np.int64, (MOST_ENTRIES, 2))],
    align=True,
)
LEG = np.dtype([(name, np.int32) for name in (*Leg._fields, "may_start", "may_end")], align=True)
"""A duty may start or end with a leg unless that is tied to the one before or after it."""
TALLY = np.dtype([(each.name, np.int32) for each in fields(Tally)], align=True)

RULES_TYPE, LEGS_TYPE, TALLY_TYPE = from_dtype(RULES), from_dtype(LEG)[::1], from_dtype(TALLY)
PROBLEM_TYPES = (RULES_TYPE, LEGS_TYPE, types.int32[:, ::1])
"""The first three arguments of most kernels: the rules, the legs by time, and the rides."""

for _, _function in inspect.getmembers(duty_rules, inspect.isfunction):
    if _function.__module__ == duty_rules.__name__:
        register_jitable(forceinline=True)(_function)


def rules_record(rules: DutyRules) -> Record:
    record = np.zeros(1, RULES)[0]
    for name, _ in _SCALARS:
        record[name] = getattr(rules, name)
    record["gaps"][: rules.gap_count] = rules.gaps
    record["rests"][: rules.rest_count] = np.reshape(rules.rests, (-1, 2))
    return record


def new_tally() -> Record:
    """Room for a kernel to work in."""
    return np.zeros(1, TALLY)[0]
