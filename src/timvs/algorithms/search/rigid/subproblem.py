"""A move on rigid trips: the two steps within its neighbourhood, and the repair after them."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from timvs.algorithms.search.parts import Iterate
from timvs.algorithms.search.penalties import Penalties, noisy_penalties, penalised
from timvs.algorithms.search.rigid.candidates import CandidateFinder
from timvs.algorithms.search.rigid.problem import RigidSolution, ShiftProblem, slack
from timvs.algorithms.search.rigid.selection import MoveKind, RigidMove
from timvs.algorithms.search.rigid.timetabler import TensionTimetabler
from timvs.algorithms.search.rigid.tuning import TUNING
from timvs.kernels.rematching import Rematcher
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints

_STEPS_PER_UNIT = 2**8  # what the unit of prices is in the matcher's integers


@dataclass
class Incumbent:
    """An explorer's best solution, and the `fewest` vehicles that are sought. A move may last for
    several rounds, and each round can change both.
    """

    solution: RigidSolution
    fewest: int = 0


class NeighbourhoodMatcher:
    """The schedule step in which only the links into and out of a move's trips may change.

    `tails` and `heads` are the ends and starts that this frees, `links` the candidates between
    them, and `present` the rows of those that the move's start has. `ends` gives each link's
    position among the tails and among the heads.
    """

    def __init__(self, problem: ShiftProblem, finder: CandidateFinder, move: RigidMove) -> None:
        start, count, trips = move.start, len(problem), np.flatnonzero(move.is_open)
        is_inside = move.is_open[start.links.tail] | move.is_open[start.links.head]
        inside, self._outside = start.links[is_inside], start.links[~is_inside]
        self.tails, self.heads = np.union1d(trips, inside.tail), np.union1d(trips, inside.head)
        self.links = links = finder.between(
            self.tails, self.heads, start.shifts, inside, move.breadth
        )
        keys = links.tail * count + links.head
        self.present = np.searchsorted(keys, inside.tail * count + inside.head)
        self.ends = np.searchsorted(self.tails, links.tail), np.searchsorted(self.heads, links.head)
        step = problem.unit / _STEPS_PER_UNIT
        self._matcher = Rematcher(problem.arrivals[self.tails], len(self.heads), step)
        self._matcher.add(*self.ends)
        self._problem, self._solves = problem, 0

    @property
    def work(self) -> int:
        per_solve = len(self.links) + len(self._problem) + TUNING.step_work
        return self._solves * per_solve + self._matcher.work // TUNING.arcs_per_work

    def vehicles(self, rows: Ints) -> int:
        """The fleet of the whole schedule, if the neighbourhood has these links."""
        return len(self._problem) - len(self._outside) - len(rows)

    def set_size(self, vehicles: int, cost_weight: float, vehicle_cost: float) -> None:
        """The whole schedule is to have at most so many vehicles, or else as few as it can.

        Their runs to and from the depot count `cost_weight` times.
        """
        fleet = self._problem.instance.fleet.valued(cost_weight, None)
        links = len(self._problem) - vehicles - len(self._outside)
        links = min(max(links, 0), len(self.tails), len(self.heads))
        pull_in, pull_out = fleet.pull_in[self.tails], fleet.pull_out[self.heads] + vehicle_cost
        self._matcher.set_depot(pull_in, pull_out, links)

    def match(self, costs: Floats) -> Ints:
        """Return the rows of the cheapest links."""
        if not self._solves:
            self._matcher.restart(TUNING.first_vehicle_value * self._problem.unit)
        self._solves += 1
        return self._matcher.solve(costs)

    def best_links(self, shifts: Ints, share: float) -> Links:
        """Return a whole schedule that fits some shifts, with the best links in the neighbourhood.

        Each link also pays a share of the moving that it would need in the input.
        """
        problem, links = self._problem, self.links
        moving = share * problem.shift_price * np.maximum(links.lower, 0)
        costs = problem.link_costs(links, shifts) + moving
        rows = self.match(np.where(slack(links, shifts) < 0, np.inf, costs))
        return Links.join(self._outside, links[rows])


class RigidSubproblem:
    """One move, as the loop's `Subproblem`. The times of its iterates are the trips' shifts.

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
            noisy_penalties(move.unit, len(matcher.links), rng),
            matcher.ends,
            move.unit,
            rng,
            inflation=TUNING.inflation if move.kind is MoveKind.PROXIMAL else 1,
            decay=TUNING.decay if move.kind is MoveKind.FREE else 1,
        )
        self._published = self._timetabler = published
        if move.kind is MoveKind.POLISHING:
            present = matcher.present
            published.link(matcher.tails, matcher.links[present], self.penalties.values[present])
        else:
            self._timetabler = TensionTimetabler(problem, move.start.shifts)
            self._timetabler.retimed(move.start.links)
        self.start = self._latest = self._iterate(matcher.present)
        self._timetablers = {published, self._timetabler}
        self._work_before = sum(each.work for each in self._timetablers)
        self._aim_at(move.start.vehicles - move.fewer)

    @property
    def work(self) -> int:
        return self._matcher.work + sum(each.work for each in self._timetablers) - self._work_before

    def schedule_step(self, iterate: Iterate, penalties: Floats) -> Ints:
        costs = self._cost_weight * self._problem.link_costs(self._matcher.links, iterate.times)
        chosen = self._matcher.match(penalised(costs, iterate.slack, penalties, self.move.unit))
        self.steps += 1
        self.is_futile = self._matcher.vehicles(chosen) >= self.move.start.vehicles > self._aim
        return chosen

    def timetable_step(self, chosen: Ints, penalties: Floats) -> Iterate:
        self._timetabler.link(self._matcher.tails, self._matcher.links[chosen], penalties[chosen])
        if self.move.kind is MoveKind.PROXIMAL:
            self._timetabler.anchor(self._latest.times)
        self._latest = self._iterate(chosen)
        return self._latest

    def distance(self, iterate: Iterate) -> tuple[int, ...]:
        """The vehicles that it would take to cut the violated links, and then the violation."""
        return self._matcher.vehicles(iterate.chosen) + len(iterate.violated), iterate.violation

    def raise_aim(self, feasible: Iterate) -> bool:
        vehicles = self._matcher.vehicles(feasible.chosen)
        is_descending = self.move.kind is MoveKind.FREE and self.steps < TUNING.descent_steps
        if goes_on := is_descending and vehicles <= self._aim:
            self._aim_at(vehicles - 1)
        return goes_on

    def is_hopeless(self, iterate: Iterate) -> bool:
        moved = np.abs(iterate.times).sum() - np.abs(self.move.start.shifts).sum()
        is_too_dear = self._problem.shift_price * moved > self.move.budget
        return bool(self.is_futile or is_too_dear or self._is_overtaken())

    def repair(self, nearest: Iterate) -> Generator[int, None, RigidSolution]:
        """Take schedule and timetable steps in turn, with the true costs and no violation."""
        problem, shifts = self._problem, nearest.times
        self._matcher.set_size(problem.free_vehicles, 1.0, problem.instance.fleet.vehicle_cost)
        for share in TUNING.repair_shares[0 if self.move.fewer else -1 :]:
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
            return min(best.vehicles - 1, self._aim) < max(fewest, self._problem.free_vehicles)
        before, now = (move.is_open[each.schedule.last_trips].sum() for each in (move.start, best))
        return best.vehicles <= fewest or before - now >= move.fewer

    def _aim_at(self, vehicles: int) -> None:
        self._aim = vehicles
        self._matcher.set_size(vehicles, self._cost_weight, 0)

    def _iterate(self, chosen: Ints) -> Iterate:
        shifts = self._timetabler.shifts()
        return Iterate(shifts, chosen, slack(self._matcher.links, shifts))
