"""The key of a run: a digest of its settings, its input files and the version of timvs."""

import hashlib
import re
from collections.abc import Mapping

from timvs.batch.parcel import Parcel
from timvs.batch.results_file import result_row
from timvs.dataset.folder import Dataset
from timvs.settings.catalogue import PLAN_SECTIONS

KEY_LENGTH = 12
_SAYS_NOTHING_OF_THE_PLAN = re.compile(r"tim_vs_preset|filename_.*|.*_(file|dir)")

# What version 1.0.0 has made its keys of, in order.
_FIRST_VERSION = "1.0.0"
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
# The later settings that change a plan by themselves. The others need one of these, or a file.
_CHANGES_THE_PLAN = re.compile(r"tim_vs_.*|vs_vehicle_.*")
# The demand only adds a figure, and a start's fleets count only beside several fleets.
_CHANGE_NO_PLAN = ("default_od_file", "tim_vs_vehicle_fleets_file")


def key_of_run(dataset: Dataset, parcel: Parcel) -> str:
    return _key(_texts(dataset), parcel.digests)


def first_key_of_run(dataset: Dataset, parcel: Parcel) -> str | None:
    """The key that version 1.0.0 gave the run, unless it asks for something that came later.

    A file that came later needs no test: its digest makes the key one that was never given.
    """
    texts, names = _texts(dataset), _FIRST_COLUMNS.split()
    for section in PLAN_SECTIONS:
        for name, default in section().texts().items():
            is_later = name not in names and _CHANGES_THE_PLAN.fullmatch(name)
            if is_later and texts.get(name, default) != default:
                return None
    digests = {k: v for k, v in parcel.digests.items() if k not in _CHANGE_NO_PLAN}
    return _key({name: texts[name] for name in names} | {"version": _FIRST_VERSION}, digests)


def _texts(dataset: Dataset) -> dict[str, str]:
    row = result_row(dataset, {})
    return {k: v for k, v in row.items() if not _SAYS_NOTHING_OF_THE_PLAN.fullmatch(k)}


def _key(texts: Mapping[str, str], digests: Mapping[str, str]) -> str:
    of_files = hashlib.sha256(repr(digests).encode()).hexdigest()
    return hashlib.sha256(ascii((texts, of_files)).encode()).hexdigest()[:KEY_LENGTH]
