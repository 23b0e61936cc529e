"""Legs that are to be cut into duties, in the form that the kernels take."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from timvs.kernels.duties.annealing import cut_chains, rate_chains
from timvs.kernels.duties.records import LEG, Indices, Record, Records, new_tally, rules_record
from timvs.problem.duties import DutyProblem
from timvs.problem.duty_rules import NO_WAY, DutyRules, Leg
from timvs.support.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Workload:
    """A day's legs or those of some duties, in the order of time.

    A set of duties for it is an array `after`, which gives each leg the next of its duty, or -1.
    `ties` are the links that every set must make, in the same form. They join the legs to pieces.
    """

    rules: DutyRules
    legs: Records
    rides: Indices
    ties: Indices

    @classmethod
    def of(cls, problem: DutyProblem, chosen: Ints) -> Self:
        """Some legs of a problem, given in its `order`, and with all that are tied to them."""
        legs = np.zeros(len(chosen), LEG)
        for name, column in zip(Leg._fields, problem.leg_table[chosen].T, strict=True):
            legs[name] = column
        ties = np.where(problem.tied_to[chosen] >= 0, chained(legs["vehicle"]), -1)
        return cls(problem.rules, legs, problem.ride_seconds, ties).tied(ties)

    def __len__(self) -> int:
        return len(self.legs)

    def __getitem__(self, chosen: Ints) -> Self:
        """Some whole pieces, whose legs are given in ascending order."""
        return replace(self, legs=self.legs[chosen], ties=restricted(self.ties, chosen))

    def tied(self, ties: Indices) -> Self:
        """The same legs with other ties."""
        legs = self.legs.copy()
        legs["may_start"], legs["may_end"] = True, ties < 0
        legs["may_start"][ties[ties >= 0]] = False
        return replace(self, legs=legs, ties=ties)

    @cached_property
    def arrays(self) -> tuple[Record, Records, Indices]:
        """The first arguments of a kernel."""
        return rules_record(self.rules), self.legs, self.rides

    @cached_property
    def durations(self) -> Floats:
        return (self.legs["end"] - self.legs["start"]).astype(float)

    @cached_property
    def cost_unit(self) -> int:
        """A number that divides the cost of every duty, or 0 if a price is no whole number."""
        rules, legs = self.rules, self.legs
        by_second = rules.paid_cost, rules.spread_cost, rules.ride_cost
        by_piece = rules.cost, rules.change_cost, rules.split_cost
        if any(price != int(price) for price in (*by_second, *by_piece)):
            return 0
        times = [legs[name] for name in ("start", "end", "sign_on", "sign_off")]
        limits = [rules.guarantee, rules.unpaid_margin, rules.unpaid_limit, rules.centre_limit]
        second = int(np.gcd.reduce(np.concatenate([*times, self._own_rides(), limits])))
        return math.gcd(*(int(p) * second for p in by_second), *map(int, by_piece))

    @cached_property
    def dearest_link(self) -> float:
        """No link costs more, paid time aside."""
        rules, day = self.rules, int(self.legs["end"].max() - self.legs["start"].min())
        seconds = min(day, rules.max_spread) * (rules.spread_cost + rules.ride_cost)
        return seconds + rules.change_cost + rules.split_cost

    def _own_rides(self) -> Indices:
        rides = self.rides[np.ix_(np.unique(self.legs["target"]), np.unique(self.legs["source"]))]
        return rides[rides < NO_WAY]

    def chains(self, duty_of: Ints) -> Indices:
        """Link the legs of each duty in turn, but keep tied legs together. -1 is no duty."""
        after = chained(np.where(duty_of >= 0, duty_of, -1 - np.arange(len(self))))
        after[self.legs["may_start"][after] == 0] = -1
        return np.where(self.ties >= 0, self.ties, after)

    def duties(self, after: Indices) -> tuple[Indices, Floats]:
        """For each leg the first leg of its duty, and for each first leg the duty's cost."""
        return self._rated(after)[:2]

    def are_legal(self, after: Indices) -> Mask:
        """For each first leg, whether its duty keeps the limits."""
        return self._rated(after)[2]

    def _rated(self, after: Indices) -> tuple[Indices, Floats, Mask]:
        rated = np.empty(len(self), np.int32), np.empty(len(self)), np.ones(len(self), dtype=bool)
        rate_chains(*self.arrays, new_tally(), after, *rated)
        return rated

    def cost(self, after: Indices) -> float:
        return float(self.duties(after)[1].sum())

    def cut(self, after: Indices, *, to_limits: bool = True) -> Indices:
        """Cut chains of legs into legal duties, or only where a driver cannot go on in time."""
        after = after.copy()
        cut_chains(*self.arrays, new_tally(), after, to_limits)
        return after

    def better_parts(self, one: Indices, other: Indices) -> Indices:
        """The cheapest mixture of two sets of duties (partition crossover).

        Their links join the legs to components, and in each either set can stand alone.
        """
        if (one == other).all():
            return one
        (one_first, one_cost), (other_first, other_cost) = self.duties(one), self.duties(other)
        overlaps = coo_array((np.ones(len(one)), (one_first, other_first)), shape=(len(one),) * 2)
        component = connected_components(overlaps, directed=False)[1][one_first]
        is_better = np.bincount(component, other_cost - one_cost) <= 0
        return np.where(is_better[component], other, one)


def renumbered(legs: Indices, numbers: Ints) -> Indices:
    """Give legs other numbers, and leave -1 as it is."""
    return np.append(numbers, -1).astype(np.int32)[legs]


def restricted(after: Indices, legs: Ints) -> Indices:
    """The links of some whole duties, whose legs ascend and are numbered afresh from 0."""
    return np.where(after[legs] >= 0, np.searchsorted(legs, after[legs]), -1).astype(np.int32)


def chained(groups: Ints | Indices) -> Indices:
    """For each entry, the position of the next of its group, or -1."""
    order, after = np.argsort(groups, kind="stable"), np.full(len(groups), -1, np.int32)
    goes_on = groups[order[1:]] == groups[order[:-1]]
    after[order[:-1][goes_on]] = order[1:][goes_on]
    return after
