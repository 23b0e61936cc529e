"""Former names, until their users have moved."""

from timvs.algorithms.blocking.blocker import choose_blocker
from timvs.algorithms.steps import Steps
from timvs.problem.plan import Schedule
from timvs.support.arrays import Ints


def best_schedule(steps: Steps, times: Ints) -> Schedule:
    return choose_blocker(steps.instance, steps.engine).best_schedule(times)


def quick_schedule(steps: Steps, times: Ints) -> Schedule:
    return choose_blocker(steps.instance, steps.engine).quick_schedule(times)
