"""From a dataset's settings to the checked front of periodic plans."""

from contextlib import closing
from dataclasses import replace

from timvs.algorithms.periodic.front import search_front
from timvs.dataset.folder import Dataset
from timvs.planning.periodic import checked_plan, periodic_job, periodic_outcome
from timvs.planning.supervision import Observer, no_plan
from timvs.problem.front import non_dominated, thinned
from timvs.problem.outcome import Step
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
    job, most_points = (
        periodic_job(dataset, instance, clock, observer),
        settings.tim_vs_pareto_points,
    )
    found = [job.input]
    with closing(search_front(job, most_points)) as fronts:
        for front in fronts:
            if front:
                is_news, found = front[-1].figures.vehicles < found[-1].figures.vehicles, front
                observer.show(Step(front[-1].figures, clock.elapsed), None, is_news)
            if observer.wants_to_stop():
                break
    if (limit := instance.vehicle_limit) is not None:
        found = [point for point in found if point.figures.vehicles <= limit]
    if not job.goal.counts_vehicles:
        found = thinned(found, most_points, None)
    points = non_dominated((checked_plan(job.instance, point.plan) for point in found), job.goal)
    if not points:
        raise no_plan(f"{limit} vehicles (vs_number_vehicles, vs_vehicle_number_upper_bound)")
    bound = job.goal.objectives(job.least)[0]
    return [
        replace(periodic_outcome(job, point, bound), was_interrupted=observer.wants_to_stop())
        for point in points
    ]
