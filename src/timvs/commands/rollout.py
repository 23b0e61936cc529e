"""tim-vs-rollout: the periodic timetable, expanded over the window."""

import logging
import os
from pathlib import Path

import numpy as np

from timvs.commands.console import say, say_written
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import STATE_FILE, PeriodicInputs
from timvs.lintim import expanded
from timvs.lintim.config import read_config
from timvs.lintim.line_events import frequencies_of_events, headways_of_events
from timvs.lintim.periodic import read_periodic_timetable
from timvs.prepare.copies import Window
from timvs.prepare.network import PeriodicNetwork
from timvs.prepare.rollout import Options, roll_out
from timvs.settings.basis import Basis
from timvs.settings.catalogue import by_key
from timvs.settings.periodic import AS_ATTRIBUTE, AS_MULTIPLICITY, NO_HEADWAYS, RolloutSettings
from timvs.support.arrays import Ints
from timvs.support.errors import InputError
from timvs.support.files import write_files
from timvs.support.notation import format_clock

log = logging.getLogger(__name__)

_RECORDED = {"ean_model_frequency", "ean_model_headway"}
_RENDERERS = (
    expanded.render_events,
    expanded.render_activities,
    expanded.render_times,
    expanded.render_end_events,
)


def run(dataset: Dataset) -> None:
    inputs, settings, window = PeriodicInputs(dataset), _settings(dataset), window_of(dataset)
    network = inputs.network
    timetable_file = dataset.source(dataset.paths.default_timetable_periodic_file)
    times = read_periodic_timetable(timetable_file, network)
    frequencies = frequencies_of_events(network, inputs.lines)
    options = Options(
        _copies_lines(network, settings),
        settings.rollout_whole_trips,
        settings.rollout_discard_unused_change_edges,
    )

    rollout = roll_out(network, times, frequencies, _headways(inputs, settings), window, options)

    if "drive" not in rollout.activities.kinds:
        raise _window_error(dataset, window, "is too short for any trip")
    if rollout.widened:
        log.warning(
            "%d activities last longer than their upper bounds between the later runs of their "
            "lines, and get their duration as upper bound. %s avoids this.",
            *(rollout.widened, AS_MULTIPLICITY),
        )
    files = outputs(dataset)
    write_files({path: render(rollout) for path, render in zip(files, _RENDERERS, strict=True)})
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


def _settings(dataset: Dataset) -> RolloutSettings:
    """What the state file records holds over Config.cnf, but not over the command line."""
    path = dataset.source(STATE_FILE)
    state = by_key(read_config(path)) if os.path.exists(path) else {}  # noqa: PTH110
    wanted = _RECORDED - {key.lower() for key in dataset.overrides}
    return RolloutSettings.read({**dataset.config, **{k: state[k] for k in wanted & state.keys()}})


def _copies_lines(network: PeriodicNetwork, settings: RolloutSettings) -> bool:
    has_copies = bool((network.events.repetition > 1).any())
    if has_copies and settings.ean_model_frequency == AS_ATTRIBUTE:
        log.warning(
            "ean_model_frequency is %s, but the periodic network has copies of its lines. "
            "It is rolled out with %s.",
            *(AS_ATTRIBUTE, AS_MULTIPLICITY),
        )
    if settings.ean_model_frequency is None:
        return has_copies or "sync" in network.activities.kinds
    return has_copies or settings.ean_model_frequency == AS_MULTIPLICITY


def _headways(inputs: PeriodicInputs, settings: RolloutSettings) -> Ints:
    """For each periodic event, what its copies keep among themselves."""
    dataset, network, model = inputs.dataset, inputs.network, settings.ean_model_headway
    wanted = "headway" in network.activities.kinds
    if model is not None:  # LinTim's global default names a model even where there are no headways
        has_file = dataset.source(dataset.paths.default_headways_file).exists()
        wanted = model.upper() != NO_HEADWAYS and (wanted or has_file)
    if not wanted:
        return np.zeros_like(network.events.ids)
    return headways_of_events(network, inputs.lines, inputs.legs, inputs.headways)


def _window_error(dataset: Dataset, window: Window, cause: str) -> InputError:
    entry = dataset.config.get("dm_latest_time") or dataset.config.get("dm_earliest_time")
    return InputError(
        f"{f'{entry.origin}: ' if entry else ''}the window {_span(window)} {cause}. "
        "Widen it with DM_earliest_time and DM_latest_time, in seconds after midnight."
    )


def _span(window: Window) -> str:
    return f"from {format_clock(window.earliest)} to {format_clock(window.latest)}"
