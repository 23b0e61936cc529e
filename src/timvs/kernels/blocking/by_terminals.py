"""The schedule step without pairs of trips, by column generation over terminals and time.

It matches the trips on a few links each. Its duals then show, in one pass along each terminal's
queues of arrivals and departures, which other links would help; when none would, it is optimal.
Where a change of line has a price, each line also has queues of its own, without that price.
"""

from typing import NamedTuple

import numpy as np

from timvs.kernels.blocking.rematcher import Rematcher, finest_step
from timvs.kernels.blocking.terminal_queues import TerminalQueues
from timvs.kernels.tuning import TUNING
from timvs.problem.fleets import Fleet
from timvs.problem.plan import Schedule
from timvs.problem.terminals import DistanceLinks
from timvs.support.arrays import Floats, Ints

_ROUNDING_STEPS = 4  # by which the rounding of costs can put a reduced cost off
_HASH_PRIME = 1_000_003


class _Solved(NamedTuple):
    """A day's matching, with a hash for each trip. Links are keys: tail × trips + head."""

    matcher: Rematcher
    hashes: Ints
    chosen: Ints
    promising: Ints


class TerminalMatcher:
    """It solves one day after another, each with a warm start from the last.

    It takes over the links, the schedule and the duals of the trips that both days have. The work
    of the matching then goes with the trips that differ. The result is optimal from any start.
    """

    def __init__(self) -> None:
        self._last: dict[tuple[float, bool], _Solved] = {}  # by the scale of their prices
        self._queues: TerminalQueues | None = None

    def best_schedule(
        self, rule: DistanceLinks, arrivals: Ints, departures: Ints, fleet: Fleet
    ) -> Schedule:
        """Return the best schedule if links have no upper bound, and subtours are allowed."""
        count, span = len(arrivals), float(np.ptp(np.append(arrivals, departures)))
        dearest = _dearest(rule, fleet) + rule.waiting_cost * span
        matcher = Rematcher(arrivals, count, step := finest_step(count, dearest))
        pull_out, least_links = fleet.pull_out + fleet.vehicle_cost, max(count - fleet.limit, 0)
        matcher.set_depot(fleet.pull_in, pull_out, least_links)
        self._queues = TerminalQueues.of(rule, arrivals, departures, like=self._queues)
        queues = [self._queues]
        if rule.line_change_cost:
            queues.append(TerminalQueues.of(rule, arrivals, departures, by_line=True))

        hashes = _hashes(rule, arrivals, departures)
        cheapest = np.concatenate([q.helpful(*np.full((2, count), dearest + 1)) for q in queues])
        known = self._start(
            matcher, hashes, cheapest, rule.own_runs.tail * count + rule.own_runs.head
        )
        costs = _costs(rule, known, arrivals, departures)
        while True:
            chosen = known[matcher.solve(costs)]
            ends, starts = matcher.duals()
            keys = [each.helpful(ends - _ROUNDING_STEPS * step, starts) for each in queues]
            if not len(new := _new(np.concatenate(keys), known)):
                break
            known = np.append(known, new)
            costs = np.append(costs, _costs(rule, new, arrivals, departures))
            matcher.add(*np.divmod(new, count))
            if len(new) > TUNING.restart_share * count:
                matcher.restart()
        reduced = costs - ends[known // count] - starts[known % count]
        promising = np.argsort(reduced, kind="stable")[: TUNING.kept_links * count]
        self._last[matcher.scale] = _Solved(matcher, hashes, chosen, known[promising])
        return Schedule.of_links(count, *np.divmod(chosen, count))

    def _start(self, matcher: Rematcher, hashes: Ints, cheapest: Ints, own: Ints) -> Ints:
        """Give the matcher its first links and prices, and return the links."""
        last, count = self._last.get(matcher.scale, _Solved(matcher, *[own[:0]] * 3)), len(hashes)
        _, theirs, ours = np.intersect1d(last.hashes, hashes, return_indices=True)
        if len(ours) <= TUNING.least_common_share * count:
            matcher.add(*np.divmod(links := _new(np.append(cheapest, own), own[:0]), count))
            matcher.restart()
            return links
        trip = np.full(len(last.hashes), -1)
        trip[theirs] = ours

        def carried_over(keys: Ints) -> Ints:
            tails, heads = trip[np.array(np.divmod(keys, len(trip)))]
            return (tails * count + heads)[(tails >= 0) & (heads >= 0) & (tails != heads)]

        is_common = np.isin(np.divmod(cheapest, count), ours, kind="table").all(axis=0)
        chosen = carried_over(last.chosen)
        others = np.concatenate([carried_over(last.promising), cheapest[~is_common], own])
        matcher.add(*np.divmod(links := np.append(chosen, _new(others, chosen)), count))
        matcher.resume(last.matcher, theirs, ours, np.arange(len(chosen)))
        return links


def _hashes(rule: DistanceLinks, arrivals: Ints, departures: Ints) -> Ints:
    """Trips of any two days get the same number if they have the same line, stops and times."""
    trips, hashes = rule.trips, arrivals + rule.layovers
    for column in (departures, trips.line, trips.first_stop, trips.last_stop):
        hashes = hashes * _HASH_PRIME + column
    return hashes


def _new(keys: Ints, known: Ints) -> Ints:
    """The distinct keys that are not known. Sorting is many times as fast as `np.setdiff1d`."""
    both = np.sort(np.append(2 * known, 2 * keys + 1))
    return both[(both & 1 == 1) & (np.diff(both >> 1, prepend=-1) != 0)] >> 1


def _costs(rule: DistanceLinks, keys: Ints, arrivals: Ints, departures: Ints) -> Floats:
    """The links' costs at some times, which are infinite where one does not fit.

    A trip that can catch its own start gets that link too, or pricing would find it for ever.
    """
    tails, heads = np.divmod(keys, len(arrivals))
    gaps = departures[heads] - arrivals[tails]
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
