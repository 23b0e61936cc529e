"""The files that tim-vs-apply or tim-vs-periodic has replaced, kept for tim-vs-restore.

Each of the two has a folder, since a new rollout outdates only the former's originals.
A folder holds copies that are named by their content, and a record. For each file, the record
has the digest of the original and of all that has been applied since. It is written before any
file is replaced, so whenever a run is killed, each file has a content that the record knows. One
that it does not know is someone's newer work.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from timvs.lintim.text import reading
from timvs.support.errors import InputError, place
from timvs.support.files import write_files, writing

FOLDER = "tim-vs-originals"
PERIODIC_FOLDER = "tim-vs-periodic-originals"
_RECORD = "record.json"
_FORMAT = 1
_DIGEST = re.compile(r"[0-9a-f]{64}")


@dataclass
class History:
    """Digests of a file's contents. The original is None if there was no such file."""

    original: str | None
    applied: list[str] = field(default_factory=list)

    def knows(self, digest: str | None) -> bool:
        return digest in (None, self.original, *self.applied)


@dataclass
class Originals:
    root: Path
    histories: dict[Path, History]
    folder_name: str = FOLDER

    @classmethod
    def read(cls, root: Path, folder_name: str = FOLDER) -> Self:
        path = root / folder_name / _RECORD
        if not path.exists():
            return cls(root, {}, folder_name)
        try:
            with reading(path):
                files = _parse_record(path.read_bytes(), path)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise InputError(
                f"{place(path)}: the record is damaged. The originals lie beside it: copy back "
                "those that you need, and delete the folder."
            ) from None
        return cls(root, {root / name: history for name, history in files.items()}, folder_name)

    @property
    def folder(self) -> Path:
        return self.root / self.folder_name

    def copy_of(self, path: Path) -> Path | None:
        """Where the original of a file is kept, if it is."""
        history = self.histories.get(path)
        return self._copy(path, history.original) if history and history.original else None

    def intact_copy_of(self, path: Path) -> Path | None:
        """As `copy_of`, but a copy that is not what it was is bad input."""
        copy = self.copy_of(path)
        if copy and _digest_of(copy) != self.histories[path].original:
            raise InputError(
                f"{place(copy)}, the original of {path.name}, is missing or damaged. Nothing was "
                f"restored or changed. Bring it back, or delete {place(self.folder)} to let the "
                "files as they are count as the originals."
            )
        return copy

    def newer(self) -> list[Path]:
        """The files that something else has written since they were applied."""
        return [path for path, old in self.histories.items() if not old.knows(_digest_of(path))]

    def is_applied(self, path: Path) -> bool:
        return path in self.histories and _digest_of(path) in self.histories[path].applied

    def forget(self) -> None:
        """Let the files as they are become the originals. The copies of the former ones stay."""
        self.histories.clear()

    def discard(self) -> None:
        """End the record without restoring anything. The copies stay."""
        with writing(self.folder / _RECORD):
            (self.folder / _RECORD).unlink(missing_ok=True)

    def replace(self, contents: Mapping[Path, bytes]) -> None:
        """Write files, having kept each content that would otherwise be lost."""
        copies = {}
        for path, content in contents.items():
            present = _digest_of(path)
            history = self.histories.setdefault(path, History(present))
            if present and present not in history.applied:
                copies[self._copy(path, present)] = path.read_bytes()
            history.applied = sorted({*history.applied, _digest(content)})
        write_files({**copies, self.folder / _RECORD: self._render_record()})
        write_files(contents)

    def restore(self) -> list[Path]:
        """Put back all but the newer files, end the record, and return what was put back."""
        newer = self.newer()
        paths = [path for path in self.histories if path not in newer]
        copies = {path: copy for path in paths if (copy := self.intact_copy_of(path))}
        write_files({path: copy.read_bytes() for path, copy in copies.items()})
        added = [path for path in paths if path not in copies]
        for path in [*added, self.folder / _RECORD, *copies.values()]:
            with writing(path):
                path.unlink(missing_ok=True)
        with suppress(OSError):
            self.folder.rmdir()
        return paths

    def _copy(self, path: Path, digest: str) -> Path:
        return self.folder / f"{digest[:16]}-{path.name}"

    def _render_record(self) -> str:
        def name(path: Path) -> str:  # relative, so that the dataset can be moved
            return str(path.relative_to(self.root) if path.is_relative_to(self.root) else path)

        files = {name(path): asdict(history) for path, history in self.histories.items()}
        return json.dumps({"format": _FORMAT, "files": files}, indent=2) + "\n"


def _parse_record(content: bytes, path: Path) -> dict[str, History]:
    record = json.loads(content)
    if record["format"] != _FORMAT:
        raise InputError(
            f"{place(path)} has the format {record['format']}, and this version of timvs knows "
            f"only {_FORMAT}. Use the version that wrote it."
        )
    files = {name: History(**history) for name, history in record["files"].items()}
    for name, history in files.items():
        digests = [*history.applied, *([] if history.original is None else [history.original])]
        if "\0" in name or not all(_DIGEST.fullmatch(digest) for digest in digests):
            raise ValueError
    return files


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _digest_of(path: Path) -> str | None:
    with reading(path):
        return _digest(path.read_bytes()) if path.exists() else None
