"""tim-vs-restore: undo tim-vs-apply and tim-vs-periodic."""

import logging
from pathlib import Path

from timvs.commands.console import say
from timvs.dataset.folder import Dataset
from timvs.dataset.originals import PERIODIC_FOLDER, Originals
from timvs.dataset.periodic_plan import periodic_originals
from timvs.support.errors import InputError, place
from timvs.support.locks import locked

log = logging.getLogger(__name__)


def run(dataset: Dataset) -> None:
    with locked(dataset.root):
        applied, periodic = Originals.read(dataset.root), _periodic_record(dataset)
        if not applied.histories and not periodic.histories:
            say("No plan is applied, so there is nothing to restore.")
            return
        records = [periodic, applied]
        if newer := newer_rollout_files(dataset, applied):
            refusal = (
                f"{', '.join(map(place, newer))}: changed since tim-vs-apply, so nothing was "
                f"restored of it. After a new rollout, the originals in {place(applied.folder)} "
                "are out of date, and you may delete that folder. To have them back all the same, "
                "delete the changed files and run tim-vs-restore again."
            )
            if not periodic.histories:
                raise InputError(refusal)
            log.warning("%s", refusal)
            records.remove(applied)
        for originals in records:
            for path in originals.histories:
                originals.intact_copy_of(path)
        restored = [path for each in records if each.histories for path in _restore(each)]
    for path in restored:
        say(f"{'Restored' if path.exists() else 'Removed'} {place(path)}")
    if periodic.histories:
        say("A rollout of the periodic plan stays as it is, until tim-vs-rollout makes a new one.")


def _periodic_record(dataset: Dataset) -> Originals:
    """That of the output folder, or else the dataset's own."""
    originals = periodic_originals(dataset)
    return originals if originals.histories else Originals.read(dataset.root, PERIODIC_FOLDER)


def _restore(originals: Originals) -> list[Path]:
    for path in originals.newer():
        copy = originals.copy_of(path)
        kept = f" Its original is {place(copy)}." if copy else ""
        log.warning("%s is newer than the last apply or plan, and stays.%s", place(path), kept)
    return originals.restore()


def newer_rollout_files(dataset: Dataset, originals: Originals) -> list[Path]:
    """The files of a rollout only make sense together, so one newer file speaks for all."""
    paths = dataset.paths
    names = (
        paths.default_events_expanded_file,
        paths.default_trips_file,
        paths.default_timetable_expanded_file,
    )
    return [path for path in originals.newer() if path in [dataset.root / name for name in names]]
