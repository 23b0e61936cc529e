"""The settings of batches and experiments."""

from dataclasses import dataclass

from timvs.settings.section import Section


@dataclass(frozen=True)
class BatchSettings(Section):
    """Batches and experiments."""
