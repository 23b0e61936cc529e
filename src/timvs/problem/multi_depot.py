"""What several fleets may serve, and the two instances of one fleet between which they lie.

Pooling the fleets gives a relaxation. Fixing each trip's fleet gives a restriction.
"""

from dataclasses import replace

import numpy as np

from timvs.problem.fleets import Fleet, Fleets
from timvs.problem.instance import Instance
from timvs.problem.links import GivenLinks, LinkRule
from timvs.problem.plan import Schedule
from timvs.problem.terminals import DistanceLinks, Kinds
from timvs.support.arrays import Floats, Ints, Mask


def fleets_of(instance: Instance) -> Fleets:
    assert instance.fleets is not None
    return instance.fleets


def may_serve(instance: Instance) -> Mask:
    """For each fleet, mark the trips that it may serve along with all that run through to them."""
    fleets, through = fleets_of(instance), instance.links.through
    allowed = fleets.may_serve & (fleets.limit > 0)[:, None]
    while ((tails := allowed[:, through.tail]) != (heads := allowed[:, through.head])).any():
        allowed[:, through.tail] &= heads
        allowed[:, through.head] &= tails
    return allowed


def vehicles_by_fleet(instance: Instance, schedule: Schedule) -> Ints:
    assert schedule.fleet_of is not None
    return np.bincount(schedule.fleet_of[schedule.last_trips], minlength=len(fleets_of(instance)))


def fleet_components(instance: Instance) -> Ints:
    """Label the connected components of the fleets, where those that share a trip are joined."""
    allowed = may_serve(instance).astype(np.float64)
    joined = (allowed @ allowed.T > 0) | np.eye(len(allowed), dtype=bool)
    for _ in range(len(allowed).bit_length()):
        joined = joined @ joined
    return joined.argmax(axis=1)


def pooled(instance: Instance) -> Instance:
    """The relaxation in which a vehicle may change its fleet at any trip that both may serve."""
    of_trip = fleet_components(instance)[may_serve(instance).argmax(axis=0)]
    return replace(instance, fleets=None, links=_kept_apart(instance.links, of_trip))


def pooled_with_sizes(instance: Instance, schedule: Schedule) -> tuple[Instance, float]:
    """The pooled instance with the fleets' sizes in Lagrangian relaxation, and its constant.

    Pooled as they are, a few cheap vehicles would make all vehicles look cheap. So a fleet that
    the schedule fills gets a multiplier, which raises its price to that of the cheapest fleet with
    room that could stand in. Less the constant, no plan within the sizes costs more for that.
    """
    fleets, allowed = fleets_of(instance), may_serve(instance)
    prices, is_full = fleets.vehicle_cost, vehicles_by_fleet(instance, schedule) >= fleets.limit
    shares_trips = allowed @ allowed.T
    dearest = np.where(shares_trips, prices, 0).max(axis=1)
    with_room = np.where(shares_trips & ~is_full, prices, np.inf).min(axis=1)
    multipliers = is_full * np.maximum(np.minimum(with_room, dearest) - prices, 0)
    if instance.counts_vehicles or not multipliers.any():
        return pooled(instance), 0.0
    fleet = replace(fleets, vehicle_cost=prices + multipliers).pooled(instance.fleet.limit)
    fleet = replace(fleet, limit_name=instance.fleet.limit_name)
    return replace(pooled(instance), fleet=fleet), float(multipliers @ fleets.limit)


def with_fixed_fleets(instance: Instance, fleet_of: Ints, penalties: Floats) -> Instance:
    """The restriction in which each trip stays with its fleet.

    It leaves out the fleets' sizes. In their place, `penalties` add to the prices of a vehicle.
    """
    fleets, trips = fleets_of(instance), np.arange(len(fleet_of))
    prices = (fleets.vehicle_cost + penalties)[fleet_of]
    pull_out = fleets.pull_out[fleet_of, trips] + (prices - prices.min())
    fleet = Fleet(
        float(prices.min()), instance.fleet.limit, pull_out, fleets.pull_in[fleet_of, trips]
    )
    return replace(instance, fleets=None, fleet=fleet, links=_kept_apart(instance.links, fleet_of))


def _kept_apart(links: LinkRule, group: Ints) -> LinkRule:
    """The rule without the links between trips of different groups."""
    if (group == group[0]).all():
        return links
    if isinstance(links, GivenLinks):
        listed = links.listed
        return replace(links, listed=listed[group[listed.tail] == group[listed.head]])
    assert isinstance(links, DistanceLinks)
    kinds = links.kinds or Kinds(np.zeros_like(group), np.ones(len(group), bool), np.ones(1, bool))
    kinds = replace(kinds, of_trip=kinds.of_trip * (group.max() + 1) + group)
    if (own := links.own) is not None:
        own = own[group[own.tail] == group[own.head]]
    return replace(links, kinds=kinds, own=own)
