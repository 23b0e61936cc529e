"""The settings that every solving step shares."""

import os
from dataclasses import dataclass

from timvs.settings.kinds import TEXT, Kind, integer, number, optional, or_off
from timvs.settings.section import SettingsSection, setting


def _solver(text: str) -> str:
    if not text.replace("_", "").replace("-", "").isalnum():
        raise ValueError
    return text.lower()


@dataclass(frozen=True)
class RunSettings(SettingsSection):
    """Running."""

    tim_vs_preset: str | None = setting(
        None, optional(TEXT), "thesis, or the path of a .cnf file; overrides Config.cnf"
    )
    tim_vs_solver: str = setting(
        "auto",
        Kind(_solver, "auto, highs or the name of a Pyomo solver"),
        "auto takes the fastest way; any other solves every subproblem as a Pyomo model",
    )
    tim_vs_time_limit: float | None = setting(
        None, or_off(number(0, 1e9)), "seconds for the whole run"
    )
    tim_vs_seed: int = setting(0, integer(), "the seed of all random choices")
    tim_vs_threads: int | None = setting(None, or_off(integer(1, 4096)), "cores; -1 is all")

    @property
    def cores(self) -> int:
        if self.tim_vs_threads:
            return self.tim_vs_threads
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
