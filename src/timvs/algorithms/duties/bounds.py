"""Lower bounds on the cost of duties. They hold for any values of the rules."""

import math

import numpy as np

from timvs.algorithms.duties.workload import Workload, chained
from timvs.support.arrays import Floats

_GUARANTEE_WEIGHTS = np.linspace(0, 1, 11)

TOLERANCE = 1e-9
"""The share by which a sum of floating-point numbers is taken to be uncertain."""


def counting_bound(workload: Workload) -> float:
    """A bound in time linear in the legs, for those of one base.

    Each leg is paid for, and is followed by the cheapest gap that it could have or by a duty's end.
    There are at least `fewest_duties` ends. Paid time is at least any weighted mean of the work and
    the guarantee, and the best of some weights is taken.
    """
    rules, legs, own = workload.rules, workload.legs, chained(workload.legs["vehicle"])
    own_gap = np.maximum(legs["start"][own] - legs["end"], 0)
    signing = legs["sign_on"].min() + legs["sign_off"].astype(float)
    fewest, bounds = fewest_duties(workload), []

    def gap_cost(least: Floats | float, second: float) -> Floats:
        """A gap may be longer than it must, and is then perhaps not paid."""
        unpaid = rules.spread_cost * np.maximum(least, min(rules.least_rest, rules.split))
        return np.minimum(second * least, unpaid)

    for weight in _GUARANTEE_WEIGHTS:
        second = rules.spread_cost + (1 - weight) * rules.paid_cost
        staying = np.where(own >= 0, gap_cost(own_gap.astype(float), second), np.inf)
        going_on = np.minimum(staying, rules.change_cost + gap_cost(rules.change_time, second))
        ending = rules.cost + weight * rules.paid_cost * rules.guarantee + second * signing
        extra = np.sort(ending - going_on)
        ends = extra[:fewest].sum() + np.minimum(extra[fewest:], 0).sum()
        bounds.append(second * workload.durations.sum() + going_on.sum() + ends)
    return float(max(bounds))


def fewest_duties(workload: Workload) -> int:
    """As many as legs run at once, and as the limits on driving and work need."""
    legs, rules = workload.legs, workload.rules
    ended = np.searchsorted(np.sort(legs["end"]), legs["start"], "right")
    at_once = (np.arange(1, len(legs) + 1) - ended).max()
    longest = max(min(rules.max_driving, rules.max_work, rules.max_spread), 1)
    return max(int(at_once), math.ceil(workload.durations.sum() / longest), 1)


def lagrangian_bound(duals: Floats, least: Floats, most_duties: int) -> float:
    """The bound of any duals, given the `least` reduced cost of a duty that ends with each leg.

    Duties cost their legs' duals and their reduced costs, and no two end with the same leg.
    """
    return float(duals.sum() + np.sort(least)[:most_duties].sum())


def most_duties(workload: Workload, cost: float) -> int:
    """How many duties a solution can have that costs no more than this."""
    rules = workload.rules
    cheapest = rules.cost + rules.paid_cost * rules.guarantee
    return min(math.ceil(cost / cheapest), len(workload)) if cheapest else len(workload)


def rounded_up(workload: Workload, bound: float) -> float:
    """The least cost that duties can have from this bound on, if all prices are whole numbers."""
    if not (unit := workload.cost_unit) or not math.isfinite(bound):
        return bound
    return float(unit * math.ceil((bound - TOLERANCE * abs(bound)) / unit))


def is_proven(cost: float, bound: float) -> bool:
    return bound >= cost * (1 - TOLERANCE)
