"""A dataset's settings, and where its files are."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from timvs.lintim.config import read_config
from timvs.settings.catalogue import NAMES, by_key, nearest
from timvs.settings.paths import Paths
from timvs.settings.run import RunSettings
from timvs.settings.section import Config, Entry, SettingsSection
from timvs.support.clock import Clock, now
from timvs.support.errors import InputError, place

log = logging.getLogger(__name__)

S = TypeVar("S", bound=SettingsSection)

CONFIG_FILE = Path("basis/Config.cnf")
_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's config folder inside the package.
CONFIG_DIR = (
    _PACKAGE / "config" if (_PACKAGE / "config").is_dir() else _PACKAGE.parents[1] / "config"
)


@dataclass(frozen=True)
class Dataset:
    root: Path
    config: Config
    overrides: Mapping[str, str]
    paths: Paths
    opened: float = field(default_factory=now)

    @classmethod
    def open(
        cls,
        root: Path,
        overrides: Mapping[str, str],
        config_file: Path | None = None,
        *,
        needs_config: bool = True,
    ) -> "Dataset":
        """Lay Config.cnf, the preset and the overrides over the defaults, in that order."""
        root = root.absolute()
        config_file = config_file or root / CONFIG_FILE
        if config_file.exists():
            own = by_key(read_config(config_file))
        elif needs_config:
            raise InputError(
                f"{place(config_file)} is missing. Run timvs in a dataset's folder, "
                "or name the folder with -C."
            )
        else:
            own = {}
        given = by_key(Entry(key, text, "command line") for key, text in overrides.items())
        for key in given.keys() - NAMES.keys() - own.keys():
            log.warning("%s is not a setting of timvs; the nearest is %s.", key, nearest(key))
        config = own | _preset(root, (own | given).get("tim_vs_preset")) | given
        return cls(root, config, overrides, Paths.read(config))

    def settings(self, section: type[S]) -> S:
        return section.read(self.config)

    def clock(self) -> Clock:
        """The time limit, which has been running since the dataset was opened."""
        return Clock(self.settings(RunSettings).tim_vs_time_limit, self.opened)

    def changed(self, **texts: str) -> "Dataset":
        """The same dataset with some further settings."""
        config = {
            **self.config,
            **by_key(Entry(k, text, "command line") for k, text in texts.items()),
        }
        return Dataset(self.root, config, {**self.overrides, **texts}, Paths.read(config))

    @property
    def output_dir(self) -> Path | None:
        return self.root / self.paths.tim_vs_output_dir if self.paths.tim_vs_output_dir else None

    def target(self, name: str) -> Path:
        """Where to write the file or folder that a path setting names."""
        return self.output_dir / Path(name).name if self.output_dir else self.root / name

    def source(self, name: str) -> Path:
        """Where to read it: in the output folder if it is there, else in the dataset."""
        written = self.target(name)
        return written if os.path.exists(written) else self.root / name  # noqa: PTH110


def _preset(root: Path, entry: Entry | None) -> dict[str, Entry]:
    if entry is None or not entry.text or entry.text.lower() == "none":
        return {}
    presets = {path.stem: path for path in CONFIG_DIR.glob("*.cnf")}
    path = presets.get(entry.text.lower(), root / entry.text.replace("\\", "/"))
    if not path.is_file():
        raise InputError(
            f"{entry.origin}: tim_vs_preset cannot be {entry.text!r}. "
            f"Give {', '.join(sorted(presets))} or the path of a .cnf file."
        )
    return by_key(read_config(path))
