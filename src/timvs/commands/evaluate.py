"""tim-vs-evaluate: feasibility, travel time, vehicles and cost of a plan, whoever made it."""

from timvs.algorithms.baseline import input_plan
from timvs.commands import periodic_review
from timvs.commands.console import say, say_written
from timvs.commands.duty_summary import say_duties
from timvs.commands.summary import infeasible, say_comparison
from timvs.dataset.duties import DUTY_KEYS, check_duties, duty_statistics
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.dataset.journeys import read_meter, require_meter
from timvs.dataset.outputs import (
    CUT_SHORT_KEYS,
    INPUT_KEYS,
    JOURNEY_KEYS,
    MEAN_KEYS,
    RUN_KEYS,
    journey_statistics,
    plan_statistics,
)
from timvs.dataset.periodic_runs import plans_at_hand
from timvs.dataset.stored_plan import read_plan
from timvs.lintim.statistics import read_statistics, render_statistics
from timvs.settings.goal import PlanningSettings
from timvs.support.errors import place
from timvs.support.files import write_files
from timvs.support.notation import format_value


def run(dataset: Dataset) -> None:
    plans = plans_at_hand(dataset)
    if plans.periodic:
        periodic_review.evaluate(dataset)
    if plans.rolled_out:
        _evaluate(dataset)


def _evaluate(dataset: Dataset) -> None:
    inputs = Inputs(dataset)
    stored = read_plan(inputs)
    duties, duty_faults = check_duties(inputs, stored)
    figures, faults = stored.evaluation.figures, stored.evaluation.faults + duty_faults
    has_limit = dataset.settings(PlanningSettings).tim_vs_journey_slack is not None
    meter = require_meter(inputs) if has_limit else read_meter(inputs)
    input_journey_time = meter.input_time if meter else None
    figures = meter.stated(figures, stored.times) if meter else figures
    baseline = input_plan(inputs.instance)
    of_input = inputs.instance.figures(baseline) if baseline else None

    values = plan_statistics(figures, of_input, is_feasible=not faults)
    previous, path = (
        find(dataset.paths.default_statistic_file) for find in (dataset.source, dataset.target)
    )
    recorded = read_statistics(previous)
    # Status, runtime and bound stay only if they were recorded for this very plan.
    is_same = all(recorded.get(key) == format_value(value) for key, value in values.items())
    values |= journey_statistics(figures, input_journey_time) | duty_statistics(duties)
    of_the_run = () if is_same else RUN_KEYS + CUT_SHORT_KEYS
    stale = INPUT_KEYS + MEAN_KEYS + JOURNEY_KEYS + DUTY_KEYS + of_the_run
    write_files({path: render_statistics(previous, values, stale)})

    file = stored.timetable_file
    say(f"Timetable: {place(file) if file else 'the input timetable (there is no timetable file)'}")
    busiest = max(stored.days, key=lambda day: len(day.routes))
    firsts = [route[0] for route in busiest.routes]
    say_comparison(
        *(stored.instance, stored.times, of_input, figures),
        input_journey_time=input_journey_time,
        fleet_of_vehicles=None if busiest.fleet_of is None else busiest.fleet_of[firsts],
    )
    if duties:
        say_duties(inputs, duties)
    say_written([path])
    if faults:
        raise infeasible("the plan", faults)
    say("The plan is feasible.")
