"""From a dataset's OD file and settings to the meter of journey time."""

import logging
import math
from pathlib import Path

from timvs.algorithms.journey_meter import JourneyMeter, routing_seconds
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.kernels.tuning import TUNING
from timvs.lintim.lines import read_demand
from timvs.lintim.text import reading
from timvs.problem.journeys import Journeys, Pairs, TransferSettings
from timvs.problem.network import UNKNOWN_STOP
from timvs.settings.basis import Basis
from timvs.settings.periodic import ChangeSettings
from timvs.settings.run import RunSettings
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

_ALLOWED_SECONDS = 5
_ALLOWED_SHARE = 0.1
_SECONDS_PER_BYTE = 1e-7


def read_meter(inputs: Inputs) -> JourneyMeter | None:
    journeys = read_journeys(inputs)
    return None if journeys is None else JourneyMeter.of(journeys)


def read_journeys(inputs: Inputs) -> Journeys | None:
    """None where there is no figure to state. If the user could expect one, a warning says why."""
    if not _od_file(inputs).exists() or not _has_stops(inputs):
        return None
    try:
        return _journeys(inputs, allowed_routing_seconds(inputs.dataset))
    except InputError as error:
        log.warning("Journey time is not stated. %s", error)
        return None


def require_meter(inputs: Inputs) -> JourneyMeter | None:
    """The meter for tim_vs_journey_slack, however long it takes. None if nobody is served."""
    way_out = "tim_vs_journey_slack needs it; -1 turns that limit off."
    if not _has_stops(inputs):
        events = inputs.dataset.source(inputs.dataset.paths.default_events_expanded_file)
        raise InputError(f"{place(events)} has no column with the events' stops. {way_out}")
    if not _od_file(inputs).exists():
        raise InputError(f"{place(_od_file(inputs))}, the demand, is missing. {way_out}")
    if (meter := JourneyMeter.of(_journeys(inputs, math.inf))) is None:
        log.warning(
            "tim_vs_journey_slack limits nothing: the trips serve no passenger of %s.",
            place(_od_file(inputs)),
        )
    return meter


def _journeys(inputs: Inputs, allowed_seconds: float) -> Journeys:
    path = _od_file(inputs)
    with reading(path):
        seconds = _SECONDS_PER_BYTE * path.stat().st_size
    check_routing_time(path, seconds, allowed_seconds)
    has_stops_file = inputs.dataset.source(inputs.dataset.paths.default_stops_file).exists()
    demand = read_demand(path, inputs.stops if has_stops_file else None)
    pairs = Pairs(demand.origin, demand.destination, demand.passengers)
    journeys = Journeys.of(inputs.network, inputs.trips, pairs, _transfer_settings(inputs))
    routing = TUNING.least_routings * routing_seconds(journeys)
    check_routing_time(path, seconds + routing, allowed_seconds)
    return journeys


def allowed_routing_seconds(dataset: Dataset) -> float:
    """For a journey time that is only stated, and limits nothing."""
    limit = dataset.settings(RunSettings).tim_vs_time_limit or 0
    return max(_ALLOWED_SECONDS, _ALLOWED_SHARE * limit)


def check_routing_time(path: Path, seconds: float, allowed: float) -> None:
    if seconds > allowed:
        raise InputError(
            f"{place(path)}: routing its passengers would take {seconds:.0f} s or more. Give a "
            "tim_vs_time_limit of over ten times as much, or set tim_vs_journey_slack."
        )


def _transfer_settings(inputs: Inputs) -> TransferSettings:
    settings = inputs.dataset.settings(ChangeSettings)
    per_minute = inputs.dataset.settings(Basis).time_units_per_minute
    change = settings.ean_default_minimal_change_time
    return TransferSettings(
        # With no time at all, two drives of no duration could each lead to the other.
        change_time=max(180.0 if change is None else change * 60 / per_minute, 1.0),
        change_penalty=settings.ean_change_penalty * 60 / per_minute,
        period=(settings.period_length or 60 * per_minute) * 60 / per_minute,
    )


def _od_file(inputs: Inputs) -> Path:
    return inputs.dataset.source(inputs.dataset.paths.default_od_file)


def _has_stops(inputs: Inputs) -> bool:
    return bool((inputs.network.events.stops != UNKNOWN_STOP).any())
