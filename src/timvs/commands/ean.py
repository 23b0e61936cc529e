"""tim-vs-ean: the periodic network of the line concept, with the demand routed through it."""

import logging
import os
from collections import Counter
from pathlib import Path

import numpy as np

from timvs.commands.console import say, say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.network_rules import network_rules
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.dataset.state import render_state
from timvs.lintim.lines import read_demand
from timvs.lintim.periodic import (
    has_other_events,
    render_periodic_activities,
    render_periodic_events,
)
from timvs.prepare.ean import build_network
from timvs.problem.periodic.demand import Demand
from timvs.problem.periodic.network import PeriodicEvents
from timvs.settings.periodic import NO_HEADWAYS, EanSettings
from timvs.support.errors import place
from timvs.support.files import Content, write_files

log = logging.getLogger(__name__)

_PAIRS_SHOWN = 5


def run(dataset: Dataset) -> None:
    build(PeriodicInputs(dataset))


def build(inputs: PeriodicInputs) -> None:
    dataset = inputs.dataset
    settings, paths = dataset.settings(EanSettings), dataset.paths
    rules, legs = network_rules(inputs, settings), inputs.legs
    has_headways = settings.ean_construction_target_model_headway != NO_HEADWAYS
    headways = inputs.headways if has_headways else np.zeros_like(legs.edge)
    demand_file = dataset.source(paths.default_od_file)
    skips_demand = settings.ean_construction_skip_passenger_distribution
    demand = Demand.none() if skips_demand else read_demand(demand_file, inputs.stops)

    network, without_route = build_network(legs, headways, demand, rules)

    _warn_of_stale_files(inputs, network.events)
    files: dict[Path, Content] = {
        dataset.target(paths.default_events_periodic_file): render_periodic_events(network.events),
        dataset.target(paths.default_activities_periodic_file): render_periodic_activities(network),
        dataset.target(inputs.paths.filename_state_config): render_state(dataset, settings),
    }
    write_files(files)
    _warn_of_lost_demand(demand_file, without_route)
    kinds = Counter(network.activities.kinds.tolist())
    say(f"{len(network.events):,} periodic events")
    say(f"{len(network.activities):,} periodic activities: {_listed(kinds)}")
    routed, wanted = network.events.passengers.sum(), demand.passengers.sum()
    say(f"{routed:,.0f} of {wanted:,.0f} passengers routed")
    say_written(files)


def _warn_of_stale_files(inputs: PeriodicInputs, events: PeriodicEvents) -> None:
    """Later steps read files that were made for the network which is about to be replaced."""
    source, paths = inputs.dataset.source, inputs.dataset.paths
    if inputs.is_buffered:
        log.warning(
            "use_buffered_activities is true, so the next steps read %s and %s in place of the "
            "new activities. Make the two anew with LinTim if the network has changed.",
            place(source(inputs.paths.default_activity_buffer_file)),
            place(source(inputs.paths.default_activity_relax_file)),
        )
    fixed_file = source(paths.filename_tim_fixed_times)
    is_fixed = inputs.basis.tim_respect_fixed_times and os.path.exists(fixed_file)  # noqa: PTH110
    if is_fixed and has_other_events(source(paths.default_events_periodic_file), events):
        log.warning(
            "%s names events by their ids, which now stand for other events. Check it.",
            place(fixed_file),
        )


def _warn_of_lost_demand(path: Path, lost: Demand) -> None:
    if len(lost):
        most = lost[np.argsort(-lost.passengers, kind="stable")[:_PAIRS_SHOWN]]
        pairs = [f"{a} to {b}" for a, b in zip(most.origin, most.destination, strict=True)]
        log.warning(
            "%s: %g passengers have no route and are left out (%d pairs of stops: %s). "
            "No lines join their stops.",
            place(path),
            lost.passengers.sum(),
            len(lost),
            ", ".join(pairs + ["..."] * (len(lost) > len(most))),
        )


def _listed(kinds: Counter[str]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in kinds.items())
