"""Pricing: the duties of least reduced cost, as shortest paths with resource constraints.

A label is a duty's beginning. Labels are extended leg by leg in the order of time, and dropped
where the completion bound shows that they cannot become cheap enough. One loop serves two ends:

- As a beam search it takes all last legs at once. A leg keeps the best label of each class of
  work, stint and rest. The duty's end is guessed, and a finished duty is tallied afresh.
- For one given last leg it is exact. The end is then known, and only dominated labels are dropped.

The labels of a beam search also tell which links the next ones should look at.
"""

import numpy as np
from numba import from_dtype, types

from timvs.kernels.compiled import compiled
from timvs.kernels.duties.links import (
    LINKS_TYPES,
    NEVER,
    TABLE_TYPE,
    Table,
    link_steps,
    work_step,
)
from timvs.kernels.duties.records import PROBLEM_TYPES, TALLY, Indices, Record, Records
from timvs.problem.duty_rules import (
    begin,
    can_follow,
    cost,
    dominates,
    excesses,
    extend,
    is_hopeless,
    least_work,
    link_cost,
    most_unpaid,
    paid,
)
from timvs.support.arrays import Floats, Ints

LABEL = np.dtype(
    [
        *TALLY.descr,
        ("leg", np.int32),
        ("parent", np.int32),
        ("step", np.int32),  # its columns in the two layers of the completion bounds
        ("later_step", np.int32),
        ("rested", np.int32),  # its row of the weights
        ("kind", np.int32),  # only labels of one kind compete
        ("price", np.float64),  # the reduced cost so far, without paid time
        ("refund", np.float64),  # the pay for work that its columns count too much
        ("bound", np.float64),  # the least reduced cost of a duty that begins so, weighted
    ],
    align=True,
)
_LABELS, _FLOATS = from_dtype(LABEL)[::1], types.float64[::1]
_MATRIX = types.int32[:, ::1]
_PRICING_TYPES = (
    *(*PROBLEM_TYPES, *LINKS_TYPES, _FLOATS, types.int64, TABLE_TYPE),
    *(types.float64[:, ::1], _LABELS, types.int64[::1]),
)

# The classes of the beam search: 2 ** this many steps of work, and so many parts of a stint.
_WORK_CLASS_SHIFT, _STINT_CLASSES = 2, 3
REST_CLASSES = 3
"""No long rest yet; one; and one with as much unpaid rest as most duties may have."""
KINDS_PER_STEP = _STINT_CLASSES * REST_CLASSES * 4


@compiled(forceinline=True)
def _likely_end(rules: Record, label: Record) -> int:
    """Most good duties come near the limit on work."""
    longest = rules.max_work + label.split_time + rules.unpaid_limit
    return label.start + min(longest, rules.max_spread)


@compiled(forceinline=True)
def _bound(
    rules: Record,
    leg: Record,
    label: Record,
    table: Table,
    weights: Floats,
    shift: int,
    is_exact: bool,
) -> None:
    """Give a label its bound. The table knows no limit on the spread, so a label that has less
    of that left than of work reads it as if it had worked more.
    """
    work, spread = least_work(label, rules, leg.end), leg.end - label.start
    more = 0 if is_exact else max(spread - rules.max_spread + rules.max_work - work, 0)
    label.step = work_step(leg, work + more, shift)
    label.later_step = work_step(leg, spread - label.split_time - most_unpaid(rules) + more, shift)
    label.refund = rules.paid_cost * more
    label.rested = label.has_long_rest * (1 + (label.inner_rest >= rules.unpaid_limit))
    label.bound = _bound_after(label, table, weights, label.leg, 0.0, (0, 0))


@compiled(forceinline=True)
def _bound_after(
    label: Record, table: Table, weights: Floats, head: int, price: float, steps: tuple[int, int]
) -> float:
    """About the bound that a label will have after a link, and no more if all weights are 1."""
    step, later_step = max(label.step + steps[0], 0), label.later_step + steps[1]
    if max(step, later_step) >= table.shape[2]:
        return NEVER
    onward = table[head, 0, np.uint64(step)]
    if later_step >= 0:
        onward = max(onward, table[head, 1, np.uint64(later_step)])
    weight = weights[np.uint64(label.rested), np.uint64(step)]
    return (label.price - label.refund + price + onward) * weight


@compiled(forceinline=True)
def _kind(rules: Record, label: Record) -> int:
    stint = 0
    for part in range(1, _STINT_CLASSES):
        stint += label.stint * _STINT_CLASSES > part * rules.max_stint
    kind = (label.step >> _WORK_CLASS_SHIFT) * _STINT_CLASSES + stint
    kind = (kind * REST_CLASSES + label.rested) * 2 + label.has_central_rest
    return kind * 2 + (label.splits > 0)


