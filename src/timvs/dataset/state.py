"""How the periodic network was built, as LinTim's state file records it for the later steps."""

import os
from pathlib import Path
from typing import TypeVar

from timvs.dataset.folder import Dataset
from timvs.lintim.config import read_config
from timvs.lintim.statistics import render_statistics
from timvs.settings.catalogue import by_key
from timvs.settings.periodic import EanSettings, PeriodicPaths, RecordedModels
from timvs.settings.section import Entry

S = TypeVar("S", bound=RecordedModels)

# Global-Config.cnf has a default for ean_model_headway that says nothing about any network.
_FALLBACKS = {
    "ean_model_frequency": "ean_model_frequency",
    "ean_model_change": "ean_construction_target_model_change",
    "ean_model_headway": "ean_construction_target_model_headway",
}


def render_state(dataset: Dataset, settings: EanSettings) -> str:
    """The state file is shared with LinTim, just as the statistics are."""
    models = {
        "ean_model_frequency": settings.ean_construction_target_model_frequency,
        "ean_model_change": settings.ean_construction_target_model_change,
        "ean_model_headway": settings.ean_construction_target_model_headway,
    }
    return render_statistics(_state_file(dataset), {k: f'"{name}"' for k, name in models.items()})


def with_record(dataset: Dataset, section: type[S]) -> S:
    """The record holds over Config.cnf, but not over the command line."""
    path = _state_file(dataset)
    state = by_key(read_config(path)) if os.path.exists(path) else {}  # noqa: PTH110
    config: dict[str, Entry] = dict(dataset.config)
    for key in _FALLBACKS.keys() - {key.lower() for key in dataset.overrides}:
        if entry := state.get(key) or config.get(_FALLBACKS[key]):
            config[key] = entry
    return section.read(config)


def _state_file(dataset: Dataset) -> Path:
    return dataset.source(dataset.settings(PeriodicPaths).filename_state_config)
