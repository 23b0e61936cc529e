"""All that a report shows: the result beside the input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from timvs.problem.instance import Instance
from timvs.problem.plan import Figures
from timvs.problem.trips import Trips, follow
from timvs.report import canvas
from timvs.report.day import Day
from timvs.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class Comparison:
    """`input` is the input timetable with its best schedule, if that timetable is feasible.

    `steps` and `status` are those of the run that has made the result, where they are known.
    """

    name: str
    instance: Instance
    input: Day | None
    result: Day
    stop_names: Mapping[int, str] = field(default_factory=dict)
    faults: Sequence[str] = ()
    steps: Sequence[Figures] = ()
    status: str | None = None
    front: Sequence[Figures] = ()

    @property
    def days(self) -> list[tuple[str, str, Day]]:
        """Label, colour and day of the input, if it has one, and of the result."""
        before = [("input", canvas.INPUT_COLOUR, self.input)] if self.input else []
        return [*before, ("result", canvas.RESULT_COLOUR, self.result)]

    @property
    def input_figures(self) -> Figures | None:
        return self.input.figures if self.input else None

    @property
    def trips(self) -> Trips:
        return self.instance.trips[self.instance.trips.has_length]

    @property
    def hours(self) -> tuple[int, int]:
        """The first and the last second of both days."""
        times = np.concatenate([day.times for *_, day in self.days])
        return int(times.min()), int(times.max())

    def stop_name(self, stop: int) -> str:
        return self.stop_names.get(stop) or f"stop {stop}"

    def departure_shifts(self) -> Ints:
        """For each trip, the seconds by which it leaves later."""
        return (self.result.times - self.instance.input_times)[self.trips.first_event]

    def largest_shifts(self) -> Ints:
        """For each trip, the most seconds that any of its events has moved."""
        moved, trips = np.abs(self.result.times - self.instance.input_times), self.trips
        runs = follow(self.instance.network, trips.first_event, trips.last_event)
        return np.array([moved[run].max() for run in runs])

    def travel_times(self) -> dict[str, tuple[float, float]]:
        """The input's and the result's passenger-seconds, by kind of activity."""
        activities, by_kind = self.instance.network.activities, {}
        for kind in dict.fromkeys(activities.kinds.tolist()):
            own = activities[np.equal(activities.kinds, kind)]
            before, after = (
                float(own.passengers @ own.durations(times))
                for times in (self.instance.input_times, self.result.times)
            )
            if before or after:
                by_kind[kind] = before, after
        return by_kind
