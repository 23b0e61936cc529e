"""A move on rigid trips: the two steps within its neighbourhood, and the repair after them."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from timvs.algorithms.search.parts import Iterate
from timvs.algorithms.search.penalties import Penalties, noisy_penalties, penalised
from timvs.algorithms.search.rigid.candidates import CandidateFinder
from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem, slack
from timvs.algorithms.search.rigid.selection import MoveKind, RigidMove
from timvs.algorithms.search.rigid.timetabler import TensionTimetabler
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.kernels.blocking.rematcher import Rematcher
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints


@dataclass
class Incumbent:
    """An explorer's best solution, and the `fewest` vehicles that are sought on each day. A move
    may last for several rounds, and each round can change both.
    """

    solution: RigidSolution
    fewest: Ints


class _DayMatcher(NamedTuple):
    """One day's matching, with its ends and starts, and its `rows` among the links of all days."""

    day: int
    tails: Ints
    heads: Ints
    rows: slice
    matcher: Rematcher


class NeighbourhoodMatcher:
    """The schedule step in which only the links into and out of a move's trips may change.

    `tails` are the ends that this frees, `links` the candidates, and `present` the rows of those
    that the move's start has. Each day has a matching of its own. But a link that several days
    have is one of the `distinct` links between variables, with one penalty for all of them. So
    days that have trips in common ask the timetable for the same, and not each for something else.
    """

    def __init__(self, problem: ShiftProblem, finder: CandidateFinder, move: RigidMove) -> None:
        start, count, trips = move.start, len(problem), np.flatnonzero(move.is_open)
        is_inside = move.is_open[start.links.tail] | move.is_open[start.links.head]
        inside, self._outside = start.links[is_inside], start.links[~is_inside]
        self.tails, heads = np.union1d(trips, inside.tail), np.union1d(trips, inside.head)
        self.links = links = finder.between(self.tails, heads, start.shifts, inside, move.breadth)
        keys = links.tail * count + links.head
        self.present = np.searchsorted(keys, inside.tail * count + inside.head)
        self.distinct, self.distinct_row = _distinct(problem, links)
        self._problem, self._solves = problem, 0
        self._days = list(self._day_matchers(heads))
        self._unlinked = start.vehicles + problem.count_by_day(inside.tail)

    @property
    def work(self) -> int:
        matched = sum(each.matcher.work for each in self._days) // TUNING.arcs_per_work
        links = (len(self.links) + len(self.distinct)) // 2
        steps = (1 + len(self._days)) * TUNING.step_work // 2
        return self._solves * (links + len(self._problem) + steps) + matched

    def vehicles(self, rows: Ints) -> Ints:
        """Each day's vehicles in the whole schedule, if the neighbourhood has these links."""
        return self._unlinked - self._problem.count_by_day(self.links.tail[rows])

    def set_size(self, vehicles: Ints, cost_weight: float, vehicle_costs: Floats) -> None:
        """Each day is to have at most so many vehicles, or else as few as it can.

        Their runs to and from the depot count `cost_weight` times.
        """
        fleet = self._problem.fleet.valued(cost_weight, None)
        for day, tails, heads, _, matcher in self._days:
            links = min(max(int(self._unlinked[day] - vehicles[day]), 0), len(tails), len(heads))
            matcher.set_depot(
                fleet.pull_in[tails], fleet.pull_out[heads] + vehicle_costs[day], links
            )

    def match(self, costs: Floats) -> Ints:
        """Return the rows of the cheapest links, for costs of the distinct ones."""
        if not self._solves:
            for each in self._days:
                each.matcher.restart(TUNING.first_vehicle_value * self._problem.unit)
        self._solves, costs = self._solves + 1, costs[self.distinct_row]
        return np.concatenate([d.rows.start + d.matcher.solve(costs[d.rows]) for d in self._days])

    def best_links(self, shifts: Ints, share: float) -> Links:
        """Return a whole schedule that fits some shifts, with the best links in the neighbourhood.

        Each link also pays a share of the moving that it would need in the input.
        """
        problem, links = self._problem, self.distinct
        moving = share * problem.shift_price * np.maximum(links.lower, 0)
        costs = problem.link_costs(links, shifts) + moving
        rows = self.match(np.where(slack(links, shifts) < 0, np.inf, costs))
        return Links.join(self._outside, self.links[rows])

    def _day_matchers(self, all_heads: Ints) -> Iterator[_DayMatcher]:
        problem, firsts = self._problem, np.searchsorted(self.links.tail, self._problem.day_starts)
        ends = zip(problem.by_day(self.tails), problem.by_day(all_heads), strict=True)
        for day, (tails, heads) in enumerate(ends):
            if len(tails):
                links = self.links[rows := slice(firsts[day], firsts[day + 1])]
                step = problem.unit / TUNING.steps_per_unit
                matcher = Rematcher(problem.arrivals[tails], len(heads), step)
                matcher.add(np.searchsorted(tails, links.tail), np.searchsorted(heads, links.head))
                yield _DayMatcher(day, tails, heads, rows, matcher)


