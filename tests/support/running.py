"""Running targets as a user does, and reading what they wrote without the product's readers."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from support.shared import CHECKOUT
from timvs.commands.cli import main

NO_GUARDS = {
    "tim_vs_keep_window": "false",
    "tim_vs_keep_headways": "false",
    "tim_vs_max_shift": -1,
    "tim_vs_spacing_tolerance": -1,
}


class Run(NamedTuple):
    status: int
    out: str
    err: str


def timvs(target, dataset, **settings):
    """Run a target in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main([target, "-C", str(dataset), *(f"{k}={v}" for k, v in settings.items())])
    return Run(status, out.getvalue(), err.getvalue())


def succeed(target, dataset, **settings):
    run = timvs(target, dataset, **settings)
    assert run.status == 0, run.err
    return run


def script(target):
    """The command that runs a target in a process of its own."""
    return [sys.executable, str(CHECKOUT / "scripts" / f"{target.replace('-', '_')}.py")]


def make(folder, *words):
    """Run make with this interpreter in place of the checkout's environment."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}
    environment = inherited | {"TIMVS_PYTHON": sys.executable}
    done = subprocess.run(
        ["make", *words], cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    return Run(done.returncode, done.stdout, done.stderr)


def rows(path):
    """The cells of a clean table, as text."""
    lines = (line.partition("#")[0].strip() for line in path.read_text().splitlines())
    return [[cell.strip().strip('"') for cell in line.split(";")] for line in lines if line]


def statistics(folder):
    """The statistics of a dataset or of an output folder, as text."""
    path = folder / "statistic.sta"
    return dict(rows(path if path.exists() else folder / "statistic" / "statistic.sta"))


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
