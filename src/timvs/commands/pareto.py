"""tim-vs-pareto: the trade-off between travel time and vehicles or cost."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from timvs.algorithms.job import Job
from timvs.algorithms.pareto import is_by_size
from timvs.commands import periodic_front
from timvs.commands.console import Progress, say, say_table, say_written
from timvs.commands.interruption import interruption
from timvs.commands.summary import KEEP_JOURNEYS, has_passengers, has_risen, readable
from timvs.dataset.feed_result import CHANGES, changes_of
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import (
    outcome_files,
    output_paths,
    remove_stale_files,
    vehicle_fleets_path,
)
from timvs.dataset.periodic_runs import wants_periodic
from timvs.dataset.sources import input_files
from timvs.lintim import layouts
from timvs.lintim.writer import render_table
from timvs.planning.dispatch import prepare
from timvs.planning.duties import refuse_duties
from timvs.planning.several_dates import check_several_dates
from timvs.planning.supervision import Observer, checked, findings, no_plan
from timvs.problem.front import Front
from timvs.problem.goal import Goal
from timvs.problem.instance import Instance
from timvs.problem.outcome import Outcome, Step
from timvs.problem.plan import Figures, Found
from timvs.settings.goal import PlanningSettings
from timvs.support.errors import place
from timvs.support.files import Content, check_writable, write_files
from timvs.support.notation import format_value


def run(dataset: Dataset) -> None:
    if wants_periodic(dataset):
        periodic_front.run(dataset)
        return
    dataset = dataset.changed(tim_vs_budget="", tim_vs_weight="")
    inputs, folder = Inputs(dataset), dataset.target(dataset.paths.tim_vs_pareto_dir)
    refuse_duties(inputs, "tim-vs-pareto")
    check_writable([folder / "front.csv"])
    check_several_dates(inputs, is_front=True)
    settings = dataset.settings(PlanningSettings)
    name = "exact" if settings.tim_vs_algorithm == "exact" else "search"
    job, method = prepare(inputs, dataset.clock(), name)
    with interruption() as interrupted:
        say(f"The front of {len(job.instance.trips):,} trips: {name}")
        algorithm = partial(method.front, most_points=settings.tim_vs_pareto_points)
        front = _front(algorithm, job, Observer(wants_to_stop=interrupted))
        outcomes = [_outcome(job, front, found) for found in front.points]
        files = _files(inputs, job.goal, outcomes, folder)
        write_files(files)
        for number in range(1, len(outcomes) + 1):
            remove_stale_files(_point_dataset(dataset, _point_folder(folder, number)), files)
        _remove_other_points(dataset, folder, len(outcomes))
    _say_front(inputs.instance, outcomes)
    if front.is_complete:
        say("The front is proven to be complete.")
    say_written(path for path in files if path.parent == folder)
    say(f"Wrote each point's plan into {place(_point_folder(folder, 1))} and so on")


def _front(algorithm: Callable[[Job], Iterator[Front]], job: Job, observer: Observer) -> Front:
    front, shown = Front(_fallback(job), []), ""
    with Progress() as progress:
        for finding in findings(algorithm, replace(job, meter=None), observer, job.meter):
            if not (front := finding or front).points:
                continue
            sizes = [found.figures.vehicles for found in front.points]
            text = f"{len(front.points)} points, from {max(sizes)} to {min(sizes)} vehicles"
            text = f"1 point, with {sizes[0]} vehicles" if len(front.points) == 1 else text
            progress.show(f"{job.clock.elapsed:6.1f} s  {text}", is_news=text != shown)
            shown = text
    if not front.points:
        raise no_plan(job.goal.within(None).demands(job.instance))
    return front


def _fallback(job: Job) -> list[Found]:
    plan = job.valid_input_plan
    return [] if plan is None else [Found(plan, job.instance.figures(plan))]


def _outcome(job: Job, front: Front, found: Found) -> Outcome:
    """A point, as the result of a run with its vehicle objective as the budget."""
    figures, seconds = checked(job.instance, found.plan), job.clock.elapsed
    if is_by_size(job.instance):
        outcome = job.outcome(found.plan, [Step(figures, seconds)], None)
        return replace(outcome, is_optimal=front.is_complete)
    budget = job.goal.vehicle_objective(figures)
    goal = Goal(job.goal.counts_vehicles, budget=budget)
    bound = max(goal.trivial_bound(job.instance), front.bound_within(budget))
    return replace(job, goal=goal).outcome(found.plan, [Step(figures, seconds)], bound)


def _files(
    inputs: Inputs, goal: Goal, outcomes: Sequence[Outcome], folder: Path
) -> dict[Path, Content]:
    from timvs.report.front import front_images

    files: dict[Path, Content] = {}
    numbers, figures = range(1, len(outcomes) + 1), [outcome.figures for outcome in outcomes]
    for number, outcome in zip(numbers, outcomes, strict=True):
        point = _point_dataset(inputs.dataset, _point_folder(folder, number))
        if is_by_size(inputs.instance):
            point = point.changed(vs_number_vehicles=str(outcome.figures.vehicles))
        else:
            budget = goal.vehicle_objective(outcome.figures)
            point = point.changed(tim_vs_budget=format_value(budget))
        files |= outcome_files(inputs, outcome, point)
        if inputs.feed:
            files[point.target(CHANGES)] = changes_of(inputs, outcome.plan)
    of_input, moves = outcomes[0].input_figures, [_moves(inputs.instance, o) for o in outcomes]
    images = front_images(figures, of_input, counts_vehicles=goal.counts_vehicles, moves=moves)
    files |= {folder / f"front.{kind}": image for kind, image in images.items()}
    columns: list[ArrayLike] = [
        numbers,
        [each.vehicles for each in figures],
        [each.cost for each in figures],
        [each.travel_time for each in figures],
        [_change(outcome) for outcome in outcomes],
        [outcome.status for outcome in outcomes],
        [_point_folder(folder, number).name for number in numbers],
        *zip(*moves, strict=True),
    ]
    if journey_times := [each.journey_time for each in figures if each.journey_time is not None]:
        columns.append(journey_times)
    header = "; ".join(column.name for column in layouts.FRONT.columns[: len(columns)])
    files[folder / "front.csv"] = render_table(header, *columns)
    return files


def _point_folder(folder: Path, number: int) -> Path:
    return folder / f"point-{number:02d}"


def _point_dataset(dataset: Dataset, folder: Path) -> Dataset:
    """Its saved settings must still find the inputs that are in the front's output folder."""
    sources = input_files(dataset).items()
    places = {name: str(path) for name, path in sources if path.parent == dataset.output_dir}
    return dataset.changed(**places, tim_vs_output_dir=str(folder))


