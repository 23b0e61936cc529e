"""What `tim-vs` does, from Python: read a dataset, solve, look at the result, write it."""

import os
from collections.abc import Mapping
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd

from timvs.algorithms.supervision import Observer
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import write_outcome
from timvs.lintim.schedule import numbered
from timvs.planning import dispatch
from timvs.problem.outcome import Outcome
from timvs.settings.run import RunSettings
from timvs.support.clock import Clock
from timvs.support.notation import format_value


class Problem:
    """A dataset with its settings. It comes from `read_dataset`."""

    def __init__(self, dataset: Dataset) -> None:
        self._inputs = Inputs(dataset)
        self._instance = self._inputs.instance

    def __repr__(self) -> str:
        return f"<Problem: {len(self._instance.trips)} trips of {self._inputs.dataset.root}>"


class Result:
    """A checked plan. It comes from `solve`.

    The input's figures are those of its timetable with its best schedule, or None if that
    timetable is infeasible. `bound` is None for the algorithms that prove none. The journey
    times are None where there is no such figure, as without an OD file.
    """

    def __init__(self, inputs: Inputs, outcome: Outcome) -> None:
        self._inputs, self._outcome = inputs, outcome
        figures, before = outcome.figures, outcome.input_figures
        self.travel_time: float = figures.travel_time
        self.vehicles: int = figures.vehicles
        self.cost: float = figures.cost
        self.input_travel_time: float | None = before.travel_time if before else None
        self.input_vehicles: int | None = before.vehicles if before else None
        self.input_cost: float | None = before.cost if before else None
        self.journey_time: float | None = figures.journey_time
        self.input_journey_time: float | None = outcome.input_journey_time
        self.status: str = outcome.status
        self.bound: float | None = outcome.bound
        self.runtime: float = outcome.runtime

    @property
    def timetable(self) -> pd.DataFrame:
        """A row for each event."""
        events, times = self._inputs.network.events, self._outcome.plan.times
        return pd.DataFrame({"event": events.ids, "time": times, "input_time": events.times})

    @property
    def schedule(self) -> pd.DataFrame:
        """A row for each trip, by vehicle and in the order of service."""
        plan = self._outcome.plan
        routes = numbered(self._inputs.trips, plan.times, plan.schedule.routes())
        served = np.concatenate(routes)
        trips = self._inputs.trips[served]
        table = pd.DataFrame(
            {
                "vehicle": np.repeat(np.arange(len(routes)) + 1, [len(route) for route in routes]),
                "trip": trips.ids,
                "line": trips.line,
                "from_stop": trips.first_stop,
                "departure": plan.times[trips.first_event],
                "to_stop": trips.last_stop,
                "arrival": plan.times[trips.last_event],
            }
        )
        if self._inputs.instance.fleets is not None and plan.schedule.fleet_of is not None:
            table["fleet"] = self._inputs.roster.ids[plan.schedule.fleet_of[served]]
        return table

    @property
    def history(self) -> pd.DataFrame:
        """The rows of obj.res."""
        rows = [(*astuple(step.figures)[:3], step.seconds) for step in self._outcome.steps]
        return pd.DataFrame(rows, columns=["travel_time", "vehicles", "cost", "seconds"])

    def __repr__(self) -> str:
        figures = f"{self.vehicles} vehicles, cost {self.cost:g}, travel time {self.travel_time:g}"
        return f"<Result: {figures}, {self.status}>"


def read_dataset(folder: str | os.PathLike[str] = ".", /, **settings: object) -> Problem:
    """Read and check a dataset. Settings override its Config.cnf, as on the command line."""
    return Problem(Dataset.open(Path(folder), _texts(settings)))


def solve(problem: Problem, /, **settings: object) -> Result:
    """Plan it, and print nothing. With further settings, the files are read again under them."""
    inputs = problem._inputs
    if settings:
        overrides = {**inputs.dataset.overrides, **_texts(settings)}
        inputs = Inputs(Dataset.open(inputs.dataset.root, overrides))
    clock = Clock(inputs.dataset.settings(RunSettings).tim_vs_time_limit)
    return Result(inputs, dispatch.solve(inputs, clock, Observer()))


def write_result(result: Result, /, folder: str | os.PathLike[str] | None = None) -> list[Path]:
    """Write the files of `tim-vs` to their usual places or into a folder; return their paths."""
    dataset = result._inputs.dataset
    if folder is not None:
        dataset = dataset.changed(tim_vs_output_dir=str(Path(folder).absolute()))
    return write_outcome(result._inputs, result._outcome, dataset)


def _texts(settings: Mapping[str, object]) -> dict[str, str]:
    return {key: _text(value) for key, value in settings.items()}


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(format_value, value))}]"
    return "" if value is None else format_value(value)
