"""tim-vs-to-gtfs: the plan as a GTFS feed, and what it saves."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from timvs.algorithms.baseline import input_plan
from timvs.commands import feed_words
from timvs.commands.console import say
from timvs.dataset.feed import Feed
from timvs.dataset.feed_result import feed_of, result_paths, write_planned
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import INPUT_KEYS
from timvs.dataset.stored_plan import StoredPlan, read_plan
from timvs.lintim.statistics import read_statistics
from timvs.problem.guards import Guards
from timvs.problem.plan import Figures
from timvs.support.errors import NoPlanError, TimvsError, place
from timvs.support.notation import format_value


def run(dataset: Dataset) -> None:
    inputs = Inputs(dataset)
    feed, paths = feed_of(inputs), result_paths(dataset)
    inputs, plan = _feasible_plan(inputs)
    write_planned(feed, plan.times, plan.routes, *paths)
    say(feed_words.describe_day(feed))
    published = _published_figures(inputs, feed, plan)
    say(feed_words.summary(feed, published, plan.evaluation.figures, plan.times, paths))


def _feasible_plan(inputs: Inputs) -> tuple[Inputs, StoredPlan]:
    """A plan that breaks the dataset's settings may still meet those that its run has saved."""
    dataset, plan = inputs.dataset, read_plan(inputs)
    if not (faults := plan.evaluation.faults):
        return inputs, plan
    if (saved := dataset.source(dataset.paths.tim_vs_settings_file)).exists():
        with suppress(TimvsError):
            inputs = Inputs(Dataset.open(dataset.root, dataset.overrides, saved))
            if not (plan := read_plan(inputs)).evaluation.faults:
                say(f"The plan is feasible with the settings of its run, {place(saved)}.")
                return inputs, plan
    more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
    raise NoPlanError(
        f"the plan is infeasible: {faults[0]}{more}. No feed was written. Give the settings that "
        "it was made with, or run tim-vs again."
    )


def _published_figures(inputs: Inputs, feed: Feed, plan: StoredPlan) -> Figures | None:
    """The run's own, unless the plan has changed since, or tim-vs-apply has moved the
    input timetable away from the published one.
    """
    dataset, network = inputs.dataset, inputs.network
    recorded = read_statistics(dataset.source(dataset.paths.default_statistic_file))
    is_its_run = recorded.get("tim_vs_cost") == format_value(plan.evaluation.figures.cost)
    is_published = np.array_equal(network.events.times, feed.published_times)
    if is_its_run and is_published:
        with suppress(KeyError, ValueError):
            travel_time, vehicles, cost = (recorded[key] for key in INPUT_KEYS)
            return Figures(float(travel_time), int(vehicles), float(cost))
    network = replace(network, events=replace(network.events, times=feed.published_times))
    instance = replace(inputs.instance, network=network, guards=Guards())
    return instance.figures(best) if (best := input_plan(instance)) else None
