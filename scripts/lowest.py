"""An environment with the lowest versions that pyproject.toml allows.

    python scripts/lowest.py ARGUMENTS...

brings .venv-lowest up to date, and runs its Python with the arguments.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]
FOLDER = CHECKOUT / ".venv-lowest"

_TOOLS = ("hypothesis", "pytest", "pytest-xdist")


def floors(project: dict[str, Any]) -> list[str]:
    """Each dependency, those of the extras included, pinned to its lower bound."""
    extras = (line for lines in project["optional-dependencies"].values() for line in lines)
    pins = []
    for line in [*project["dependencies"], *extras]:
        if not (found := re.match(r"([\w.-]+).*>=([\d.]+)", line)):
            sys.exit(f"Error: pyproject.toml gives {line} no lower bound. Add one.")
        pins.append(f"{found[1]}=={found[2]}")
    return pins


def main() -> None:
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    tested = (CHECKOUT / "requirements-dev.txt").read_text().splitlines()
    pins = [*floors(project), *(line for line in tested if line.partition("==")[0] in _TOOLS)]
    python, stamp = FOLDER / "bin" / "python", FOLDER / "ready"
    if not (python.exists() and stamp.exists() and stamp.read_text().split() == pins):
        print(f"Installing {' '.join(pins)} in {FOLDER} ...", file=sys.stderr)
        # The old versions have no wheels for the newest Pythons.
        oldest = shutil.which(f"python{project['requires-python'].removeprefix('>=')}")
        _call(oldest or sys.executable, "-m", "venv", "--clear", FOLDER)
        _call(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *pins)
        stamp.write_text("\n".join(pins))
    # Numba's versions would throw away each other's compiled kernels.
    os.environ |= {"NUMBA_CACHE_DIR": str(FOLDER / "kernels"), "PYTHONPATH": str(CHECKOUT / "src")}
    _call(python, "-m", "timvs.kernels.compiled")
    os.execv(python, [str(python), *sys.argv[1:]])


def _call(*command: object) -> None:
    if subprocess.run([str(word) for word in command], check=False).returncode:
        sys.exit(f"Error: {FOLDER} could not be set up.")


if __name__ == "__main__":
    main()
