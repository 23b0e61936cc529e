"""From a dataset's settings to a run of the algorithm that they name."""

import math

from timvs.algorithms.alternate import alternate, sequential
from timvs.algorithms.baseline import check_input, input_plan
from timvs.algorithms.engine import Engine
from timvs.algorithms.exact.main import exact
from timvs.algorithms.job import Algorithm, Job
from timvs.algorithms.search.main import search
from timvs.algorithms.supervision import Observer, supervise
from timvs.dataset.inputs import Inputs
from timvs.dataset.stored_plan import read_start_schedule
from timvs.problem.goal import Goal
from timvs.problem.outcome import Outcome
from timvs.settings.goal import PlanningSettings
from timvs.settings.run import RunSettings
from timvs.support.clock import Clock
from timvs.support.errors import place

_FOLLOW_THE_GOAL = ("search", "exact")


def solve(inputs: Inputs, clock: Clock, observer: Observer) -> Outcome:
    name = inputs.dataset.settings(PlanningSettings).tim_vs_algorithm
    job = make_job(inputs, clock, follows_goal=name in _FOLLOW_THE_GOAL)
    return supervise(_algorithm(name, inputs), job, observer, follows_goal=name in _FOLLOW_THE_GOAL)


def make_job(inputs: Inputs, clock: Clock, *, follows_goal: bool) -> Job:
    dataset = inputs.dataset
    planning, run = dataset.settings(PlanningSettings), dataset.settings(RunSettings)
    engine = Engine(run.tim_vs_solver, run.tim_vs_seed)
    engine.check_installed()
    instance = inputs.instance

    budget, weight, slack = (
        planning.tim_vs_budget,
        planning.tim_vs_weight,
        planning.tim_vs_travel_slack,
    )
    has_slack = follows_goal and slack is not None and budget is None and weight is None
    events_file = place(dataset.source(dataset.paths.default_events_expanded_file))
    check_input(instance, engine, events_file, needs_travel_time=has_slack)
    limit = math.inf
    if has_slack and slack is not None:
        limit = instance.network.travel_time(instance.input_times)
        limit += abs(limit) * slack / 100

    from_schedule = planning.tim_vs_start == "SCHEDULE" and planning.tim_vs_algorithm in (
        "alternate",
        "generic",
    )
    return Job(
        instance,
        Goal(instance.counts_vehicles, limit, budget, weight),
        input_plan(instance),
        engine,
        clock,
        seed=run.tim_vs_seed,
        cores=run.cores,
        start=planning.tim_vs_start,
        start_schedule=read_start_schedule(inputs) if from_schedule else None,
        max_rounds=planning.tim_vs_max_iterations,
    )


def _algorithm(name: str, inputs: Inputs) -> Algorithm:
    if name == "generic":
        from timvs.planning.through_files import generic_algorithm

        return generic_algorithm(inputs.dataset)
    return {"search": search, "exact": exact, "alternate": alternate, "sequential": sequential}[
        name
    ]
