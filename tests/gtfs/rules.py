"""What an import allows, asked by the ids of trips."""

import numpy as np

from gtfs.feeds import moved

TRANSFERS = (
    "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id,from_route_id"
)


def link(inputs, first="1", second="2"):
    """The least gap and the cost, or None."""
    tail, head = (np.flatnonzero(inputs.feed.trip_names == name) for name in (first, second))
    found = inputs.instance.links.between(tail, head)
    return (found.lower[0], found.cost[0]) if found.exists[0] else None


def pairs(inputs, rows, values):
    names = inputs.feed.trip_names
    return dict(zip(names[rows.tail] + ">" + names[rows.head], values.tolist(), strict=True))


def allows(inputs, shifts):
    return not inputs.instance.stated_constraints.broken_by(moved(inputs, shifts)).any()
