"""The settings that a plan for several dates cannot honour, which are refused by name."""

from timvs.dataset.inputs import Inputs
from timvs.settings.goal import PlanningSettings
from timvs.settings.run import RunSettings

_FOR_SEVERAL_DATES = ("search", "alternate", "sequential")


def check_several_dates(inputs: Inputs, *, is_front: bool = False) -> None:
    """Raise if the dataset has day types, and asks for what only a single day can have.

    A front is searched, whichever of the heuristics the settings name.
    """
    if not inputs.day_types:
        return
    planning, refuse = inputs.dataset.settings(PlanningSettings), inputs.refuse_several_dates
    solver, name = inputs.dataset.settings(RunSettings).tim_vs_solver, planning.tim_vs_algorithm
    name = "search" if is_front and name != "exact" else name
    if name not in _FOR_SEVERAL_DATES:
        refuse(f"tim_vs_algorithm={name}", "Use search")
    if name == "alternate" and planning.tim_vs_start == "SCHEDULE":
        refuse("tim_vs_start=SCHEDULE", "Choose another start")
    if name != "search":
        return
    if solver != "auto":
        refuse(f"The search with tim_vs_solver={solver}")
    for key in ("tim_vs_budget", "tim_vs_weight"):
        if getattr(planning, key) is not None:
            refuse(key, "Limit the fleet with vs_number_vehicles")
    if planning.tim_vs_journey_slack is not None:
        refuse("tim_vs_journey_slack")
