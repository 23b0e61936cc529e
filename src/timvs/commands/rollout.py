"""tim-vs-rollout: the periodic timetable, expanded over the window."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from timvs.commands.console import say, say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.dataset.state import with_record
from timvs.lintim import expanded
from timvs.lintim.line_events import frequencies_of_events, headways_of_events
from timvs.prepare.copies import Window
from timvs.prepare.frequencies import has_copies
from timvs.prepare.rollout import Options, Rollout, roll_out
from timvs.problem.periodic.network import PeriodicNetwork
from timvs.settings.basis import Basis
from timvs.settings.periodic import AS_ATTRIBUTE, AS_MULTIPLICITY, NO_HEADWAYS, RolloutSettings
from timvs.support.arrays import Ints
from timvs.support.errors import InputError, place
from timvs.support.files import Content, write_files
from timvs.support.notation import format_clock

log = logging.getLogger(__name__)


def run(dataset: Dataset) -> None:
    expand(PeriodicInputs(dataset))


def expand(inputs: PeriodicInputs) -> None:
    dataset = inputs.dataset
    settings, window = with_record(dataset, RolloutSettings), window_of(dataset)
    network = inputs.network_to_roll_out
    times = inputs.timetable(network)
    frequencies = frequencies_of_events(network, inputs.lines)
    options = Options(
        _copies_lines(network, frequencies, settings),
        settings.rollout_whole_trips,
        settings.rollout_discard_unused_change_edges,
    )
    headways = _headways(inputs, network, settings)

    rollout = roll_out(network, times, frequencies, headways, window, options)

    if "drive" not in rollout.activities.kinds:
        raise _window_error(dataset, window, "is too short for any trip")
    _warn_of_lost_lines(np.setdiff1d(inputs.lines["line-id"], rollout.lines), window)
    if rollout.widened:
        log.warning(
            "%d activities last longer than their upper bounds between the later runs of their "
            "lines, and get their duration as upper bound. %s avoids this.",
            *(rollout.widened, AS_MULTIPLICITY),
        )
    if settings.rollout_for_nonperiodic_timetabling:
        rollout = rollout.in_its_order()
        files = _for_timetabling(inputs, rollout)
    else:
        files = dict(zip(outputs(dataset), _expanded(rollout), strict=True))
    write_files(files)
    say(
        f"{len(rollout.events):,} events and {len(rollout.activities):,} activities {_span(window)}"
    )
    say_written(files)


def outputs(dataset: Dataset) -> list[Path]:
    paths = dataset.paths
    names = (
        paths.default_events_expanded_file,
        paths.default_activities_expanded_file,
        paths.default_timetable_expanded_file,
        paths.default_expanded_end_events_of_trips_file,
    )
    return [dataset.target(name) for name in names]


def window_of(dataset: Dataset) -> Window:
    basis = dataset.settings(Basis)
    window = Window(basis.DM_earliest_time, basis.DM_latest_time, basis.time_units_per_minute)
    if window.latest < window.earliest:
        raise _window_error(dataset, window, "ends before it starts")
    return window


def _expanded(rollout: Rollout) -> Iterable[Content]:
    yield expanded.render_events(rollout)
    yield expanded.render_activities(rollout)
    yield expanded.render_times(rollout)
    yield expanded.render_end_events(rollout)


def _for_timetabling(inputs: PeriodicInputs, rollout: Rollout) -> dict[Path, Content]:
    events = inputs.dataset.target(inputs.paths.default_events_for_nonperiodic_timetabling_file)
    activities = inputs.dataset.target(
        inputs.paths.default_activities_for_nonperiodic_timetabling_file
    )
    return {
        events: expanded.render_events(rollout),
        activities: expanded.render_activities(rollout),
    }


def _copies_lines(network: PeriodicNetwork, frequencies: Ints, settings: RolloutSettings) -> bool:
    model, is_copied = settings.ean_model_frequency, has_copies(network, frequencies)
    if model is None:
        return is_copied or "sync" in network.activities.kinds
    if is_copied and model == AS_ATTRIBUTE:
        log.warning(
            "ean_model_frequency is %s, but the periodic network has copies of its lines. "
            "It is rolled out with %s.",
            *(AS_ATTRIBUTE, AS_MULTIPLICITY),
        )
    if not is_copied and model == AS_MULTIPLICITY and (frequencies > 1).any():
        log.warning(
            "ean_model_frequency is %s, but the periodic network has each line once, so each runs "
            "once a period. With %s they run at their frequencies.",
            *(AS_MULTIPLICITY, AS_ATTRIBUTE),
        )
    return is_copied or model == AS_MULTIPLICITY


def _headways(inputs: PeriodicInputs, network: PeriodicNetwork, settings: RolloutSettings) -> Ints:
    """For each periodic event, what its copies keep among themselves."""
    model = (settings.ean_model_headway or NO_HEADWAYS).upper()
    if model != NO_HEADWAYS:
        path = inputs.dataset.source(inputs.dataset.paths.default_headways_file)
        if "headway" in network.activities.kinds or os.path.exists(path):  # noqa: PTH110
            return headways_of_events(network, inputs.lines, inputs.legs, inputs.headways)
        log.warning("%s is missing, so there are no headways of the model %s.", place(path), model)
    return np.zeros_like(network.events.ids)


def _warn_of_lost_lines(lines: Ints, window: Window) -> None:
    if len(lines):
        log.warning(
            "The window %s has no trip of %s, so no plan will have one. Widen it with "
            "DM_earliest_time and DM_latest_time.",
            *(_span(window), ", ".join(f"line {line}" for line in lines)),
        )


def _window_error(dataset: Dataset, window: Window, cause: str) -> InputError:
    entry = dataset.config.get("dm_latest_time") or dataset.config.get("dm_earliest_time")
    return InputError(
        f"{f'{entry.origin}: ' if entry else ''}the window {_span(window)} {cause}. "
        "Widen it with DM_earliest_time and DM_latest_time, in seconds after midnight."
    )


def _span(window: Window) -> str:
    return f"from {format_clock(window.earliest)} to {format_clock(window.latest)}"
