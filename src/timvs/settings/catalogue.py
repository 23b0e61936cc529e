"""All settings, and the check that a name is one of them."""

import difflib
from collections.abc import Iterable

from timvs.settings.basis import Basis
from timvs.settings.batch import BatchSettings
from timvs.settings.duties import DutySettings
from timvs.settings.goal import PlanningSettings
from timvs.settings.gtfs import FeedSettings
from timvs.settings.paths import Paths
from timvs.settings.periodic import ChangeSettings, CirculationSettings, PreparationSettings
from timvs.settings.problem import GuardSettings, VehicleSettings
from timvs.settings.run import RunSettings
from timvs.settings.section import Entry, SettingsSection
from timvs.support.errors import InputError

PLAN_SECTIONS: tuple[type[SettingsSection], ...] = (
    PlanningSettings,
    GuardSettings,
    VehicleSettings,
    RunSettings,
    Basis,
    Paths,
)
"""The sections that a run of `tim-vs` needs."""

SAVED_SECTIONS: tuple[type[SettingsSection], ...] = (*PLAN_SECTIONS, ChangeSettings, DutySettings)
"""Those, and those for journey time and for duties, whose faults need not stop every run."""

SECTIONS: tuple[type[SettingsSection], ...] = (
    *PLAN_SECTIONS,
    DutySettings,
    FeedSettings,
    PreparationSettings,
    CirculationSettings,
    BatchSettings,
)
NAMES = {item.name.lower(): item.name for section in SECTIONS for item in section.declarations()}
_ALIASES = {"vs_vehicle_cost": "vs_vehicle_costs"}


def by_key(entries: Iterable[Entry]) -> dict[str, Entry]:
    """The last entry of each key. LinTim's keys pass; an unknown one of ours is an error."""
    config = {}
    for entry in entries:
        key = entry.key.lower()
        if key.replace("-", "_").startswith("tim_vs_") and key not in NAMES:
            raise InputError(
                f"{entry.origin}: {entry.key} is not a setting. Did you mean {nearest(key)}? "
                "tim-vs-help lists them all."
            )
        config[_ALIASES.get(key, key)] = entry
    return config


def nearest(key: str) -> str:
    return NAMES[difflib.get_close_matches(key[:100], NAMES, n=1, cutoff=0)[0]]
