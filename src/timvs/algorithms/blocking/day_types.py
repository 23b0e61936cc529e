"""The schedule step for day types: a schedule for each, under one timetable."""

from collections.abc import Callable
from dataclasses import replace

from timvs.problem.goal import significant
from timvs.problem.instance import Instance
from timvs.problem.plan import Plan, Schedule
from timvs.support.arrays import Ints


def schedule_each_day(
    instance: Instance, times: Ints, solve: Callable[[Instance], Schedule]
) -> Schedule:
    """The schedule of the dated trips, from a function that solves the step for one day.

    Only the fleet's standing cost joins the day types: it can pay to run the busiest with fewer
    vehicles than would be cheapest for them alone. The cost is convex in the size of the fleet,
    so that is lowered by one as long as it pays. Optimal days thus give an optimal whole.
    """
    schedules = [solve(day) for day in instance.days]
    best = instance.joined(schedules)
    if instance.counts_vehicles or not instance.standing_cost or instance.fleets is not None:
        return best
    while (size := instance.vehicles(best) - 1) > 0:
        for position, day in enumerate(instance.days):
            if schedules[position].vehicles > size:
                schedules[position] = solve(replace(day, fleet=day.fleet.of_at_most(size)))
                if schedules[position].vehicles > size:
                    return best
        smaller = instance.joined(schedules)
        old, new = (significant(instance.cost_of(Plan(times, each))) for each in (best, smaller))
        if new > old:
            break
        best = smaller
    return best
