"""Simulated annealing on shifts, blocks and duties together.

The moves are those of vehicle routing: 2-opt* exchanges the tails of two duties or of two blocks,
and cross-exchange the middles of two duties. After a move on duties, each vehicle follows its
driver where that is cheap, which saves a change of vehicle. A shift moves a trip by one step of
time, and pushes all trips along that would otherwise be too close.
"""

import numpy as np
from numba import types

from timvs.kernels.compiled import compiled
from timvs.kernels.duties.records import Indices
from timvs.kernels.joint.journal import (
    exchange_blocks,
    lay_out,
    link_duty,
    link_price,
    link_terms,
    note_duty,
    penalised,
    rate,
    save,
    settle,
)
from timvs.kernels.joint.state import INDEX_TABLE, STATE_TYPE, JointState, inlined
from timvs.problem.duty_rules import NO_WAY
from timvs.support.arrays import Floats

CUT, TAILS, MIDDLES, BLOCKS, FOLLOW, SHIFT = range(6)
"""The kinds of move."""


@inlined
def _bits(state: JointState) -> int:
    """62 random bits, from the generator xorshift64*."""
    word = state.random[0]
    word ^= word >> np.uint64(12)
    word ^= word << np.uint64(25)
    word ^= word >> np.uint64(27)
    state.random[0] = word
    return np.int64((word * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(2))  # type: ignore[return-value]


@inlined
def _onward(state: JointState, leg: int, is_forward: bool) -> int:
    return state.legs[leg].after if is_forward else state.legs[leg].before


@inlined
def _way(state: JointState, one: int, other: int, is_forward: bool) -> int:
    """The least seconds in which a driver gets from one trip to another, on the vehicle or not;
    or NO_WAY if that is too late.
    """
    if one < 0 or other < 0:
        return 0
    first, second = (one, other) if is_forward else (other, one)
    gap = state.legs[second].departure - state.legs[first].arrival
    if gap < 0:
        return NO_WAY
    ride = state.rides[state.trips[first].last_stop, state.trips[second].first_stop]
    way = min(ride, state.ways[state.trips[first].source, state.trips[second].target].run)
    return way if gap >= way or state.legs[first].next == second else NO_WAY


@inlined
def _is_later(state: JointState, leg: int, other: int) -> bool:
    """Strictly so, for trips that take no time could otherwise be linked in a cycle."""
    return state.legs[leg].departure >= max(
        state.legs[other].arrival, state.legs[other].departure + 1
    )


@inlined
def _try_blocks(state: JointState, a: int, d: int, most: float) -> bool:
    """Let a's vehicle go on to d, if exchanging the tails of their blocks costs at most so much.

    For a d of -1, the rest of the block takes a spare vehicle.
    """
    legs, fleet = state.legs, state.trips[a].fleet
    b, c = legs[a].next, legs[d].previous if d >= 0 else -1
    if d < 0 and (b < 0 or state.spare[fleet] <= 0):
        return False
    if d >= 0 and (d == b or state.trips[d].fleet != fleet or not _is_later(state, d, a)):
        return False
    if b >= 0 and c >= 0 and not _is_later(state, b, c):
        return False
    rise = link_price(state, a, d) + link_price(state, c, b)
    if rise == np.inf or rise - link_price(state, a, b) - link_price(state, c, d) > most:
        return False
    exchange_blocks(state, a, b, c, d)
    return True


@inlined
def _exchange_duties(state: JointState, a: int, d: int, bits: int, has_end: bool) -> bool:
    """Let a's driver go on to d. The links a → b and c → d become a → d and c → b; and, if the
    exchange `has_end`, further on e → f and g → h become g → f and e → h.

    Half of the time all of this is mirrored in time.
    """
    legs, is_forward = state.legs, bits & 1 > 0
    if legs[a].duty == legs[d].duty:
        return False
    if not is_forward:
        a, d = d, a
    b, c = _onward(state, a, is_forward), _onward(state, d, not is_forward)
    e = f = g = h = -1
    detour = _way(state, a, d, is_forward)
    if detour == NO_WAY:
        return False
    detour -= _way(state, a, b, is_forward) + _way(state, c, d, is_forward)
    if has_end:
        g, bits = d, bits >> 1
        while bits & 3 and _onward(state, g, is_forward) >= 0:
            g, bits = _onward(state, g, is_forward), bits >> 2
        e, f, h = c, b, _onward(state, g, is_forward)
        while _way(state, g, f, is_forward) == NO_WAY:
            e, f = f, _onward(state, f, is_forward)
        detour += _way(state, g, f, is_forward) + _way(state, e, h, is_forward)
        detour -= _way(state, g, h, is_forward)
        if f == b:  # no leg makes room
            c = b = -1
        else:
            detour -= _way(state, e, f, is_forward)
    if detour + _way(state, c, b, is_forward) > state.scalars.most_detour:
        return False

    links = ((a, d), (c, b), (g, f), (e, h))
    for one, other in links:
        link_duty(state, one if is_forward else other, other if is_forward else one)
    for one, other in links:
        if one >= 0 and other >= 0:
            tail, head = (one, other) if is_forward else (other, one)
            most = state.scalars.vehicle_change * (_bits(state) >> 52) / 1024
            _try_blocks(state, tail, head, most)
    return True


@inlined
def _push(state: JointState, trip: int) -> bool:
    """Add a trip to those that move, unless too many do."""
    count = state.scalars.moved
    for k in range(count):
        if state.moved[k] == trip:
            return True
    if count == len(state.moved):
        return False
    state.moved[count], state.scalars.moved = trip, count + 1
    return True


@inlined
def _gather(state: JointState, trip: int, step: int) -> bool:
    """Collect the trips that must move if one does: its closure under the constraints that bind."""
    legs, shifts, done = state.legs, state.shifts, 0
    state.moved[0], state.scalars.moved = trip, 1
    while done < state.scalars.moved:
        own = shifts[state.moved[done]]
        shift, done = own.shift + step, done + 1
        if not own.earliest <= shift <= own.latest:
            return False
        for k in range(own.first_arc, own.end_arc):
            arc = state.arcs[k]
            lead = shift - shifts[arc.other].shift
            if not -arc.most_behind <= lead <= arc.most_ahead and not _push(state, arc.other):
                return False
        for k in range(own.first_leg, own.end_leg):
            leg = state.legs_of_trips[k]
            near = legs[leg].next if step > 0 else legs[leg].previous
            if near >= 0:
                tail, head = (leg, near) if step > 0 else (near, leg)
                gap = legs[head].departure - legs[tail].arrival - abs(step)
                is_tight = gap < link_terms(state, tail, head)[0]
                if is_tight and not _push(state, state.trips[near].trip):
                    return False
    return True


@inlined
def _try_shift(state: JointState, leg: int, step: int, allowed: float) -> None:
    legs, scalars, scale = state.legs, state.scalars, state.trips[leg].share
    if not _gather(state, state.trips[leg].trip, step):
        return
    travel = price = 0.0
    for k in range(scalars.moved):
        own = state.shifts[state.moved[k]]
        travel += own.travel * step
        price += own.price * (abs(own.shift + step) - abs(own.shift))
    if travel > scalars.travel_room:
        return
    for k in range(scalars.moved):
        own = state.shifts[state.moved[k]]
        for row in range(own.first_leg, own.end_leg):
            leg = state.legs_of_trips[row]
            save(state, leg)
            save(state, legs[leg].previous)
            legs[leg].departure += step
            legs[leg].arrival += step
    for k in range(scalars.saved):
        lay_out(state, state.saved[k])
    if settle(state, allowed - (price + scalars.travel_price * travel) / scale, scale):
        scalars.travel_room -= travel
        for k in range(scalars.moved):
            state.shifts[state.moved[k]].shift += step


@compiled(types.void(STATE_TYPE, types.float64[::1]), _nrt=False)
def rate_all(state: JointState, totals: Floats) -> None:
    """Derive all legs and values anew. `totals` gets the cost, and the numbers of duties, of
    illegal ones and of breaches.
    """
    legs = state.legs
    for k in range(len(totals)):
        totals[k] = 0
    for leg in range(len(legs)):
        lay_out(state, leg)
        totals[0] += state.trips[leg].share * legs[leg].link_cost
    for trip in range(len(state.shifts)):
        totals[0] += state.shifts[trip].price * abs(state.shifts[trip].shift)
    for leg in range(len(legs)):
        if legs[leg].before < 0:
            price, excess, is_one_piece = rate(state, leg)
            note_duty(state, leg, penalised(state, price, excess, is_one_piece))
            totals[0] += state.trips[leg].share * price
            totals[1] += 1
            totals[3 if is_one_piece else 2] += excess > 0
            legs[leg].has_excess = excess > 0
    for leg in range(len(legs)):
        legs[leg].has_excess = legs[legs[leg].duty].has_excess


@compiled(
    types.void(
        STATE_TYPE, types.int32[::1], INDEX_TABLE, types.int32[::1], types.int64, types.float64
    ),
    _nrt=False,
)
def anneal(
    state: JointState,
    visits: Indices,
    candidates: Indices,
    kinds: Indices,
    repeats: int,
    temperature: float,
) -> None:
    """Try so many moves from each of some legs, to one of its `candidates`. The kind of each move
    is drawn from `kinds`.
    """
    legs = state.legs
    for move in range(len(visits) * repeats):
        a, bits = int(visits[move // repeats]), _bits(state)
        kind = kinds[(bits & 1023) * len(kinds) >> 10]
        d = int(candidates[a, (bits >> 10 & 1023) * candidates.shape[1] >> 10])
        is_made, bits = False, bits >> 20
        if kind == TAILS or kind == MIDDLES:  # noqa: SIM109
            is_made = d >= 0 and _exchange_duties(state, a, d, bits, kind == MIDDLES)
        elif kind == BLOCKS:
            is_made = d >= 0 and _try_blocks(state, a, d, state.scalars.vehicle_change)
        elif kind == FOLLOW:
            is_made = _try_blocks(state, a, legs[a].after, np.inf)
        elif kind == CUT and bits & 1:
            is_made = _try_blocks(state, a, -1, 2 * state.scalars.vehicle_change)
        elif kind == CUT and legs[a].after >= 0:
            link_duty(state, -1, legs[a].after)
            link_duty(state, a, -1)
            is_made = True
        if is_made or kind == SHIFT:
            allowed = -temperature * np.log((_bits(state) + 1) / 2.0**62)
            if is_made:
                settle(state, allowed, state.trips[a].share)
            else:
                _try_shift(state, a, state.scalars.step * (1 if bits & 1 else -1), allowed)
