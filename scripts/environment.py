"""The checkout's Python environment, which is set up on first use.

    python3 scripts/environment.py [--dev] ARGUMENTS...

runs the environment's Python with the arguments; --dev adds the tools for tests and lint.
This file needs only the standard library, and starts on a Python that is too old for timvs.
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import IO, NoReturn

CHECKOUT = Path(__file__).resolve().parents[1]
FOLDER = CHECKOUT / ".venv"
PYTHON = FOLDER / "bin" / "python"

_LOCK = CHECKOUT / ".venv.lock"
_STAMP = FOLDER / "ready"
_KERNELS_STAMP = FOLDER / "compiled"
_LISTS = ("requirements.txt", "requirements-dev.txt")
_NEEDED = (
    *("filelock", "highspy", "jinja2", "matplotlib", "numba", "numpy", "pandas"),
    *("platformdirs", "psutil", "pylmcf", "pyomo", "scipy", "tqdm"),
)
_OLDEST_PYTHON = (3, 11)


def launch(target: str) -> NoReturn:
    """Run a target with the script's arguments."""
    enter()
    from timvs.commands.cli import main

    sys.exit(main([target, *sys.argv[1:]]))


def enter() -> None:
    """Make timvs importable: here if this Python has what it needs, else in the environment."""
    if sys.version_info < _OLDEST_PYTHON or not all(map(importlib.util.find_spec, _NEEDED)):
        if Path(sys.prefix).resolve() == FOLDER.resolve() and _is_ready(dev=False):
            _fail(f"{FOLDER} is damaged. Remove it, and run again.")
        _run(sys.argv, dev=False)
    sys.path.insert(0, str(CHECKOUT / "src"))


def _run(arguments: list[str], *, dev: bool) -> NoReturn:
    try:
        if not _is_ready(dev=dev):
            _set_up(dev=dev)
        _compile_kernels()
    except (OSError, subprocess.CalledProcessError) as error:
        _fail(f"the environment could not be set up ({error}). Mend that, and run again.")
    except KeyboardInterrupt:
        sys.exit(130)
    os.execv(PYTHON, [str(PYTHON), *arguments])


def _fingerprint(*, dev: bool) -> str:
    files = [CHECKOUT / name for name in ("pyproject.toml", *_LISTS[: 1 + dev])]
    return hashlib.sha256(b"".join([bytes(CHECKOUT), *map(Path.read_bytes, files)])).hexdigest()


def _is_ready(*, dev: bool) -> bool:
    return PYTHON.exists() and _STAMP.exists() and _fingerprint(dev=dev) in _STAMP.read_text()


def _set_up(*, dev: bool) -> None:
    """The stamp is written last, so whatever an interrupted set-up left is built anew."""
    with _LOCK.open("w") as lock:

        def call(*command: object) -> None:
            # A child that outlives this process holds the lock until it ends.
            words = [str(word) for word in command]
            subprocess.run(words, check=True, stdout=sys.stderr, pass_fds=[lock.fileno()])

        _wait_for(lock)
        if _is_ready(dev=dev):
            return
        print(f"Setting up the Python environment in {FOLDER} ...", file=sys.stderr)
        can_extend = _is_ready(dev=False)
        _STAMP.unlink(missing_ok=True)
        if not can_extend:
            call(_recent_python(), "-m", "venv", "--clear", FOLDER)
        pip = PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
        call(*pip, "--requirement", CHECKOUT / _LISTS[dev])
        for packages in FOLDER.glob("lib/python*/site-packages"):
            (packages / "timvs.pth").write_text(f"{CHECKOUT / 'src'}\n")
        _STAMP.write_text(f"{_fingerprint(dev=False)}\n{_fingerprint(dev=dev)}\n")


def _compile_kernels() -> None:
    """Compile all kernels whenever one has changed, so that no run has to wait for it."""
    sources = sorted((CHECKOUT / "src/timvs/kernels").rglob("*.py"))
    state = " ".join(f"{source.name}:{source.stat().st_mtime_ns}" for source in sources)

    def is_compiled() -> bool:
        return _KERNELS_STAMP.exists() and _KERNELS_STAMP.read_text() == state

    if not sources or is_compiled() or not os.access(FOLDER, os.W_OK):
        return
    with _LOCK.open("w") as lock:
        _wait_for(lock)
        if is_compiled():
            return
        # A kernel that is broken must not keep the tests and the linter from saying why.
        command = [str(PYTHON), "-m", "timvs.kernels.compiled"]
        if subprocess.run(command, check=False, stdout=sys.stderr).returncode == 0:
            _KERNELS_STAMP.write_text(state)


def _wait_for(lock: IO[str]) -> None:
    """No library is installed yet, so this lock is the system's own."""
    try:
        import fcntl
    except ImportError:
        _fail(f'a checkout sets itself up only on Linux and macOS. Run: pip install "{CHECKOUT}"')
    fcntl.flock(lock, fcntl.LOCK_EX)


def _recent_python() -> str:
    if sys.version_info >= _OLDEST_PYTHON:
        return os.path.realpath(sys.executable)
    found = (shutil.which(f"python3.{minor}") for minor in range(_OLDEST_PYTHON[1], 20))
    return next(filter(None, found), None) or _fail("timvs needs Python 3.11 or later. Install it.")


def _fail(message: str) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)


if __name__ == "__main__":
    wants_dev = sys.argv[1:2] == ["--dev"]
    _run(sys.argv[1 + wants_dev :], dev=wants_dev)