@compiled(forceinline=True)
def _admit_by_kind(labels: Records, places: Ints, low: int, high: int) -> int:
    """Put label 0 among those from `low` to `high` if it is the best of its kind, and return where
    they end now. `places` has the place of each kind, and may be out of date.
    """
    new = labels[0]
    place = places[new.kind]
    if not low <= place < high or labels[place].kind != new.kind:
        labels[high], places[new.kind] = new, high
        return high + 1
    if new.bound < labels[place].bound:
        labels[place] = new
    return high


@compiled(forceinline=True)
def _admit_undominated(rules: Record, labels: Records, low: int, high: int) -> int:
    """Put label 0 among those from `low` to `high` unless one dominates it. Drop those that it
    dominates, and return where they end now.
    """
    new, place = labels[0], low
    while place < high:
        old = labels[place]
        if old.price <= new.price and dominates(old, new, rules):
            return high
        if new.price <= old.price and dominates(new, old, rules):
            high -= 1
            labels[place] = labels[high]
        else:
            place += 1
    labels[high] = new
    return high + 1


@compiled(forceinline=True)
def _drop_worst(labels: Records, places: Ints, low: int, high: int) -> float:
    """Drop the label of the highest bound, and return that."""
    worst, bound = low, labels[low].bound
    for place in range(low + 1, high):
        if labels[place].bound > bound:
            worst, bound = place, labels[place].bound
    labels[worst] = labels[high - 1]
    places[labels[worst].kind] = worst
    return bound


@compiled()
def _finish(
    rules: Record, legs: Records, rides: Indices, labels: Records, label: int, path: Ints
) -> tuple[int, float]:
    """Put the legs of a label's duty into `path`, last to first. Return their number and the duty's
    cost, which is `NEVER` if it is not legal.
    """
    size, tally = 0, labels[0]
    while label:
        path[size], label = labels[label].leg, labels[label].parent
        size += 1
    begin(tally, rules, legs[path[size - 1]], legs[path[0]].end + legs[path[0]].sign_off)
    for k in range(size - 1, 0, -1):
        one, other = legs[path[k]], legs[path[k - 1]]
        extend(tally, rules, one, other, rides[one.target, other.source])
    driving, stint, spread, work, rest = excesses(tally, rules)
    return size, NEVER if driving + stint + spread + work + rest else cost(tally, rules)


@compiled(
    types.float64(
        *_PRICING_TYPES,
        types.int64,
        types.float64,
        types.int64,
        types.int32[::1],
        _FLOATS,
        _FLOATS,
        types.int64[::1],
    ),
    _nrt=False,
)
def label_paths(
    rules: Record,
    legs: Records,
    rides: Indices,
    first: Ints,
    tails: Indices,
    duals: Floats,
    shift: int,
    table: Table,
    weights: Floats,
    labels: Records,
    lows: Ints,
    last: int,
    cutoff: float,
    beam: int,
    best: Indices,
    costs: Floats,
    reduced: Floats,
    places: Ints,
) -> float:
    """Seek for each last leg, or only for `last`, a duty whose reduced cost is below `cutoff` and
    below that leg's entry in `reduced`. Note its label in `best`, with its cost and reduced cost.

    Leg j keeps at most `beam` labels, `labels[lows[j]:lows[j + 1]]`. Return the least bound of a
    label that found no room. Bounds are multiplied by the `weights` of their class of rest and
    their step. Label 0 and `places` are room to work in.
    """
    is_exact, count = last >= 0, len(legs) if last < 0 else last + 1
    end = legs[last].end + legs[last].sign_off if is_exact else 2**31
    new, lost, lows[0] = labels[0], NEVER, 1
    for head in range(count):
        other, low, high, limit = legs[head], lows[head], lows[head], cutoff
        room = min(beam, len(labels) - low - 1)
        # The link before the first stands for the start of a duty.
        for link in range(first[head] - other.may_start, first[head + 1]):
            if table[head, 0, 0] > NEVER / 2:
                break
            is_start = link < first[head]
            tail = head if is_start else tails[link]
            parents = range(1) if is_start else range(lows[tail], lows[tail + 1])
            if len(parents) == 0:
                continue
            one = legs[tail]
            ride = rides[one.target, other.source]
            steps = link_steps(rules, one, other, ride, end, shift)
            price = link_cost(rules, one, other, ride) - duals[head]
            for parent in parents:
                if is_start:
                    begin(new, rules, other, end)
                    new.price = rules.cost + rules.spread_cost * (other.end - new.start)
                    new.price -= duals[head]
                else:
                    old = labels[parent]
                    if _bound_after(old, table, weights, head, price, steps) >= limit:
                        continue
                    labels[0] = old
                    new.end = end if is_exact else _likely_end(rules, old)
                    extend(new, rules, one, other, ride)
                    new.price += price
                if is_hopeless(new, rules, other.end):
                    continue
                if is_exact and end - new.start > rules.max_spread:
                    continue
                new.leg, new.parent = head, parent
                _bound(rules, other, new, table, weights, shift, is_exact)
                if new.bound >= limit:
                    continue
                if is_exact:
                    new.kind = 0
                    high = _admit_undominated(rules, labels, low, high)
                else:
                    new.kind = _kind(rules, new)
                    high = _admit_by_kind(labels, places, low, high)
                if high - low > room:
                    limit, high = _drop_worst(labels, places, low, high), high - 1
                    lost = min(lost, limit)
        lows[head + 1] = high
        if not other.may_end or (is_exact and head != last):
            continue
        for label in range(low, high):
            labels[0] = labels[label]
            new.end = other.end + other.sign_off
            price = new.price + rules.spread_cost * other.sign_off
            if price + rules.paid_cost * paid(new, rules) < reduced[head]:
                whole = _finish(rules, legs, rides, labels, label, places)[1]
                price += rules.paid_cost * paid(new, rules)
                if whole < NEVER and price < reduced[head]:
                    best[head], costs[head], reduced[head] = label, whole, price
    return lost


