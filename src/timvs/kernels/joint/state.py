"""What the joint annealing works on: blocks and duties as linked lists through the same legs.

There is a leg for each trip of each day type, and -1 stands for none. Stops are rows of the
matrices. All arrays are made by the caller, so the kernels run without reference counting.
"""

import inspect
from typing import Any, NamedTuple

import numpy as np
from numba import from_dtype, types

from timvs.kernels.compiled import Function, compiled
from timvs.kernels.duties.records import RULES_TYPE, TALLY_TYPE, Indices, Record, Records
from timvs.problem.duty_rules import Leg
from timvs.support.arrays import Ints


def _record(integers: str, floats: str = "") -> np.dtype[Any]:
    columns = [(name, "i4") for name in integers.split()] + [(n, "f8") for n in floats.split()]
    return np.dtype(columns, align=True)


LINKED_LEG = _record(
    " ".join(Leg._fields)
    + " departure arrival is_tied after before duty next previous is_saved has_excess",
    "value link_cost",
)
"""All that a move can change. `after` and `before` are the neighbours in the duty, and `next` and
`previous` those in the block. `duty` is the duty's first leg, and `value` its
cost with its penalty, and `link_cost` what the vehicle costs from this trip to its next,
with all that its day costs at either end. Only `rate_all` sets `has_excess`, for the leg's duty.
"""

DATED_TRIP = _record(
    "trip day line fleet first_stop last_stop source target layover is_free_after is_free_before "
    "first_listed end_listed out_stop out_seconds in_stop in_seconds",
    "out_cost in_cost share",
)
"""All that stays. `source` and `target` are the trip's terminals, and its listed links lie between
`first_listed` and `end_listed`. `fleet` counts the fleets of all day types apart. A vehicle that
starts its day with the trip comes `out` of a stop, and one that ends it goes `in`.
"""

LINK = _record("head lower upper run", "cost")
"""The bounds on a link's gap, the seconds of its empty run, and its cost at a gap of 0."""

SHIFT = _record("shift earliest latest first_arc end_arc first_leg end_leg", "travel price")
"""A trip of the timetable: the seconds that it leaves later than in the input, its bounds, its arcs
and its legs; the passenger-seconds that a second later adds, and the price of a second of shift.
"""

ARC = _record("other most_ahead most_behind")
"""By how much a trip's shift may be above, and below, that of another."""

STOP = _record("sign_on sign_off is_relief_point")

SCALARS = _record(
    "step most_detour saved moved",
    "line_change_cost waiting_cost travel_room travel_price vehicle_change "
    "penalty illegal_seconds fixed_cap",
)
"""The prices, and the counters of the move in hand. `travel_room` is the travel time that may still
be added. An illegal duty pays `penalty` for each second of excess, and for `illegal_seconds` more.
A duty's fixed cost and guarantee count at most `fixed_cap` for each second of its work.
"""


class JointState(NamedTuple):
    """`ways` has the links from terminal to terminal, less the layover, and `listed` those that
    differ from them. `spare` counts each fleet's idle vehicles. The last ones are the journal by
    which a move is taken back, and other room to work in.
    """

    rules: Record
    legs: Records
    trips: Records
    stops: Records
    rides: Indices
    ways: Records
    listed: Records
    spare: Indices
    shifts: Records
    arcs: Records
    legs_of_trips: Indices
    scalars: Record
    tally: Record
    saved: Indices
    copies: Records
    moved: Indices
    random: Ints


def _array(dtype: np.dtype[Any], dimensions: int = 1) -> Any:
    return types.Array(from_dtype(dtype), dimensions, "C")


_INDICES, INDEX_TABLE = types.int32[::1], types.int32[:, ::1]
STATE_TYPE = types.NamedTuple(
    [
        *(RULES_TYPE, _array(LINKED_LEG), _array(DATED_TRIP), _array(STOP), INDEX_TABLE),
        *(_array(LINK, 2), _array(LINK), _INDICES, _array(SHIFT), _array(ARC), _INDICES),
        *(from_dtype(SCALARS), TALLY_TYPE, _INDICES, _array(LINKED_LEG), _INDICES),
        types.uint64[::1],
    ],
    JointState,
)
_TYPES = {JointState: STATE_TYPE, int: types.int64, float: types.float64, bool: types.boolean}


def inlined(function: Function) -> Function:
    """Compile a function for the types that it is annotated with, as a part of other kernels.

    A call would copy the whole state, which takes longer than most moves do. Without the types,
    Numba would compile the function anew for each mix of integers.
    """
    parameters = inspect.signature(function).parameters.values()
    signature = tuple(_TYPES[parameter.annotation] for parameter in parameters)
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return compiled(signature, _nrt=False, **options)(function)
