"""Random problems of run-cutting with random rules, and their solution by brute force."""

import math
import random
from functools import cache
from itertools import pairwise

import numpy as np

from timvs.problem.distances import Distances
from timvs.problem.duties import DutyProblem, Legs, ReliefPoints, evaluate_duty
from timvs.problem.duty_rules import DutyRules

_CHOICES = {
    "change_time": (0, 300, 1200),
    "sign_on": (0, 900),
    "sign_off": (0, 1200),
    "max_driving": (9000, 18_000),
    "max_work": (14_400, 25_000, 10**9),
    "max_spread": (20_000, 36_000, 10**9),
    "max_stint": (5400, 9000, 10**9),
    "stint_breaks": (((2700,), (900, 1800)), ((600, 300, 600),), ((0,),), ((1500,),)),
    "split": (3000, 7200, 10**9),
    "least_rest": (0, 300, 1800),
    "long_rest": (1800, 2400),
    "first_rest": (3600, 10_000),
    "rests": (((0, 0),), ((9000, 1200), (15_000, 3600)), ((12_000, 2700),)),
    "unpaid_margin": (0, 1800),
    "unpaid_limit": (0, 1800, 7200),
    "centre_margin": (0, 3600),
    "centre_limit": (0, 2400),
    "guarantee": (0, 10_000, 40_000),
    "cost": (20_000, 0.5),
    "paid_cost": (0, 1, 0.37),
    "spread_cost": (0, 3),
    "ride_cost": (0, 2.5),
    "change_cost": (0, 9000),
    "split_cost": (0, 500),
}


def random_rules(rng):
    """Each differs from the default with a chance that is itself random."""
    chance = rng.choice((0, 0.3, 0.7))
    return DutyRules(**{k: rng.choice(v) for k, v in _CHOICES.items() if rng.random() < chance})


def random_problem(seed, vehicles=3, each=3, rules=None, is_plain=False):
    """Vehicles serve `each` legs between four stops. Unless the problem `is_plain`, it may have
    relief points, rides with no way, two bases, and legs of no length or of five hours.
    """
    rng, rows = random.Random(seed), []
    has = [not is_plain and rng.random() < 0.4 for _ in range(4)]
    unit = rng.choice((1, 60, 300))

    def seconds(least, most):
        return rng.randint(least, most) // unit * unit

    for vehicle in range(vehicles):
        now, stop = seconds(18_000, 45_000), rng.randrange(4)
        base = rng.randrange(2) * has[0]
        for position in range(each):
            length = seconds(900, min(50_000 // each, 9000))
            if has[1] and rng.random() < 0.2:
                length = rng.choice((0, 18_000))
            target = rng.randrange(4)
            rows.append((now, now + length, stop, target, vehicle, position, base))
            now, stop = now + length + seconds(0, rng.choice((0, 600, 1500, 3600))), target
    rng.shuffle(rows)
    rides = np.array([[seconds(0, 2400) for _ in range(4)] for _ in range(4)], dtype=float)
    rides[np.array([[has[2] and rng.random() < 0.4 for _ in range(4)] for _ in range(4)])] = np.inf
    points = [(stop, seconds(0, 900), seconds(0, 900)) for stop in rng.sample(range(4), 2)]
    return DutyProblem(
        Legs(*np.array(rows).T),
        Distances(np.arange(4), rides),
        rules or random_rules(rng),
        ReliefPoints(*np.array(points).T) if has[3] else ReliefPoints(),
    )


def legal_duties(problem):
    """The cost of each duty that keeps the rules and parts no piece, by the set of its legs.
    A piece that breaks a rule by itself is in no duty but its own.
    """
    order, pieces, costs = problem.order, np.unique(problem.piece_of), {}
    alone = [evaluate_duty(problem, order[problem.piece_of[order] == piece]) for piece in pieces]
    pieces = pieces[[not duty.broken for duty in alone]]
    for bits in range(1, 2 ** len(pieces)):
        legs = order[
            np.isin(problem.piece_of[order], pieces[bits >> np.arange(len(pieces)) & 1 > 0])
        ]
        if any(problem.legs.end[a] > problem.legs.start[b] for a, b in pairwise(legs)):
            continue
        if not (duty := evaluate_duty(problem, legs)).broken:
            costs[frozenset(legs.tolist())] = duty.cost
    return costs | {frozenset(duty.legs.tolist()): duty.cost for duty in alone}


def least_cost(problem):
    """Set partitioning over all legal duties, by dynamic programming over the sets of legs."""
    duties = legal_duties(problem)

    @cache
    def least(left):
        own = (legs for legs in duties if min(left) in legs and legs <= left)
        return min((duties[d] + least(left - d) for d in own), default=math.inf) if left else 0

    return least(frozenset(range(len(problem.legs))))
