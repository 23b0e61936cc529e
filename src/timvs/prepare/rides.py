"""The copies of the legs that the periodic network has, and the passengers on each."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import spsolve

from timvs.prepare.indexing import products, ranges, sparse_index, starts
from timvs.prepare.lines import Connections, LineLegs
from timvs.prepare.routing import Loads
from timvs.support import limits
from timvs.support.arrays import Floats, Ints

_DECIMALS = 9


@dataclass(frozen=True, eq=False)
class Rides:
    """A ride is one copy of a leg. The rides of one copy of a route stand in order."""

    leg: Ints
    copy: Ints
    passengers: Floats
    alighting: Floats
    connections: Connections
    """Between rides: waits within a copy, and changes from every copy to every copy."""
    connecting: Floats


def copy_legs(legs: LineLegs, copies: Ints, connections: Connections, loads: Loads) -> Rides:
    """Passengers board a line's copies in equal parts, and change to the copy that is due next."""
    leg, copy = ranges(copies, "departures", limits.EVENTS // 2)
    order = np.lexsort((leg, copy, legs.route[leg]))
    leg, copy, ride_at, first = leg[order], copy[order], np.argsort(order), starts(copies)

    which, i, j = products(copies[connections.before], copies[connections.after], "changes")
    before, after = connections.before[which], connections.after[which]
    # Copy i of f runs i/f of a period after the first, so ⌈i·g/f⌉ is the next of g copies.
    is_next = j == -(-i * copies[after] // copies[before]) % copies[after]
    is_change = connections.is_change[which]
    joined = Connections(ride_at[first[before] + i], ride_at[first[after] + j], is_change)

    on_leg = loads.boarding + np.bincount(connections.after, loads.connecting, len(legs))
    on_leg[on_leg == 0] = 1
    share = is_next * loads.connecting[which] / on_leg[before]
    on_ride = _propagate((loads.boarding / copies)[leg], joined, share)
    exists = is_change | is_next
    return Rides(
        leg,
        copy,
        _tidy(on_ride),
        _tidy(on_ride * (loads.alighting / on_leg)[leg]),
        joined[exists],
        _tidy(on_ride[joined.before] * share)[exists],
    )


def _propagate(boarding: Floats, connections: Connections, share: Floats) -> Floats:
    """Solve x = boarding + Px, where P passes a share of a ride's load to each connection."""
    used, size = share > 0, len(boarding)
    ends = sparse_index(connections.after[used], connections.before[used])
    passing = csc_array((share[used], ends), shape=(size, size))
    return np.asarray(spsolve(eye_array(size, format="csc") - passing, boarding), dtype=np.float64)


def _tidy(passengers: Floats) -> Floats:
    """Without the solver's noise, so that an unused activity has exactly none."""
    return np.abs(passengers.round(_DECIMALS))
