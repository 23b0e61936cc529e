"""A plain model in the place of `tim-vs`: it reads the same files, and writes the same."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

from benchmarking.big_m import plain_big_m
from benchmarking.runs import family_bytes
from timvs.algorithms.job import Algorithm, Job
from timvs.dataset.feed_import import import_feed, with_feed_defaults
from timvs.dataset.feed_result import operations_of, result_paths, write_results
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import outcome_files
from timvs.lintim.statistics import render_statistics
from timvs.planning.dispatch import make_job
from timvs.planning.supervision import Observer, supervise
from timvs.problem.goal import Goal
from timvs.problem.outcome import Step
from timvs.support.errors import TimvsError
from timvs.support.files import write_files


def run_big_m(settings: Mapping[str, str]) -> None:
    dataset = Dataset.open(Path(), settings)
    job = make_job(inputs := Inputs(dataset), dataset.clock(), follows_goal=True)
    _solve(plain_big_m, job, inputs)


def run_indexed(settings: Mapping[str, str], most_gib: float) -> None:
    """If a feed is named, the time limit covers its import, as that of `timvs gtfs` does."""
    from benchmarking.indexed import plain_indexed

    dataset = Dataset.open(Path(), settings, needs_config=False)
    if "tim_vs_gtfs_feed" in settings:
        import_feed(dataset)
        dataset = with_feed_defaults(dataset)
    instance = (inputs := Inputs(dataset)).instance
    job = Job(instance, Goal(instance.counts_vehicles), None, clock=dataset.clock())
    _solve(plain_indexed, job, inputs, most_gib)


@dataclass
class _Watch:
    """It notes the bound, which stands even without a plan, and whether memory has run out."""

    most_gib: float | None
    bound: float | None = None
    is_full: bool = False

    def show(self, step: Step | None, bound: float | None, is_news: bool) -> None:
        if is_news:
            self.bound = bound

    def wants_to_stop(self) -> bool:
        if self.most_gib is not None:
            with suppress(psutil.Error):
                self.is_full |= family_bytes(psutil.Process()) > self.most_gib * 2**30
        return self.is_full


def _solve(model: Algorithm, job: Job, inputs: Inputs, most_gib: float | None = None) -> None:
    """The input plan does not stand in. The status says why a run has no plan, or was ended."""
    dataset, watch = inputs.dataset, _Watch(most_gib)
    observer, notes = Observer(watch.show, watch.wants_to_stop), dict[str, object]()
    try:
        outcome = supervise(model, replace(job, input_plan=None), observer, follows_goal=True)
    except TimvsError as error:
        notes["tim_vs_status"] = "no plan" if str(error).startswith("no plan") else str(error)
        notes |= {} if watch.bound is None else {"tim_vs_bound": watch.bound}
    else:
        before = job.instance.figures(job.input_plan) if job.input_plan else None
        write_files(outcome_files(inputs, replace(outcome, input_figures=before)))
        if inputs.feed is not None:
            write_results(inputs.feed, operations_of(inputs, outcome.plan), result_paths(dataset))
    if watch.is_full:
        notes["tim_vs_status"] = f"over {most_gib:g} GiB"
    path = dataset.target(dataset.paths.default_statistic_file)
    write_files({path: render_statistics(path, notes)})
