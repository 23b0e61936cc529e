"""The key of a run: a digest of its settings, its input files and the version of timvs."""

import hashlib
import re
from collections.abc import Iterator, Mapping

from timvs.batch.packed_run import PackedFiles
from timvs.batch.results_file import result_row
from timvs.dataset.folder import Dataset
from timvs.dataset.periodic_runs import wants_periodic
from timvs.settings.catalogue import SAVED_SECTIONS

KEY_LENGTH = 12
_SAYS_NOTHING_OF_THE_PLAN = re.compile(r"tim_vs_preset|filename_.*|.*_(file|dir)")

# The two releases that called themselves 1.0.0 made their keys of these columns, in this order.
_EARLIER_VERSION = "1.0.0"
_FIRST_COLUMNS = """
    dataset tim_vs_status reason tim_vs_feasible tim_vs_travel_time tim_vs_vehicles tim_vs_cost
    tim_vs_input_travel_time tim_vs_input_vehicles tim_vs_input_cost tim_vs_runtime tim_vs_bound
    version tim_vs_algorithm tim_vs_travel_slack tim_vs_budget tim_vs_weight tim_vs_start
    tim_vs_max_iterations tim_vs_generic_start tim_vs_pareto_points tim_vs_keep_window
    tim_vs_max_shift tim_vs_spacing_tolerance tim_vs_keep_headways vs_model tim_vs_model
    vs_vehicle_costs vs_cost_factor vs_eval_cost_factor_empty_trips_duration vs_min_distance
    vs_max_distance vs_turn_over_time vs_depot_index vs_number_vehicles tim_vs_all_compatibilities
    tim_vs_given_compatibilities tim_vs_schedule_format tim_vs_solver tim_vs_time_limit tim_vs_seed
    tim_vs_threads ptn_is_undirected time_units_per_minute DM_earliest_time DM_latest_time
    tim_vs_default_upper_bound
"""
_SECOND_COLUMNS = """
    dataset tim_vs_status reason tim_vs_feasible tim_vs_travel_time tim_vs_vehicles tim_vs_cost
    tim_vs_input_travel_time tim_vs_input_vehicles tim_vs_input_cost tim_vs_runtime tim_vs_bound
    tim_vs_journey_time tim_vs_input_journey_time version tim_vs_algorithm tim_vs_travel_slack
    tim_vs_journey_slack tim_vs_budget tim_vs_weight tim_vs_start tim_vs_max_iterations
    tim_vs_generic_start tim_vs_pareto_points tim_vs_keep_window tim_vs_max_shift
    tim_vs_spacing_tolerance tim_vs_keep_headways tim_vs_shift_step tim_vs_fixed_lines vs_model
    tim_vs_model vs_vehicle_costs tim_vs_cost_model vs_cost_factor
    vs_eval_cost_factor_empty_trips_duration vs_eval_cost_factor_empty_trips_length
    tim_vs_waiting_cost tim_vs_length_cost tim_vs_shift_cost tim_vs_line_change_cost vs_min_distance
    vs_max_distance vs_turn_over_time vs_vehicle_speed_level vs_depot_index
    vs_vehicle_number_upper_bound vs_number_vehicles gen_conversion_length
    gen_conversion_coordinates gen_vehicle_speed tim_vs_all_compatibilities
    tim_vs_given_compatibilities tim_vs_schedule_format tim_vs_solver tim_vs_time_limit tim_vs_seed
    tim_vs_threads ptn_is_undirected time_units_per_minute DM_earliest_time DM_latest_time
    tim_respect_fixed_times tim_vs_default_upper_bound period_length ean_default_minimal_change_time
    ean_change_penalty
"""
# Each release's columns, and the files that it did not read though they change no plan: the demand
# only adds a figure, and a start's fleets count only beside several fleets.
_EARLIER_RELEASES = (
    (_SECOND_COLUMNS.split(), ()),
    (_FIRST_COLUMNS.split(), ("default_od_file", "tim_vs_vehicle_fleets_file")),
)
# The later settings that change a plan by themselves. The others need one of these, or a file.
_CHANGES_THE_PLAN = re.compile(r"tim_vs_.*|vs_vehicle_.*")


def keys_of_run(dataset: Dataset, packed: PackedFiles) -> Iterator[str]:
    """The run's key, and then those that earlier releases gave it.

    A release gave it none if it asks for a setting that came later. A file that came later needs
    no test: its digest makes the key one that was never given.
    """
    texts = _texts(dataset)
    yield _key(texts, packed.digests)
    if wants_periodic(dataset):
        return
    defaults = {k: v for section in SAVED_SECTIONS for k, v in section().texts().items()}
    changed = {name for name, default in defaults.items() if texts.get(name, default) != default}
    for columns, unread_files in _EARLIER_RELEASES:
        if not any(map(_CHANGES_THE_PLAN.fullmatch, changed.difference(columns))):
            digests = {k: v for k, v in packed.digests.items() if k not in unread_files}
            yield _key(
                {k: texts.get(k, "") for k in columns} | {"version": _EARLIER_VERSION}, digests
            )


def _texts(dataset: Dataset) -> dict[str, str]:
    row = result_row(dataset, {})
    return {k: v for k, v in row.items() if not _SAYS_NOTHING_OF_THE_PLAN.fullmatch(k)}


def _key(texts: Mapping[str, str], digests: Mapping[str, str]) -> str:
    of_files = hashlib.sha256(repr(digests).encode()).hexdigest()
    return hashlib.sha256(ascii((texts, of_files)).encode()).hexdigest()[:KEY_LENGTH]
