"""The settings that turn a dataset into an instance."""

from dataclasses import dataclass

from timvs.settings.kinds import FLAG, TEXT, choice, integer, number, optional, or_off
from timvs.settings.section import Section, setting
from timvs.support import limits

_FEWEST_VEHICLES = ("TTVS1", "MDM1", "MDM2")
_LEAST_COST = (
    *("TTVS2", "ASSIGNMENT_MODEL", "TRANSPORTATION_MODEL", "NETWORK_FLOW_MODEL"),
    *("CANAL_MODEL", "LINE_BASED", "SIMPLE", "IP"),
)
_MODEL = choice(*_FEWEST_VEHICLES, *_LEAST_COST)
_SECONDS = integer(0, limits.SECONDS)
_COST = number(0, limits.COST)


@dataclass(frozen=True)
class VehicleSettings(Section):
    """Vehicles and links."""

    vs_model: str = setting(
        "TTVS2", _MODEL, "TTVS1, MDM1 and MDM2 minimise vehicles; TTVS2 and the others, cost"
    )
    tim_vs_model: str | None = setting(None, optional(_MODEL), "overrides vs_model")
    vs_vehicle_costs: float = setting(100000.0, _COST, "the cost of a vehicle")
    vs_cost_factor: float | None = setting(
        None,
        optional(number(0, 10**6)),
        "the cost of a second of empty running; else as below, or 1",
    )
    vs_eval_cost_factor_empty_trips_duration: float | None = setting(
        None, optional(number(0, 10**9)), "the cost of an hour of empty running"
    )
    tim_vs_shift_cost: float = setting(
        0.0, number(0, 10**6), "the cost of a second by which a trip's departure moves"
    )
    tim_vs_line_change_cost: float = setting(
        0.0, _COST, "the cost of a link between trips of different lines"
    )
    vs_min_distance: int = setting(0, _SECONDS, "the least seconds between trips, driving aside")
    vs_max_distance: int = setting(86400, _SECONDS, "the most seconds between trips, driving aside")
    vs_turn_over_time: float = setting(
        0.0, number(0, 10**8), "as vs_min_distance, in time units; the larger one holds"
    )
    vs_depot_index: int | None = setting(
        None, or_off(integer(-1)), "the stop where vehicles start and end"
    )
    vs_number_vehicles: int = setting(100000, integer(), "the most vehicles")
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
        per_hour = self.vs_eval_cost_factor_empty_trips_duration
        return 1.0 if per_hour is None else per_hour / 3600


@dataclass(frozen=True)
class GuardSettings(Section):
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
