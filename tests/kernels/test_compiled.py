"""The cache of compiled kernels, on a copy of the package that has two tiny ones."""

import os
import shutil
import subprocess
import sys

import pytest

from support.shared import CHECKOUT

INNER = """
from timvs.kernels.compiled import compiled

@compiled()
def factor():
    return {}
"""
OUTER = """
from timvs.kernels.compiled import compiled
from timvs.kernels.inner import factor

@compiled("int64(int64)")
def times(number):
    return factor() * number
"""
RUN = """
import logging, sys, time
from timvs.kernels.precompile import precompile
from timvs.support.clock import Clock

logging.basicConfig(level=logging.INFO)
clock, began = Clock(), time.monotonic()
precompile("timvs.kernels.outer", cores=1)
clock_stood_still = clock.elapsed < (time.monotonic() - began) / 2
assert "numba" not in sys.modules
from timvs.kernels.outer import times
print(times(7), sum(times.stats.cache_misses.values()), clock_stood_still)
"""


class Installation:
    def __init__(self, folder):
        self.folder, self.kernels = folder, folder / "timvs/kernels"
        source, compiled_files = CHECKOUT / "src/timvs", shutil.ignore_patterns("__pycache__")
        shutil.copytree(source, folder / "timvs", ignore=compiled_files)
        (self.kernels / "inner.py").write_text(INNER.format(2))
        (self.kernels / "outer.py").write_text(OUTER)
        (folder / "tmp").mkdir()

    def run(self):
        """The kernel's result, and whether the run said that it compiled."""
        variables = {"TMPDIR": self.folder / "tmp", "PYTHONPATH": self.folder}
        variables |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], self.folder / "home")
        environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
        environment |= {name: str(path) for name, path in variables.items()}
        done = subprocess.run(
            [sys.executable, "-B", "-c", RUN], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        result, compiled_in_the_run, clock_stood_still = done.stdout.split()
        has_compiled = "Compiling" in done.stderr
        assert compiled_in_the_run == "0"
        assert clock_stood_still == "True" or not has_compiled
        return int(result), has_compiled


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path)


def test_a_run_compiles_once_and_again_after_damage_or_a_change_in_a_callee(installation):
    assert installation.run() == (14, True)
    assert installation.run() == (14, False)
    indexes = list(installation.kernels.rglob("*.nbi"))
    assert indexes
    for index in indexes:
        index.write_bytes(b"")
    assert installation.run() == (14, True)
    (installation.kernels / "inner.py").write_text(INNER.format(3))
    assert installation.run() == (21, True)


def test_where_the_usual_folders_cannot_be_written_a_temporary_one_is_kept(installation):
    for folder in (installation.kernels / "__pycache__", installation.folder / "home"):
        folder.write_text("a file in the folder's place")
    assert installation.run() == (14, True)
    assert installation.run() == (14, False)
    assert list((installation.folder / "tmp").rglob("*.nbc"))


def test_if_no_folder_takes_a_kernel_it_works_all_the_same(monkeypatch, tmp_path):
    from timvs.kernels import compiled

    def disk_is_full(*arguments):
        raise OSError(28, "No space left on device")

    def double(number):
        return 2 * number

    double.__module__ = "timvs.kernels.cache"
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled.IndexDataCacheFile, "save", disk_is_full)
    monkeypatch.setattr(compiled.KernelCache, "is_incomplete", False)
    assert compiled.compiled("int64(int64)")(double)(21) == 42
    assert compiled.KernelCache.is_incomplete
