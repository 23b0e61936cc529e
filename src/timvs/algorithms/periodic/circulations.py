"""The best circulations for a timetable, and a lower bound for all timetables: both are linear
assignment problems, in which each trip gets the one that follows it.
"""

import numpy as np
import scipy  # it loads scipy.optimize, which is slow, only when that is used

from timvs.problem.periodic.instance import PeriodicInstance
from timvs.problem.periodic.plan import PeriodicPlan, figures_of
from timvs.problem.plan import Figures
from timvs.problem.trips import on_board
from timvs.support.arrays import Floats, Ints

_TIE = 1e-9
"""The price of a time unit, as a share of the dearest turn, that decides between equal costs."""


def with_best_circulations(instance: PeriodicInstance, times: Ints) -> PeriodicPlan:
    """The fewest vehicles, and then the least cost; or the other way round, if the instance counts
    cost and has enough vehicles for that.
    """
    slack, prices = instance.turn_slack(times), instance.prices
    durations, cost = instance.turns.lower + slack, instance.turns.cost + prices.waiting * slack
    dearest = cost.max(where=np.isfinite(cost), initial=0.0) or 1.0
    if not instance.counts_vehicles:
        per_unit = max(prices.vehicle / instance.period, _TIE * dearest)
        plan = PeriodicPlan(times, _assigned(cost + per_unit * durations))
        limit = instance.vehicle_limit
        if limit is None or figures_of(instance, plan).vehicles <= limit:
            return plan
    return PeriodicPlan(times, _assigned(durations + cost / (2 * len(cost) * dearest)))


def least_figures(instance: PeriodicInstance) -> Figures:
    """Each figure is a lower bound. It takes the least running times, and the least turns of the
    best assignment; the circulations can only last longer, and last whole periods.
    """
    activities, turns, prices = instance.network.activities, instance.turns, instance.prices
    running = int(activities.lower[on_board(activities)].sum())
    turning = _least_sum(np.where(np.isfinite(turns.cost), turns.lower, np.inf))
    vehicles = -(-(running + round(turning)) // instance.period)
    per_unit = prices.vehicle / instance.period
    cost = max(
        vehicles * prices.vehicle + _least_sum(turns.cost),
        running * per_unit + _least_sum(turns.cost + per_unit * turns.lower),
    )
    travel_time = float(activities.passengers @ activities.lower)
    return Figures(travel_time, vehicles, cost + running * prices.running)


def _assigned(costs: Floats) -> Ints:
    return scipy.optimize.linear_sum_assignment(costs)[1].astype(np.int64)


def _least_sum(costs: Floats) -> float:
    return float(costs[scipy.optimize.linear_sum_assignment(costs)].sum())