def _distinct(problem: ShiftProblem, links: Links) -> tuple[Links, Ints]:
    """Return the distinct links between variables, and each link's row among those.

    One that is the operator's own on some days only may differ in time and cost, and stands apart.
    """
    tied, rows = problem.on_variables(links), np.arange(len(links))
    if len(problem.days) == 1:
        return tied, rows
    pairs = tied.tail * len(problem.variables) + tied.head
    _, firsts, pair = np.unique(pairs, return_index=True, return_inverse=True)
    twin = firsts[pair]
    is_alike = (tied.lower == tied.lower[twin]) & (tied.cost == tied.cost[twin])
    is_first = ~is_alike | (twin == rows)
    return tied[is_first], (np.cumsum(is_first) - 1)[np.where(is_alike, twin, rows)]


class RigidSubproblem:
    """One move, as the loop's `Subproblem`. Its iterates have the variables' shifts as their
    times, and choose a distinct link once for each day that uses it.

    `published` is the explorer's timetabler with the true prices, which must be at the move's
    start. A move that saves vehicles gets a timetabler of its own, with another anchor or none.
    """

    def __init__(
        self,
        problem: ShiftProblem,
        move: RigidMove,
        matcher: NeighbourhoodMatcher,
        published: TensionTimetabler,
        incumbent: Incumbent,
        rng: np.random.Generator,
    ) -> None:
        self.move, self.patience, self.steps, self.is_futile = move, move.patience, 0, False
        self._problem, self._matcher, self._incumbent = problem, matcher, incumbent
        self._cost_weight = float(move.kind is not MoveKind.FREE)
        self.penalties = Penalties(
            noisy_penalties(move.unit, len(matcher.distinct), rng),
            (matcher.distinct.tail, matcher.distinct.head),
            move.unit,
            rng,
            inflation=TUNING.inflation if move.kind is MoveKind.PROXIMAL else 1,
            decay=TUNING.decay if move.kind is MoveKind.FREE else 1,
        )
        self._published = self._timetabler = published
        self._rows = matcher.present
        if move.kind is MoveKind.POLISHING:
            self._link(self.penalties.values)
        else:
            self._timetabler = TensionTimetabler(problem, move.start.shifts)
            self._timetabler.retimed(move.start.links)
        self.start = self._latest = self._iterate()
        self._timetablers = {published, self._timetabler}
        self._work_before = sum(each.work for each in self._timetablers)
        self._is_saving, self._start_cost = move.fewer > 0, problem.shift_cost(move.start.shifts)
        self._aim_at(move.start.vehicles - move.fewer)

    @property
    def work(self) -> int:
        return self._matcher.work + sum(each.work for each in self._timetablers) - self._work_before

    def schedule_step(self, iterate: Iterate, penalties: Floats) -> Ints:
        matcher, is_saving = self._matcher, self._is_saving
        costs = self._cost_weight * self._problem.link_costs(matcher.distinct, iterate.times)
        self._rows = matcher.match(penalised(costs, iterate.slack, penalties, self.move.unit))
        self._vehicles, self.steps = matcher.vehicles(self._rows), self.steps + 1
        has_fewer = self._vehicles < self.move.start.vehicles
        self.is_futile = bool(is_saving.any() and not has_fewer[is_saving].any())
        return matcher.distinct_row[self._rows]

    def timetable_step(self, chosen: Ints, penalties: Floats) -> Iterate:
        self._link(penalties)
        if self.move.kind is MoveKind.PROXIMAL:
            self._timetabler.anchor(self._latest.times)
        self._latest = self._iterate()
        return self._latest

    def distance(self, iterate: Iterate) -> tuple[int, ...]:
        """The vehicles of all days together, if violated links are cut; then the violation."""
        return len(self._problem) - len(iterate.chosen) + len(iterate.violated), iterate.violation

    def raise_aim(self, feasible: Iterate) -> bool:
        is_descending = self.move.kind is MoveKind.FREE and self.steps < TUNING.descent_steps
        if goes_on := is_descending and bool((self._vehicles <= self._aim).all()):
            self._aim_at(self._vehicles - self._is_saving)
        return goes_on

    def is_hopeless(self, iterate: Iterate) -> bool:
        is_too_dear = self._problem.shift_cost(iterate.times) - self._start_cost > self.move.budget
        return bool(self.is_futile or is_too_dear or self._is_overtaken())

    def repair(self, nearest: Iterate) -> Generator[int, None, RigidSolution]:
        """Take schedule and timetable steps in turn, with the true costs and no violation."""
        problem, shifts, start = self._problem, nearest.times, self.move.start
        vehicle_costs = problem.vehicle_values(start.vehicles == start.fleet) / problem.shares
        self._matcher.set_size(
            np.full_like(start.vehicles, problem.free_vehicles), 1, vehicle_costs
        )
        for share in TUNING.repair_shares[0 if self._is_saving.any() else -1 :]:
            work_before = self.work
            solution = self._published.retimed(self._matcher.best_links(shifts, share))
            shifts = solution.shifts
            yield self.work - work_before
        return solution

    def _is_overtaken(self) -> bool:
        """Whether no such fleet is sought any longer, or another explorer has found it."""
        move, best, fewest = self.move, self._incumbent.solution, self._incumbent.fewest
        if move.kind is MoveKind.POLISHING:
            return False
        if move.kind is MoveKind.FREE:
            least = np.maximum(fewest, self._problem.free_vehicles)
            is_done = np.minimum(best.vehicles - 1, self._aim) < least
        else:
            lasts = (each.schedule.last_trips for each in (move.start, best))
            before, now = (self._problem.count_by_day(last[move.is_open[last]]) for last in lasts)
            is_done = (best.vehicles <= fewest) | (before - now >= move.fewer)
        return bool(is_done[self._is_saving].all())

    def _aim_at(self, vehicles: Ints) -> None:
        self._aim = self._vehicles = vehicles
        self._matcher.set_size(vehicles, self._cost_weight, np.zeros(len(vehicles)))

    def _link(self, penalties: Floats) -> None:
        """Hand the chosen links to the timetabler.

        A penalty is weighted like the lighter of its two variables, and divided among the days
        that use the link. So it moves a trip as readily on a rare day as on a common one.
        """
        matcher, weight = self._matcher, self._problem.variables.weight
        chosen = matcher.distinct_row[self._rows]
        lighter = np.minimum(
            weight[matcher.distinct.tail[chosen]], weight[matcher.distinct.head[chosen]]
        )
        prices = penalties[chosen] * lighter / np.bincount(chosen)[chosen]
        self._timetabler.link(matcher.tails, matcher.links[self._rows], prices)

    def _iterate(self) -> Iterate:
        shifts, matcher = self._timetabler.shifts(), self._matcher
        return Iterate(shifts, matcher.distinct_row[self._rows], slack(matcher.distinct, shifts))
