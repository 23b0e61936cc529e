"""The two steps that every heuristic is made of: timetabling, and blocking."""

from timvs.algorithms.blocking.blocker import choose_blocker
from timvs.algorithms.timetabling import TimetableStep
from timvs.problem.plan import Schedule
from timvs.support.arrays import Ints


class Steps(TimetableStep):
    """The timetable step of an instance, together with its schedule step."""

    def best_schedule(self, times: Ints) -> Schedule:
        """Solve (VS1), with ties going to the cheaper schedule, or (VS2).

        If the fleet's limit cannot be kept, the schedule has as few vehicles as possible. Several
        fleets make the step NP-hard, and its result may then not be the best.
        """
        return choose_blocker(self.instance, self.engine).best_schedule(times)
