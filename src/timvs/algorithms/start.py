"""The timetables that the thesis's heuristic starts from (§3.4.3)."""

from dataclasses import replace

import numpy as np

from timvs.algorithms.job import Job
from timvs.support.arrays import Ints


def start_timetable(job: Job) -> Ints:
    """With the start SCHEDULE, the best timetable for that schedule."""
    steps = job.steps
    if job.start == "INPUT" and job.instance.input_is_feasible:
        return job.instance.input_times
    if job.start in ("IS1", "IS2"):
        # Random weights around 0 shorten some activities and stretch others. IS1 tends to
        # shorten the busy ones, IS2 to stretch them.
        problem = steps.problem(None)
        passengers = problem.terms.weight
        weights = passengers * np.random.default_rng(job.seed).random(len(passengers))
        weights = (weights - passengers.mean() / 2) * (1 if job.start == "IS1" else -1)
        return steps.solve(replace(problem, terms=replace(problem.terms, weight=weights)))
    return steps.best_timetable(job.start_schedule)
