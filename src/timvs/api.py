"""What the targets do, from Python: read a dataset, solve, look at the result, write it."""

import os
import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import astuple
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from timvs.dataset.duties import duty_frame
from timvs.dataset.feed_import import import_feed, with_feed_defaults
from timvs.dataset.feed_result import (
    ResultPaths,
    feed_of,
    operations_of,
    result_paths,
    write_results,
)
from timvs.dataset.folder import Dataset
from timvs.dataset.frames import day_type_frame, schedule_frame
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import write_outcome
from timvs.dataset.periodic_instance import read_periodic_instance
from timvs.dataset.periodic_plan import write_periodic_outcome
from timvs.dataset.periodic_runs import refuse_periodic
from timvs.lintim.circulations import circulation_columns
from timvs.planning import dispatch
from timvs.planning.periodic import solve_periodic_plan
from timvs.planning.supervision import Observer
from timvs.problem.outcome import Outcome
from timvs.problem.periodic.plan import PeriodicOutcome
from timvs.settings.run import RunSettings
from timvs.support.clock import Clock
from timvs.support.errors import InputError
from timvs.support.notation import format_value


class Problem:
    """A dataset with its settings. It comes from `read_dataset` or `read_gtfs`."""

    def __init__(self, dataset: Dataset, *, is_temporary: bool = False) -> None:
        self._inputs, self._is_temporary = Inputs(dataset), is_temporary
        self._instance = self._inputs.instance

    def __repr__(self) -> str:
        return f"<Problem: {len(self._instance.trips)} trips of {self._inputs.dataset.root}>"

    def _would_vanish(self, path: Path) -> bool:
        return self._is_temporary and path.is_relative_to(self._inputs.dataset.root)


class Result:
    """A checked plan. It comes from `solve`.

    The input's figures are those of its timetable with its best schedule, or None if that
    timetable is infeasible. `bound` is None for the algorithms that prove none. The journey
    times are None where there is no such figure, as without an OD file. The mean vehicles are
    None unless a feed was planned for several dates, and the duties' figures without
    tim_vs_duties.
    """

    def __init__(self, problem: Problem, inputs: Inputs, outcome: Outcome) -> None:
        self._problem = problem  # a temporary dataset lasts as long as its problem
        self._inputs, self._outcome = inputs, outcome
        figures, before = outcome.figures, outcome.input_figures
        self.travel_time: float = figures.travel_time
        self.vehicles: int = figures.vehicles
        self.cost: float = figures.cost
        self.input_travel_time: float | None = before.travel_time if before else None
        self.input_vehicles: int | None = before.vehicles if before else None
        self.input_cost: float | None = before.cost if before else None
        self.mean_vehicles: float | None = figures.mean_vehicles
        self.input_mean_vehicles: float | None = before.mean_vehicles if before else None
        self.journey_time: float | None = figures.journey_time
        self.input_journey_time: float | None = outcome.input_journey_time
        duties = outcome.duties.figures if outcome.duties else None
        self.duty_count: int | None = duties.count if duties else None
        self.duty_total: float | None = duties.total if duties else None
        self.duty_bound: float | None = outcome.duties.bound if outcome.duties else None
        self.paid_time: float | None = duties.paid_time if duties else None
        self.breaches: int | None = duties.breaches if duties else None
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
        """A row for each trip and day type, by vehicle and in the order of service."""
        return schedule_frame(self._inputs, self._outcome)

    @property
    def day_types(self) -> pd.DataFrame:
        """A row for each, if a feed was planned for several dates."""
        return day_type_frame(self._inputs, self._outcome)

    @property
    def duties(self) -> pd.DataFrame:
        """A row for each duty and day type, if duties were planned."""
        return duty_frame(self._inputs.instance, self._outcome.duties)

    @property
    def history(self) -> pd.DataFrame:
        """The rows of obj.res."""
        rows = [(*astuple(step.figures)[:3], step.seconds) for step in self._outcome.steps]
        return pd.DataFrame(rows, columns=["travel_time", "vehicles", "cost", "seconds"])

    def __repr__(self) -> str:
        figures = f"{self.vehicles} vehicles, cost {self.cost:g}, travel time {self.travel_time:g}"
        return f"<Result: {figures}, {self.status}>"


