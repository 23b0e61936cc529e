"""What a solver of the schedule step does, and which one an instance gets."""

from dataclasses import dataclass
from typing import Protocol

from timvs.algorithms.blocking.day_types import engine_for_days, schedule_each_day
from timvs.algorithms.blocking.multi_depot.solver import MultiDepotSolver
from timvs.algorithms.blocking.single_depot import SingleDepotSolver
from timvs.algorithms.engine import Engine
from timvs.problem.instance import Instance
from timvs.problem.plan import Schedule
from timvs.support.arrays import Ints


class Blocker(Protocol):
    """Finds schedules for one instance, for whichever timetable it is given."""

    def best_schedule(self, times: Ints) -> Schedule:
        """Solve (VS1), with ties going to the cheaper schedule, or (VS2).

        If no schedule within the fleets is found, the result lacks as few vehicles as it can.
        """

    def quick_schedule(self, times: Ints) -> Schedule:
        """The same for a baseline, which must not take the time of the run."""


def choose_blocker(instance: Instance, engine: Engine) -> Blocker:
    """One fleet makes the step a flow problem. Several make it NP-hard."""
    if instance.day_types:
        return _EachDay(instance, engine_for_days(instance, engine))
    solver = SingleDepotSolver if instance.fleets is None else MultiDepotSolver
    return solver(instance, engine)


@dataclass(frozen=True)
class _EachDay:
    """The `Blocker` for day types, which gives each of them the solver that it would get alone."""

    instance: Instance
    engine: Engine

    def best_schedule(self, times: Ints) -> Schedule:
        return schedule_each_day(
            self.instance, times, lambda day: choose_blocker(day, self.engine).best_schedule(times)
        )

    def quick_schedule(self, times: Ints) -> Schedule:
        return schedule_each_day(
            self.instance, times, lambda day: choose_blocker(day, self.engine).quick_schedule(times)
        )
