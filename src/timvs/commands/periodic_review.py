"""The periodic plan that is in a dataset, as tim-vs-evaluate checks it and the report shows it."""

from dataclasses import replace

from timvs.algorithms.periodic.vehicles import evaluate_periodic
from timvs.commands.console import say, say_table, say_written
from timvs.commands.periodic import comparison
from timvs.commands.summary import infeasible
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_instance import read_periodic_instance
from timvs.dataset.periodic_plan import (
    PERIODIC_KEYS,
    PREFIX,
    periodic_statistics,
    read_periodic_plan,
)
from timvs.lintim.statistics import read_statistics, render_statistics
from timvs.planning.periodic import input_plan
from timvs.problem.periodic.plan import PeriodicReview, RatedPlan
from timvs.support.files import write_files
from timvs.support.notation import format_value


def review(dataset: Dataset) -> PeriodicReview:
    """What its run has recorded counts only if the statistics are of this very plan."""
    instance = read_periodic_instance(dataset)
    plan = read_periodic_plan(dataset, instance)
    evaluation = evaluate_periodic(instance, plan)
    given = None if instance.input_times is None else input_plan(instance)
    found = PeriodicReview(instance, RatedPlan(plan, evaluation.figures), given, evaluation.faults)
    recorded = read_statistics(dataset.source(dataset.paths.default_statistic_file))
    if found.faults or any(recorded.get(k) != format_value(v) for k, v in _values(found).items()):
        return found
    of_run = {key.removeprefix(PREFIX): recorded[key] for key in PERIODIC_KEYS if key in recorded}
    return replace(found, recorded=of_run)


def evaluate(dataset: Dataset) -> None:
    found, name = review(dataset), dataset.paths.default_statistic_file
    stale = () if found.recorded else PERIODIC_KEYS
    path = dataset.target(name)
    write_files({path: render_statistics(dataset.source(name), _values(found), stale)})
    say_table(
        comparison("periodic plan", found.input and found.input.figures, found.result.figures)
    )
    say()
    say_written([path])
    if found.faults:
        raise infeasible("the periodic plan", found.faults)
    say("The periodic plan is feasible.")


def _values(found: PeriodicReview) -> dict[str, object]:
    return periodic_statistics(found.result.figures, found.input.figures if found.input else None)
