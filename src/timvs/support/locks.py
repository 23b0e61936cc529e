"""Taking turns at a file or folder that several runs share."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from timvs.support.files import writing


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a folder, or a file (which is made if it is missing), until the block or process ends.

    The holder may replace the file, as its last act.
    """
    with writing(path):
        descriptor = _acquire(path)
    try:
        yield
    finally:
        os.close(descriptor)


def _acquire(path: Path) -> int:
    path.parent.mkdir(parents=True, exist_ok=True)
    while True:
        descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            # While we waited, the last holder may have put another file in this one's place.
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        except BaseException:
            os.close(descriptor)
            raise
        os.close(descriptor)
