"""What an algorithm is given."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from timvs.algorithms.engine import Engine
from timvs.algorithms.journey_meter import JourneyMeter
from timvs.algorithms.steps import Steps
from timvs.problem.evaluation import keeps_to_fleets
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.outcome import Bound, Outcome, Step
from timvs.problem.plan import Plan, Schedule
from timvs.support.clock import Clock


@dataclass(frozen=True)
class Job:
    """An instance and a goal, with the solvers, time and cores that an algorithm may use.

    `input_plan` is the input timetable with its best schedule, if that timetable is feasible. It
    may have more vehicles than the fleet's limit. `start`, `start_schedule` and `max_rounds` are
    for the thesis's alternation. `meter` returns what measures the result's journey time. Its
    first call loads Numba, so that is made while the algorithm's process starts.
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
    meter: Callable[[], JourneyMeter | None] | None = None

    @property
    def steps(self) -> Steps:
        return Steps(self.instance, self.engine)

    @property
    def valid_input_plan(self) -> Plan | None:
        plan = self.input_plan
        return plan if plan and keeps_to_fleets(self.instance, plan.schedule) else None

    def outcome(self, plan: Plan, steps: Sequence[Step], bound: float | None) -> Outcome:
        """The result of a run whose last step is the plan."""
        figures, meter = steps[-1].figures, self.meter() if self.meter else None
        of_input = self.instance.figures(self.input_plan) if self.input_plan else None
        if meter is not None:
            figures = meter.stated(figures, plan.times)
            of_input = of_input and replace(of_input, journey_time=meter.input_time)
        is_optimal = bound is not None and self.goal.meets(figures, bound)
        return Outcome(
            plan,
            figures,
            input_figures=of_input,
            bound=self.goal.objectives(figures)[0] if is_optimal else bound,
            is_optimal=is_optimal,
            steps=tuple(steps),
            runtime=self.clock.elapsed,
            input_journey_time=meter.input_time if meter else None,
            input_plan=self.input_plan,
        )


Algorithm = Callable[[Job], Iterator[Plan | Bound]]
