"""Difference constraints with a linear objective, as the dual of a minimum-cost flow.

An arc "head ≤ tail + length" costs its length and has no capacity limit, a soft arc's capacity
is its price, a node's supply is its coefficient in the objective, and the optimal potentials are
the solution.
"""

from typing import NamedTuple

import numpy as np

from timvs.kernels.flow import UNLIMITED, Flow
from timvs.problem.constraints import Arcs
from timvs.support.arrays import Ints


class Optimum(NamedTuple):
    """The nodes' values, of which the last is 0, and the duals of the hard arcs and then the soft.

    An arc's dual is its flow. It is called a *force* here, since it is the rate at which the
    objective would fall if the arc gave way.
    """

    values: Ints
    forces: Ints


def minimise(weights: Ints, hard: Arcs, soft: Arcs, prices: Ints) -> Optimum:
    """Minimise Σ weight × value + Σ price × excess. No hard arc has a negative length."""
    # A soft arc of negative length is turned round, since max(0, x) = x + max(0, −x).
    turned = soft.length < 0
    supplies = weights.copy()
    add_forces(supplies, soft.tail[turned], soft.head[turned], prices[turned])
    flow = Flow(
        len(weights),
        np.append(hard.tail, np.where(turned, soft.head, soft.tail)),
        np.append(hard.head, np.where(turned, soft.tail, soft.head)),
    )
    flow.set_costs(np.append(hard.length, np.abs(soft.length)))
    flow.set_amounts(supplies, np.append(np.full(len(hard), UNLIMITED), prices))
    flow.solve()
    forces, potentials = flow.flows(), flow.potentials()
    forces[len(hard) :] = np.where(turned, prices - forces[len(hard) :], forces[len(hard) :])
    return Optimum(potentials - potentials[-1], forces)


def add_forces(weights: Ints, tails: Ints, heads: Ints, forces: Ints) -> None:
    """Add the terms force × (head − tail) to an objective."""
    np.add.at(weights, heads, forces)
    np.subtract.at(weights, tails, forces)
