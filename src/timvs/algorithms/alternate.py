"""The thesis's heuristic (Algorithms 2 to 4), and the sequential plan that it improves on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from timvs.algorithms.job import Job
from timvs.algorithms.steps import Steps
from timvs.problem.evaluation import keeps_to_fleets
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.problem.shortage import shortfall
from timvs.support.arrays import Ints
from timvs.support.errors import NoPlanError


def sequential(job: Job) -> Iterator[Plan]:
    """The best timetable, then its best schedule."""
    times = job.steps.best_timetable()
    yield within_fleet(job.instance, Plan(times, job.steps.best_schedule(times)))


def alternate(job: Job) -> Iterator[Plan]:
    """Yield the plan after each step, from the first complete one on."""
    times, given = start_timetable(job), job.start_schedule
    if given is not None and keeps_to_fleets(job.instance, given):
        yield Plan(times, given)
        plan = better_schedule(job.steps, Plan(times, given))
    else:
        plan = within_fleet(job.instance, Plan(times, job.steps.best_schedule(times)))
    yield plan

    # An unchanged objective is no reason to stop: another timetable of the same travel time
    # may allow a better schedule (§3.4.5).
    seen: set[bytes] = set()
    for round_number in range(1, job.max_rounds + 1):
        seen.add(plan.key)
        yield (plan := better_timetable(job.steps, plan))
        if plan.key in seen or round_number == job.max_rounds:
            return
        seen.add(plan.key)
        yield (plan := better_schedule(job.steps, plan))
        if plan.key in seen:
            return


def start_timetable(job: Job) -> Ints:
    """Return the timetable that tim_vs_start names (§3.4.3), or the best for a given schedule."""
    steps = job.steps
    if job.start == "INPUT" and job.instance.input_is_feasible:
        return job.instance.input_times
    if job.start in ("IS1", "IS2"):
        # Random weights around 0 shorten some activities and stretch others. IS1 tends to
        # shorten the busy ones, IS2 to stretch them.
        problem = steps.problem(None)
        passengers = problem.terms.weight
        weights = passengers * np.random.default_rng(job.seed).random(len(passengers))
        weights = (weights - passengers.mean() / 2) * (1 if job.start == "IS1" else -1)
        return steps.solve(replace(problem, terms=replace(problem.terms, weight=weights)))
    return steps.best_timetable(job.start_schedule)


def better_timetable(steps: Steps, plan: Plan) -> Plan:
    """The old timetable stays feasible, so only a solver's tolerance could make this worse."""
    times = steps.best_timetable(plan.schedule, plan.times)
    travel_time = steps.instance.network.travel_time
    return Plan(times, plan.schedule) if travel_time(times) <= travel_time(plan.times) else plan


def better_schedule(steps: Steps, plan: Plan) -> Plan:
    def objective(schedule: Schedule) -> float:
        return (
            steps.instance.vehicles(schedule)
            if steps.instance.counts_vehicles
            else steps.instance.cost_of(Plan(plan.times, schedule))
        )

    schedule = steps.best_schedule(plan.times)
    if not keeps_to_fleets(steps.instance, schedule):
        return plan
    return Plan(plan.times, schedule) if objective(schedule) <= objective(plan.schedule) else plan


def within_fleet(instance: Instance, plan: Plan) -> Plan:
    """The plan, if there are the vehicles for it on each of its days."""
    for day, part in zip(instance.days, instance.day_plans(plan), strict=True):
        _check_fleet(day, part)
    return plan


def _check_fleet(instance: Instance, plan: Plan) -> None:
    if instance.fleets is not None and not keeps_to_fleets(instance, plan.schedule):
        raise NoPlanError(
            f"no schedule within the fleets was found for the first timetable: "
            f"{shortfall(instance, plan.schedule)}. Add vehicles, or let tim_vs_algorithm=search "
            "look for a timetable that needs fewer."
        )
    if plan.schedule.vehicles > instance.fleet.limit:
        raise NoPlanError(
            f"the first timetable needs {plan.schedule.vehicles} vehicles, more than "
            f"{instance.fleet.limit_name} = {instance.fleet.limit}. Raise that, or let "
            "tim_vs_algorithm=search look for a timetable that needs fewer."
        )
