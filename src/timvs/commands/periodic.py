"""tim-vs-periodic: a periodic timetable and its vehicles' circulations."""

import numpy as np

from timvs.batch.results_file import recording
from timvs.commands.console import Progress, say, say_table, say_written
from timvs.commands.interruption import interruption
from timvs.commands.summary import (
    CUT_SHORT,
    KEEP_JOURNEYS,
    Row,
    comparison_row,
    has_risen,
    readable,
)
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_instance import read_periodic_instance
from timvs.dataset.periodic_plan import (
    input_timetable_file,
    periodic_outcome_statistics,
    periodic_output_paths,
    write_periodic_outcome,
)
from timvs.planning.periodic import solve_periodic_plan
from timvs.planning.supervision import Observer
from timvs.problem.goal import Goal
from timvs.problem.outcome import Step
from timvs.problem.periodic.plan import PeriodicOutcome
from timvs.problem.plan import Figures
from timvs.settings.goal import PlanningSettings
from timvs.support.errors import place
from timvs.support.files import check_writable

_LABELS = {
    "vehicles": "vehicles",
    "cost": "cost of a period",
    "travel_time": "travel time (time units)",
    "journey_time": "journey time (s)",
}


def run(dataset: Dataset) -> None:
    with recording(dataset.changed(tim_vs_periodic="true")) as record:
        record(periodic_outcome_statistics(_plan(dataset)))


def _plan(dataset: Dataset) -> PeriodicOutcome:
    settings, clock = dataset.settings(PlanningSettings), dataset.clock()
    instance = read_periodic_instance(dataset)
    check_writable(periodic_output_paths(dataset))
    with interruption() as interrupted:
        say(
            f"Planning {len(instance.trips):,} trips in a period of {instance.period}: "
            f"{settings.tim_vs_algorithm}, {'TTVS1' if instance.counts_vehicles else 'TTVS2'}"
        )
        path = input_timetable_file(dataset)
        say(f"The input is {place(path) if path else 'a timetable that is found first'}.")
        with Progress() as progress:
            observer = Observer(lambda *news: _show(progress, clock.elapsed, *news), interrupted)
            outcome = solve_periodic_plan(dataset, instance, clock, observer)
        written = write_periodic_outcome(dataset, outcome)
    _say_figures(outcome)
    say(_verdict(outcome, settings))
    say_written(written)
    say("Roll it out with tim-vs-rollout. tim-vs-restore brings the input timetable back.")
    if outcome.was_cut_short:
        say(CUT_SHORT)
    return outcome


def comparison(title: str, before: Figures | None, after: Figures) -> list[Row]:
    """The rows of a table of a periodic plan's figures, beside the input's."""
    return [(title, "input", "result", "change")] + [
        comparison_row(label, getattr(before, name, None), getattr(after, name))
        for name, label in _LABELS.items()
        if getattr(after, name) is not None
    ]


def _show(
    progress: Progress, seconds: float, step: Step | None, bound: float | None, is_news: bool
) -> None:
    parts = [] if bound is None else [f"bound {readable(bound)}"]
    if step is not None:
        cost, travel_time = readable(step.figures.cost), readable(step.figures.travel_time)
        parts[:0] = (
            f"{step.figures.vehicles} vehicles",
            f"cost {cost}",
            f"travel time {travel_time}",
        )
    progress.show(f"{seconds:6.1f} s  {', '.join(parts)}", is_news=is_news)


def _say_figures(outcome: PeriodicOutcome) -> None:
    before, after, instance = outcome.input_figures, outcome.figures, outcome.instance
    rows = comparison("", before, after)
    shift = np.abs(instance.shifts(outcome.plan.times)).max() * instance.seconds_per_unit
    rows.append(("circulations", "", readable(len(outcome.plan.circulations())), ""))
    rows.append(("largest shift (s)", "", readable(shift), ""))
    say()
    say_table(rows)
    say()
    if (alone := outcome.sequential) and before.travel_time:
        say(_saved_alone(before, alone, after))
    if has_risen(before.journey_time, after.journey_time):
        say(f"Journey time has risen. {KEEP_JOURNEYS}")


def _saved_alone(before: Figures, alone: Figures, after: Figures) -> str:
    """Some inputs are far from the quickest, so a part of the saving may come without planning."""
    change = 100 * (alone.travel_time / before.travel_time - 1)
    saved, in_all = before.vehicles - alone.vehicles, before.vehicles - after.vehicles
    text = (
        f"A better timetable alone (travel time {change:+.2f} %, by a brief search) needs "
        f"{alone.vehicles} vehicles"
    )
    return (
        f"{text}: it saves {min(max(saved, 0), in_all)} of the {in_all}."
        if in_all > 0
        else f"{text}."
    )


def _verdict(outcome: PeriodicOutcome, settings: PlanningSettings) -> str:
    counts_vehicles = outcome.instance.counts_vehicles
    goal = Goal(counts_vehicles, budget=settings.tim_vs_budget, weight=settings.tim_vs_weight)
    interrupted = " Interrupted; this is the best plan so far." if outcome.was_interrupted else ""
    return (
        f"Status: {outcome.status}, after {outcome.runtime:.1f} s.{interrupted} "
        f"Lower bound on {goal.first_name}: {readable(outcome.bound)}."
    )
