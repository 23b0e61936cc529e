"""Two instances of one fleet, between which an instance of several lies."""

from dataclasses import replace

import numpy as np

from timvs.problem.fleets import Fleet, Fleets
from timvs.problem.instance import Instance
from timvs.problem.links import GivenLinks, LinkRule
from timvs.problem.terminals import DistanceLinks, Kinds
from timvs.support.arrays import Floats, Ints, Mask


def fleets_of(instance: Instance) -> Fleets:
    assert instance.fleets is not None
    return instance.fleets


def pooled(instance: Instance) -> Instance:
    """A relaxation: a vehicle may change its fleet at any trip that both may serve."""
    of_trip = families(instance)[may_serve(instance).argmax(axis=0)]
    return replace(instance, fleets=None, links=_kept_apart(instance.links, of_trip))


def tied(instance: Instance, fleet_of: Ints, tolls: Floats | None = None) -> Instance:
    """A restriction, but for the fleets' sizes: each trip stays with its fleet.

    `tolls` are added to the fleets' prices of a vehicle.
    """
    fleets, trips = fleets_of(instance), np.arange(len(fleet_of))
    prices = fleets.vehicle_cost + (0 if tolls is None else tolls)
    least = float(prices[fleet_of].min())
    pull_out = fleets.pull_out[fleet_of, trips] + (prices[fleet_of] - least)
    fleet = Fleet(least, instance.fleet.limit, pull_out, fleets.pull_in[fleet_of, trips])
    return replace(instance, fleets=None, fleet=fleet, links=_kept_apart(instance.links, fleet_of))


def may_serve(instance: Instance) -> Mask:
    """For each fleet the trips that it may serve, along with all that run through with them."""
    fleets, through = fleets_of(instance), instance.links.through
    allowed = fleets.may_serve & (fleets.limit > 0)[:, None]
    while ((tails := allowed[:, through.tail]) != (heads := allowed[:, through.head])).any():
        allowed[:, through.tail] &= heads
        allowed[:, through.head] &= tails
    return allowed


def are_alike(instance: Instance) -> bool:
    """Whether each fleet can run whatever day another can."""
    fleets = fleets_of(instance)
    abilities = np.hstack(
        [may_serve(instance), np.isinf(fleets.pull_out), np.isinf(fleets.pull_in)]
    )
    return bool((abilities == abilities[0]).all())


def families(instance: Instance) -> Ints:
    """For each fleet, the first of those that it is joined to by trips which several may serve."""
    allowed = may_serve(instance).astype(np.float64)
    joined = (allowed @ allowed.T > 0) | np.eye(len(allowed), dtype=bool)
    for _ in range(len(allowed).bit_length()):
        joined = joined @ joined
    return joined.argmax(axis=1)


def _kept_apart(links: LinkRule, group: Ints) -> LinkRule:
    """Without the links between trips of different groups."""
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
