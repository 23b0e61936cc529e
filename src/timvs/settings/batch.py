"""The settings of batches and experiments."""

from dataclasses import dataclass

from timvs.settings.kinds import TEXT, optional
from timvs.settings.section import SettingsSection, setting


@dataclass(frozen=True)
class BatchSettings(SettingsSection):
    """Batches and experiments."""

    tim_vs_sweep: str | None = setting(
        None, optional(TEXT), "what a batch varies, as in: dataset=.,../grid tim_vs_seed=1..5"
    )
    tim_vs_scheduler: str | None = setting(
        None, optional(TEXT), "the address of a Dask scheduler; unset uses the local cores"
    )
