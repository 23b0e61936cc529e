"""tim-vs-to-gtfs: the plan as a GTFS feed, and what it saves."""

from contextlib import suppress

from timvs.commands import feed_words
from timvs.commands.console import say
from timvs.dataset.feed_findings import Findings
from timvs.dataset.feed_result import feed_of, result_paths, write_results
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import StoredPlan, read_plan
from timvs.support.errors import NoPlanError, TimvsError, place


def run(dataset: Dataset) -> None:
    inputs = Inputs(dataset)
    feed, paths = feed_of(inputs), result_paths(dataset)
    findings = Findings(*_feasible_plan(inputs))
    write_results(feed, findings.operations, paths)
    say(feed_words.describe_import(feed))
    say(feed_words.summary(findings, paths))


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
