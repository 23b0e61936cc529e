"""The settings that describe a dataset, for preparation and planning alike."""

from dataclasses import dataclass

from timvs.settings.kinds import FLAG, integer
from timvs.settings.section import SettingsSection, setting
from timvs.support import limits


@dataclass(frozen=True)
class Basis(SettingsSection):
    """The dataset."""

    ptn_is_undirected: bool = setting(True, FLAG, "edges can be driven both ways")
    time_units_per_minute: int = setting(
        1, integer(1, 60_000), "the unit of edges, periodic files and vs_turn_over_time"
    )
    DM_earliest_time: int = setting(
        28800, integer(0, limits.SECONDS), "the window's start, in seconds after midnight"
    )
    DM_latest_time: int = setting(43200, integer(0, limits.SECONDS), "the window's end")
    tim_respect_fixed_times: bool = setting(
        False, FLAG, "the periodic events of filename_tim_fixed_times keep their times"
    )
    tim_vs_default_upper_bound: int = setting(
        10000, integer(0, limits.SECONDS), "seconds, for activities without an upper bound"
    )
