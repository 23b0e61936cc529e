"""The elementary changes of a move, which are made at once and then kept or taken back.

Each leg is copied to a journal before it first changes. The duties through those legs are the only
ones that need to be rated again.
"""

import numpy as np

from timvs.kernels.joint.state import JointState, inlined
from timvs.problem.duty_rules import begin, can_follow, cost, excesses, extend, paid, work


@inlined
def save(state: JointState, leg: int) -> None:
    if leg >= 0 and not state.legs[leg].is_saved:
        state.saved[state.scalars.saved] = leg
        state.copies[state.scalars.saved] = state.legs[leg]
        state.scalars.saved += 1
        state.legs[leg].is_saved = 1


@inlined
def link_duty(state: JointState, first: int, second: int) -> None:
    save(state, first)
    save(state, second)
    if first >= 0:
        state.legs[first].after = second
    if second >= 0:
        state.legs[second].before = first


@inlined
def link_terms(state: JointState, tail: int, head: int) -> tuple[int, int, int, float]:
    """The bounds on the gap, the empty run and the cost of a vehicle's link between two trips."""
    one, other = state.trips[tail], state.trips[head]
    low, high = one.first_listed, one.end_listed
    while low < high:
        middle = (low + high) >> 1
        link = state.listed[middle]
        if link.head == head:
            return link.lower, link.upper, link.run, link.cost
        low, high = (middle + 1, high) if link.head < head else (low, middle)
    way = state.ways[one.source, other.target]
    price = way.cost + state.scalars.line_change_cost * (one.line != other.line)
    is_free = one.is_free_after and other.is_free_before
    return way.lower + one.layover, way.upper, way.run, price if is_free else np.inf


@inlined
def link_price(state: JointState, tail: int, head: int) -> float:
    """What a vehicle's link costs at the present times; infinite if it cannot be made.

    A link from or to -1 is the start or the end of a vehicle's day.
    """
    if tail < 0:
        return state.trips[head].out_cost if head >= 0 else 0.0
    if head < 0:
        return state.trips[tail].in_cost
    gap = state.legs[head].departure - state.legs[tail].arrival
    lower, upper, _, price = link_terms(state, tail, head)
    return price + state.scalars.waiting_cost * gap if lower <= gap <= upper else np.inf


@inlined
def lay_out(state: JointState, leg: int) -> None:
    """Derive a leg from its trip's times and its neighbours in the block."""
    own, trip = state.legs[leg], state.trips[leg]
    own.source, own.start = trip.first_stop, own.departure
    own.target, own.end = trip.in_stop, own.arrival + trip.in_seconds
    own.link_cost = link_price(state, leg, own.next)
    if own.previous < 0:
        own.source, own.start = trip.out_stop, own.departure - trip.out_seconds
        own.link_cost += trip.out_cost
    if own.next >= 0:
        own.target = state.trips[own.next].first_stop
        own.end = own.arrival + link_terms(state, leg, own.next)[2]
    own.sign_on, own.sign_off = state.stops[own.source].sign_on, state.stops[own.target].sign_off
    own.is_tied = own.next >= 0 and not state.stops[own.target].is_relief_point


@inlined
def _link_block(state: JointState, tail: int, head: int) -> None:
    save(state, tail)
    save(state, head)
    if tail >= 0:
        state.legs[tail].next = head
    if head >= 0:
        state.legs[head].previous = tail


@inlined
def exchange_blocks(state: JointState, a: int, b: int, c: int, d: int) -> None:
    """The links a → b and c → d of two blocks become a → d and c → b."""
    _link_block(state, a, d)
    _link_block(state, c, b)
    for leg in (a, b, c, d):
        if leg >= 0:
            lay_out(state, leg)


@inlined
def _mark_change(state: JointState, leg: int) -> None:
    """Give the duty's next leg this one's vehicle if it is the block's next too, or else another.

    So no move has to rename a whole block. A driver who returns to a vehicle that another has
    driven meanwhile pays for a change, which the rules do not ask and run-cutting puts right.
    """
    own = state.legs[leg]
    state.legs[own.after].vehicle = own.vehicle ^ (own.after != own.next)


