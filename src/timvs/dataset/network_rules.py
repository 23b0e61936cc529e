"""From a dataset's settings and files to the rules of its periodic network."""

import logging
import os

import numpy as np

from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.lintim.stop_rules import with_change_stations, with_station_limits
from timvs.prepare.rules import Rules, StopRules
from timvs.settings.periodic import AS_MULTIPLICITY, EanSettings
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)


def network_rules(inputs: PeriodicInputs, settings: EanSettings) -> Rules:
    return Rules(
        inputs.period,
        _stop_rules(inputs, settings),
        copies_lines=settings.ean_construction_target_model_frequency == AS_MULTIPLICITY,
        discard_unused_changes=settings.ean_discard_unused_change_activities,
        drive_estimate=settings.ean_model_weight_drive,
        wait_estimate=settings.ean_model_weight_wait,
        change_estimate=settings.ean_model_weight_change,
        change_penalty=settings.ean_change_penalty,
    )


def _stop_rules(inputs: PeriodicInputs, settings: EanSettings) -> StopRules:
    rules, source, paths = _defaults(inputs, settings), inputs.dataset.source, inputs.paths
    if settings.ean_individual_station_limits:
        rules = with_station_limits(rules, source(paths.filename_station_limit_file), inputs.stops)
    if settings.ean_respect_change_stations:
        path = source(paths.filename_change_station_file)
        if os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
            return with_change_stations(rules, path, inputs.stops)
        log.warning(  # Published datasets lack the file.
            "%s is missing, so passengers change at every stop, though "
            "ean_respect_change_stations is true.",
            place(path),
        )
    return rules


def _defaults(inputs: PeriodicInputs, settings: EanSettings) -> StopRules:
    minute, period = inputs.basis.time_units_per_minute, inputs.period

    def given(value: int | None, default: int) -> int:
        return default if value is None else value

    least_wait = given(settings.ean_default_minimal_waiting_time, minute)
    most_wait = given(settings.ean_default_maximal_waiting_time, 3 * minute)
    least_change = given(settings.ean_default_minimal_change_time, 3 * minute)
    most_change = given(settings.ean_default_maximal_change_time, least_change + period - 1)
    _check_order(inputs.dataset, "waiting", least_wait, most_wait)
    _check_order(inputs.dataset, "change", least_change, most_change)
    ids = inputs.stops["stop-id"]
    return StopRules(
        ids,
        np.full(len(ids), least_wait),
        np.full(len(ids), most_wait),
        np.full(len(ids), least_change),
        np.full(len(ids), most_change),
        np.ones(len(ids), dtype=bool),
    )


def _check_order(dataset: Dataset, kind: str, lower: int, upper: int) -> None:
    if lower > upper:
        least, most = (f"ean_default_{end}_{kind}_time" for end in ("minimal", "maximal"))
        entry = dataset.config.get(most) or dataset.config[least]
        raise InputError(
            f"{entry.origin}: {least} = {lower} is above {most} = {upper}. Correct one of them."
        )
