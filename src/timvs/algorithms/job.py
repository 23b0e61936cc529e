"""What an algorithm is given."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from timvs.algorithms.engine import Engine
from timvs.algorithms.steps import Steps
from timvs.clock import Clock
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.result import Bound


@dataclass(frozen=True)
class Job:
    """`input_plan` is the input timetable with its best schedule, if that timetable is feasible.

    It may have more vehicles than the fleet's limit.
    """

    instance: Instance
    goal: Goal
    input_plan: Plan | None
    engine: Engine = field(default_factory=Engine)
    clock: Clock = field(default_factory=Clock)
    seed: int = 0
    cores: int = 1
    start: str = "INPUT"
    start_schedule: Schedule | None = None
    max_rounds: int = 100

    @property
    def steps(self) -> Steps:
        return Steps(self.instance, self.engine)


Algorithm = Callable[[Job], Iterator[Plan | Bound]]