@inlined
def first_of_duty(state: JointState, leg: int) -> int:
    while state.legs[leg].before >= 0:
        leg = state.legs[leg].before
    return leg


@inlined
def can_go_on(state: JointState, leg: int) -> bool:
    """Whether a leg's driver can take the duty's next leg, and may leave the vehicle for it."""
    one = state.legs[leg]
    if one.is_tied and one.after != one.next:
        return False
    if one.after < 0:
        return True
    _mark_change(state, leg)
    other = state.legs[one.after]
    return can_follow(state.rules, one, other, state.rides[one.target, other.source])


@inlined
def rate(state: JointState, first: int) -> tuple[float, int, bool]:
    """The cost of the duty from a leg on, its seconds of excess, and whether it is one piece."""
    legs, rules, tally = state.legs, state.rules, state.tally
    last = first
    while legs[last].after >= 0:
        last = legs[last].after
    begin(tally, rules, legs[first], legs[last].end + legs[last].sign_off)
    is_one_piece = True
    while first != last:
        _mark_change(state, first)
        one, other = legs[first], legs[legs[first].after]
        extend(tally, rules, one, other, state.rides[one.target, other.source])
        is_one_piece &= one.is_tied != 0
        first = one.after
    driving, stint, spread, worked, rest = excesses(tally, rules)
    return cost(tally, rules), driving + stint + spread + worked + rest, is_one_piece


@inlined
def penalised(state: JointState, price: float, excess: int, is_one_piece: bool) -> float:
    """The value of the duty that has just been rated.

    What a duty costs for being there is a barrier to changing their number, so it may be capped in
    proportion to the work. A breach pays less than an illegal duty, so that no leg stays with one.
    """
    rules, scalars, worked = state.rules, state.scalars, work(state.tally, state.rules)
    fixed = rules.cost + rules.paid_cost * (paid(state.tally, rules) - worked)
    extra = scalars.illegal_seconds if excess and not is_one_piece else 0.0
    return price - max(fixed - scalars.fixed_cap * worked, 0) + scalars.penalty * (excess + extra)


@inlined
def note_duty(state: JointState, first: int, value: float) -> None:
    leg = first
    while leg >= 0:
        state.legs[leg].duty, state.legs[leg].value = first, value
        leg = state.legs[leg].after


@inlined
def settle(state: JointState, allowed: float, scale: float) -> bool:
    """Keep the move if the cost rises by at most `allowed`, or else take it back.

    Each day type's cost counts by its share of the dates, divided by `scale`.
    """
    legs, saved, copies, count = state.legs, state.saved, state.copies, state.scalars.saved
    is_kept, rise = True, 0.0
    for k in range(count):
        before = legs[saved[k]].before
        is_kept = (
            is_kept and can_go_on(state, saved[k]) and (before < 0 or can_go_on(state, before))
        )
    if is_kept:
        # The journal's spare rows collect the new duties.
        duties = count
        for k in range(count):
            leg, share = saved[k], state.trips[saved[k]].share / scale
            rise += share * (legs[leg].link_cost - copies[k].link_cost)
            is_first = True
            for earlier in range(k):
                is_first &= copies[earlier].duty != copies[k].duty
            rise -= share * copies[k].value if is_first else 0.0
            first, is_first = first_of_duty(state, leg), True
            for earlier in range(count, duties):
                is_first &= saved[earlier] != first
            if is_first:
                saved[duties], copies[duties].value = first, penalised(state, *rate(state, first))
                rise += share * copies[duties].value
                duties += 1
        is_kept = rise <= allowed
        for k in range(count, duties if is_kept else count):
            note_duty(state, saved[k], copies[k].value)
    for k in range(count):
        fleet = state.trips[saved[k]].fleet
        if is_kept:
            state.spare[fleet] += (copies[k].next < 0) - (legs[saved[k]].next < 0)
            legs[saved[k]].is_saved = 0
        else:
            legs[saved[k]] = copies[k]
    state.scalars.saved = 0
    return is_kept
