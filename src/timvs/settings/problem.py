"""The settings that turn a dataset into an instance."""

import math
from dataclasses import dataclass
from fractions import Fraction

from timvs.settings.kinds import FLAG, TEXT, choice, ids, integer, number, optional, or_off
from timvs.settings.section import SettingsSection, setting
from timvs.support import limits

_FEWEST_VEHICLES = ("TTVS1", "MDM1", "MDM2")
_LEAST_COST = (
    *("TTVS2", "ASSIGNMENT_MODEL", "TRANSPORTATION_MODEL", "NETWORK_FLOW_MODEL"),
    *("CANAL_MODEL", "LINE_BASED", "SIMPLE", "IP", "SINGLE_COMMODITY_MODEL"),
)
_MODEL = choice(*_FEWEST_VEHICLES, *_LEAST_COST)
_SECONDS = integer(0, limits.SECONDS)
_COST = number(0, limits.COST)
_PRICE = number(0, 10**6)
_LINTIM_COST_PER_HOUR = 25.0


@dataclass(frozen=True)
class VehicleSettings(SettingsSection):
    """Vehicles, links and prices."""

    vs_model: str = setting(
        "TTVS2", _MODEL, "TTVS1, MDM1 and MDM2 minimise vehicles; TTVS2 and the others, cost"
    )
    tim_vs_model: str | None = setting(None, optional(_MODEL), "overrides vs_model")
    vs_vehicle_costs: float = setting(100000.0, _COST, "the cost of a vehicle")
    tim_vs_cost_model: str = setting(
        "thesis", choice("thesis", "lintim"), "lintim sets the prices of LinTim's vs_empty_cost"
    )
    vs_cost_factor: float | None = setting(
        None, optional(_PRICE), "the cost of a second of empty running; else as below, or 1"
    )
    vs_eval_cost_factor_empty_trips_duration: float | None = setting(
        None, optional(number(0, 10**9)), "the cost of an hour of empty running; lintim: 25"
    )
    vs_eval_cost_factor_empty_trips_length: float = setting(
        1.5, _PRICE, "the cost of a kilometre of empty running, in the cost model lintim"
    )
    tim_vs_waiting_cost: float | None = setting(
        None, optional(_PRICE), "the cost of a second's wait between two trips; else 0, or LinTim's"
    )
    tim_vs_length_cost: float | None = setting(
        None, optional(_PRICE), "the cost of a kilometre of empty running; else 0, or LinTim's"
    )
    tim_vs_shift_cost: float = setting(
        0.0, _PRICE, "the cost of a second by which a trip's departure moves"
    )
    tim_vs_running_cost: float = setting(
        0.0, _PRICE, "the cost of a second from a trip's departure to its arrival"
    )
    tim_vs_line_change_cost: float = setting(
        0.0, _COST, "the cost of a link between trips of different lines"
    )
    vs_min_distance: int = setting(0, _SECONDS, "the least seconds between trips, driving aside")
    vs_max_distance: int = setting(86400, _SECONDS, "the most seconds between trips, driving aside")
    vs_turn_over_time: float = setting(
        0.0, number(0, 10**8), "as vs_min_distance, in time units; the larger one holds"
    )
    vs_vehicle_speed_level: str | None = setting(
        None,
        optional(choice("fast", "average", "slow")),
        "empty runs are fast, average or slow; if set, vs_turn_over_time is in seconds",
    )
    vs_depot_index: tuple[int, ...] = setting(
        (), ids(), "the stop where vehicles start and end, or several, as in [2,4]"
    )
    vs_vehicle_number_upper_bound: int | None = setting(
        None, optional(or_off(integer())), "the most vehicles of each depot of vs_depot_index"
    )
    vs_number_vehicles: int = setting(100000, integer(), "the most vehicles, of all fleets")
    gen_conversion_length: float = setting(1.0, _PRICE, "kilometres in a unit of an edge's length")
    gen_conversion_coordinates: float = setting(1.0, _PRICE, "kilometres in a unit of coordinates")
    gen_vehicle_speed: float | None = setting(
        None, optional(number()), "km/h between a depot of filename_depot_file and its nearest stop"
    )
    tim_vs_all_compatibilities: bool = setting(
        True, FLAG, "false links only trips that meet at one stop"
    )
    tim_vs_given_compatibilities: bool = setting(
        False, FLAG, "take the links from the compatibilities file"
    )
    tim_vs_schedule_format: str = setting(
        "auto",
        choice("auto", "lintim", "thesis"),
        "auto: thesis if activities have no upper bounds",
    )

    @property
    def counts_vehicles(self) -> bool:
        """Whether the model is TTVS1."""
        return (self.tim_vs_model or self.vs_model) in _FEWEST_VEHICLES

    @property
    def cost_per_second(self) -> float:
        if self.vs_cost_factor is not None:
            return self.vs_cost_factor
        is_lintims = self._is_lintims or self.vs_eval_cost_factor_empty_trips_duration is not None
        return self._lintims_cost_per_second if is_lintims else 1.0

    @property
    def waiting_cost(self) -> float:
        if self.tim_vs_waiting_cost is not None:
            return self.tim_vs_waiting_cost
        return self._lintims_cost_per_second if self._is_lintims else 0.0

    @property
    def cost_per_kilometre(self) -> float:
        if self.tim_vs_length_cost is not None:
            return self.tim_vs_length_cost
        return self.vs_eval_cost_factor_empty_trips_length if self._is_lintims else 0.0

    def least_wait(self, time_units_per_minute: int) -> int:
        """Seconds between two trips. Only those versions of LinTim set a speed level that take
        the turn-over time in seconds.
        """
        unit = 1 if self.vs_vehicle_speed_level else Fraction(60, time_units_per_minute)
        return max(self.vs_min_distance, math.ceil(Fraction(str(self.vs_turn_over_time)) * unit))

    @property
    def _is_lintims(self) -> bool:
        return self.tim_vs_cost_model == "lintim"

    @property
    def _lintims_cost_per_second(self) -> float:
        per_hour = self.vs_eval_cost_factor_empty_trips_duration
        return (_LINTIM_COST_PER_HOUR if per_hour is None else per_hour) / 3600


@dataclass(frozen=True)
class GuardSettings(SettingsSection):
    """Guards, which keep a plan close to the input timetable; -1 or false is off."""

    tim_vs_keep_window: bool = setting(
        True, FLAG, "events stay between DM_earliest_time and DM_latest_time"
    )
    tim_vs_max_shift: int | None = setting(300, or_off(_SECONDS), "seconds that an event may move")
    tim_vs_spacing_tolerance: int | None = setting(
        120, or_off(_SECONDS), "seconds that the gap between a line's successive trips may change"
    )
    tim_vs_keep_headways: bool = setting(True, FLAG, "headways that the input meets stay met")
    tim_vs_shift_step: int | None = setting(
        1, or_off(_SECONDS), "events move by multiples of so many seconds"
    )
    tim_vs_fixed_lines: str | None = setting(
        None, optional(TEXT), "the lines, separated by commas, whose trips do not move"
    )
