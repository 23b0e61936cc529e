"""From a dataset's files and settings to the periodic problem with vehicles.

Each setting that would change its meaning is honoured here, or refused by name.
"""

import logging
import math
import os
from fractions import Fraction
from pathlib import Path
from typing import NoReturn

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from timvs.dataset.fleet_list import fleet_files
from timvs.dataset.folder import Dataset
from timvs.dataset.guards import fixed_lines
from timvs.dataset.infrastructure import Infrastructure
from timvs.dataset.journeys import allowed_routing_seconds, check_routing_time
from timvs.dataset.periodic_inputs import PeriodicInputs
from timvs.dataset.periodic_plan import input_timetable_file
from timvs.dataset.state import with_record
from timvs.lintim.line_events import frequencies_of_events
from timvs.lintim.lines import read_demand
from timvs.lintim.names import Names
from timvs.lintim.periodic import read_periodic_timetable
from timvs.prepare.frequencies import has_copies
from timvs.problem.periodic.demand import Demand
from timvs.problem.periodic.instance import PeriodicInstance, PeriodicPrices, Turns
from timvs.problem.trips import Trips, on_board
from timvs.settings.goal import PlanningSettings
from timvs.settings.periodic import (
    AS_ATTRIBUTE,
    AS_MULTIPLICITY,
    ChangeSettings,
    CirculationSettings,
    TimetableSettings,
)
from timvs.settings.problem import GuardSettings, VehicleSettings
from timvs.support.arrays import Mask
from timvs.support.errors import InputError, NoPlanError, place

log = logging.getLogger(__name__)

_MOST_TRIPS = 5000
"""The turns are tables with an entry for each pair of trips."""
_ROUTING_SECONDS = 4e-8
"""To route the input and the result, for each destination and each event or activity."""
_GUARDS_OF_TIM_VS = ("tim_vs_max_shift", "tim_vs_spacing_tolerance")


def read_periodic_instance(dataset: Dataset) -> PeriodicInstance:
    """Its input is the timetable that is there, or the one that tim-vs-periodic has replaced."""
    inputs, vehicles = PeriodicInputs(dataset), dataset.settings(VehicleSettings)
    inputs.check_models()
    unit = Fraction(60, inputs.basis.time_units_per_minute)
    _check_fleet(dataset, vehicles)
    _check_guards(dataset, unit)
    network, trips = inputs.network, _trips(inputs)
    _check_frequencies(inputs)
    fixed, path = inputs.fixed_times(network), input_timetable_file(dataset)
    times = read_periodic_timetable(path, network, fixed) % network.period if path else None
    shift = dataset.settings(CirculationSettings).tim_vs_periodic_max_shift
    limits = vehicles.vs_number_vehicles, vehicles.vs_vehicle_number_upper_bound
    return PeriodicInstance(
        network,
        trips,
        _turns(inputs, trips, unit),
        PeriodicPrices(
            vehicles.vs_vehicle_costs,
            running=vehicles.tim_vs_running_cost * float(unit),
            waiting=vehicles.waiting_cost * float(unit),
        ),
        vehicles.counts_vehicles,
        seconds_per_unit=float(unit),
        input_times=times,
        fixed_times=fixed,
        fixed_lines=fixed_lines(dataset, Names(), trips.line),
        max_shift=None if shift is None else shift // unit,
        vehicle_limit=min(limit for limit in limits if limit is not None),
        demand=_demand(inputs),
        change_penalty=dataset.settings(ChangeSettings).ean_change_penalty,
    )


def _trips(inputs: PeriodicInputs) -> Trips:
    network, path = inputs.network, place(inputs.activities_file)
    rides, trips = network.activities[on_board(network.activities)], network.trips()
    on_trips = [event for events in network.trip_events for event in events]
    if len(cycle := rides[~np.isin(rides.tail, on_trips)]):
        raise InputError(
            f"{path}: the {cycle.kinds[0]} {cycle.ids[0]} lies on a cycle of drives and waits, so "
            "its trip has no beginning. Make one of the cycle's waits a turnaround."
        )
    if not len(trips):
        raise InputError(f"{path}: no activity is a drive, so there are no trips for vehicles.")
    if len(trips) > _MOST_TRIPS:
        raise InputError(
            f"{path}: {len(trips):,} trips a period are over the limit of {_MOST_TRIPS:,}. "
            "Plan parts of the network, or take a shorter period."
        )
    return trips


