"""From a dataset's settings to a run of the algorithm that they name."""

import logging
from dataclasses import replace
from functools import cache

from timvs.algorithms.baseline import check_input, input_plan
from timvs.algorithms.engine import Engine
from timvs.algorithms.job import Job
from timvs.algorithms.journey_meter import JourneyMeter, routing_seconds
from timvs.dataset.inputs import Inputs
from timvs.dataset.journeys import read_journeys, require_meter
from timvs.dataset.stored_plan import read_start_schedule
from timvs.kernels.precompile import precompile
from timvs.planning.duties import check_duty_settings, plan_with_duties
from timvs.planning.methods import FOLLOW_THE_GOAL, Method, choose_method
from timvs.planning.several_dates import check_several_dates
from timvs.planning.supervision import Observer, supervise
from timvs.problem.goal import Goal
from timvs.problem.journeys import Journeys
from timvs.problem.outcome import Outcome
from timvs.settings.goal import PlanningSettings
from timvs.settings.run import RunSettings
from timvs.support.clock import Clock
from timvs.support.errors import place

log = logging.getLogger(__name__)

_JOURNEY_KERNELS = "timvs.kernels.journeys"


def solve(inputs: Inputs, clock: Clock, observer: Observer) -> Outcome:
    """Run the algorithm that the settings name, under supervision."""
    planning = inputs.dataset.settings(PlanningSettings)
    check_several_dates(inputs)
    check_duty_settings(inputs)
    follows_goal = (name := planning.tim_vs_algorithm) in FOLLOW_THE_GOAL
    if not follows_goal and planning.tim_vs_journey_slack is not None:
        log.warning("%s ignores tim_vs_journey_slack; search and exact keep it.", name)
    job, method = prepare(inputs, clock, name)
    observer.explain(method.reason)
    if planning.tim_vs_duties:
        return plan_with_duties(inputs, method.algorithm, job, observer)
    return supervise(method.algorithm, job, observer, follows_goal=follows_goal)


def make_job(inputs: Inputs, clock: Clock, *, follows_goal: bool) -> Job:
    """Return the job of `search`, or else one for the two steps alone."""
    name = "search" if follows_goal else "alternate"
    return prepare(inputs, clock, name, states_journeys=follows_goal)[0]


def prepare(
    inputs: Inputs, clock: Clock, name: str, *, states_journeys: bool = True
) -> tuple[Job, Method]:
    """Return the job and the method for an algorithm's name.

    The kernels that they need are compiled first, while the clock stands still, so that a first run
    gives what later ones do.
    """
    planning, follows_goal = inputs.dataset.settings(PlanningSettings), name in FOLLOW_THE_GOAL
    job = _bare_job(inputs, clock, follows_goal=follows_goal)
    journeys, meter = None, None
    if follows_goal and (slack := planning.tim_vs_journey_slack) is not None:
        precompile(_JOURNEY_KERNELS, cores=job.cores)
        if meter := require_meter(inputs):
            goal = replace(job.goal, journey_limit=_with_slack(meter.input_time, slack))
            job = replace(job, instance=replace(job.instance, journeys=meter), goal=goal)
            journeys = meter.router.journeys
    elif states_journeys:
        journeys = read_journeys(inputs)

    method = choose_method(name, inputs, job)
    precompile(*method.kernels, *[_JOURNEY_KERNELS] * (journeys is not None), cores=job.cores)
    job = replace(job, input_plan=input_plan(job.instance))
    return job if journeys is None else _measured(job, journeys, meter), method


def _bare_job(inputs: Inputs, clock: Clock, *, follows_goal: bool) -> Job:
    """The job without what takes a kernel: the input's plan, and all about journeys."""
    dataset, instance = inputs.dataset, inputs.instance
    planning, run = dataset.settings(PlanningSettings), dataset.settings(RunSettings)
    engine = Engine(run.tim_vs_solver, run.tim_vs_seed, run.cores)
    engine.check_installed()

    goal = Goal(
        instance.counts_vehicles, budget=planning.tim_vs_budget, weight=planning.tim_vs_weight
    )
    travel_slack = planning.tim_vs_travel_slack if goal.vehicles_first else None
    has_slack = travel_slack is not None or planning.tim_vs_journey_slack is not None
    events_file = place(dataset.source(dataset.paths.default_events_expanded_file))
    check_input(instance, engine, events_file, has_slack=follows_goal and has_slack)
    if follows_goal and travel_slack is not None:
        travel_time = instance.network.travel_time(instance.input_times)
        goal = replace(goal, travel_limit=_with_slack(travel_time, travel_slack))

    alternates = planning.tim_vs_algorithm in ("alternate", "generic")
    from_schedule = alternates and planning.tim_vs_start == "SCHEDULE"
    return Job(
        instance,
        goal,
        None,
        engine,
        clock,
        seed=run.tim_vs_seed,
        cores=run.cores,
        start=planning.tim_vs_start,
        start_schedule=read_start_schedule(inputs) if from_schedule else None,
        max_rounds=planning.tim_vs_max_iterations,
    )


def _with_slack(value: float, percent: float) -> float:
    return value + abs(value) * percent / 100


def _measured(job: Job, journeys: Journeys, meter: JourneyMeter | None) -> Job:
    """The job with a meter for its result, and with less time by what that will take."""
    job = replace(job, meter=cache(lambda: meter or JourneyMeter.of(journeys)))
    if job.clock.limit is None:
        return job
    limit = max(job.clock.limit - routing_seconds(journeys), 0)
    return replace(job, clock=replace(job.clock, limit=limit))