def _remove_other_points(dataset: Dataset, folder: Path, count: int) -> None:
    """The plans of an earlier, longer front would pass for points of this one. Other files stay."""
    while (point := _point_folder(folder, count := count + 1)).is_dir():
        with suppress(OSError):
            stale = _point_dataset(dataset, point)
            for path in [*output_paths(stale), vehicle_fleets_path(stale), point / CHANGES]:
                path.unlink(missing_ok=True)
            point.rmdir()


def _change(outcome: Outcome) -> float:
    """In percent of the input's travel time; 0 if there is none to compare with."""
    before = outcome.input_figures.travel_time if outcome.input_figures else 0
    return 100 * (outcome.figures.travel_time - before) / abs(before) if before else 0.0


def _moves(instance: Instance, outcome: Outcome) -> tuple[int, float]:
    """The trips whose departure moves, and by how many minutes in all."""
    shifts = instance.shifts(outcome.plan.times)
    return int(np.count_nonzero(shifts)), float(np.abs(shifts).sum() / 60)


def _say_front(instance: Instance, outcomes: Sequence[Outcome]) -> None:
    def cells(label: str, figures: Figures, outcome: Outcome | None) -> dict[str, str]:
        row = {
            "point": label,
            "vehicles": readable(figures.vehicles),
            "cost": readable(figures.cost),
        }
        if has_passengers(instance):
            row["travel time (s)"] = readable(figures.travel_time)
            row["change"] = f"{_change(outcome):+.2f} %" if outcome else ""
        else:
            moves = _moves(instance, outcome) if outcome else (0, 0)
            row["moved trips"], row["moved minutes"] = map(readable, moves)
        if figures.journey_time is not None:
            row["journey time (s)"] = readable(figures.journey_time)
        return row | {"status": outcome.status if outcome else ""}

    rows = [cells(str(n), each.figures, each) for n, each in enumerate(outcomes, start=1)]
    if (of_input := outcomes[0].input_figures) is not None:
        rows.insert(0, cells("input", of_input, None))
    say()
    say_table([[*rows[0]], *([*row.values()] for row in rows)])
    say()
    if any(has_risen(each.input_journey_time, each.figures.journey_time) for each in outcomes):
        say(f"Journey time has risen at some points. {KEEP_JOURNEYS}")
