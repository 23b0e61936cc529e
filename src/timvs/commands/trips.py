"""tim-vs-trips: the trips of the expanded network, without those of length zero."""

import numpy as np

from timvs.commands.console import say, say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.lintim import layouts
from timvs.lintim.reader import read_table
from timvs.lintim.table import Table
from timvs.lintim.trips import render_trips
from timvs.problem.network import Events
from timvs.problem.trips import Trips, end_events
from timvs.support.arrays import Ints, positions
from timvs.support.errors import InputError, place
from timvs.support.files import write_files


def run(dataset: Dataset) -> None:
    network, paths = Inputs(dataset).network, dataset.paths
    periodic = read_table(
        dataset.source(paths.default_events_periodic_file), layouts.PERIODIC_EVENTS
    )
    periodic = periodic.sorted_by("event-id")
    first, last = end_events(network)
    if not len(first):
        raise InputError(
            f"{place(dataset.source(paths.default_activities_expanded_file))}: no drives or waits "
            "make a trip. Widen the window of the rollout."
        )
    starts, ends = (_periodic_rows(periodic, network.events[events]) for events in (first, last))
    stops, ids = periodic["stop-id"], np.arange(1, len(first) + 1)
    trips = Trips(ids, first, last, stops[starts], stops[ends], periodic["line-id"][starts])
    path = dataset.target(paths.default_trips_file)
    write_files({path: render_trips(network, trips)})
    say(f"{len(trips):,} trips")
    say_written([path])


def _periodic_rows(periodic: Table, events: Events) -> Ints:
    rows = positions(periodic["event-id"], events.periodic_ids)
    if len(unknown := events[rows < 0]):
        raise InputError(
            f"{place(periodic.path)}: event {unknown.periodic_ids[0]} is missing, though the "
            f"expanded event {unknown.ids[0]} is a copy of it. Run tim-vs-rollout again."
        )
    return rows
