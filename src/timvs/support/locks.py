"""Taking turns at a file or folder that several runs share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from timvs.support.files import writing


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a folder or a file until the block or the process ends. The holder may replace the file.

    The lock is a hidden file in the folder or beside the file, which is there only meanwhile.
    """
    with warnings.catch_warnings(action="ignore"):  # where the system has no locks, a file is one
        import filelock  # only on demand: it is slow to load

    lock_file = path / ".timvs.lock" if path.is_dir() else path.with_name(f".{path.name}.lock")
    lock = filelock.FileLock(lock_file)
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    try:
        yield
    finally:
        # Only this kind of lock leaves its file. Whoever waits sees it go, and makes a new one.
        if isinstance(lock, filelock.UnixFileLock):
            with suppress(OSError):
                lock_file.unlink()
        lock.release()
