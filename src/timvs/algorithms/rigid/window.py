"""The part of a schedule that an attempt may rebuild, and the schedule step within it."""

import numpy as np

from timvs.algorithms.rigid.attempt import Attempt
from timvs.algorithms.rigid.candidates import Candidates
from timvs.algorithms.rigid.day import Day, Draft, slack
from timvs.algorithms.rigid.tuning import TUNING
from timvs.kernels.rematching import Rematcher
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints

_ARCS_PER_WORK = 8
_STEPS_PER_UNIT = 2**8


class Window:
    """The links into and out of some trips are open. `tails` and `heads` are the ends and starts
    that this frees, `links` the candidates between them, and `present` the draft's rows of those.
    """

    def __init__(self, day: Day, candidates: Candidates, draft: Draft, attempt: Attempt) -> None:
        is_open = attempt.is_open
        is_inside = is_open[draft.links.tail] | is_open[draft.links.head]
        inside, self._outside = draft.links[is_inside], draft.links[~is_inside]
        trips, self._day, self.draft, count = np.flatnonzero(is_open), day, draft, len(day)
        self.tails, self.heads = np.union1d(trips, inside.tail), np.union1d(trips, inside.head)
        self.links = links = candidates.between(
            self.tails, self.heads, draft.shifts, inside, attempt.breadth
        )
        keys = links.tail * count + links.head
        self.present = np.searchsorted(keys, inside.tail * count + inside.head)
        self.ends = np.searchsorted(self.tails, links.tail), np.searchsorted(self.heads, links.head)
        self.size, step = max(len(self.tails), len(self.heads)), day.unit / _STEPS_PER_UNIT
        self._matcher = Rematcher(day.arrivals[self.tails], len(self.heads), step)
        self._matcher.add(*self.ends)
        self._solves = 0

    @property
    def work(self) -> int:
        solve = len(self.links) + len(self._day) + TUNING.step_work
        return self._solves * solve + self._matcher.work // _ARCS_PER_WORK

    def vehicles(self, rows: Ints) -> int:
        """Of the whole schedule with these links in the window."""
        return len(self._day) - len(self._outside) - len(rows)

    def set_size(self, vehicles: int, worth: float, vehicle_cost: float) -> None:
        """The whole schedule is to have at most so many vehicles, or else as few as it can.

        Their runs to and from the depot count `worth` times.
        """
        fleet = self._day.instance.fleet.valued(worth, None)
        links = len(self._day) - vehicles - len(self._outside)
        links = min(max(links, 0), len(self.tails), len(self.heads))
        pull_in, pull_out = fleet.pull_in[self.tails], fleet.pull_out[self.heads] + vehicle_cost
        self._matcher.set_depot(pull_in, pull_out, links)

    def match(self, costs: Floats) -> Ints:
        """The rows of the cheapest links."""
        if not self._solves:
            self._matcher.restart(TUNING.first_worth * self._day.unit)
        self._solves += 1
        return self._matcher.solve(costs)

    def best_links(self, shifts: Ints, share: float) -> Links:
        """A whole schedule for some shifts, with the best links in the window.

        Each link also pays a share of the moving that it would take in the input.
        """
        day, links = self._day, self.links
        costs = day.link_costs(links, shifts) + share * day.shift_price * np.maximum(links.lower, 0)
        rows = self.match(np.where(slack(links, shifts) < 0, np.inf, costs))
        return Links.join(self._outside, links[rows])
