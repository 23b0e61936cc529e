"""The settings that choose the algorithm and its goal."""

from dataclasses import dataclass

from timvs.settings.kinds import FLAG, choice, integer, number, optional, or_off
from timvs.settings.section import SettingsSection, setting
from timvs.support.errors import InputError


@dataclass(frozen=True)
class PlanningSettings(SettingsSection):
    """Algorithm and goal."""

    tim_vs_algorithm: str = setting(
        "search",
        choice("search", "exact", "alternate", "sequential", "generic"),
        "search, exact, alternate, sequential or generic",
    )
    tim_vs_travel_slack: float | None = setting(
        0.0, or_off(number(0, 1e9)), "percent by which travel time may exceed the input's"
    )
    tim_vs_journey_slack: float | None = setting(
        None, or_off(number(0, 1e9)), "percent by which journey time may exceed the input's"
    )
    tim_vs_budget: float | None = setting(
        None, optional(or_off(number())), "least travel time within so many vehicles or such a cost"
    )
    tim_vs_weight: float | None = setting(
        None, optional(or_off(number(0, 1e15))), "least travel time + weight × vehicles or cost"
    )
    tim_vs_start: str = setting(
        "INPUT",
        choice("INPUT", "IS1", "IS2", "IS3", "SCHEDULE"),
        "where alternate begins: INPUT, IS1, IS2, IS3 or SCHEDULE",
    )
    tim_vs_max_iterations: int = setting(100, integer(1), "the most rounds of an alternation")
    tim_vs_generic_start: str = setting(
        "pi", choice("pi", "z"), "pi is Algorithm 5, z is Algorithm 6"
    )
    tim_vs_pareto_points: int = setting(
        12, integer(2, 1000), "the most points that search writes of a front of costs"
    )
    tim_vs_duties: bool = setting(
        False, FLAG, "plan drivers' duties together with the timetable and the vehicles"
    )

    def __post_init__(self) -> None:
        if self.tim_vs_budget is not None and self.tim_vs_weight is not None:
            raise InputError("tim_vs_budget and tim_vs_weight exclude each other. Unset one.")
