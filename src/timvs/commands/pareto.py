"""tim-vs-pareto: the trade-off between travel time and vehicles or cost."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from timvs.algorithms.job import Job
from timvs.algorithms.pareto import proven_front, searched_front
from timvs.algorithms.supervision import Observer, checked, findings, no_plan
from timvs.commands.console import Progress, say, say_table, say_written
from timvs.commands.interruption import interruption
from timvs.commands.summary import readable
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import outcome_files, output_paths
from timvs.lintim import layouts
from timvs.lintim.writer import render_table
from timvs.planning.dispatch import make_job
from timvs.problem.front import Front
from timvs.problem.goal import Goal
from timvs.problem.outcome import Outcome, Step
from timvs.problem.plan import Found
from timvs.settings.goal import PlanningSettings
from timvs.support.errors import place
from timvs.support.files import Content, check_writable, write_files
from timvs.support.notation import format_value


def run(dataset: Dataset) -> None:
    dataset = dataset.changed(tim_vs_budget="", tim_vs_weight="")
    inputs, folder = Inputs(dataset), dataset.target(dataset.paths.tim_vs_pareto_dir)
    check_writable([folder / "front.csv"])
    job = make_job(inputs, dataset.clock(), follows_goal=True)
    with interruption() as interrupted:
        front = _front(job, dataset.settings(PlanningSettings), Observer(wants_to_stop=interrupted))
        outcomes = [_outcome(job, front, found) for found in front.points]
        files = _files(inputs, job.goal, outcomes, folder)
        write_files(files)
        _remove_other_points(dataset, folder, len(outcomes))
    _say_front(outcomes)
    if front.is_complete:
        say("The front is proven to be complete.")
    say_written(path for path in files if path.parent == folder)
    say(f"Wrote each point's plan into {place(_point_folder(folder, 1))} and so on")


def _front(job: Job, settings: PlanningSettings, observer: Observer) -> Front:
    is_exact = settings.tim_vs_algorithm == "exact"
    method = proven_front if is_exact else searched_front
    say(f"The front of {len(job.instance.trips):,} trips: {'exact' if is_exact else 'search'}")
    front, shown = Front(_fallback(job), []), ""
    algorithm = partial(method, most_points=settings.tim_vs_pareto_points)
    with Progress() as progress:
        for finding in findings(algorithm, job, observer):
            front = finding or front
            sizes = [found.figures.vehicles for found in front.points] or [0]
            text = f"{len(front.points)} points, from {max(sizes)} to {min(sizes)} vehicles"
            progress.show(f"{job.clock.elapsed:6.1f} s  {text}", is_news=text != shown)
            shown = text
    if not front.points:
        raise no_plan(Goal(job.goal.counts_vehicles).demands(job.instance))
    return front


def _fallback(job: Job) -> list[Found]:
    plan = job.valid_input_plan
    return [] if plan is None else [Found(plan, job.instance.figures(plan))]


def _outcome(job: Job, front: Front, found: Found) -> Outcome:
    """A point, as the result of a run with its vehicle objective as the budget."""
    figures, seconds = checked(job.instance, found.plan), job.clock.elapsed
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
        point = point.changed(tim_vs_budget=format_value(goal.vehicle_objective(outcome.figures)))
        files |= outcome_files(inputs, outcome, point)
    images = front_images(figures, outcomes[0].input_figures, counts_vehicles=goal.counts_vehicles)
    files |= {folder / f"front.{kind}": image for kind, image in images.items()}
    files[folder / "front.csv"] = render_table(
        layouts.FRONT.header,
        numbers,
        [each.vehicles for each in figures],
        [each.cost for each in figures],
        [each.travel_time for each in figures],
        [_change(outcome) for outcome in outcomes],
        [outcome.status for outcome in outcomes],
        [_point_folder(folder, number).name for number in numbers],
    )
    return files


def _point_folder(folder: Path, number: int) -> Path:
    return folder / f"point-{number:02d}"


def _point_dataset(dataset: Dataset, folder: Path) -> Dataset:
    return dataset.changed(tim_vs_output_dir=str(folder))


def _remove_other_points(dataset: Dataset, folder: Path, count: int) -> None:
    """The plans of an earlier, longer front would pass for points of this one. Other files stay."""
    while (point := _point_folder(folder, count := count + 1)).is_dir():
        with suppress(OSError):
            for path in output_paths(_point_dataset(dataset, point)):
                path.unlink(missing_ok=True)
            point.rmdir()


def _change(outcome: Outcome) -> float:
    """In percent of the input's travel time; 0 if there is none to compare with."""
    before = outcome.input_figures.travel_time if outcome.input_figures else 0
    return 100 * (outcome.figures.travel_time - before) / abs(before) if before else 0.0


def _say_front(outcomes: Sequence[Outcome]) -> None:
    rows: list[Sequence[str]] = [
        ("point", "vehicles", "cost", "travel time (s)", "change", "status")
    ]
    labelled = [("input", outcomes[0].input_figures, "", "")] + [
        (str(number), outcome.figures, f"{_change(outcome):+.2f} %", outcome.status)
        for number, outcome in enumerate(outcomes, start=1)
    ]
    for label, figures, change, status in labelled:
        if figures is not None:
            cells = map(readable, (figures.vehicles, figures.cost, figures.travel_time))
            rows.append((label, *cells, change, status))
    say()
    say_table(rows)
    say()
