"""The part of a schedule that an attempt may rebuild, and the schedule step within it."""

from dataclasses import replace

import numpy as np

from timvs.algorithms.rigid.candidates import Candidates
from timvs.algorithms.rigid.day import Day, Draft, slack
from timvs.kernels.schedule import FlowMatcher
from timvs.problem.fleets import Fleet
from timvs.problem.links import Links
from timvs.support.arrays import Floats, Ints, Mask


class Window:
    """The links into and out of some trips are open. `tails` and `heads` are the ends and starts
    that this frees, `links` the candidates between them, and `present` the draft's rows of those.

    `vehicles` is the size of fleet that the window has in the draft, if taken as an instance.
    """

    def __init__(self, day: Day, candidates: Candidates, draft: Draft, is_open: Mask) -> None:
        is_inside = is_open[draft.links.tail] | is_open[draft.links.head]
        inside, self.outside = draft.links[is_inside], draft.links[~is_inside]
        trips, self._day, count = np.flatnonzero(is_open), day, len(day)
        self.tails, self.heads = np.union1d(trips, inside.tail), np.union1d(trips, inside.head)
        self.links = links = candidates.between(self.tails, self.heads, draft.shifts, inside)
        keys = links.tail * count + links.head
        self.present = np.searchsorted(keys, inside.tail * count + inside.head)
        self.ends = np.searchsorted(self.tails, links.tail), np.searchsorted(self.heads, links.head)
        self.size = size = max(len(self.tails), len(self.heads))
        self.vehicles = size - len(inside)
        self._matcher = FlowMatcher(size, *self.ends)
        fleet = day.instance.fleet
        pull_out, pull_in = (
            np.pad(costs, (0, size - len(costs)))
            for costs in (fleet.pull_out[self.heads], fleet.pull_in[self.tails])
        )
        limit = max(self.vehicles + day.free_vehicles - draft.vehicles, 0)
        self.fleet = replace(fleet, limit=min(limit, size), pull_out=pull_out, pull_in=pull_in)

    def match(self, costs: Floats, fleet: Fleet) -> Ints:
        """The rows of the cheapest links."""
        return self._matcher.solve(costs, fleet)

    def best_links(self, shifts: Ints, share: float) -> Links:
        """A whole schedule for some shifts, with the best links in the window.

        Each link also pays a share of the moving that it would take in the input.
        """
        day, links = self._day, self.links
        costs = day.link_costs(links, shifts) + share * day.shift_price * np.maximum(links.lower, 0)
        rows = self.match(np.where(slack(links, shifts) < 0, np.inf, costs), self.fleet)
        return Links.join(self.outside, links[rows])
