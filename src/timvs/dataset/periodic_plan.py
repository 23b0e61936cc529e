"""Where a periodic plan is read and written, and where the timetable that it replaces is kept."""

import logging
import os
from pathlib import Path

from timvs.dataset.folder import Dataset
from timvs.dataset.originals import PERIODIC_FOLDER, Originals
from timvs.lintim.circulations import read_circulations, render_circulations
from timvs.lintim.periodic import read_periodic_times, render_periodic_timetable
from timvs.lintim.statistics import render_statistics
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicOutcome, PeriodicPlan
from timvs.problem.plan import Figures
from timvs.settings.periodic import CirculationSettings
from timvs.support.arrays import Ints
from timvs.support.errors import place
from timvs.support.files import write_files, writing
from timvs.support.locks import locked

log = logging.getLogger(__name__)

PREFIX = "tim_vs_periodic_"
_FIGURES = ("vehicles", "cost", "travel_time", "journey_time")
_OF_RUN = ("sequential_vehicles", "sequential_travel_time", "bound", "status")
PERIODIC_KEYS = tuple(
    PREFIX + name for name in (*_FIGURES, *(f"input_{name}" for name in _FIGURES), *_OF_RUN)
)


def circulations_name(dataset: Dataset) -> str:
    return dataset.settings(CirculationSettings).tim_vs_circulations_file


def periodic_output_paths(dataset: Dataset) -> list[Path]:
    """The timetable, the circulations and the statistics."""
    paths = dataset.paths
    names = paths.default_timetable_periodic_file, circulations_name(dataset)
    return [dataset.target(name) for name in (*names, paths.default_statistic_file)]


def periodic_originals(dataset: Dataset) -> Originals:
    """Those of the folder that a run writes to."""
    return Originals.read(dataset.output_dir or dataset.root, PERIODIC_FOLDER)


def input_timetable_file(dataset: Dataset) -> Path | None:
    """The periodic timetable that is there or, if tim-vs-periodic wrote that, the one before it."""
    name = dataset.paths.default_timetable_periodic_file
    own = Originals.read(dataset.root, PERIODIC_FOLDER), dataset.root / name
    for originals, path in ((periodic_originals(dataset), dataset.target(name)), own):
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
            continue
        if not originals.is_applied(path):
            return path
        if copy := originals.intact_copy_of(path):
            return copy
    return None


def read_periodic_plan(dataset: Dataset, instance: PeriodicInstance) -> PeriodicPlan:
    """The timetable and the circulations that are there, feasible or not."""
    timetable = dataset.source(dataset.paths.default_timetable_periodic_file)
    times = read_periodic_times(timetable, instance.network)["time"] % instance.period
    circulations = dataset.source(circulations_name(dataset))
    return PeriodicPlan(times, read_circulations(circulations, instance.trips))


def periodic_statistics(figures: Figures, of_input: Figures | None) -> dict[str, object]:
    values = {
        f"{PREFIX}{word}{name}": getattr(each, name, None)
        for word, each in (("", figures), ("input_", of_input))
        for name in _FIGURES
    }
    return {key: value for key, value in values.items() if value is not None}


def periodic_outcome_statistics(outcome: PeriodicOutcome) -> dict[str, object]:
    values = periodic_statistics(outcome.figures, outcome.input_figures)
    sequential = (getattr(outcome.sequential, name, None) for name in ("vehicles", "travel_time"))
    of_run = zip(_OF_RUN, (*sequential, outcome.bound, outcome.status), strict=True)
    return values | {PREFIX + name: value for name, value in of_run if value is not None}


def write_periodic_outcome(dataset: Dataset, outcome: PeriodicOutcome) -> list[Path]:
    """Write the files of a run, having kept those that they replace. Return their paths.

    An input timetable that the run had to find is kept too, so that the next measures from it.
    """
    timetable, circulations, statistics = paths = periodic_output_paths(dataset)
    values = periodic_outcome_statistics(outcome)
    previous = dataset.source(dataset.paths.default_statistic_file)
    figures = render_statistics(previous, values, PERIODIC_KEYS)
    files = {
        timetable: _timetable(outcome.instance, outcome.plan.times),
        circulations: "".join(render_circulations(outcome.instance, outcome.plan)).encode(),
    }
    root = dataset.output_dir or dataset.root
    with writing(root):
        root.mkdir(parents=True, exist_ok=True)
    with locked(root):
        originals = periodic_originals(dataset)
        if input_timetable_file(dataset) is None:
            write_files({timetable: _timetable(outcome.instance, outcome.input.plan.times)})
        for path in originals.newer():
            _let_become_original(originals, path)
        originals.replace(files)
        write_files({statistics: figures})
    return paths


def _let_become_original(originals: Originals, path: Path) -> None:
    if copy := originals.copy_of(path):
        log.warning(
            "%s is newer than the last periodic plan, and is the original from now. The former "
            "one stays as %s.",
            *(place(path), place(copy)),
        )
    del originals.histories[path]


def _timetable(instance: PeriodicInstance, times: Ints) -> bytes:
    return "".join(render_periodic_timetable(instance.network.events, times)).encode()