def _turns(inputs: PeriodicInputs, trips: Trips, unit: Fraction) -> Turns:
    vehicles = inputs.dataset.settings(VehicleSettings)
    stops = np.union1d(trips.first_stop, trips.last_stop)
    distances = Infrastructure(inputs.dataset).among(stops, trips, lambda *_: None)
    pairs = np.ix_(stops.searchsorted(trips.last_stop), stops.searchsorted(trips.first_stop))
    cost = distances.priced(vehicles.cost_per_second, vehicles.cost_per_kilometre)[pairs]
    if not vehicles.tim_vs_all_compatibilities:
        cost[trips.last_stop[:, None] != trips.first_stop] = np.inf
    _check_circulations_exist(trips, np.isfinite(cost))

    empty = np.where(np.isfinite(cost), distances.seconds[pairs], 0).astype(np.int64)
    least_wait = vehicles.least_wait(inputs.basis.time_units_per_minute)
    lower = -(-(empty + least_wait) * unit.denominator // unit.numerator)
    waits = lower * float(unit) - empty
    longest = math.ceil(waits.max() + (inputs.period - 1) * unit)
    if vehicles.vs_max_distance < longest:
        cause = f"a turn may wait for most of a period. Set it to {longest} or more"
        _refuse(inputs.dataset, "vs_max_distance", cause)
    cost += vehicles.tim_vs_line_change_cost * (trips.line[:, None] != trips.line)
    return Turns(empty, lower, cost + vehicles.waiting_cost * waits)


def _check_circulations_exist(trips: Trips, has_link: Mask) -> None:
    following = maximum_bipartite_matching(csr_array(has_link), perm_type="column")
    if len(stranded := trips[following < 0]):
        raise NoPlanError(
            f"no circulations exist: more trips end at or near stop {stranded.last_stop[0]}, such "
            f"as one of line {stranded.line[0]}, than can be reached from there. Add edges or "
            "distances for the way back, or allow empty runs with tim_vs_all_compatibilities."
        )


def _demand(inputs: PeriodicInputs) -> Demand | None:
    """Only the limit on journey time needs it. Otherwise a faulty file costs just that figure."""
    dataset = inputs.dataset
    path = dataset.source(dataset.paths.default_od_file)
    is_needed = dataset.settings(PlanningSettings).tim_vs_journey_slack is not None
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on overlong names)
        if is_needed:
            raise InputError(
                f"{place(path)}, the demand, is missing. tim_vs_journey_slack needs it; -1 turns "
                "that limit off."
            )
        return None
    try:
        has_stops = dataset.source(dataset.paths.default_stops_file).exists()
        demand = read_demand(path, inputs.stops if has_stops else None)
        if not is_needed:
            _check_routing_time(inputs, demand, path)
        return demand
    except InputError as error:
        if is_needed:
            raise
        log.warning("Journey time is not stated. %s", error)
        return None


def _check_routing_time(inputs: PeriodicInputs, demand: Demand, path: Path) -> None:
    size = len(inputs.network.activities) + len(inputs.network.events)
    seconds = _ROUTING_SECONDS * size * len(np.unique(demand.destination))
    check_routing_time(path, seconds, allowed_routing_seconds(inputs.dataset))


def _check_frequencies(inputs: PeriodicInputs) -> None:
    """Refuse a network that the rollout would give more trips a period than it has."""
    dataset, network = inputs.dataset, inputs.network
    model = with_record(dataset, TimetableSettings).ean_model_frequency
    is_copied = (network.events.repetition > 1).any()
    if is_copied or model == AS_MULTIPLICITY or (not model and "sync" in network.activities.kinds):
        return
    if model is None and not dataset.source(dataset.paths.default_lines_file).exists():
        return
    frequencies = frequencies_of_events(network, inputs.lines)
    if (frequencies > 1).any() and not has_copies(network, frequencies):
        line = network.events.line[frequencies.argmax()]
        raise InputError(
            f"{place(inputs.activities_file)}: line {line} runs {frequencies.max()} times a period "
            f"but is there once, as with ean_model_frequency = {AS_ATTRIBUTE}. A periodic plan "
            "needs each run. Build the network anew with tim-vs-ean "
            f"ean_construction_target_model_frequency={AS_MULTIPLICITY}."
        )


def _check_fleet(dataset: Dataset, vehicles: VehicleSettings) -> None:
    if dataset.settings(PlanningSettings).tim_vs_duties:
        _refuse(dataset, "tim_vs_duties", "a duty needs a day. Roll it out, and plan with tim-vs")
    for setting, path in fleet_files(dataset).items():
        raise InputError(
            f"{place(path)}: a periodic plan has one fleet and no depots, so {setting} cannot be "
            f"honoured. Give {setting}= to plan without it; tim-vs heeds it after the rollout."
        )
    if len(vehicles.vs_depot_index) > 1:
        _refuse(dataset, "vs_depot_index", "it has one fleet. Give -1; tim-vs heeds the depots")
    if vehicles.vs_depot_index:
        log.warning(
            "No period has runs from or to the depot of vs_depot_index, so the cost leaves them "
            "out. tim-vs counts them after the rollout."
        )
    if vehicles.tim_vs_given_compatibilities:
        cause = "those link the trips of a rollout. Set it to false"
        _refuse(dataset, "tim_vs_given_compatibilities", cause)
    if vehicles.tim_vs_shift_cost:
        cause = (
            "shifts have no price there. Set it to 0, and limit them by tim_vs_periodic_max_shift"
        )
        _refuse(dataset, "tim_vs_shift_cost", cause)


def _check_guards(dataset: Dataset, unit: Fraction) -> None:
    step = dataset.settings(GuardSettings).tim_vs_shift_step
    if step and step > 1 and unit % step:
        _refuse(dataset, "tim_vs_shift_step", "its events move by whole time units. Set it to 1")
    for key in _GUARDS_OF_TIM_VS:
        if key in dataset.config and getattr(dataset.settings(GuardSettings), key) is not None:
            log.warning(
                "%s guards only tim-vs. A periodic plan keeps every activity, and its events move "
                "freely unless tim_vs_periodic_max_shift is set.",
                key,
            )


def _refuse(dataset: Dataset, key: str, cause: str) -> NoReturn:
    origin = f"{dataset.config[key].origin}: " if key in dataset.config else ""
    raise InputError(f"{origin}a periodic plan cannot honour {key}: {cause}.")