@compiled(forceinline=True)
def _rank(merits: Floats, chosen: Indices, row: int, merit: float, leg: int) -> None:
    """Put a leg into a row that ascends by merit, if it beats the last and is not there."""
    place = chosen.shape[1] - 1
    if merit >= merits[row, place]:
        return
    for k in range(place + 1):
        if chosen[row, k] == leg:
            return
    while place and merit < merits[row, place - 1]:
        merits[row, place], chosen[row, place] = merits[row, place - 1], chosen[row, place - 1]
        place -= 1
    merits[row, place], chosen[row, place] = merit, leg


@compiled(
    types.void(*_PRICING_TYPES, *[types.int64] * 3, *[types.float64[:, ::1], _MATRIX] * 2),
    _nrt=False,
)
def choose_links(
    rules: Record,
    legs: Records,
    rides: Indices,
    first: Ints,
    tails: Indices,
    duals: Floats,
    shift: int,
    table: Table,
    weights: Floats,
    labels: Records,
    lows: Ints,
    short_gap: int,
    stride: int,
    turn: int,
    into: Floats,
    best_tails: Indices,
    out_of: Floats,
    best_heads: Indices,
) -> None:
    """After a beam search, rank each leg's links `into` it and `out_of` it by the least bound of a
    label that would go over them.

    The links that were searched come first. Then come all others of a short gap, and of the longer
    ones, which are many and much alike, one in `stride`; `turn` says which.
    """
    new = labels[0]
    for visit in range(2 * len(legs)):
        head, is_known = visit % len(legs), visit < len(legs)
        other, tail, link = legs[head], head, first[head]
        while other.may_start:
            if is_known:
                tail, link = tails[link] if link < first[head + 1] else -1, link + 1
            elif other.start - legs[tail].end <= short_gap:
                tail -= 1
            else:
                tail -= 1 + (tail + head + turn) % stride
            if tail < 0 or other.end - legs[tail].start > rules.max_spread:
                break
            one = legs[tail]
            ride = rides[one.target, other.source]
            if not (one.may_end and can_follow(rules, one, other, ride)):
                continue
            steps = link_steps(rules, one, other, ride, 2**31, shift)
            price = link_cost(rules, one, other, ride) - duals[head]
            merit = max(into[head, -1], out_of[tail, -1])
            for parent in range(np.uint64(lows[tail]), np.uint64(lows[tail + 1])):
                if _bound_after(labels[parent], table, weights, head, price, steps) < merit:
                    labels[0] = labels[parent]
                    extend(new, rules, one, other, ride)
                    if not is_hopeless(new, rules, other.end):
                        new.leg, new.price = head, new.price + price
                        _bound(rules, other, new, table, weights, shift, False)
                        merit = min(merit, new.bound)
            _rank(into, best_tails, head, merit, tail)
            _rank(out_of, best_heads, tail, merit, head)


@compiled(types.int32[:, ::1](_LABELS, types.int32[::1]))
def trace(labels: Records, chosen: Indices) -> Indices:
    """The legs of some labels' duties in turn, a row for each that is filled up with -1."""
    sizes, width = np.zeros(len(chosen), np.int64), 1
    for row, label in enumerate(chosen):
        while label:
            sizes[row], label = sizes[row] + 1, labels[label].parent
        width = max(width, sizes[row])
    paths = np.full((len(chosen), width), -1, np.int32)
    for row, label in enumerate(chosen):
        for place in range(sizes[row] - 1, -1, -1):
            paths[row, place], label = labels[label].leg, labels[label].parent
    return paths
