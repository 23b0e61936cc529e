"""From a dataset's settings to a run of the algorithm that they name."""

import logging
from dataclasses import replace
from functools import cache

from timvs.algorithms.alternate import alternate, sequential
from timvs.algorithms.baseline import check_input, input_plan
from timvs.algorithms.engine import Engine
from timvs.algorithms.exact import exact
from timvs.algorithms.job import Algorithm, Job
from timvs.algorithms.journey_meter import JourneyMeter, routing_seconds
from timvs.algorithms.multi_depot import search_several_fleets
from timvs.algorithms.search.main import search
from timvs.algorithms.supervision import Observer, supervise
from timvs.dataset.inputs import Inputs
from timvs.dataset.journeys import read_journeys, require_meter
from timvs.dataset.stored_plan import read_start_schedule
from timvs.planning.duties import check_duty_settings, plan_with_duties
from timvs.planning.several_dates import check_several_dates
from timvs.problem.goal import Goal
from timvs.problem.journeys import Journeys
from timvs.problem.outcome import Outcome
from timvs.settings.goal import PlanningSettings
from timvs.settings.run import RunSettings
from timvs.support.clock import Clock
from timvs.support.errors import place

log = logging.getLogger(__name__)

_FOLLOW_THE_GOAL = ("search", "exact")


def solve(inputs: Inputs, clock: Clock, observer: Observer) -> Outcome:
    planning = inputs.dataset.settings(PlanningSettings)
    check_several_dates(inputs)
    check_duty_settings(inputs)
    algorithm = _algorithm(name := planning.tim_vs_algorithm, inputs)
    job = make_job(inputs, clock, follows_goal=(follows_goal := name in _FOLLOW_THE_GOAL))
    if planning.tim_vs_duties:
        return plan_with_duties(inputs, algorithm, job, observer)
    if not follows_goal:
        if planning.tim_vs_journey_slack is not None:
            log.warning("%s ignores tim_vs_journey_slack; search and exact keep it.", name)
        job = _measured(job, read_journeys(inputs))
    return supervise(algorithm, job, observer, follows_goal=follows_goal)


def make_job(inputs: Inputs, clock: Clock, *, follows_goal: bool) -> Job:
    dataset = inputs.dataset
    planning, run = dataset.settings(PlanningSettings), dataset.settings(RunSettings)
    engine = Engine(run.tim_vs_solver, run.tim_vs_seed, run.cores)
    engine.check_installed()
    instance = inputs.instance

    goal = Goal(
        instance.counts_vehicles, budget=planning.tim_vs_budget, weight=planning.tim_vs_weight
    )
    travel_slack = planning.tim_vs_travel_slack if follows_goal and goal.vehicles_first else None
    journey_slack = planning.tim_vs_journey_slack if follows_goal else None
    events_file = place(dataset.source(dataset.paths.default_events_expanded_file))
    has_slack = travel_slack is not None or journey_slack is not None
    check_input(instance, engine, events_file, has_slack=has_slack)
    if travel_slack is not None:
        travel_time = instance.network.travel_time(instance.input_times)
        goal = replace(goal, travel_limit=_with_slack(travel_time, travel_slack))

    journeys, meter = None, None
    if journey_slack is not None and (meter := require_meter(inputs)):
        instance = replace(instance, journeys=meter)
        goal = replace(goal, journey_limit=_with_slack(meter.input_time, journey_slack))
        journeys = meter.router.journeys
    elif journey_slack is None and follows_goal:
        journeys = read_journeys(inputs)

    from_schedule = planning.tim_vs_start == "SCHEDULE" and planning.tim_vs_algorithm in (
        "alternate",
        "generic",
    )
    job = Job(
        instance,
        goal,
        input_plan(instance),
        engine,
        clock,
        seed=run.tim_vs_seed,
        cores=run.cores,
        start=planning.tim_vs_start,
        start_schedule=read_start_schedule(inputs) if from_schedule else None,
        max_rounds=planning.tim_vs_max_iterations,
    )
    return _measured(job, journeys, meter)


def _with_slack(value: float, percent: float) -> float:
    return value + abs(value) * percent / 100


def _measured(job: Job, journeys: Journeys | None, meter: JourneyMeter | None = None) -> Job:
    """The job with a meter for its result, and with less time by what that will take."""
    if journeys is None:
        return job
    job = replace(job, meter=cache(lambda: meter or JourneyMeter.of(journeys)))
    if job.clock.limit is None:
        return job
    limit = max(job.clock.limit - routing_seconds(journeys), 0)
    return replace(job, clock=replace(job.clock, limit=limit))


def _algorithm(name: str, inputs: Inputs) -> Algorithm:
    if name == "generic":
        from timvs.planning.through_files import generic_algorithm

        return generic_algorithm(inputs)
    if inputs.instance.fleets is not None and not inputs.day_types and name == "search":
        return search_several_fleets
    return {"search": search, "exact": exact, "alternate": alternate, "sequential": sequential}[
        name
    ]
