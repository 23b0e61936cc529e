"""The real datasets and the independent checker, where they lie beside the checkout."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
SHARED = CHECKOUT.parent / "shared"
LINTIM = SHARED / "lintim"

needs_shared = pytest.mark.skipif(not LINTIM.is_dir(), reason="../shared is absent")


def copy_shared(name, folder):
    """A writable copy of a real dataset, with the configuration that it includes."""
    shutil.copyfile(LINTIM / "Global-Config.cnf", folder / "Global-Config.cnf")
    copy = shutil.copytree(LINTIM / name, folder / name, copy_function=shutil.copyfile)
    for path in [copy, *copy.rglob("*")]:
        path.chmod(0o755 if path.is_dir() else 0o644)
    return copy


def check_plan(dataset, **settings):
    """The checker's report on the plan in a dataset."""
    words = [f"{key}={value}" for key, value in settings.items()]
    command = [sys.executable, SHARED / "check_plan.py", dataset, *words]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)
