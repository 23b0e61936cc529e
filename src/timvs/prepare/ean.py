"""The periodic network of a line concept (Definitions 2.65 and 2.66).

Ride k departs with event 2k and arrives with event 2k + 1.
"""

from dataclasses import replace

import numpy as np

from timvs.prepare.indexing import matches
from timvs.prepare.lines import LineLegs, connect
from timvs.prepare.rides import Rides, copy_legs
from timvs.prepare.routing import route
from timvs.prepare.rules import Rules
from timvs.problem.network import Activities
from timvs.problem.periodic.demand import Demand
from timvs.problem.periodic.network import PeriodicEvents, PeriodicNetwork, activities_of_kind
from timvs.support.arrays import Ints


def build_network(
    legs: LineLegs, headways: Ints, demand: Demand, rules: Rules
) -> tuple[PeriodicNetwork, Demand]:
    """The network with its passengers, and the demand that has no route.

    `headways` has one for each leg, 0 where there is none.
    """
    connections = rules.allowed(legs, connect(legs))
    loads = route(demand, legs, connections, rules)
    copies = legs.frequency if rules.copies_lines else np.ones_like(legs.frequency)
    rides = copy_legs(legs, copies, connections, loads)
    ridden = legs[rides.leg]
    changes = _connections("change", ridden, rides, rules)
    on_board = Activities.join(_drives(ridden, rides), _connections("wait", ridden, rides, rules))
    activities = Activities.join(
        on_board[np.argsort(on_board.tail)],
        _syncs(legs, rides, rules.period),
        changes[changes.passengers > 0] if rules.discard_unused_changes else changes,
        _headways(ridden, headways[rides.leg], rules.period),
    )
    numbered = replace(activities, ids=np.arange(1, len(activities) + 1))
    return PeriodicNetwork(rules.period, _events(legs, rides), numbered), loads.without_route


def _events(legs: LineLegs, rides: Rides) -> PeriodicEvents:
    event = np.arange(2 * len(rides.leg))
    ride, is_departure = event // 2, event % 2 == 0
    ridden = legs[rides.leg[ride]]
    return PeriodicEvents(
        ids=event + 1,
        is_departure=is_departure,
        stop=np.where(is_departure, ridden.from_stop, ridden.to_stop),
        line=ridden.line,
        passengers=np.where(is_departure, 0.0, rides.alighting[ride]),
        backward=ridden.backward,
        repetition=rides.copy[ride] + 1,
    )


def _drives(ridden: LineLegs, rides: Rides) -> Activities:
    departure = 2 * np.arange(len(ridden))
    return activities_of_kind(
        "drive", departure, departure + 1, ridden.lower, ridden.upper, rides.passengers
    )


def _connections(kind: str, ridden: LineLegs, rides: Rides, rules: Rules) -> Activities:
    wanted = rides.connections.is_change == (kind == "change")
    ends = rides.connections[wanted]
    return activities_of_kind(
        kind,
        2 * ends.before + 1,
        2 * ends.after,
        *rules.bounds(ridden, ends),
        rides.connecting[wanted],
    )


def _syncs(legs: LineLegs, rides: Rides, period: int) -> Activities:
    """Copy i of f departs ⌊i·T/f⌋ after the first, which spreads the remainder evenly."""
    order = np.lexsort((rides.copy, rides.leg))
    follows = np.flatnonzero(rides.copy[order] > 0)
    earlier, later = order[follows - 1], order[follows]
    offset = rides.copy * period // legs.frequency[rides.leg]
    gap = offset[later] - offset[earlier]
    return activities_of_kind("sync", 2 * earlier, 2 * later, gap, gap)


def _headways(ridden: LineLegs, headways: Ints, period: int) -> Activities:
    """Between different lines' departures from one stop onto one edge."""
    rides = np.flatnonzero(headways > 0)
    entries = np.column_stack([ridden.edge[rides], ridden.from_stop[rides]])
    track = np.unique(entries, axis=0, return_inverse=True)[1].ravel()
    first, second = (rides[side] for side in matches(track, track, "headways"))
    wanted = ridden.line[first] < ridden.line[second]
    first, second = first[wanted], second[wanted]
    return activities_of_kind(
        "headway", 2 * first, 2 * second, headways[first], period - headways[first]
    )
