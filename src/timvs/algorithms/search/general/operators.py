"""An explorer's operators for any instance: its own archive, and the making of its moves."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.general.candidates import CandidateLinks
from timvs.algorithms.search.general.journeys import JourneyMultiplier, SurrogateBuilder
from timvs.algorithms.search.general.selection import SizeSelection
from timvs.algorithms.search.general.subproblem import (
    CandidateSteps,
    GeneralMove,
    GeneralSubproblem,
)
from timvs.algorithms.search.general.tuning import TUNING
from timvs.algorithms.search.parts import Seed
from timvs.algorithms.search.penalties import noisy_penalties
from timvs.algorithms.steps import Steps
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.plan import Found, Plan
from timvs.problem.trips import on_board
from timvs.support.arrays import Ints, Mask
from timvs.support.sampling import log_uniform


class GeneralBriefing(NamedTuple):
    """The plans that are new in the shared archive, and the candidate links if they are new."""

    news: list[Found]
    goal: Goal
    fewest_vehicles: int
    candidates: CandidateLinks | None


@dataclass(frozen=True)
class InstanceScale:
    """An instance's usual `penalty` for a violated second, in passenger-seconds, and its usual
    `link_cost`. Moves start from these, so that no constant of the search has a unit but seconds.
    """

    penalty: float
    link_cost: float

    @classmethod
    def of(cls, instance: Instance, candidates: CandidateLinks) -> Self:
        activities, pull_in = instance.network.activities, instance.fleet.pull_in
        between_trips = activities.passengers[~on_board(activities)].sum()
        passengers = float(between_trips or activities.passengers.sum() / 100 or 1)
        runs = float(np.abs(candidates.links.cost).sum() + pull_in[np.isfinite(pull_in)].sum())
        of_times = TUNING.usual_seconds * (
            instance.shift_cost + instance.running_cost + instance.links.waiting_cost
        )
        return cls(passengers / len(instance.trips), runs / (len(candidates.links) + 1) + of_times)

    @property
    def cost_weight(self) -> float:
        """The weight at which a usual link costs as much as a violated minute."""
        return self.penalty * TUNING.usual_seconds / (self.link_cost or 1)


class GeneralOperators:
    """The loop's `Operators`. Each move starts from a plan of the explorer's own archive."""

    # Set by the first briefing, which brings candidate links and a goal.
    _candidate_steps: CandidateSteps
    _scale: InstanceScale
    _selection: SizeSelection
    _multiplier: JourneyMultiplier | None

    def __init__(self, steps: Steps, seed: Seed) -> None:
        self._steps, self._rng = steps, np.random.default_rng(seed)
        self._archive = Archive(steps.instance)
        self._new: list[Found] = []

    def receive(self, briefing: GeneralBriefing) -> bool:
        instance, (news, goal, fewest, candidates) = self._steps.instance, briefing
        for found in news:
            self._archive.add(found)
        if candidates is not None:
            start = next(iter(self._archive.all())).plan
            self._candidate_steps = CandidateSteps(self._steps, candidates, start.times)
            self._scale = InstanceScale.of(instance, candidates)
        if starts_anew := candidates is not None or goal != self._selection.goal:
            self._selection = SizeSelection(self._archive, goal, fewest, self._scale.cost_weight)
            self._multiplier = None
            if instance.journeys is not None and goal.journey_limit < math.inf:
                builder = SurrogateBuilder(instance, instance.journeys, self._rng)
                self._multiplier = JourneyMultiplier(builder, goal)
        self._selection.fewest_vehicles = fewest
        return starts_anew

    def select_move(self) -> GeneralMove:
        """Choose a size of fleet and a weight of cost, the best known plan for those, and the
        neighbourhood in which low penalties let the alternation rebuild it.
        """
        rng, scale, vehicles = self._rng, self._scale, self._selection.next_size()
        noise = TUNING.weight_noise if self._selection.goal.weight is None else 0
        weight = self._selection.cost_weight(vehicles) * rng.lognormal(0, noise)
        if self._multiplier:
            peers = self._archive.of_size(vehicles)
            start, blend = self._multiplier.start_and_blend(peers, vehicles, weight)
        else:
            start, blend = self._archive.best_of_size(vehicles, weight), None

        for_cost = weight * scale.link_cost / TUNING.seconds_per_link_cost
        unit = scale.penalty + (blend.value(for_cost, 0) if blend else for_cost)
        unit *= log_uniform(rng, *TUNING.surrogate_penalty_range if blend else TUNING.penalty_range)
        is_new_size = vehicles not in (None, start.figures.vehicles)
        opens_all = is_new_size or rng.random() < TUNING.whole_plan_share
        penalties = noisy_penalties(unit, len(self._candidate_steps.candidates.links), rng)
        if not opens_all:
            penalties[~self._neighbourhood(start.plan.times)] *= TUNING.outside_factor
            if blend and rng.random() < TUNING.retiming_share:
                penalties[:] = TUNING.outside_factor * unit

        patience = int(log_uniform(rng, *TUNING.surrogate_patience if blend else TUNING.patience))
        return GeneralMove(start.plan, vehicles, weight, penalties, unit, patience, blend)

    def open(self, move: GeneralMove) -> GeneralSubproblem:
        return GeneralSubproblem(self._candidate_steps, move, self._rng)

    def accept(self, subproblem: GeneralSubproblem, solution: Plan) -> None:
        size, found = subproblem.move.vehicles, self._judged(solution)
        if is_kept := self._archive.add(found):
            self._new.append(found)
        if self._multiplier and (size is None or found.figures.vehicles <= size):
            seeks_fewer = self._selection.seeks_fewer(size)
            self._multiplier.update(size, found.figures, seeks_fewer=seeks_fewer)
        self._selection.update(size, found.figures, subproblem.work, is_kept=is_kept)

    def report(self) -> list[Found]:
        new, self._new = self._new, []
        return new

    def _neighbourhood(self, times: Ints) -> Mask:
        """Mark the candidate links of the trips that are nearest to a random one: in time, on its
        line, or on its line and another.
        """
        rng, trips = self._rng, self._steps.instance.trips
        departures, links = times[trips.first_event], self._candidate_steps.candidates.links
        centre, other = rng.integers(len(trips), size=2)
        distance = np.abs(departures - departures[centre]).astype(np.float64)
        if line_count := rng.integers(3):
            lines = trips.line[[centre, other][:line_count]]
            distance[~np.isin(trips.line, lines)] *= TUNING.other_line_factor
        size = int(log_uniform(rng, *TUNING.neighbourhood_trips))
        is_near = np.zeros(len(trips), dtype=bool)
        is_near[np.argsort(distance, kind="stable")[:size]] = True
        return is_near[links.tail] | is_near[links.head]

    def _judged(self, plan: Plan) -> Found:
        """Return a plan with its figures. If the candidate links have left it with a subtour or a
        violation, it gets the best schedule over all links.
        """
        instance = self._steps.instance
        fits = instance.links_of(plan.schedule).fit(instance.trips, plan.times).all()
        if plan.schedule.has_cycle or not fits:
            plan = Plan(plan.times, self._steps.best_schedule(plan.times))
        return Found(plan, instance.figures(plan))
