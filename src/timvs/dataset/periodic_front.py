"""The files of a front of periodic plans: a table, and a folder for each point."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_plan import (
    periodic_originals,
    periodic_output_paths,
    write_periodic_outcome,
)
from timvs.dataset.periodic_runs import periodic_input_files
from timvs.lintim import layouts
from timvs.lintim.figures import read_figures
from timvs.lintim.writer import render_table
from timvs.problem.periodic.plan import PeriodicOutcome
from timvs.problem.plan import Figures
from timvs.support.files import write_files


def front_folder(dataset: Dataset) -> Path:
    """It lies inside that of the rolled-out trips' front, so that a dataset can have both."""
    return dataset.target(dataset.paths.tim_vs_pareto_dir) / "periodic"


def read_periodic_front(dataset: Dataset) -> list[Figures]:
    path = front_folder(dataset) / "front.csv"
    return read_figures(path, layouts.FRONT) if path.exists() else []


def write_periodic_front(dataset: Dataset, points: Sequence[PeriodicOutcome]) -> Path:
    """Return the table's path. It has the columns of the other front, in time units."""
    rows = []
    for number, point in enumerate(points, start=1):
        write_periodic_outcome(_point_dataset(dataset, number), point)
        figures, before = point.figures, point.input_figures.travel_time
        change = 100 * (figures.travel_time - before) / abs(before) if before else 0.0
        shifts = point.instance.shifts(point.plan.times)[point.instance.trips.first_event]
        row = [number, figures.vehicles, figures.cost, figures.travel_time, change, point.status]
        row += [_point_name(number), int((shifts != 0).sum())]
        row += [float(abs(shifts).sum() * point.instance.seconds_per_unit / 60)]
        rows.append(row if figures.journey_time is None else [*row, figures.journey_time])
    header = "; ".join(column.name for column in layouts.FRONT.columns[: len(rows[0])])
    path = front_folder(dataset) / "front.csv"
    write_files({path: render_table(header, *zip(*rows, strict=True))})
    _remove_points_after(dataset, len(points))
    return path


def _point_name(number: int) -> str:
    return f"point-{number:02d}"


def _point_dataset(dataset: Dataset, number: int) -> Dataset:
    """It must still find the inputs that are in the front's output folder."""
    sources = periodic_input_files(dataset).items()
    places = {name: str(path) for name, path in sources if path.parent == dataset.output_dir}
    folder = front_folder(dataset) / _point_name(number)
    return dataset.changed(**places, tim_vs_output_dir=str(folder))


def _remove_points_after(dataset: Dataset, last: int) -> None:
    """The plans of an earlier, longer front would pass for points of this one. Other files stay."""
    while (folder := front_folder(dataset) / _point_name(last := last + 1)).is_dir():
        point = _point_dataset(dataset, last)
        originals = periodic_originals(point).folder
        with suppress(OSError):
            for path in (*periodic_output_paths(point), *originals.glob("*")):
                path.unlink(missing_ok=True)
            for empty in filter(Path.is_dir, (originals, folder)):
                empty.rmdir()