class PeriodicResult:
    """A checked periodic plan. It comes from `solve_periodic`.

    The figures are of one period, and travel time is in passengers × time units. The input's are
    those of its timetable with its best circulations.
    """

    def __init__(self, dataset: Dataset, outcome: PeriodicOutcome) -> None:
        self._dataset, self._outcome = dataset, outcome
        figures, before = outcome.figures, outcome.input_figures
        self.vehicles: int = figures.vehicles
        self.cost: float = figures.cost
        self.travel_time: float = figures.travel_time
        self.journey_time: float | None = figures.journey_time
        self.input_vehicles: int = before.vehicles
        self.input_cost: float = before.cost
        self.input_travel_time: float = before.travel_time
        self.input_journey_time: float | None = before.journey_time
        self.status: str = outcome.status
        self.bound: float = outcome.bound
        self.runtime: float = outcome.runtime

    @property
    def timetable(self) -> pd.DataFrame:
        """A row for each periodic event."""
        outcome = self._outcome
        ids, before = outcome.instance.network.events.ids, outcome.input.plan.times
        return pd.DataFrame({"event": ids, "time": outcome.plan.times, "input_time": before})

    @property
    def circulations(self) -> pd.DataFrame:
        """The rows of Circulations.vs."""
        columns = circulation_columns(self._outcome.instance, self._outcome.plan)
        return pd.DataFrame({name.replace("-", "_"): cells for name, cells in columns.items()})

    def __repr__(self) -> str:
        figures = f"{self.vehicles} vehicles, travel time {self.travel_time:g}"
        return f"<PeriodicResult: {figures}, {self.status}>"


def read_dataset(folder: str | os.PathLike[str] = ".", /, **settings: object) -> Problem:
    """Read and check a dataset. Settings override its Config.cnf, as on the command line."""
    return Problem(Dataset.open(Path(folder), _texts(settings)))


def read_gtfs(
    feed: str | os.PathLike[str],
    folder: str | os.PathLike[str] | None = None,
    /,
    **settings: object,
) -> Problem:
    """Import a GTFS feed into a dataset's folder, or else into a temporary one."""
    texts = {**_texts(settings), "tim_vs_gtfs_feed": str(Path(feed).absolute())}
    with ExitStack() as cleanup:
        root = (
            cleanup.enter_context(TemporaryDirectory(prefix="timvs-")) if folder is None else folder
        )
        dataset = Dataset.open(Path(root), texts, needs_config=False)
        import_feed(dataset)
        problem = Problem(with_feed_defaults(dataset), is_temporary=folder is None)
        weakref.finalize(problem, cleanup.pop_all().close)
    return problem


def solve(problem: Problem, /, **settings: object) -> Result:
    """Plan it, and print nothing. With further settings, the files are read again under them."""
    inputs = problem._inputs
    if settings:
        overrides = {**inputs.dataset.overrides, **_texts(settings)}
        inputs = Inputs(Dataset.open(inputs.dataset.root, overrides))
    refuse_periodic(inputs.dataset, "solve_periodic, or unset it")
    clock = Clock(inputs.dataset.settings(RunSettings).tim_vs_time_limit)
    return Result(problem, inputs, dispatch.solve(inputs, clock, Observer()))


def solve_periodic(folder: str | os.PathLike[str] = ".", /, **settings: object) -> PeriodicResult:
    """Read a dataset's periodic network and plan it, as `tim-vs-periodic` does; print nothing."""
    dataset = Dataset.open(Path(folder), _texts(settings))
    instance = read_periodic_instance(dataset)
    outcome = solve_periodic_plan(dataset, instance, dataset.clock(), Observer())
    return PeriodicResult(dataset, outcome)


def write_result(
    result: Result | PeriodicResult, /, folder: str | os.PathLike[str] | None = None
) -> list[Path]:
    """Write a target's files to their usual places or into a folder; return their paths."""
    dataset = result._dataset if isinstance(result, PeriodicResult) else result._inputs.dataset
    if folder is not None:
        dataset = dataset.changed(tim_vs_output_dir=str(Path(folder).absolute()))
    if isinstance(result, PeriodicResult):
        return write_periodic_outcome(dataset, result._outcome)
    if folder is None and result._problem._would_vanish(dataset.output_dir or dataset.root):
        raise InputError("read_gtfs was given no folder, so write_result needs one.")
    return write_outcome(result._inputs, result._outcome, dataset)


def write_gtfs(result: Result, /, target: str | os.PathLike[str] | None = None) -> list[Path]:
    """Write the files of `tim-vs-to-gtfs` into a folder, and return the paths of planned.zip and
    changes.csv; or write the feed alone to a path that ends in .zip. Without a target, they go to
    their usual place, or into `gtfs` in the working directory if the dataset is temporary.
    """
    inputs, outcome = result._inputs, result._outcome
    feed, dataset = feed_of(inputs), inputs.dataset
    folder = result_paths(dataset).planned.parent if target is None else Path(target).absolute()
    if result._problem._would_vanish(folder):
        folder = Path.cwd() / folder.relative_to(dataset.root)
    paths = [folder] if folder.suffix.lower() == ".zip" else [*ResultPaths.inside(folder)]
    write_results(feed, operations_of(inputs, outcome.plan, outcome.duties), paths)
    return paths[:2]


def _texts(settings: Mapping[str, object]) -> dict[str, str]:
    return {key: _text(value) for key, value in settings.items()}


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(format_value, value))}]"
    return "" if value is None else format_value(value)
