"""The files of a feed, in a zip file or a folder. Nothing is ever unpacked to a disk."""

import io
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, Self

from timvs.gtfs.standard import KEY_COLUMNS
from timvs.support import limits
from timvs.support.errors import InputError, place

_LANDMARKS = ("stop_times.txt", "trips.txt", "stops.txt")
_PLAIN_NAME = re.compile(r"[^.:\x00-\x1f][^:\x00-\x1f\ud800-\udfff]*")
# RuntimeError stands for a password or an unknown kind of compression.
_DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class FeedArchive:
    """`members` has the full name of each file by its plain one.

    Readers leave their `warnings` here, for the import to tell once.
    """

    path: Path
    members: dict[str, str]
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def at(cls, path: Path) -> Self:
        if not path.exists():
            raise InputError(f"{place(path)} is missing. Name the feed's zip file or its folder.")
        with _reading(path):
            sizes = _sizes(path)
        members = _members(path, list(sizes))
        if (size := sum(sizes[member] for member in members.values())) > limits.FEED_BYTES:
            raise InputError(
                f"{place(path)}: unpacked, its {size:,} bytes are over the limit of "
                f"{limits.FEED_BYTES:,}. Cut the feed down to one operator or a shorter period."
            )
        return cls(path, members)

    def __contains__(self, name: str) -> bool:
        return name in self.members

    def place(self, name: str, line: int | None = None) -> str:
        return place(self.path / name, line)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        with _reading(self.path / name):
            if self.path.is_dir():
                with (self.path / self.members[name]).open("rb") as file:
                    yield file
            else:
                with zipfile.ZipFile(self.path) as whole, whole.open(self.members[name]) as member:
                    yield member

    def read(self, name: str) -> bytes:
        with self.open(name) as file:
            return file.read()

    def zipped(self) -> bytes:
        if not self.path.is_dir():
            with _reading(self.path):
                return self.path.read_bytes()
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as whole:
            for name in self.members:
                with self.open(name) as source, whole.open(name, "w") as target:
                    shutil.copyfileobj(source, target)
        return buffer.getvalue()


def _sizes(path: Path) -> dict[str, int]:
    """A zip file yields no more than the size that it declares, so that size can be trusted."""
    if not path.is_dir():
        with zipfile.ZipFile(path) as whole:
            return {item.filename: item.file_size for item in whole.infolist() if not item.is_dir()}
    files = (file for pattern in ("*", "*/*") for file in path.glob(pattern) if file.is_file())
    return {file.relative_to(path).as_posix(): file.stat().st_size for file in files}


def _members(path: Path, names: list[str]) -> dict[str, str]:
    """The files that stand beside the timetable's, in whichever folder those are."""
    files = {PurePosixPath(name.replace("\\", "/")): name for name in sorted(names)}
    homes = {f.parent for f in files if f.name.lower() in _LANDMARKS and "__MACOSX" not in f.parts}
    if not homes and (inner := [str(f) for f in files if f.suffix.lower() == ".zip"]):
        raise InputError(
            f"{place(path)} is no GTFS feed, but has zip files in it, such as {inner[0]!r}. "
            "Give one of those, and take it out first if need be."
        )
    if not homes:
        raise InputError(
            f"{place(path)} is no GTFS feed: {', '.join(_LANDMARKS)} are missing. "
            "Name the zip file or folder that has them."
        )
    home, *others = sorted(homes, key=lambda folder: (_remoteness(folder), folder))
    if others and _remoteness(others[0]) == _remoteness(home):
        raise InputError(
            f"{place(path)} holds two feeds, in {home} and {others[0]}. Give only one of them."
        )
    return {
        file.name.lower() if file.name.lower() in KEY_COLUMNS else file.name: member
        for file, member in files.items()
        if file.parent == home and _PLAIN_NAME.fullmatch(file.name)
    }


def _remoteness(folder: PurePosixPath) -> tuple[bool, int]:
    return folder.is_absolute() or ".." in folder.parts, len(folder.parts)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{place(path)}: cannot be read ({cause}). Check that the feed is a whole zip file "
            "without a password, or a folder that you may read."
        ) from None
