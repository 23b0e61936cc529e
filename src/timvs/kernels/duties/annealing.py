"""Simulated annealing on duties that are linked lists of legs.

`after` and `before` give each leg's neighbours in its duty, or -1. Every link can be made in time.
The limits on a whole duty may be broken, at a `penalty` for each second of excess.
"""

import numpy as np
from numba import types

from timvs.kernels.compiled import compiled
from timvs.kernels.duties.records import PROBLEM_TYPES, TALLY_TYPE, Indices, Record, Records
from timvs.problem.duty_rules import begin, can_follow, cost, excesses, extend
from timvs.support.arrays import Floats, Mask

inlined = compiled(forceinline=True, _nrt=False, error_model="numpy")

_INDICES, _FLOATS = types.int32[::1], types.float64[::1]

# Of 64 moves, so many cut a duty in two, and so many exchange whole tails. The others exchange
# middle parts, which grow by one more leg with a chance of 3 in 4.
_CUTS, _TAILS = 1, 24


@inlined
def _rate(
    rules: Record,
    legs: Records,
    rides: Indices,
    tally: Record,
    after: Indices,
    first: int,
    last: int,
) -> int:
    """Tally the duty from one leg to another, and return its seconds of excess."""
    begin(tally, rules, legs[first], legs[last].end + legs[last].sign_off)
    while first != last:
        one, other = legs[first], legs[after[first]]
        extend(tally, rules, one, other, rides[one.target, other.source])
        first = after[first]
    driving, stint, spread, work, rest = excesses(tally, rules)
    return driving + stint + spread + work + rest


@inlined
def _fits(rules: Record, legs: Records, rides: Indices, first: int, second: int) -> bool:
    """Whether a link can be made. One from or to -1 is a duty's start or end."""
    if first < 0 or second < 0:
        return True
    one, other = legs[first], legs[second]
    return first < second and can_follow(rules, one, other, rides[one.target, other.source])


@inlined
def _link(after: Indices, before: Indices, first: int, second: int) -> None:
    if first >= 0:
        after[first] = second
    if second >= 0:
        before[second] = first


@inlined
def _far_end(links: Indices, leg: int) -> int:
    while links[leg] >= 0:
        leg = links[leg]
    return leg


@compiled(types.void(*PROBLEM_TYPES, TALLY_TYPE, _INDICES, types.boolean))
def cut_chains(
    rules: Record, legs: Records, rides: Indices, tally: Record, after: Indices, to_limits: bool
) -> None:
    """Cut the links that cannot be made. With `to_limits`, also cut each chain into legal duties,
    by taking the longest legal head off it again and again.
    """
    is_done = np.zeros(len(legs), np.bool_)
    for leg in range(len(legs)):
        if not _fits(rules, legs, rides, leg, after[leg]):
            after[leg] = -1
    for first in range(len(legs) if to_limits else 0):
        if is_done[first]:
            continue
        leg, last = first, -1
        while leg >= 0 and (last < 0 or legs[leg].end - legs[first].start <= rules.max_spread):
            if legs[leg].may_end and (
                last < 0 or _rate(rules, legs, rides, tally, after, first, leg) == 0
            ):
                last = leg
            leg = after[leg]
        after[last], leg = -1, first
        while leg >= 0:
            is_done[leg], leg = True, after[leg]


@compiled(types.void(*PROBLEM_TYPES, TALLY_TYPE, _INDICES, _INDICES, _FLOATS, types.boolean[::1]))
def rate_chains(
    rules: Record,
    legs: Records,
    rides: Indices,
    tally: Record,
    after: Indices,
    first_of: Indices,
    costs: Floats,
    is_legal: Mask,
) -> None:
    """Give each leg the first leg of its duty, and each first leg the duty's cost and legality."""
    first_of[:] = -1
    for first in range(len(legs)):
        costs[first] = 0
        if first_of[first] < 0:
            last = _far_end(after, first)
            is_legal[first] = _rate(rules, legs, rides, tally, after, first, last) == 0
            costs[first], leg = cost(tally, rules), first
            while leg >= 0:
                first_of[leg], leg = first, after[leg]


