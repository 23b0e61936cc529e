"""The two steps that every heuristic is made of: timetabling, and blocking."""

from timvs.algorithms.blocking.blocker import choose_blocker
from timvs.algorithms.blocking.single_depot import SingleDepotSolver
from timvs.algorithms.dated_schedules import schedule_each_day
from timvs.algorithms.timetabling import TimetableStep
from timvs.problem.plan import Schedule
from timvs.support.arrays import Floats, Ints


class Steps(TimetableStep):
    """The timetable step of an instance, together with its schedule step."""

    def best_schedule(self, times: Ints, costs: Floats | None = None) -> Schedule:
        """(VS1), with ties going to the cheaper, or (VS2).

        If the fleet's limit cannot be kept, the schedule has as few vehicles as possible.
        `costs` may stand in for those of the links at these times. Several fleets make the step
        NP-hard, and its result may then not be the best.
        """
        if self.instance.day_types:
            return schedule_each_day(
                self.instance, times, lambda day: Steps(day, self.engine).best_schedule(times)
            )
        if costs is not None:
            return SingleDepotSolver(self.instance, self.engine).best_schedule(times, costs)
        return choose_blocker(self.instance, self.engine).best_schedule(times)
