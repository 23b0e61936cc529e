"""tim-vs-generic: Algorithm 5 or 6 on any (IP1)."""

from timvs.algorithms.engine import Engine
from timvs.commands.console import Progress, say, say_written
from timvs.commands.interruption import interruption
from timvs.commands.summary import readable
from timvs.dataset.folder import Dataset
from timvs.generic.heuristic import alternate
from timvs.planning.supervision import Observer, findings
from timvs.planning.through_files import read_run, recorded, result_paths
from timvs.settings.run import RunSettings
from timvs.support.errors import NoPlanError
from timvs.support.files import check_writable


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
        results = findings(alternate, task, Observer(wants_to_stop=interrupted))
        for latest in recorded(dataset, task, filter(None, results)):
            first, second = map(readable, latest.objectives)
            progress.show(f"{task.clock.elapsed:6.1f} s  c*pi = {first}, C*z = {second}")
    if latest is None:
        raise NoPlanError("the run ended before its first solution. Give it more time.")
    if interrupted() or task.clock.expired:
        say("The run was ended early; this is its last solution.")
    say_written(result_paths(dataset))
