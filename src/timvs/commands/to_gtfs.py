"""tim-vs-to-gtfs: the plan as a GTFS feed, and what it saves."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from timvs.algorithms.baseline import input_plan
from timvs.commands import feed_words
from timvs.commands.console import say, say_table, say_written
from timvs.dataset.feed import Feed
from timvs.dataset.feed_import import check_spares
from timvs.dataset.feed_result import changes_file, feed_of, planned_feed, result_paths
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import StoredPlan, read_plan
from timvs.problem.guards import Guards
from timvs.support.errors import NoPlanError, TimvsError
from timvs.support.files import check_writable, write_files


class Export(NamedTuple):
    feed: Feed
    plan: StoredPlan
    published_vehicles: int | None


def run(dataset: Dataset) -> None:
    say_answer(export(dataset))


def export(dataset: Dataset) -> Export:
    inputs = Inputs(dataset)
    feed, paths = feed_of(inputs), result_paths(dataset)
    check_spares(Path(feed.record.sources["tim_vs_gtfs_feed"]), paths)
    inputs, plan = _feasible_plan(inputs)
    check_writable(paths)
    contents = (render(feed, plan.times, plan.routes) for render in (planned_feed, changes_file))
    write_files(dict(zip(paths, contents, strict=True)))
    say_written(paths)
    return Export(feed, plan, _published_vehicles(inputs, feed))


def say_answer(result: Export) -> None:
    feed, plan, published = result
    say()
    say(feed_words.describe_day(feed))
    say()
    say_table(feed_words.fleet_rows(feed, published, len(plan.routes)))
    say()
    for sentence in feed_words.caveats(feed):
        say(sentence)
    say()
    say(feed_words.answer(feed, published, len(plan.routes), plan.times))


def _feasible_plan(inputs: Inputs) -> tuple[Inputs, StoredPlan]:
    """A plan that breaks the dataset's settings may still meet those that its run has saved."""
    dataset, plan = inputs.dataset, read_plan(inputs)
    if not (faults := plan.evaluation.faults):
        return inputs, plan
    if (saved := dataset.source(dataset.paths.tim_vs_settings_file)).exists():
        with suppress(TimvsError):
            inputs = Inputs(Dataset.open(dataset.root, dataset.overrides, saved))
            if not (plan := read_plan(inputs)).evaluation.faults:
                return inputs, plan
    more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
    raise NoPlanError(
        f"the plan is infeasible: {faults[0]}{more}. No feed was written. Give the settings that "
        "it was made with, or run tim-vs again."
    )


def _published_vehicles(inputs: Inputs, feed: Feed) -> int | None:
    """After tim-vs-apply, the published times are no longer the input timetable."""
    instance, network = inputs.instance, inputs.network
    network = replace(network, events=replace(network.events, times=feed.published_times))
    plan = input_plan(replace(instance, network=network, guards=Guards()))
    return plan.schedule.vehicles if plan else None
