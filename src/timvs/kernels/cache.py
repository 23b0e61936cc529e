"""Where compiled kernels are kept, and whether they are up to date. This does not load Numba.

Numba copies into a kernel the functions and constants that it uses, but notices a change only in
the kernel's own file. So here a file's name holds a fingerprint of the kernel's module and of all
modules of timvs that it imports, directly or not.
"""

import getpass
import hashlib
import json
import os
import platform
import re
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from timvs.support.errors import InputError
from timvs.support.files import write_files

DECORATOR_MODULE = "timvs.kernels.compiled"

_SOURCE_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^\s*(?:from (timvs[\w.]*) import (\([^)]*\)|.*)|import (timvs[\w.]*))", re.M)
# Another installation that shares the folder may still use the files of other sources.
_SUPERSEDED_SECONDS = 7 * 86400


def folders() -> Iterator[Path]:
    """The folders of the cache, in the order in which they are read and written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "timvs"
    else:
        from platformdirs import user_cache_path

        yield Path(__file__).with_name("__pycache__")
        yield user_cache_path("timvs", appauthor=False)
    with suppress(OSError, KeyError, ImportError):  # there is no temporary folder, or no user name
        yield _private_temporary_folder()


def _private_temporary_folder() -> Path:
    """The cache holds code, so a folder that others could write to is refused."""
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"timvs-kernels-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if isinstance(user, int) and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(folder)
    return folder


@cache
def fingerprint(module: str) -> str:
    """A hash of all that decides a module's machine code, except the processor."""
    digest = hashlib.sha256(f"{version('numba')} {sys.implementation.cache_tag}".encode())
    for name in sorted(imported_by(module) - {DECORATOR_MODULE}):
        digest.update(_source(name).encode())
    return digest.hexdigest()[:12]


def imported_by(module: str) -> set[str]:
    """The module, and the modules of timvs that it imports, directly or not."""
    found, waiting = set[str](), [module]
    while waiting:
        if (name := waiting.pop()) in found or not (source := _source(name)):
            continue
        found.add(name)
        if name != DECORATOR_MODULE:
            for package, members, plain in _IMPORT.findall(source):
                submodules = [f"{package}.{member}" for member in re.findall(r"\w+", members)]
                waiting += [plain or package, *submodules]
    return found


@cache
def _source(module: str) -> str:
    """Empty for a package, and for a name that is no module."""
    path = _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


def kernel_modules(name: str) -> list[str]:
    """The modules that have kernels: the named one, or those in the named package."""
    folder = _SOURCE_ROOT.joinpath(*name.split("."))
    if not folder.is_dir() and not _source(name):
        raise ModuleNotFoundError(name)
    files = (path.relative_to(_SOURCE_ROOT).with_suffix("") for path in folder.rglob("*.py"))
    modules = sorted(".".join(file.parts) for file in files) or [name]
    return [module for module in modules if f"from {DECORATOR_MODULE} import" in _source(module)]


def is_compiled(module: str) -> bool:
    """Whether all files that the module's manifest lists are in the cache, and not cut short."""
    for folder in folders():
        with suppress(OSError, ValueError):
            sizes = json.loads((folder / _manifest_name(module)).read_bytes())
            if all((folder / name).stat().st_size >= size for name, size in sizes.items()):
                return True
    return False


def record_compiled(module: str, files: Iterable[Path]) -> None:
    """Write the manifest of the files that importing the module needs, if a folder takes it."""
    sizes = {file: file.stat().st_size for file in files}
    for folder in folders():
        listed = {f.name if f.parent == folder else str(f): size for f, size in sizes.items()}
        with suppress(InputError):
            write_files({folder / _manifest_name(module): json.dumps(listed)})
            remove_superseded(folder, module, fingerprint(module))
            return


def _manifest_name(module: str) -> str:
    """Machines that share a folder may have different processors, so each has its own manifest."""
    machine = hashlib.sha256(platform.node().encode()).hexdigest()[:6]
    return f"{file_prefix(module)}{fingerprint(module)}-{machine}.json"


def file_prefix(module: str) -> str:
    """How the names of a module's files begin. They are short, for the sake of Windows."""
    return f"{module.removeprefix('timvs.kernels.')}-"


def remove_superseded(folder: Path, module: str, current: str) -> None:
    """Delete the old files that other versions of the module's source have left."""
    for file in folder.glob(f"{file_prefix(module)}*"):
        with suppress(OSError):
            if (
                current not in file.name
                and time.time() - file.stat().st_mtime > _SUPERSEDED_SECONDS
            ):
                file.unlink()