@inlined
def _far_cuts(
    rules: Record,
    legs: Records,
    rides: Indices,
    onward: Indices,
    is_forward: bool,
    host: int,
    guest: int,
    bits: int,
) -> tuple[int, int]:
    """The part of a duty from `guest` onward is to join `host`. Choose where it ends, and find the
    last leg of the host's duty that must make room for it, which is `host` if none must.
    """
    while onward[guest] >= 0 and (
        bits & 3 or not (legs[guest].may_end if is_forward else legs[guest].may_start)
    ):
        guest, bits = onward[guest], bits >> 2
    while onward[host] >= 0:
        if is_forward:
            if legs[host].may_end and _fits(rules, legs, rides, guest, onward[host]):
                break
        elif legs[host].may_start and _fits(rules, legs, rides, onward[host], guest):
            break
        host = onward[host]
    return host, guest


@inlined
def _value(
    rules: Record,
    legs: Records,
    rides: Indices,
    tally: Record,
    after: Indices,
    before: Indices,
    leg: int,
    penalty: float,
) -> float:
    """The penalised cost of the duty that has this leg."""
    if leg < 0:
        return 0.0
    excess = _rate(rules, legs, rides, tally, after, _far_end(before, leg), _far_end(after, leg))
    return cost(tally, rules) + penalty * excess


@inlined
def _note(after: Indices, before: Indices, values: Floats, leg: int, value: float) -> None:
    """Let each leg of a duty know that duty's value."""
    leg = _far_end(before, leg) if leg >= 0 else leg
    while leg >= 0:
        values[leg], leg = value, after[leg]


@compiled(
    types.void(
        *PROBLEM_TYPES,
        TALLY_TYPE,
        _INDICES,
        types.int32[:, ::1],
        types.int64,
        types.float64,
        types.float64,
        types.int64,
        _INDICES,
        _FLOATS,
    ),
    _nrt=False,
    error_model="numpy",
)
def anneal(
    rules: Record,
    legs: Records,
    rides: Indices,
    tally: Record,
    after: Indices,
    successors: Indices,
    moves: int,
    temperature: float,
    penalty: float,
    seed: int,
    before: Indices,
    values: Floats,
) -> None:
    """Try so many moves at one temperature. Each links a leg to one of its likely `successors`,
    by exchanging the tails of two duties (2-opt*) or parts of their middles (cross-exchange).

    `before` and `values` are room to work in.
    """
    np.random.seed(seed)  # noqa: NPY002
    count, width = successors.shape
    before[:] = -1
    for leg in range(count):
        _link(after, before, leg, after[leg])
    for leg in range(count):
        if before[leg] < 0:
            value = _value(rules, legs, rides, tally, after, before, leg, penalty)
            _note(after, before, values, leg, value)
    for move in range(moves):
        bits = int(np.random.random() * 2.0**53)  # noqa: NPY002
        kind, is_forward, choice, bits = bits & 63, bits & 64 > 0, bits >> 7 & 1023, bits >> 17
        # The links a → b and c → d become a → d and c → b; and so, further on, with e to h.
        a = move % count
        b, d = after[a], successors[a, choice * width >> 10] if kind >= _CUTS else -1
        if d == b or not legs[a].may_end or (d < 0 and kind >= _CUTS):
            continue
        c = before[d] if d >= 0 else -1
        if d >= 0 and values[a] == values[d] and _far_end(after, a) == _far_end(after, d):
            continue
        e = f = g = h = -1
        if kind >= _CUTS + _TAILS and is_forward:
            e, g = _far_cuts(rules, legs, rides, after, True, a, d, bits)
            f, h = after[e], after[g]
        elif kind >= _CUTS + _TAILS:
            h, f = _far_cuts(rules, legs, rides, before, False, d, a, bits)
            e, g = before[f], before[h]
        # If no leg must make room, two of the four new links are one.
        tail, head = (c, h) if e == a else (e, b) if h == d and d >= 0 else (c, b)
        is_plain = e != a and (h != d or d < 0)
        if not _fits(rules, legs, rides, tail, head):
            continue
        if is_plain and not _fits(rules, legs, rides, e, h):
            continue
        allowed = values[a] + (values[d] if d >= 0 else 0.0)
        allowed -= temperature * np.log(1.0 - np.random.random())  # noqa: NPY002
        _link(after, before, a, d)
        _link(after, before, g, f)
        _link(after, before, tail, head)
        if is_plain:
            _link(after, before, e, h)
        other = max(tail, head, max(e, h) if is_plain else -1)
        one_value = _value(rules, legs, rides, tally, after, before, a, penalty)
        other_value = _value(rules, legs, rides, tally, after, before, other, penalty)
        if one_value + other_value <= allowed:
            _note(after, before, values, a, one_value)
            _note(after, before, values, other, other_value)
        else:
            _link(after, before, a, b)
            _link(after, before, c, d)
            _link(after, before, e, f)
            _link(after, before, g, h)
