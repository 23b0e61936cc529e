"""tim-vs-ean: the periodic network of the line concept, with the demand routed through it."""

import logging
from collections import Counter
from pathlib import Path

import numpy as np

from timvs.commands.console import say, say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import STATE_FILE, PeriodicInputs
from timvs.lintim.lines import read_demand
from timvs.lintim.periodic import render_periodic_activities, render_periodic_events
from timvs.lintim.statistics import render_statistics
from timvs.prepare.demand import Demand
from timvs.prepare.ean import build_network
from timvs.prepare.rules import Bounds, Rules
from timvs.settings.periodic import AS_MULTIPLICITY, NO_HEADWAYS, EanSettings
from timvs.support.errors import InputError, place
from timvs.support.files import Content, write_files

log = logging.getLogger(__name__)

_PAIRS_SHOWN = 5


def run(dataset: Dataset) -> None:
    inputs, settings, paths = PeriodicInputs(dataset), dataset.settings(EanSettings), dataset.paths
    rules, legs = _rules(inputs, settings), inputs.legs
    has_headways = settings.ean_construction_target_model_headway != NO_HEADWAYS
    headways = inputs.headways if has_headways else np.zeros_like(legs.edge)
    demand_file = dataset.source(paths.default_od_file)
    demand = read_demand(demand_file, inputs.stops)

    network, without_route = build_network(legs, headways, demand, rules)

    files: dict[Path, Content] = {
        dataset.target(paths.default_events_periodic_file): render_periodic_events(network.events),
        dataset.target(paths.default_activities_periodic_file): render_periodic_activities(network),
        dataset.target(STATE_FILE): _state(dataset, settings),
    }
    write_files(files)
    _warn_of_lost_demand(demand_file, without_route)
    kinds = Counter(network.activities.kinds.tolist())
    say(f"{len(network.events):,} periodic events")
    say(f"{len(network.activities):,} periodic activities: {_listed(kinds)}")
    routed, wanted = network.events.passengers.sum(), demand.passengers.sum()
    say(f"{routed:,.0f} of {wanted:,.0f} passengers routed")
    say_written(files)


def _rules(inputs: PeriodicInputs, settings: EanSettings) -> Rules:
    minute, period = inputs.basis.time_units_per_minute, inputs.period

    def given(value: int | None, default: int) -> int:
        return default if value is None else value

    least_change = given(settings.ean_default_minimal_change_time, 3 * minute)
    change = Bounds(
        least_change, given(settings.ean_default_maximal_change_time, least_change + period - 1)
    )
    wait = Bounds(
        given(settings.ean_default_minimal_waiting_time, minute),
        given(settings.ean_default_maximal_waiting_time, 3 * minute),
    )
    _check_order(inputs.dataset, "waiting", wait)
    _check_order(inputs.dataset, "change", change)
    return Rules(
        period,
        wait,
        change,
        copies_lines=settings.ean_construction_target_model_frequency == AS_MULTIPLICITY,
        drive_estimate=settings.ean_model_weight_drive,
        wait_estimate=settings.ean_model_weight_wait,
        change_estimate=settings.ean_model_weight_change,
        change_penalty=settings.ean_change_penalty,
    )


def _check_order(dataset: Dataset, kind: str, bounds: Bounds) -> None:
    if bounds.lower > bounds.upper:
        least, most = (f"ean_default_{end}_{kind}_time" for end in ("minimal", "maximal"))
        entry = dataset.config.get(most) or dataset.config[least]
        raise InputError(
            f"{entry.origin}: {least} = {bounds.lower} is above {most} = {bounds.upper}. "
            "Correct one of them."
        )


def _state(dataset: Dataset, settings: EanSettings) -> str:
    """The state file is shared with LinTim, just as the statistics are."""
    models = {
        "ean_model_frequency": settings.ean_construction_target_model_frequency,
        "ean_model_change": "SIMPLE",
        "ean_model_headway": settings.ean_construction_target_model_headway,
    }
    texts = {key: f'"{name}"' for key, name in models.items()}
    return render_statistics(dataset.source(STATE_FILE), texts)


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
