"""tim-vs-restore: undo tim-vs-apply."""

import logging
from pathlib import Path

from timvs.commands.console import say
from timvs.dataset.folder import Dataset
from timvs.dataset.originals import Originals
from timvs.support.errors import InputError, place
from timvs.support.locks import locked

log = logging.getLogger(__name__)


def run(dataset: Dataset) -> None:
    with locked(dataset.root):
        originals = Originals.read(dataset.root)
        if not originals.histories:
            say("No plan is applied, so there is nothing to restore.")
            return
        if newer := newer_rollout_files(dataset, originals):
            raise InputError(
                f"{', '.join(map(place, newer))}: changed since tim-vs-apply, so nothing was "
                f"restored. After a new rollout, the originals in {place(originals.folder)} are "
                "out of date, and you may delete that folder. To have them back all the same, "
                "delete the changed files and run tim-vs-restore again."
            )
        for path in originals.newer():
            log.warning("%s is newer than the last apply, and stays.", place(path))
        restored = originals.restore()
    for path in restored:
        say(f"{'Restored' if path.exists() else 'Removed'} {place(path)}")


def newer_rollout_files(dataset: Dataset, originals: Originals) -> list[Path]:
    """The files of a rollout only make sense together, so one newer file speaks for all."""
    paths = dataset.paths
    names = (
        paths.default_events_expanded_file,
        paths.default_trips_file,
        paths.default_timetable_expanded_file,
    )
    return [path for path in originals.newer() if path in [dataset.root / name for name in names]]
