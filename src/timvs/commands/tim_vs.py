"""tim-vs: a timetable and a vehicle schedule."""

from pathlib import Path

from timvs.batch.results_file import recording
from timvs.commands.console import Progress, say, say_written
from timvs.commands.duty_summary import say_duties
from timvs.commands.interruption import interruption
from timvs.commands.summary import CUT_SHORT, readable, say_comparison, show_step
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.outputs import outcome_statistics, output_paths, write_outcome
from timvs.dataset.periodic_runs import refuse_periodic
from timvs.planning import dispatch
from timvs.planning.supervision import Observer
from timvs.problem.goal import Goal
from timvs.problem.outcome import Outcome
from timvs.settings.goal import PlanningSettings
from timvs.support.clock import Clock
from timvs.support.files import check_writable


def run(dataset: Dataset) -> None:
    outcome, written = plan(Inputs(dataset))
    say_written(written)
    if outcome.was_cut_short and not outcome.was_interrupted:
        say(CUT_SHORT)


def plan(inputs: Inputs, clock: Clock | None = None) -> tuple[Outcome, list[Path]]:
    """Solve, write the plan's files, and say its figures. By default the clock is the dataset's."""
    dataset = inputs.dataset
    refuse_periodic(dataset, "tim-vs-periodic, or unset it")
    with recording(dataset) as record:
        outcome, written = _solve(inputs, clock or dataset.clock())
        record(outcome_statistics(outcome))
    instance = inputs.instance
    schedules = (day.schedule for day in instance.day_plans(outcome.plan))
    schedule = max(schedules, key=lambda schedule: schedule.vehicles)
    fleet_of = schedule.fleet_of
    say_comparison(
        *(instance, outcome.plan.times, outcome.input_figures, outcome.figures),
        input_journey_time=outcome.input_journey_time,
        fleet_of_vehicles=None if fleet_of is None else fleet_of[schedule.first_trips],
    )
    say(_verdict(outcome, dataset.settings(PlanningSettings), instance.counts_vehicles))
    if outcome.duties:
        say_duties(inputs, outcome.duties)
    return outcome, written


def _solve(inputs: Inputs, clock: Clock) -> tuple[Outcome, list[Path]]:
    dataset = inputs.dataset
    settings, instance = dataset.settings(PlanningSettings), inputs.instance
    check_writable(output_paths(dataset))
    with interruption() as interrupted:
        model = "TTVS1" if instance.counts_vehicles else "TTVS2"
        say(
            f"Planning {len(instance.trips):,} trips with {len(instance.input_times):,} events: "
            f"{settings.tim_vs_algorithm}, {model}"
        )
        with Progress() as progress:
            observer = Observer(
                lambda *news: show_step(progress, instance, clock.elapsed, *news),
                interrupted,
                explain=lambda reason: say(f"Method: {reason}."),
            )
            outcome = dispatch.solve(inputs, clock, observer)
        return outcome, write_outcome(inputs, outcome)


def _verdict(outcome: Outcome, settings: PlanningSettings, counts_vehicles: bool) -> str:
    text = f"Status: {outcome.status}, after {outcome.runtime:.1f} s."
    if outcome.was_interrupted:
        text += " Interrupted; this is the best plan so far."
    if outcome.bound is None:
        return text
    goal = Goal(counts_vehicles, budget=settings.tim_vs_budget, weight=settings.tim_vs_weight)
    first = goal.objectives(outcome.figures)[0]
    gap = 100 * (first - outcome.bound) / abs(first) if first else 0
    return f"{text} Lower bound on {goal.first_name}: {readable(outcome.bound)} (gap {gap:.2f} %)."
