"""The schedule step without pairs of trips, by column generation over terminals and time.

It matches the trips on a few links each. Its duals then show, in one pass along each terminal's
queues of arrivals and departures, which other links would help; when none would, it is optimal.
Where a change of line has a price, each line also has queues of its own, without that price.
"""

import numpy as np

from timvs.kernels.blocking.rematcher import Rematcher, finest_step
from timvs.kernels.blocking.terminal_queues import TerminalQueues
from timvs.kernels.tuning import TUNING
from timvs.problem.fleets import Fleet
from timvs.problem.plan import Schedule
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints

_ROUNDING_STEPS = 4  # by which the rounding of costs can put a reduced cost off


def best_schedule(rule: DistanceLinks, arrivals: Ints, departures: Ints, fleet: Fleet) -> Schedule:
    """Return the best schedule if links have no upper bound, and subtours are allowed."""
    count, span = len(arrivals), float(np.ptp(np.append(arrivals, departures)))
    dearest = _dearest(rule, fleet) + rule.waiting_cost * span
    matcher = Rematcher(arrivals, count, step := finest_step(count, dearest))
    pull_out, least_links = fleet.pull_out + fleet.vehicle_cost, max(count - fleet.limit, 0)
    matcher.set_depot(fleet.pull_in, pull_out, least_links)
    queues = [
        TerminalQueues.of(rule, arrivals, departures, by_line=by_line)
        for by_line in (False, True)[: 1 + bool(rule.line_change_cost)]
    ]
    keys = [each.helpful(*np.full((2, count), dearest + 1)) for each in queues]
    keys.append(rule.own_runs.tail * count + rule.own_runs.head)
    known, costs = np.empty(0, dtype=np.int64), np.empty(0)
    new = _new(np.concatenate(keys), known)
    while True:
        tails, heads = np.divmod(new, count)
        known = np.append(known, new)
        costs = np.append(costs, _costs(rule, tails, heads, departures[heads] - arrivals[tails]))
        matcher.add(tails, heads)
        if len(new) == len(known) or len(new) > TUNING.restart_share * count:
            matcher.restart()
        chosen = known[matcher.solve(costs)]
        ends, starts = matcher.duals()
        keys = [each.helpful(ends - _ROUNDING_STEPS * step, starts) for each in queues]
        if not len(new := _new(np.concatenate(keys), known)):
            return Schedule.of_links(count, *np.divmod(chosen, count))


def _new(keys: Ints, known: Ints) -> Ints:
    """The distinct keys that are not known. Sorting is many times as fast as `np.setdiff1d`."""
    both = np.sort(np.append(2 * known, 2 * keys + 1))
    return both[(both & 1 == 1) & (np.diff(both >> 1, prepend=-1) != 0)] >> 1


def _costs(rule: DistanceLinks, tails: Ints, heads: Ints, gaps: Ints) -> Floats:
    """The links' costs at some gaps, which are infinite where one does not fit.

    A trip that can catch its own start gets that link too, or pricing would find it for ever.
    """
    links, (source, target, seconds, cost) = rule.between(tails, heads), rule.terminals
    waits = gaps - links.lower
    costs = np.where(waits >= 0, links.cost + rule.waiting_cost * waits, np.inf)
    loops = np.flatnonzero(tails == heads)
    runs = source[tails[loops]], target[tails[loops]]
    costs[loops] = cost[runs] + rule.waiting_cost * (gaps[loops] - seconds[runs])
    return costs


def _dearest(rule: DistanceLinks, fleet: Fleet) -> float:
    parts = rule.terminals.cost, rule.own_runs.cost, fleet.pull_in, fleet.pull_out
    runs = sum(part.max(initial=0, where=np.isfinite(part)) for part in parts)
    return float(runs + rule.line_change_cost + fleet.vehicle_cost)
