"""The links that a driver can make between legs, and the completion bounds that they give.

Links are listed by their heads: `tails[first[j]:first[j + 1]]` are the legs that j may follow.
"""

import numpy as np
from numba import types
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.kernels.duties.records import PROBLEM_TYPES, Indices, Record, Records
from timvs.problem.duty_rules import can_follow, link_cost, most_time_off
from timvs.support.arrays import Floats, Ints

Table = NDArray[np.float32]

NEVER = 1e30
"""The bound where no duty can be completed. It is finite, so that the loops may be vectorised."""

LINKS_TYPES = (types.int64[::1], types.int32[::1])
TABLE_TYPE = types.float32[:, :, ::1]


@compiled(types.void(*PROBLEM_TYPES, *LINKS_TYPES))
def list_links(rules: Record, legs: Records, rides: Indices, first: Ints, tails: Indices) -> None:
    """Fill in all links but the ties, the latest tail first. Without room, only count them."""
    count = first[0] = 0
    for head in range(len(legs)):
        other = legs[head]
        for tail in range(head * other.may_start - 1, -1, -1):
            one = legs[tail]
            if other.end - one.start > rules.max_spread:
                break
            if one.may_end and can_follow(rules, one, other, rides[one.target, other.source]):
                if len(tails):
                    tails[count] = tail
                count += 1
        first[head + 1] = count


@compiled(forceinline=True)
def work_step(leg: Record, work: int, shift: int) -> int:
    """The column of the table for so much work until a leg's end.

    Work is rounded down to steps of 2 ** shift seconds that are fixed on the clock, so that the
    error does not grow from leg to leg.
    """
    return (leg.end >> shift) + ((work - leg.end) >> shift) + 1


@compiled(forceinline=True)
def link_steps(
    rules: Record, one: Record, other: Record, ride: int, end: int, shift: int
) -> tuple[int, int]:
    """The fewest columns that a link advances by in each layer of the table; at least -1."""
    steps, until = (other.end >> shift) - (one.end >> shift), other.start - ride
    unpaid, split = most_time_off(rules, one.end, until, end)
    return steps + (-(unpaid + split) >> shift), steps + (-split >> shift)


@compiled(
    types.void(
        *PROBLEM_TYPES, *LINKS_TYPES, types.float64[::1], types.int64, TABLE_TYPE, types.int64
    ),
    fastmath=True,
)
def bound_completions(
    rules: Record,
    legs: Records,
    rides: Indices,
    first: Ints,
    tails: Indices,
    duals: Floats,
    shift: int,
    table: Table,
    last: int,
) -> None:
    """Bound from below what the rest of a duty adds to its reduced cost, with all of its paid time,
    for each leg and amount of work so far. Duties end with leg `last`, or anywhere if that is -1.

    This is dynamic programming backwards in time, on two relaxations that both keep the limit on
    work. In layer 0 every pause is as unpaid as it could be. In layer 1 none is, so it must be read
    at the work so far less all the unpaid rest that a duty can still gain.
    """
    count, width = len(legs) if last < 0 else last + 1, table.shape[2]
    end = 2**31 if last < 0 else legs[last].end + legs[last].sign_off
    for leg in range(count):
        one, may_end = legs[leg], legs[leg].may_end and (last < 0 or leg == last)
        for step in range(width):
            work = (step - 1 << shift) + (one.end & (1 << shift) - 1) + one.sign_off
            is_legal = may_end and work <= rules.max_work
            closing = (
                rules.paid_cost * max(work, rules.guarantee) + rules.spread_cost * one.sign_off
            )
            table[leg, 0, step] = table[leg, 1, step] = closing if is_legal else NEVER
    for head in range(count - 1, -1, -1):
        other, reach = legs[head], width
        while reach and table[head, 0, reach - 1] > NEVER / 2:
            reach -= 1
        for link in range(first[head], first[head + 1] if reach else 0):
            tail = tails[link]
            one = legs[tail]
            if last >= 0 and end - one.start > rules.max_spread:
                break
            ride = rides[one.target, other.source]
            price = np.float32(link_cost(rules, one, other, ride) - duals[head])
            for layer, steps in enumerate(link_steps(rules, one, other, ride, end, shift)):
                if steps < 0:
                    table[tail, layer, 0] = min(
                        table[tail, layer, 0], price + table[head, layer, 0]
                    )
                into, source = np.uint64(max(-steps, 0)), np.uint64(max(steps, 0))
                for step in range(np.uint64(max(min(reach - max(steps, 0), width + steps), 0))):
                    bound = price + table[head, layer, source + step]
                    table[tail, layer, into + step] = min(table[tail, layer, into + step], bound)
