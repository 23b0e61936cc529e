"""Writing files so that each is, at every moment, the old one or the new one."""

import glob
import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from timvs.support.errors import InputError, place

Content = bytes | str | Iterable[str]

_ABANDONED_SECONDS = 3600


def write_files(contents: Mapping[Path, Content]) -> None:
    """Write all files beside their places, and only then move them there.

    A full disk thus changes nothing, and a kill can part the files only between two renames.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            with writing(path):
                drafts[path] = _draft_of(path)
                _remove_abandoned_drafts(path)
                _fill(drafts[path], content)
                if path.exists():
                    shutil.copymode(path, drafts[path])
        for path, draft in drafts.items():
            with writing(path):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def check_writable(paths: Iterable[Path]) -> None:
    """Fail now if `write_files` would fail for want of a folder or a permission."""
    for path in paths:
        with writing(path):
            draft = _draft_of(path)
            draft.touch()
            draft.unlink()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write a file into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{place(path)}: cannot be written ({error.strerror or error}). "
            "Make room or grant access, or choose another folder with tim_vs_output_dir."
        ) from None


def _draft_of(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.is_dir():
        raise OSError("it is a folder")
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")


def _remove_abandoned_drafts(path: Path) -> None:
    """A killed run leaves its draft behind. A recent one may be another run's, still in work."""
    for draft in path.parent.glob(f".{glob.escape(path.name)}.????????.tmp"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                draft.unlink()


def _fill(draft: Path, content: Content) -> None:
    pieces = [content] if isinstance(content, bytes | str) else content
    with draft.open("xb") as file:
        for piece in pieces:
            file.write(piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece)
        file.flush()
        os.fsync(file.fileno())
