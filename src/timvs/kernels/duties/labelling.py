"""Pricing: the duties of least reduced cost, as shortest paths with resource constraints.

A label is a duty's beginning. Labels are extended leg by leg in the order of time, and dropped
where the completion bound shows that they cannot become cheap enough. One loop serves two ends:

- As a beam search it takes all last legs at once. A leg keeps the best label of each class of
  work, stint and rest. The duty's end is guessed, and a finished duty is tallied afresh.
- For one given last leg it is exact. The end is then known, and only dominated labels are dropped.
"""

import numpy as np
from numba import from_dtype, types

from timvs.kernels.compiled import compiled
from timvs.kernels.duties.links import (
    LINKS_TYPES,
    NEVER,
    TABLE_TYPE,
    Table,
    completion,
    link_steps,
    work_step,
)
from timvs.kernels.duties.records import PROBLEM_TYPES, TALLY, Indices, Record, Records
from timvs.problem.duty_rules import (
    begin,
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
        ("kind", np.int32),  # only labels of one kind compete
        ("price", np.float64),  # the reduced cost so far, without paid time
        ("refund", np.float64),  # the pay for work that its columns count too much
        ("bound", np.float64),  # the least reduced cost of a duty that begins so
    ],
    align=True,
)
_LABELS, _FLOATS = from_dtype(LABEL)[::1], types.float64[::1]

# The classes of the beam search: 2 ** this many steps of work, and so many parts of a stint.
_WORK_CLASS_SHIFT, _STINT_CLASSES = 2, 3


@compiled(forceinline=True)
def _likely_end(rules: Record, label: Record) -> int:
    """Most good duties come near the limit on work."""
    longest = rules.max_work + label.split_time + rules.unpaid_limit
    return label.start + min(longest, rules.max_spread)


@compiled(forceinline=True)
def _bound(
    rules: Record, leg: Record, label: Record, table: Table, shift: int, is_exact: bool
) -> None:
    """Give a label its bound. The table knows no limit on the spread, so a label that has less
    of that left than of work reads it as if it had worked more.
    """
    work, spread = least_work(label, rules, leg.end), leg.end - label.start
    more = 0 if is_exact else max(spread - rules.max_spread + rules.max_work - work, 0)
    label.step = work_step(leg, work + more, shift)
    label.later_step = work_step(leg, spread - label.split_time - most_unpaid(rules) + more, shift)
    label.refund = rules.paid_cost * more
    label.bound = label.price - label.refund
    label.bound += completion(table, label.leg, label.step, label.later_step)


@compiled(forceinline=True)
def _kind(rules: Record, label: Record, is_exact: bool) -> int:
    if is_exact:
        return label.start
    stint = label.stint * _STINT_CLASSES // (rules.max_stint + 1)
    rest = label.has_long_rest * (
        1 + (label.inner_rest >= rules.unpaid_limit) + 2 * label.has_central_rest
    )
    return (
        ((label.step >> _WORK_CLASS_SHIFT) * _STINT_CLASSES + stint) << 4
        | rest << 1
        | (label.splits > 0)
    )


@compiled(forceinline=True)
def _beats(rules: Record, one: Record, other: Record, is_exact: bool) -> bool:
    if is_exact:
        return one.price <= other.price and dominates(one, other, rules)
    return one.bound <= other.bound


@compiled(forceinline=True)
def _admit(rules: Record, labels: Records, low: int, high: int, is_exact: bool) -> int:
    """Put label 0 among those from `low` to `high`, which ascend by their bounds, unless one beats
    it. Drop those that it beats, and return where they end now.
    """
    new, kept = labels[0], low
    for k in range(low, high):
        if labels[k].kind == new.kind and _beats(rules, labels[k], new, is_exact):
            return high
    for k in range(low, high):
        if labels[k].kind != new.kind or not _beats(rules, new, labels[k], is_exact):
            if kept < k:
                labels[kept] = labels[k]
            kept += 1
    place = kept
    while place > low and labels[place - 1].bound > new.bound:
        labels[place] = labels[place - 1]
        place -= 1
    labels[place] = new
    return kept + 1


@compiled()
def _finish(
    rules: Record, legs: Records, rides: Indices, labels: Records, label: int, path: Indices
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
        *PROBLEM_TYPES,
        *LINKS_TYPES,
        _FLOATS,
        types.int64,
        types.int64,
        TABLE_TYPE,
        types.float64,
        types.int64,
        _LABELS,
        types.float32[::1],
        types.int32[::1],
        _FLOATS,
        _FLOATS,
    )
)
def label_paths(
    rules: Record,
    legs: Records,
    rides: Indices,
    first: Ints,
    tails: Indices,
    duals: Floats,
    last: int,
    shift: int,
    table: Table,
    cutoff: float,
    beam: int,
    labels: Records,
    merits: Table,
    best: Indices,
    costs: Floats,
    reduced: Floats,
) -> float:
    """Seek for each last leg, or only for `last`, a duty whose reduced cost is below `cutoff` and
    below that leg's entry in `reduced`. Note its label in `best`, with its cost and reduced cost.

    A leg keeps at most `beam` labels. Return the least bound of a label that found no room. Each
    link gets as its merit the least bound of a label over it. Label 0 is room to work in.
    """
    is_exact, count = last >= 0, len(legs) if last < 0 else last + 1
    end = legs[last].end + legs[last].sign_off if is_exact else 2**31
    lows, path = np.ones(count + 1, np.int64), np.empty(count, np.int32)
    new, lost = labels[0], NEVER
    for head in range(count):
        other, low, high, limit = legs[head], lows[head], lows[head], cutoff
        room = min(beam, len(labels) - low - 1)
        # The link before the first stands for the start of a duty.
        for link in range(first[head] - other.may_start, first[head + 1]):
            if table[head, 0, 0] > NEVER / 2:
                break
            is_start = link < first[head]
            tail = head if is_start else tails[link]
            one, merit = legs[tail], NEVER
            parents = range(1) if is_start else range(lows[tail], lows[tail + 1])
            if len(parents) == 0:
                merits[link] = NEVER
                continue
            ride = rides[one.target, other.source]
            steps, later_steps = link_steps(rules, one, other, ride, end, shift)
            price = link_cost(rules, one, other, ride) - duals[head]
            for parent in parents:
                if is_start:
                    begin(new, rules, other, end)
                    new.price = rules.cost + rules.spread_cost * (other.end - new.start)
                    new.price -= duals[head]
                else:
                    old = labels[parent]
                    step, later_step = old.step + steps, old.later_step + later_steps
                    bound = (
                        old.price - old.refund + price + completion(table, head, step, later_step)
                    )
                    merit = min(merit, bound)
                    if bound >= limit:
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
                _bound(rules, other, new, table, shift, is_exact)
                if new.bound >= limit:
                    continue
                new.kind = _kind(rules, new, is_exact)
                high = _admit(rules, labels, low, high, is_exact)
                if high - low > room:
                    high -= 1
                    limit = labels[high].bound
                    lost = min(lost, limit)
            if not is_start:
                merits[link] = merit
        lows[head + 1] = high
        if not other.may_end or (is_exact and head != last):
            continue
        for label in range(low, high):
            labels[0] = labels[label]
            new.end = other.end + other.sign_off
            price = new.price + rules.spread_cost * other.sign_off
            if price + rules.paid_cost * paid(new, rules) < reduced[head]:
                whole = _finish(rules, legs, rides, labels, label, path)[1]
                price += rules.paid_cost * paid(new, rules)
                if whole < NEVER and price < reduced[head]:
                    best[head], costs[head], reduced[head] = label, whole, price
    return lost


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
