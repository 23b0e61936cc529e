"""The parts that the explorers share on any instance: an archive, and the candidate links."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.job import Job
from timvs.algorithms.search.archive import Archive
from timvs.algorithms.search.finish import finish
from timvs.algorithms.search.general.candidates import CandidateLinks
from timvs.algorithms.search.general.operators import GeneralBriefing, GeneralOperators
from timvs.algorithms.search.general.tuning import TUNING
from timvs.algorithms.search.parts import Pace, Seed
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.goal import Goal, proves
from timvs.problem.plan import Found, Plan


class GeneralParts:
    """The loop's `Parts`. The archive serves any goal, so one search can be given several."""

    finish_seconds = 0.0

    def __init__(self, job: Job, start: Plan, bounds: Bounds | None = None) -> None:
        self.pace, self.bounds = general_pace(job), bounds or Bounds(job.steps, start.times)
        self.archive = Archive(job.instance)
        self._steps = job.steps
        self._news: list[Found] = []
        self._centre: Plan | None = None
        self.add(start)
        if not job.goal.vehicles_first:
            self.add(self.bounds.quickest_plan)

    def operators(self, seed: Seed) -> Callable[[], GeneralOperators]:
        return partial(GeneralOperators, self._steps, seed)

    def briefing(self, goal: Goal, fleet: int | None) -> GeneralBriefing:
        fewest = self.bounds.vehicles if fleet is None else fleet
        news, self._news = self._news, []
        return GeneralBriefing(news, goal, fewest, self._new_candidates(goal))

    def collect(self, report: list[Found]) -> None:
        self._news += [found for found in report if self.archive.add(found)]

    def add(self, plan: Plan) -> None:
        self.collect([Found(plan, self.archive.instance.figures(plan))])

    def best(self, goal: Goal) -> Plan | None:
        best = self.archive.best(goal)
        return best.plan if best else None

    def vehicles(self, goal: Goal) -> int:
        best = self.archive.best(goal)
        return best.figures.vehicles if best else self.archive.instance.fleet.limit + 1

    def objective(self, goal: Goal) -> tuple[float, ...]:
        best = self.archive.best(goal)
        return goal.objectives(best.figures)[:1] if best else ()

    def is_proven(self, goal: Goal) -> bool:
        if (best := self.archive.best(goal)) is None:
            return False
        first, second = goal.objectives(best.figures)
        return proves(self.bounds.first(goal), first) and proves(self.bounds.second(goal), second)

    def finish(self, goal: Goal) -> Iterator[Plan]:
        if best := self.best(goal):
            for plan in finish(self._steps, best, goal.journey_limit):
                self.add(plan)
                yield plan

    def _new_candidates(self, goal: Goal) -> CandidateLinks | None:
        """With loose guards, the plans drift away from the timetable that the candidates suit."""
        plan = self.best(goal) or self.archive.best_of_size(0, 0).plan
        if self._centre is not None:
            shifts = (plan.times - self._centre.times)[self.archive.instance.trips.first_event]
            if np.abs(shifts - np.median(shifts)).mean() <= TUNING.drift_seconds:
                return None
        self._centre = plan
        return CandidateLinks.around(plan, self.bounds)


def general_pace(job: Job) -> Pace:
    trips = len(job.instance.trips)
    steps = int(np.clip(TUNING.trip_steps_per_round // trips, *TUNING.steps_per_round))
    if not job.engine.uses_kernels:
        steps = max(steps // TUNING.model_slowdown, 1)
    patience = float(np.clip(TUNING.patience_per_trip * trips, *TUNING.patience_range))
    return Pace(
        round_work=steps,
        saving_rounds=(patience, TUNING.most_patiences * patience),
        shares=TIME_BUDGET.general_stages,
        rounds_in_reserve=1 + TUNING.steps_to_finish / steps,
        finishes_twice=True,
        is_small=trips < TUNING.least_trips_for_processes,
    )
