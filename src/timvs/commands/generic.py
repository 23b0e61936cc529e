"""tim-vs-generic: Algorithm 5 or 6 on any (IP1)."""

from collections.abc import Iterator
from pathlib import Path

from timvs.algorithms.engine import Engine
from timvs.algorithms.supervision import Observer, findings
from timvs.commands.console import Progress, say, say_written
from timvs.commands.dataset import Dataset
from timvs.commands.interruption import interruption
from timvs.commands.summary import readable
from timvs.errors import NoPlanError
from timvs.files import check_writable, write_files
from timvs.generic import tables
from timvs.generic.heuristic import GenericResult, Run, alternate
from timvs.settings.planning import PlanningSettings
from timvs.settings.run import RunSettings


def run(dataset: Dataset) -> None:
    settings = dataset.settings(RunSettings)
    Engine(settings.tim_vs_solver).check_installed()
    task = read_run(dataset)
    check_writable(result_paths(dataset))
    say(
        f"Algorithm {5 if task.start.name == 'pi' else 6} on {len(task.problem.c):,} whole and "
        f"{len(task.problem.C):,} binary variables"
    )
    latest = None
    with interruption() as interrupted, Progress() as progress:
        # `findings` asks no more of its job than a clock.
        results = findings(alternate, task, Observer(wants_to_stop=interrupted))  # type: ignore[arg-type]
        for latest in recorded(dataset, task, filter(None, results)):
            first, second = map(readable, latest.objectives)
            progress.show(f"{task.clock.elapsed:6.1f} s  c*pi = {first}, C*z = {second}")
    if latest is None:
        raise NoPlanError("the run ended before its first solution. Give it more time.")
    if interrupted() or task.clock.expired:
        say("The run was ended early; this is its last solution.")
    say_written(result_paths(dataset))


def read_run(dataset: Dataset) -> Run:
    planning, settings = dataset.settings(PlanningSettings), dataset.settings(RunSettings)

    def locate(name: str) -> Path:
        written = folder(dataset) / name
        return (
            written if written.exists() else dataset.root / dataset.paths.tim_vs_generic_dir / name
        )

    problem = tables.read_problem(locate)
    return Run(
        problem,
        tables.read_start(locate, problem, planning.tim_vs_generic_start),
        settings.tim_vs_solver,
        settings.tim_vs_seed,
        planning.tim_vs_max_iterations,
        dataset.clock(),
    )


def recorded(
    dataset: Dataset, task: Run, results: Iterator[GenericResult]
) -> Iterator[GenericResult]:
    """Write each solution before passing it on, so that a run may be ended at any time."""
    steps = []
    for result in results:
        steps.append((*result.objectives, round(task.clock.elapsed, 3)))
        contents = tables.render_result(result.pi, result.z, steps)
        write_files({folder(dataset) / name: content for name, content in contents.items()})
        yield result


def folder(dataset: Dataset) -> Path:
    return dataset.target(dataset.paths.tim_vs_generic_dir)


def result_paths(dataset: Dataset) -> list[Path]:
    return [folder(dataset) / name for name in tables.RESULT_FILES]
