"""tim-vs-pareto for periodic plans: the quickest timetable for each size of fleet."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from timvs.commands.console import Progress, say, say_table, say_written
from timvs.commands.interruption import interruption
from timvs.commands.summary import CUT_SHORT, readable
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_front import front_folder, write_periodic_front
from timvs.dataset.periodic_instance import read_periodic_instance
from timvs.planning.periodic_front import periodic_front
from timvs.planning.supervision import Observer
from timvs.problem.outcome import Step
from timvs.problem.periodic.plan import PeriodicOutcome
from timvs.problem.plan import Figures
from timvs.support.clock import Clock
from timvs.support.errors import place
from timvs.support.files import check_writable, write_files


def run(dataset: Dataset) -> None:
    clock, instance = dataset.clock(), read_periodic_instance(dataset)
    folder = front_folder(dataset)
    check_writable([folder / "front.csv"])
    say(f"The front of {len(instance.trips):,} periodic trips")
    with interruption() as interrupted:
        with Progress() as progress:
            observer = Observer(partial(_show, progress, clock), interrupted)
            points = periodic_front(dataset, instance, clock, observer)
        written = [write_periodic_front(dataset, points), *_draw(points, folder)]
    _say_points(points)
    say_written(written)
    say(f"Wrote each point's plan into {place(folder / 'point-01')} and so on")
    if points[0].was_cut_short:
        say(CUT_SHORT)


def _show(
    progress: Progress, clock: Clock, step: Step | None, bound: float | None, is_news: bool
) -> None:
    if step is not None:
        text = f"{clock.elapsed:6.1f} s  down to {step.figures.vehicles} vehicles"
        progress.show(text, is_news=is_news)


def _draw(points: Sequence[PeriodicOutcome], folder: Path) -> list[Path]:
    from timvs.report.front import front_images

    instance = points[0].instance

    def in_seconds(figures: Figures) -> Figures:
        return replace(figures, travel_time=figures.travel_time * instance.seconds_per_unit)

    images = front_images(
        [in_seconds(point.figures) for point in points],
        in_seconds(points[0].input_figures),
        counts_vehicles=instance.counts_vehicles,
    )
    files = {folder / f"front.{kind}": image for kind, image in images.items()}
    write_files(files)
    return [*files]


def _say_points(points: Sequence[PeriodicOutcome]) -> None:
    named = {"input": points[0].input_figures}
    named |= {str(number): point.figures for number, point in enumerate(points, start=1)}
    rows = [["point", "vehicles", "cost", "travel time (time units)", "journey time (s)"]]
    for name, each in named.items():
        values = each.vehicles, each.cost, each.travel_time, each.journey_time
        rows.append([name, *("-" if value is None else readable(value) for value in values)])
    say()
    say_table(rows)
    say()
