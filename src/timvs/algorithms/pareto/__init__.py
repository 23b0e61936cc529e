"""The fronts of tim-vs-pareto: the sweeps that `algorithms.front` drives, and their choice."""

from collections.abc import Iterator
from functools import partial

from timvs.algorithms.bounds import Bounds
from timvs.algorithms.exact import check_size
from timvs.algorithms.front import prove_points, search_points
from timvs.algorithms.job import Job
from timvs.algorithms.pareto.fleet_sizes import FleetSizeSweep
from timvs.algorithms.pareto.multi_depot import MultiDepotSweep
from timvs.algorithms.pareto.travel_time import TravelTimeSweep
from timvs.algorithms.search.main import start_plan
from timvs.algorithms.time_budget import TIME_BUDGET
from timvs.problem.front import Front
from timvs.problem.instance import Instance


def is_by_size(instance: Instance) -> bool:
    """Whether the front has the cheapest plan for each size of fleet. That is so where moving has
    a price and no passenger is counted, since all plans then have the same travel time. Day types
    have no other front.
    """
    if instance.day_types:
        return True
    return bool(instance.shift_cost) and not instance.network.activities.passengers.any()


def searched_front(job: Job, most_points: int) -> Iterator[Front]:
    """Yield ever better fronts."""
    with _sweep(job, most_points) as sweep:
        yield from search_points(sweep, job.clock.share(sweep.share))
    yield sweep.final_front(is_complete=False)


def proven_front(job: Job, most_points: int) -> Iterator[Front]:
    """Yield ever better fronts, first by search and then by proof."""
    check_size(Bounds(job.steps, start_plan(job).times))
    with _sweep(job, most_points) as sweep:
        yield from search_points(sweep, job.clock.share(TIME_BUDGET.front_before_proof))
    yield from prove_points(sweep, job.clock.share(sweep.share))


def _sweep(job: Job, most_points: int) -> FleetSizeSweep | TravelTimeSweep | MultiDepotSweep:
    if job.instance.fleets is not None and not job.instance.day_types:
        one_fleet = partial(searched_front, most_points=most_points)
        return MultiDepotSweep(job, most_points, one_fleet, by_size=is_by_size(job.instance))
    return FleetSizeSweep(job) if is_by_size(job.instance) else TravelTimeSweep(job, most_points)
