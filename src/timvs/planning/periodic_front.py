"""The front of periodic plans, which is the non-dominated part of one search's archive."""

from dataclasses import replace

from timvs.dataset.folder import Dataset
from timvs.planning.periodic import checked_plan, periodic_goal, solve_periodic_plan
from timvs.planning.supervision import Observer
from timvs.problem.front import non_dominated, thinned
from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicOutcome
from timvs.settings.goal import PlanningSettings
from timvs.support.clock import Clock
from timvs.support.errors import InputError


def periodic_front(
    dataset: Dataset, instance: PeriodicInstance, clock: Clock, observer: Observer
) -> list[PeriodicOutcome]:
    """The checked points, from the quickest plan to the least vehicle objective."""
    dataset = dataset.changed(tim_vs_budget="", tim_vs_weight="", tim_vs_travel_slack="-1")
    settings = dataset.settings(PlanningSettings)
    if settings.tim_vs_algorithm != "search":
        raise InputError(
            f"{dataset.config['tim_vs_algorithm'].origin}: only search makes a front of periodic "
            "plans. Set tim_vs_algorithm=search, or prove one point with tim-vs-periodic and "
            "tim_vs_budget."
        )
    run = solve_periodic_plan(dataset, instance, clock, observer, wants_front=True)
    goal = periodic_goal(settings, run.instance, run.input_figures)
    limit = run.instance.vehicle_limit
    plans = [
        checked_plan(run.instance, found.plan)
        for found in (*run.by_fleet_size, run.input)
        if limit is None or found.figures.vehicles <= limit
    ]
    points = non_dominated(plans, goal)
    if not goal.counts_vehicles:
        points = thinned(points, settings.tim_vs_pareto_points, None)
    # A point's own goal is the least travel time within its budget, and no bound proves that.
    return [replace(run, plan=plan, figures=figures, is_optimal=False) for plan, figures in points]
